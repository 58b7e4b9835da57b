"""All sequences that satisfy a recurrence and some conditions on their values.

Up to the last condition and the last singular index, each value is either free or follows from the
earlier ones. Where the leading coefficient vanishes, the recurrence is one more condition.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.recurrence_operators import shift_of
from hyperls.errors import BadInput, Obstacle, TooLarge, Undefined, Unsupported
from hyperls.records import Sequence
from hyperls.solver.equations import LinearEquation, linear_form
from hyperls.solver.recurrences.matching import MAX_STEPS, is_certainly_nonzero
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls
from hyperls.terms.combination import Combination
from hyperls.terms.constants import named
from hyperls.terms.function_writer import write_combination, write_function
from hyperls.terms.reader import read, read_function
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.writer import write

_EARLY_INDICES = 8  # at which a factorial on the right side may have poles


class Contradiction(Exception):
    """No sequence meets this condition and the ones before it."""

    def __init__(self, condition: str, residual: Node) -> None:
        super().__init__(condition)
        self.condition = condition
        self.residual = residual  # not 0, for generic values of its names


@dataclass(frozen=True)
class Superposition:
    """The solutions are the sums of factor*sequence. A factor is 1, or a value that is free."""

    first: int
    parts: tuple[tuple[Node, Sequence], ...]
    divisors: tuple[Node, ...]  # what the conditions were divided by


def all_solutions(
    equation: LinearEquation, name: str, conditions: Iterable[Node], least: int | None, scope: Scope
) -> Superposition:
    """The recurrence holds from n = least on, or else wherever its indices have values."""
    return _Table(equation, name, scope).solve(list(conditions), least)


class _Table:
    """The values so far, with a symbol for each free one."""

    def __init__(self, equation: LinearEquation, name: str, scope: Scope) -> None:
        self.equation = equation
        self.name = name
        self.scope = scope
        self.shift = shift_of(equation.operator)
        self.reach = equation.lowest + equation.operator.order
        self.values: dict[int, Combination] = {}
        self.free: dict[str, Node] = {}
        self.divisors: list[Node] = []

    def solve(self, conditions: list[Node], least: int | None) -> Superposition:
        operator, lowest = self.equation.operator, self.equation.lowest
        given = {self._index(value) for c in conditions for value in calls(c, self.name)}
        singular = self._roots(operator.leading, *(c.denominator for c in operator.coefficients))
        singular += self._poles_of_right_side()
        first = min(given) if given else self._regular_start(singular, least or 0)
        start = max(first - lowest, min(0, first) if least is None else least)
        last = max([*given, first, start + self.reach - 1, *(n + self.reach for n in singular)])
        if last - first > MAX_STEPS:
            raise TooLarge(f"the initial values reach over more than {MAX_STEPS} indices")
        for index in range(first, last + 1):
            try:
                self._extend(index, index - self.reach >= start)
            except (ZeroDivisionError, Undefined) as error:
                if index not in given:
                    place = f"{self.shift.variable} = {index - self.reach}"
                    raise Undefined(f"the recurrence has a pole at `{place}`") from error
                self._extend(index, follows=False)
        for condition in conditions:
            self._impose(self._residual(condition), f"`{to_hyp(condition)}`")
        return Superposition(first, tuple(self._parts()), tuple(self.divisors))

    def _roots(self, *functions: RatFun) -> list[int]:
        return [root for function in functions for root in self.shift.integer_roots(function)]

    def _regular_start(self, singular: list[int], least: int) -> int:
        """The first index of a stretch on which the recurrence runs both ways."""
        bad = singular + self._roots(self.equation.operator.coefficients[0])
        return max(0, max([least, *(n + 1 for n in bad)]) + self.equation.lowest)

    def _poles_of_right_side(self) -> list[int]:
        """Those among the first indices and the zeros of its rational divisors."""
        suspects, poles = set(range(_EARLY_INDICES)), []
        scope = Scope.formal({self.shift.variable: None}, self.scope.q_bases)
        for quotient in calls(self.equation.right_side, "/"):
            for divisor in (quotient.args[1], *calls(quotient.args[1], "+")):
                with suppress(Obstacle):
                    suspects.update(self._roots(read_function(divisor, scope)))
        for n in sorted(n for n in suspects if n + self.equation.lowest >= 0):
            try:
                self._right_side(n)
            except Undefined:
                poles.append(n)
        return poles

    def _index(self, value: Call) -> int:
        index = read_function(value.args[0]).as_integer() if len(value.args) == 1 else None
        if index is None:
            raise BadInput(f"`{to_hyp(value)}` is no value at a whole number", value)
        return index

    def _right_side(self, n: int) -> Combination:
        scope = self.scope.binding(self.shift.variable, Affine.number(n))
        return read(self.equation.right_side, scope)

    def _extend(self, index: int, follows: bool) -> None:
        if follows:
            n = index - self.reach
            *lower, leading = (self.shift.at(c, n) for c in self.equation.operator.coefficients)
            earlier = (self.values[i].scaled(c) for i, c in enumerate(lower, index - len(lower)))
            rest = self._right_side(n) - Combination.total(earlier)
            if leading:
                self.values[index] = rest.scaled(leading.inverse())
                return
            self._impose(rest, f"the recurrence at `{self.shift.variable} = {n}`")
        value = build.call(self.name, index)
        self.values[index] = Combination.of(symbol := named(value))
        self.free |= dict.fromkeys(symbol.symbols, value)

    def _residual(self, condition: Node) -> Combination:
        form = linear_form(condition, self.name)
        total = read(form.pop(None, build.ZERO), self.scope)
        for value, coefficient in form.items():
            assert isinstance(value, Call)
            total += self.values[self._index(value)].scaled(read_function(coefficient, self.scope))
        return total

    def _impose(self, residual: Combination, description: str) -> None:
        """Solves residual = 0 for the latest free value in it."""
        symbol = next((s for s in reversed(self.free) if _slope(residual, s)), None)
        if symbol is None:
            if is_certainly_nonzero(residual):
                raise Contradiction(description, write(residual))
            if unified(residual, self.scope):
                raise Unsupported(f"it is not known whether {description} can hold")
            return
        slope = _slope(residual, symbol)
        if not is_certainly_nonzero(Combination.of(slope)):
            raise Unsupported(f"it is not known whether {description} fixes a value")
        del self.free[symbol]
        self.divisors.append(write_function(slope))
        self.values = {
            index: value - residual.scaled(_slope(value, symbol) / slope)
            for index, value in self.values.items()
        }

    def _parts(self) -> Iterable[tuple[Node, Sequence]]:
        fixed = dict(self.values)
        for symbol, factor in self.free.items():
            slopes = {i: Combination.of(_slope(value, symbol)) for i, value in self.values.items()}
            fixed = {i: fixed[i] - slopes[i].scaled(RatFun.symbol(symbol)) for i in fixed}
            yield factor, self._sequence(slopes, build.ZERO)
        if any(fixed.values()) or self.equation.right_side != build.ZERO or not self.free:
            yield build.ONE, self._sequence(fixed, self.equation.right_side)

    def _sequence(self, values: dict[int, Combination], right_side: Node) -> Sequence:
        n, (*lower, leading) = self.shift.variable, self.equation.operator.coefficients
        indices = range(self.equation.lowest, self.reach)
        earlier = [build.call(self.name, build.add(n, i)) for i in indices]
        step = build.add(
            write_combination([-c / leading for c in lower], earlier, n),
            build.mul(write_function(leading.inverse(), n), right_side),
        )
        initial = tuple((index, write(value)) for index, value in values.items())
        return Sequence(self.name, n, self.reach, step, initial)


def _slope(value: Combination, symbol: str) -> RatFun:
    """The coefficient of a free value, which occurs only linearly and in the rational term."""
    rational = [term.coefficient.partial(symbol) for term in value if term.is_rational]
    return rational[0] if rational else RatFun.of(0)

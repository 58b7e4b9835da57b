"""The sign of a formula on an open real interval."""

from dataclasses import dataclass
from typing import Any

from flint import arb, fmpz_poly

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.solver.functions.facts import RUNS, Facts
from hyperls.solver.functions.symbols import as_call, is_rational, names_in
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import PI, as_power
from hyperls.terms.function_writer import write_expanded, write_function


@dataclass(frozen=True)
class Interval:
    """low < high, both real. None stands for an infinite end."""

    variable: str
    low: RatFun | None
    high: RatFun | None

    @property
    def conditions(self) -> list[Node]:
        bounds = [(">", self.low), ("<", self.high)]
        inside = [
            build.call(h, self.variable, write_expanded(b)) for h, b in bounds if b is not None
        ]
        return [build.call("::", self.variable, RUNS), *inside]


class InteriorZero(Unsupported):
    """A polynomial that must not vanish is certain to, inside the interval."""

    def __init__(self, polynomial: RatFun, root: RatFun | None, culprit: Node) -> None:
        super().__init__(
            f"`{to_hyp(write_expanded(polynomial))}` vanishes inside the range.", culprit
        )
        self.polynomial = polynomial
        self.root = root


class Signs:
    """An answer 1 or -1 is certain for generic parameters."""

    def __init__(self, interval: Interval, facts: Facts) -> None:
        self.interval = interval
        self.facts = facts.assuming(*interval.conditions)
        self._t = interval.variable
        self._values = Values(self.facts)

    def sign(self, node: Node) -> int | None:
        """1 or -1 if the formula is real and keeps that sign on the interval."""
        function = self._values.read(node)
        if is_rational(function, self._t):
            parts = factor(function)
            moving = parts.part_in(self._t)
            total = self.facts.sign((parts / moving).expand()) or 0
            for part, count in moving.factors.items():
                total *= (self.of_polynomial(part, node) or 0) ** abs(count)
            return total or None
        return self.facts.sign(function) or self._structural_sign(node)

    def _structural_sign(self, node: Node) -> int | None:
        if not isinstance(node, Call):
            return None
        head, args = node.head, node.args
        if head == "+":
            return self._sign_of_sum(node)
        if head in ("*", "/", "neg"):
            total = -1 if head == "neg" else 1
            for arg in args:
                total *= self.sign(arg) or 0
            return total or None
        if head in ("^", "sqrt"):
            height = self._values.read(args[1]) if head == "^" else ONE / 2
            sign = self.sign(args[0])
            if sign == -1 and (whole := height.as_integer()) is not None:
                return -1 if whole % 2 else 1
            return 1 if sign == 1 and self.facts.is_real(height) else None
        if head in ("sinh", "tanh", "arctan", "arcsinh", "erf"):
            return self.sign(args[0])
        if head == "ln":
            return self.sign(build.sub(args[0], 1)) if self.sign(args[0]) == 1 else None
        angle = self._values.read(args[0]) if args else ZERO
        if head == "cosh":
            return 1 if self.facts.is_real(angle) else None
        if head in ("sin", "cos"):
            angle += PI / 2 * (head == "cos")
            for turns in range(-2, 3):
                if (
                    self.facts.sign(angle - PI * turns)
                    == self.facts.sign(PI * (turns + 1) - angle)
                    == 1
                ):
                    return -1 if turns % 2 else 1
        return None

    def _sign_of_sum(self, node: Call) -> int | None:
        signs = {self.sign(arg) for arg in node.args}
        if len(signs) == 1:
            return signs.pop()
        function = self._values.read(node)
        for symbol in function.symbols:
            if is_call(wave := as_call(symbol), "sin", "cos") and function.degree(symbol) == 1:
                extremes = {self.facts.sign(function.subs({symbol: bound})) for bound in (1, -1)}
                is_linear = symbol not in function.denominator.symbols
                if (
                    is_linear
                    and len(extremes) == 1
                    and self.facts.is_real(self._values.read(wave.args[0]))
                ):
                    return extremes.pop()
        # exp(u) - 1 has the sign of u.
        for orientation in (1, -1):
            for symbol in (rest := function * orientation + 1).symbols:
                power = as_power(symbol)
                count = rest.degree(symbol)
                if (
                    power
                    and rest == RatFun.symbol(symbol) ** count
                    and self.facts.sign(power.base) == 1
                ):
                    growth = self.facts.sign(power.exponent * count)
                    rise = self.sign(write_function(power.base - 1))
                    return orientation * growth * rise if growth and rise else None
        return None

    def of_polynomial(self, polynomial: RatFun, culprit: Node) -> int | None:
        """For an irreducible polynomial. Raises InteriorZero if it is certain to vanish."""
        if (sign := self.facts.sign(polynomial)) is not None:
            return sign
        low, high = self.interval.low, self.interval.high
        parts = polynomial.coefficients(self._t)
        if len(parts) == 2:
            root = -parts[0] / parts[1]
            gaps = [
                root - low if low is not None else ONE,
                high - root if high is not None else ONE,
            ]
            if self.facts.is_real(root) and all(self.facts.sign(gap) == 1 for gap in gaps):
                raise InteriorZero(polynomial, root, culprit)
        numbers = [c.as_integer() for c in parts]
        if None in numbers or any(end is not None and names_in(end) for end in (low, high)):
            signs = {self.facts.sign(c) for c in self.on_half_line(polynomial) or [ZERO]}
            return signs.pop() if len(signs) == 1 else None
        return self._sign_by_roots(polynomial, [n or 0 for n in numbers], culprit)

    def _sign_by_roots(self, polynomial: RatFun, numbers: list[int], culprit: Node) -> int | None:
        ends = [
            arb(infinite) if end is None else ball(value(write_function(end), {})).real
            for end, infinite in ((self.interval.low, "-inf"), (self.interval.high, "inf"))
        ]
        sign = 1 if numbers[-1] > 0 else -1
        roots: list[Any] = fmpz_poly(numbers).complex_roots()  # pairs, whatever the stubs say
        for root in (z.real for z, _ in roots if z.imag.is_zero()):
            if ends[0] < root < ends[1]:
                raise InteriorZero(polynomial, None, culprit)
            if root > ends[1] or self._is_end(polynomial, root, ends[1], self.interval.high):
                sign = -sign
            elif not (root < ends[0] or self._is_end(polynomial, root, ends[0], self.interval.low)):
                return None
        return sign

    def _is_end(self, polynomial: RatFun, root: arb, enclosure: arb, end: RatFun | None) -> bool:
        return end is not None and root.overlaps(enclosure) and not polynomial.subs({self._t: end})

    def on_half_line(self, polynomial: RatFun) -> list[RatFun] | None:
        """The coefficients, but for zeros, after a change of variable to 0 < u < infinity."""
        low, high, u = self.interval.low, self.interval.high, RatFun.symbol(self._t)
        if low is not None and high is not None:
            moved = polynomial.subs({self._t: (low + high * u) / (1 + u)})
            moved *= (1 + u) ** polynomial.degree(self._t)
        elif low is not None or high is not None:
            moved = polynomial.subs({self._t: low + u if low is not None else (high or ZERO) - u})
        elif any(polynomial.coefficients(self._t)[1::2]) or not polynomial.subs({self._t: 0}):
            return None
        else:
            moved = polynomial
        return [c for c in moved.coefficients(self._t) if c]

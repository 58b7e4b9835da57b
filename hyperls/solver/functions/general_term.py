"""A formula for the coefficients in one class of exponents, from their recurrence."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.puiseux import Growth, Series
from hyperls.errors import Obstacle, Unsupported
from hyperls.solver.functions.expansion import Expander
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import as_call, is_rational
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.recurrences.residue_classes import at_index
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, substitute
from hyperls.syntax.tree import Node, calls, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.term import Term
from hyperls.terms.writer import length_of, spellings, write_term

# The largest order of a recurrence that is searched, for coefficients of degree 0, 1 and more.
MAX_ORDERS = (24, 8, 6)


class CoefficientClass:
    """The coefficients at the exponents first + stride*j, for j = 0, 1, ..."""

    def __init__(
        self, recurrence: Operator, first: RatFun, stride: int, known: list[RatFun]
    ) -> None:
        self.first, self.stride, self._known = first, stride, known
        self._free = len(known)
        self.shift = recurrence.action
        at = {self.shift.variable: self.exponent(RatFun.symbol(self.shift.variable))}
        steps = recurrence.coefficients[:: stride or 1]
        self.recurrence = Operator(self.shift, tuple(c.subs(at) for c in steps))

    def exponent(self, j: RatFun | int) -> RatFun:
        return self.first + self.stride * j

    def __getitem__(self, j: int) -> RatFun:
        *lower, leading = self.recurrence.coefficients
        while len(self._known) <= j:
            place = len(self._known) - len(lower)
            at = {self.shift.variable: place}
            terms = (
                c.subs(at) * self._known[place + i] for i, c in enumerate(lower) if place + i >= 0
            )
            if not (divisor := leading.subs(at)):
                raise Unsupported("The recurrence does not determine all the coefficients.")
            self._known.append(-sum(terms, ZERO) / divisor)
        return self._known[j]

    def general_term(self, k: str) -> tuple[Node | None, int]:
        """The coefficient number start + k, or None if those are 0, and the start."""
        order, shift = self.recurrence.order, Shift(k)
        roots = shift.integer_roots(self.recurrence.coefficients[0])
        start = max(self._free - order, *(root + 1 for root in roots), 0)
        if not any(self[start + i] for i in range(order)):
            return None, max(start, self._free)
        if order > 1:
            return self._fitted(k, start)
        ratio = -self.recurrence.coefficients[0] / self.recurrence.coefficients[1]
        stops = shift.integer_roots(ratio.numerator * ratio.denominator)
        while (
            start
            and start - 1 not in stops
            and self[start] == self[start - 1] * shift.at(ratio, start - 1)
        ):
            start -= 1
        term = term_with_ratio(shift.apply(ratio, start), shift, 0)
        return _best_spelling(_times(self[start], term, k), k), start

    def _fitted(self, k: str, start: int) -> tuple[Node, int]:
        from hyperls.solver.recurrences.closed_form import fit_closed_form  # much to load

        degree = max(c.degree(k) for c in self.recurrence.coefficients)
        if self.recurrence.order > MAX_ORDERS[min(degree, 2)]:
            raise Unsupported("The recurrence of the coefficients is too large to solve.")
        fit = fit_closed_form(self.recurrence, start, lambda j: Combination.of(self[j]))
        if not fit.candidates:
            raise Unsupported("No formula for the coefficients was found.")
        formula = fit.candidates[0]
        start += self.recurrence.order
        while start and self._agrees(formula, k, start - 1):
            start -= 1
        return at_index(formula, k, RatFun.symbol(k) + start), start

    def _agrees(self, formula: Node, k: str, j: int) -> bool:
        try:
            at = substitute(formula, {k: build.node(j)})
            return checks.is_zero(build.sub(at, write_function(self[j])))
        except Obstacle:
            return False


def classes_of(
    series: Series, stride: int, last: Fraction, expander: Expander
) -> Iterator[tuple[Growth, Fraction, list[RatFun]]]:
    """The first exponent of each class that is not 0, and its coefficients through `last`."""
    seen = set()
    for growth, exponent, coefficient in series.terms():
        key = growth, exponent % stride if stride else exponent
        if key not in seen and not expander.is_zero(coefficient):
            seen.add(key)
            count = (last - exponent) // stride + 1 if stride else 1
            yield (
                growth,
                exponent,
                [series.coefficient(exponent + stride * j, growth) for j in range(max(count, 1))],
            )


def beside_logarithm(recurrence: Operator) -> Operator:
    """For the coefficients u(k) of a solution sum (u(k) + v(k)*ln(x))*x^k.

    If R(v) = 0, then R(u) = -R'(v), where R' has the derivatives in k as its coefficients. For
    an R of two terms that is a hypergeometric term, which one more step removes.
    """
    low, *between, high = recurrence.coefficients
    shift, k = recurrence.action, recurrence.action.variable
    drive = low.partial(k) - high.partial(k) * low / high
    if any(between) or not drive:
        return recurrence
    ratio = -low / high * Shift(k).apply(drive, recurrence.order) / drive
    return (Operator(shift, (-ratio, *between, ONE)) * recurrence).primitive()


def gegenbauer_coefficient(function: Node, x: str, k: str) -> Node | None:
    """A guess, from (1 - 2*z*u + u^2)^(-a) = sum GegenbauerC(k,a,z)*u^k (DLMF 18.12.4)."""
    field = Field(x)
    if not (element := field.element(function)):
        return None
    slope = field.derivative(element) / element
    base = factor(slope.denominator).part_in(x).expand()
    if not is_rational(slope, x) or base.degree(x) != 2 or not base.subs({x: 0}):
        return None
    a = -slope * base / base.partial(x)
    if x in a.symbols:
        return None
    constant, linear, square = base.coefficients(x)
    speed = Values().power(square / constant, ONE / 2)
    z = write_function(-linear / (2 * constant * speed))
    polynomial = (
        build.call("LegendreP", k, z)
        if a * 2 == 1
        else build.call("GegenbauerC", k, write_expanded(a), z)
    )
    first = Values().read(substitute(function, {x: build.ZERO}))
    return build.mul(write_function(first), build.power(write_function(speed), k), polynomial)


def _times(constant: RatFun, term: Term, k: str) -> Term:
    """So that 1/n! may join pochhammer(n + 1, k)."""
    with suppress(Obstacle):
        if any(is_call(as_call(symbol), "GAMMA", "factorial") for symbol in constant.symbols):
            scales = list(read(write_function(constant), Scope.formal({k: 0})))
            if len(scales) == 1:
                return term * scales[0]
    return term.scaled(constant)


def _best_spelling(term: Term, k: str) -> Node:
    """Pochhammer symbols for parameters, and binomial(a, k) for the binomial series."""
    line = term.step(k).expand() * (RatFun.symbol(k) + 1)
    if k not in line.denominator.symbols and line.degree(k) == 1:
        constant, slope = line.coefficients(k)
        if (top := -constant / slope).as_integer() is None and slope.looks_negative:
            scale = write_term(term.substitute({k: Affine()}), [k])
            power = build.power(write_function(-slope), k)
            return build.mul(scale, power, build.call("binomial", write_expanded(top), k))

    def awkwardness(tree: Node) -> float:
        tops = (binomial.args[0] for binomial in calls(tree, "binomial"))
        return length_of(tree) + 9 * sum(
            free_names(top) != {k} or bool(calls(top, "/")) for top in tops
        )

    return min(spellings(term, [k]), key=awkwardness)

"""Euler's integrals for the Beta and Gamma functions, and Gauss's, with polynomial factors.

A factor ln(t) is a derivative in the exponent of t. The terms of a convergent integral need not
converge on their own: with a further factor t^e, the integral is analytic in e, and equals the sum
of the terms' analytic continuations (the generalized Mellin transform; Wong, Asymptotic
Approximations of Integrals, chapter III). The same goes for a factor (a + b*t^m)^e.

One more factor that is a hypergeometric series in a power of t goes term by term. Here each
integral must converge. The terms are dominated, so Fubini's theorem applies.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from math import factorial, perm, prod

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.numeric.derivative import derivative
from hyperls.proofs.convergence import Divergent, convergence
from hyperls.solver.functions import catalogue
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.values import Values
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.pieces import Piece
from hyperls.solver.integrals.shapes import (
    NotEulerian,
    SeriesFactor,
    Shape,
    as_monomial,
    as_one_power,
    over_one_binomial,
    shapes_of,
    with_a_series,
)
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Node
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function

# Added to the exponents: of t and of the binomial to differentiate by, and of both for a limit.
_OF_T, _OF_BINOMIAL, _SMALL = "#s", "#b", "#e"


class _Pole(NotEulerian):
    """A term has a value only as a limit."""


def by_euler(piece: Piece, demands: Demands, *, widens: bool = False) -> Node:
    """For a piece that converges. If it `widens`, a denominator may be any divisor of 1 - t^m."""
    return _whole_or_halves(piece, demands, lambda table: table.continued(widens=widens))


def by_euler_and_series(piece: Piece, demands: Demands) -> Node:
    """For any piece. The result may hold `hypergeom`s."""
    return _whole_or_halves(piece, demands, _Table.term_by_term)


def _whole_or_halves(piece: Piece, demands: Demands, method: Callable[["_Table"], Node]) -> Node:
    ends = (piece.interval.low, -1), (piece.interval.high, 1)
    spans_zero = all(end is None or demands.facts.sign(end) == side for end, side in ends)
    for parts in [[piece], piece.split(ZERO)] if spans_zero else [[piece]]:
        with suppress(NotEulerian), demands.attempt() as trial:
            return build.add(*(method(_Table(part, trial)) for part in parts))
    raise NotEulerian


class _Table:
    """The integrals over 0..1, 0..infinity and the whole line."""

    def __init__(self, piece: Piece, demands: Demands) -> None:
        self._is_whole_line = piece.interval.low is None and piece.interval.high is None
        piece = piece if self._is_whole_line else piece.from_zero()
        self._is_finite = piece.interval.high is not None
        self._demands = demands
        self._t = piece.variable
        self._field = Field(self._t, demands.facts.assuming(*piece.interval.conditions))
        self._shapes = shapes_of(piece.integrand, self._field)
        self._must_converge = False
        self._binomials: set[RatFun | None] = set()  # of the terms so far

    def continued(self, *, widens: bool) -> Node:
        shapes = self._shapes
        if any(shape.series for shape in shapes) or (widens and not self._is_finite):
            raise NotEulerian
        shapes = over_one_binomial(shapes, self._t) if widens else shapes
        with suppress(_Pole):
            return build.add(*map(self._integral, shapes))
        small = RatFun.symbol(_SMALL)
        total = build.add(*(self._integral(shape, small, small) for shape in shapes))
        if len(self._binomials) > 1:  # all terms must get the same further factor
            total = build.add(*(self._integral(shape, small) for shape in shapes))
        series = Expander(_SMALL, Place(), Values(self._demands.facts)).expand(total, 1)
        return write_function(series.coefficient(0))

    def term_by_term(self) -> Node:
        self._must_converge = True
        readings = ((shape, *with_a_series(shape, self._field)) for shape in self._shapes)
        return build.add(*map(self._first_integral, readings))

    def _first_integral(self, readings: Iterable[Shape]) -> Node:
        for shape in readings:
            before = self._demands.copy()
            try:
                return self._integral(shape)
            except NotEulerian:
                self._demands.adopt(before)
        raise NotEulerian

    def _integral(self, shape: Shape, on_t: RatFun = ZERO, on_binomial: RatFun = ZERO) -> Node:
        """With these added to the exponents."""
        if self._is_whole_line:
            return self._gaussian(shape)
        shape = replace(shape, power=shape.power + on_t)
        return self._gamma(shape) if shape.exponential else self._beta(shape, on_binomial)

    def _gamma(self, shape: Shape) -> Node:
        """int(t^(s-1) * exp(-c*t^m), t=0..infinity) = GAMMA(s/m) / (abs(m) * c^(s/m))."""
        if self._is_finite or shape.factors:
            raise NotEulerian
        if as_monomial(shape.exponential, self._field) is None:
            return self._macdonald(shape)
        rate, m = self._monomial(-shape.exponential)
        is_oscillating = not self._field.facts.real_part(rate) and not shape.series
        if not is_oscillating:
            self._demand(rate)
        terms = []
        for weight, s in self._powers(shape.polynomial, shape.power, m):
            self._demand_convergence(*(s, 1 - s) if is_oscillating else (s,))
            series = self._termwise(shape.series, m, s, None, rate)
            s += RatFun.symbol(_OF_T) / m * bool(shape.logarithms)
            terms.append(build.mul(weight, _gamma(s), _power(rate, -s), series))
        return self._with_logarithms(build.div(build.add(*terms), abs(m)), shape, None)

    def _macdonald(self, shape: Shape) -> Node:
        """For t^(s-1) * exp(-a*t^m - b/t^m), by DLMF 10.32.10."""
        m = shape.exponential.degree(self._t)
        rates = -shape.exponential * RatFun.symbol(self._t) ** m
        if m < 1 or self._t in rates.denominator.symbols or shape.logarithms or shape.series:
            raise NotEulerian
        b, *between, a = rates.coefficients(self._t)
        if any(between):
            raise NotEulerian
        self._demand(a, b)
        self._binomials.add(None)
        terms = (
            build.mul(weight, _power(b, s / 2), _power(a, -s / 2), self._bessel_k(s, a, b))
            for weight, s in self._powers(shape.polynomial, shape.power, m)
        )
        return build.div(build.mul(2, build.add(*terms)), m)

    def _bessel_k(self, order: RatFun, a: RatFun, b: RatFun) -> Node:
        """At 2*sqrt(a)*sqrt(b). It is elementary if the order is half an odd number."""
        power = self._field.power
        z = 2 * power(a, ONE / 2) * power(b, ONE / 2)
        n = (order - ONE / 2).as_integer()
        if n is None:
            return build.call("BesselK", write_expanded(order), write_function(z))
        n = max(n, -1 - n)
        terms = (perm(n + j, 2 * j) / (factorial(j) * (2 * z) ** j) for j in range(n + 1))
        scale = power(PI, ONE / 2) / (2 * power(a, ONE / 4) * power(b, ONE / 4))
        return write_function(scale * self._field.exponential(-z) * sum(terms, ZERO))

    def _beta(self, shape: Shape, on_binomial: RatFun) -> Node:
        """For t^(s-1) * (a + b*t^m)^e, where a + b = 0 if the range ends at 1."""
        if not shape.factors:  # any binomial will do, with the exponent 0
            t = RatFun.symbol(self._t)
            usual = 1 - t if self._is_finite else 1 + t
            base = next((base for base in shape.logarithms if base != t), usual)
            shape = replace(shape, factors={base: ZERO})
        polynomial, binomial, e = as_one_power(shape, self._field)
        a = binomial.subs({self._t: 0})
        b, m = self._monomial(binomial - a)
        if (a + b) if self._is_finite else shape.series:
            raise NotEulerian
        if not self._is_finite:
            self._demand(a, b)
        has_logarithms, terms = bool(shape.logarithms), []
        for weight, s in self._powers(polynomial, shape.power, m):
            self._demand_convergence(s, e + 1 if self._is_finite else -e - s)
            series = self._termwise(shape.series, m, s, s + e + 1, ONE)
            s += RatFun.symbol(_OF_T) / m * has_logarithms
            height = e + on_binomial + RatFun.symbol(_OF_BINOMIAL) * has_logarithms
            if self._is_finite:
                other, scale = height + 1, _power(a, height)
            else:
                other, scale = -height - s, build.mul(_power(a, height + s), _power(b, -s))
            terms.append(build.mul(weight, scale, _beta(s, other), series))
        return self._with_logarithms(build.div(build.add(*terms), m), shape, binomial)

    def _gaussian(self, shape: Shape) -> Node:
        """By the moments of exp(-a*(t - centre)^2)."""
        degree, exponential = shape.power.as_integer(), shape.exponential
        is_plain = not (shape.factors or shape.logarithms or shape.series)
        is_quadratic = (
            self._t not in exponential.denominator.symbols and exponential.degree(self._t) == 2
        )
        if not (is_plain and is_quadratic) or degree is None or degree < 0:
            raise NotEulerian
        _, slope, curvature = exponential.coefficients(self._t)
        rate, centre, t = -curvature, -slope / (2 * curvature), RatFun.symbol(self._t)
        self._demand(rate)
        moved = (shape.polynomial * t**degree).subs({self._t: t + centre})
        moments = (
            c * prod(range(1, 2 * j, 2)) / (2 * rate) ** j
            for j, c in enumerate(moved.coefficients(self._t)[::2])
        )
        peak = self._field.exponential(exponential.subs({self._t: centre}))
        width = self._field.power(PI, ONE / 2) / self._field.power(rate, ONE / 2)
        return write_function(sum(moments, ZERO) * peak * width)

    def _powers(self, polynomial: RatFun, power: RatFun, m: int) -> list[tuple[Node, RatFun]]:
        """Each coefficient, with (the exponent of t, plus 1) / m."""
        parts = enumerate(polynomial.coefficients(self._t))
        return [(write_function(c), (power + j + 1) / m) for j, c in parts if c]

    def _termwise(
        self, series: SeriesFactor | None, m: int, above: RatFun, below: RatFun | None, rate: RatFun
    ) -> Node:
        """Term k gains pochhammer(above, r*k) / pochhammer(below, r*k) / rate^(r*k)."""
        if series is None:
            return build.ONE
        facts, (r, rest) = self._field.facts, divmod(series.degree, m)
        if rest or r < 1:
            raise NotEulerian
        upper = [*series.upper, *((above + i) / r for i in range(r))]
        lower = [*series.lower, *((below + i) / r for i in range(r) if below is not None)]
        scale = series.scale * (ONE if below is not None else (r / rate) ** r)
        if len(upper) > len(lower) + 1 or (below is None and facts.sign(rate) != 1):
            raise NotEulerian
        if len(upper) > len(lower) and not any(facts.is_count(-a) for a in upper):
            if below is not None and scale in (1, -1):
                self._demand(sum(lower, ZERO) - sum(upper, ZERO))  # for absolute convergence
            else:
                self._demand_inside_disc(scale)
        for a in list(upper):
            if a in lower and not facts.is_count(-a):  # -n tells where the series stops
                upper.remove(a)
                lower.remove(a)
        rows = ([write_expanded(parameter) for parameter in row] for row in (upper, lower))
        return catalogue.pfq(next(rows), next(rows), write_function(scale))

    def _with_logarithms(self, value: Node, shape: Shape, binomial: RatFun | None) -> Node:
        self._binomials.add(binomial)
        names = {RatFun.symbol(self._t): _OF_T, binomial: _OF_BINOMIAL}
        if shape.logarithms and (shape.series or not set(shape.logarithms) <= set(names)):
            raise NotEulerian
        for base, count in shape.logarithms.items():
            for _ in range(count):
                value = derivative(value, names[base])
        return substitute(value, dict.fromkeys((_OF_T, _OF_BINOMIAL), build.ZERO))

    def _monomial(self, function: RatFun) -> tuple[RatFun, int]:
        if (found := as_monomial(function, self._field)) is None:
            raise NotEulerian
        return found

    def _demand(self, *functions: RatFun) -> None:
        if not all(map(self._demands.positive, functions)):
            raise NotEulerian

    def _demand_convergence(self, *functions: RatFun) -> None:
        if self._must_converge:
            self._demand(*functions)

    def _demand_inside_disc(self, z: RatFun) -> None:
        try:
            inside = convergence(Shift("#k"), factor(z), self._demands.facts.given)
        except Divergent:
            raise NotEulerian from None
        self._demands.require(*inside.conditions)


def _beta(a: RatFun, b: RatFun) -> Node:
    """If b is next to an integer, in a form whose Gamma functions cancel."""
    if b == 1 and _as_integer(a) is None:
        return write_function(1 / a)
    whole = _as_integer(b)
    steps = 0 if whole is None else max(-whole, 0)
    above = (write_expanded(a + b + i) for i in range(steps))
    return build.div(build.mul(_gamma(a), _gamma(b), *above), _gamma(a + b + steps))


def _as_integer(exponent: RatFun) -> int | None:
    return exponent.subs(dict.fromkeys((_OF_T, _OF_BINOMIAL, _SMALL), 0)).as_integer()


def _gamma(argument: RatFun) -> Node:
    """Next to a pole, as a quotient that shows it."""
    whole = _as_integer(argument)
    steps = 0 if whole is None else max(1 - whole, 0)
    if steps and _SMALL not in argument.symbols:
        raise _Pole
    below = (write_expanded(argument + i) for i in range(steps))
    return build.div(build.call("GAMMA", write_expanded(argument + steps)), build.mul(*below))


def _power(base: RatFun, exponent: RatFun) -> Node:
    return build.power(write_function(base), write_expanded(exponent))

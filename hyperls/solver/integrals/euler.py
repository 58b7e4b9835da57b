"""Euler's integrals for the Beta and Gamma functions, and Gauss's, with polynomial factors.

A factor ln(t) is a derivative in the exponent of t. One more factor that is a hypergeometric
series in a power of t goes term by term: the terms are dominated by a convergent series of
integrals, so Fubini's theorem applies.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import prod

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.errors import Unsupported
from hyperls.numeric.derivative import derivative
from hyperls.proofs.convergence import Divergent, convergence
from hyperls.solver.functions import catalogue
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import as_call, as_power, is_rational
from hyperls.solver.functions.values import Values
from hyperls.solver.integrals.antiderivatives import Summand, summands
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.pieces import Piece
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function

_NUDGES = ("#s", "#b")  # added to the exponents of t and of the binomial, to differentiate by
_SMALL = "#e"


class NotEulerian(Unsupported):
    def __init__(self) -> None:
        super().__init__("The integral is none of Euler's.")


@dataclass(frozen=True)
class _Series:
    """hypergeom(upper, lower, scale * t^degree)."""

    upper: tuple[RatFun, ...]
    lower: tuple[RatFun, ...]
    scale: RatFun
    degree: int


@dataclass(frozen=True)
class _Shape:
    """polynomial * t^power * exp(exponential) * the factors' powers * logarithms * series."""

    polynomial: RatFun
    power: RatFun
    exponential: RatFun
    factors: dict[RatFun, RatFun]
    logarithms: dict[RatFun, int] = field(default_factory=dict)
    series: _Series | None = None


def by_euler(piece: Piece, demands: Demands, *, with_series: bool = False) -> Node:
    """Only `with_series` lets the result hold a `hypergeom`."""
    low, high = piece.interval.low, piece.interval.high
    attempts = [[piece]]
    if (
        low != 0
        and high != 0
        and all(e is None or demands.facts.sign(e * s) == 1 for e, s in ((low, -1), (high, 1)))
    ):
        attempts.append(piece.split(ZERO))
    for parts in attempts:
        trial = demands.copy()
        try:
            result = build.add(*(_Table(part, trial, with_series).integral() for part in parts))
        except NotEulerian:
            continue
        demands.adopt(trial)
        return result
    raise NotEulerian


class _Table:
    def __init__(self, piece: Piece, demands: Demands, with_series: bool) -> None:
        self.is_whole_line = piece.interval.low is None and piece.interval.high is None
        self.piece = piece if self.is_whole_line else piece.from_zero()
        self.t = piece.variable
        self.demands = demands
        self.with_series = with_series
        self.field = Field(self.t, demands.facts.assuming(*self.piece.interval.conditions))

    def integral(self) -> Node:
        element = self.field.element(self.piece.integrand)
        shapes = [self._shape(part) for part in summands(element, self.field)]
        if self.is_whole_line:
            return build.add(*map(self._gaussian, shapes))
        if len(shapes) > 1 and not self.with_series and any(shape.power == -1 for shape in shapes):
            return self._as_limit(shapes)
        return build.add(*map(self._half_open, shapes))

    def _as_limit(self, shapes: list[_Shape]) -> Node:
        """For terms like 1/t that diverge one by one, while their sum converges.

        A factor t^e makes each converge for small e > 0, and by Abel's test e may tend to 0.
        """
        known, nudge = self.demands, RatFun.symbol(_SMALL)
        bounds = build.call(">", _SMALL, 0), build.call("<", _SMALL, Fraction(1, 1000))
        self.demands = Demands(known.facts.assuming(*bounds))
        total = build.add(*(self._half_open(replace(s, power=s.power + nudge)) for s in shapes))
        if self.demands.conditions or self.demands.index_bounds:
            raise NotEulerian
        series = Expander(_SMALL, Place(), Values(known.facts)).expand(total, 1)
        return write_function(series.coefficient(0))

    def _half_open(self, whole: _Shape) -> Node:
        for shape in self._readings(whole):
            trial = self.demands.copy()
            try:
                return self._gamma(shape) if shape.exponential else self._beta(shape)
            except NotEulerian:
                self.demands.adopt(trial)
        raise NotEulerian

    # The shape of a summand

    def _shape(self, summand: Summand) -> _Shape:
        variable, coefficient = RatFun.symbol(self.t), summand.coefficient
        factors, exponential = {variable: ZERO}, ZERO
        for symbol, count in summand.kernel:
            base, exponent = as_power(symbol) or (ONE, ZERO)
            if self.field.moves(exponent):
                exponential += exponent * count * self.field.logarithm(base)
            else:
                factors[base] = factors.get(base, ZERO) + exponent * count
        if not all(is_rational(part, self.t) for part in (exponential, *factors)):
            raise NotEulerian
        for part, count in factor(coefficient).part_in(self.t).factors.items():
            own = next((b for b in factors if not self.field.moves(b / part)), None)
            if own is None and count < 0:
                own = -part if self.field.facts.sign(part.subs({self.t: 0})) == -1 else part
            if own is not None:
                factors[own] = factors.get(own, ZERO) + count
                coefficient /= own**count
        shape = _Shape(coefficient, factors.pop(variable), exponential, factors)
        for symbol, count in summand.cofactor:
            shape = self._with_function(shape, as_call(symbol), count)
        return shape

    def _with_function(self, shape: _Shape, call: Call | None, count: int) -> _Shape:
        if is_call(call, "ln") and count > 0:
            return replace(
                shape, logarithms={**shape.logarithms, self.field.read(call.args[0]): count}
            )
        if not (self.with_series and is_call(call, "hypergeom")) or count != 1 or shape.series:
            raise NotEulerian
        upper, lower = (
            tuple(map(self.field.read, row.args)) for row in call.args[:2] if isinstance(row, Call)
        )
        if any(map(self.field.moves, (*upper, *lower))):
            raise NotEulerian
        return replace(
            shape, series=_Series(upper, lower, *self._monomial(self.field.read(call.args[2])))
        )

    def _readings(self, shape: _Shape) -> Iterator[_Shape]:
        """The shape, and then with one of its factors as a series."""
        yield shape
        if not self.with_series or shape.series:
            return
        for base, exponent in shape.factors.items():
            start, facts = base.subs({self.t: 0}), self.field.facts
            is_split_soundly = facts.sign(start) == 1 or (start and facts.is_integer(exponent))
            if is_split_soundly and (term := self._as_monomial(1 - base / start)):
                yield replace(
                    shape,
                    polynomial=shape.polynomial * self.field.power(start, exponent),
                    factors={b: e for b, e in shape.factors.items() if b != base},
                    series=_Series((-exponent,), (), *term),
                )
        if self.piece.interval.high is not None and (term := self._as_monomial(shape.exponential)):
            yield replace(shape, exponential=ZERO, series=_Series((), (), *term))

    def _as_monomial(self, function: RatFun) -> tuple[RatFun, int] | None:
        degree = function.degree(self.t)
        scale = function / RatFun.symbol(self.t) ** degree
        return None if not function or not degree or self.field.moves(scale) else (scale, degree)

    def _monomial(self, function: RatFun) -> tuple[RatFun, int]:
        if (found := self._as_monomial(function)) is None:
            raise NotEulerian
        return found

    # The integrals

    def _gamma(self, shape: _Shape) -> Node:
        """int(t^(s-1) * exp(-c*t^m), t=0..infinity) = GAMMA(s/m) / (abs(m) * c^(s/m))."""
        if self.piece.interval.high is not None or shape.factors:
            raise NotEulerian
        rate, m = self._monomial(-shape.exponential)
        is_oscillating = not self.field.facts.real_part(rate) and not shape.series
        self._demand(*[] if is_oscillating else [rate])
        terms = []
        for weight, s in self._powers(shape.polynomial, shape.power, m):
            self._demand(s, *[1 - s] * is_oscillating)
            s += RatFun.symbol(_NUDGES[0]) / m * bool(shape.logarithms)
            value = build.div(
                _gamma(s), build.mul(abs(m), build.power(write_function(rate), write_expanded(s)))
            )
            terms.append(build.mul(weight, value, self._termwise(shape.series, m, s, None, rate)))
        return self._with_logarithms(build.add(*terms), shape, None)

    def _beta(self, shape: _Shape) -> Node:
        """With the factors as a power of a + b*t^m, where a + b = 0 if the range ends at 1."""
        is_finite = self.piece.interval.high is not None
        factors = shape.factors or {1 - RatFun.symbol(self.t): ZERO}
        first = next(iter(factors.values()))
        gaps = [(exponent - first).as_integer() for exponent in factors.values()]
        if None in gaps:
            raise NotEulerian
        height = first + min(gap or 0 for gap in gaps)
        extra = (base ** ((e - height).as_integer() or 0) for base, e in factors.items())
        polynomial, binomial = shape.polynomial * product(extra), product(factors)
        if self.t in binomial.denominator.symbols:
            raise NotEulerian
        a = binomial.subs({self.t: 0})
        b, m = self._monomial(binomial - a)
        is_split_soundly = (
            len(factors) == 1
            or self.field.facts.is_integer(height)
            or all(self.field.facts.sign(f) == 1 for f in factors)
        )
        if (is_finite and a + b) or (shape.series and not is_finite) or not is_split_soundly:
            raise NotEulerian
        self._demand(*[height + 1] if is_finite else [a, b])
        terms = []
        for weight, s in self._powers(polynomial, shape.power, m):
            self._demand(s, *[] if is_finite else [-height - s])
            s, e = (
                (s + RatFun.symbol(_NUDGES[0]) / m, height + RatFun.symbol(_NUDGES[1]))
                if shape.logarithms
                else (s, height)
            )
            other = e + 1 if is_finite else -e - s
            value = build.div(build.mul(_gamma(s), _gamma(other)), build.mul(m, _gamma(s + other)))
            scales = [(a, e)] if is_finite else [(a, e + s), (b, -s)]
            powers = (build.power(write_function(c), write_expanded(p)) for c, p in scales)
            terms.append(
                build.mul(
                    weight, *powers, value, self._termwise(shape.series, m, s, s + other, ONE)
                )
            )
        return self._with_logarithms(build.add(*terms), shape, binomial)

    def _gaussian(self, shape: _Shape) -> Node:
        """By the moments of exp(-a*(t - centre)^2)."""
        degree, exponential = shape.power.as_integer(), shape.exponential
        is_plain = not (shape.factors or shape.logarithms or shape.series) and degree is not None
        if (
            not is_plain
            or (degree or 0) < 0
            or self.t in exponential.denominator.symbols
            or exponential.degree(self.t) != 2
        ):
            raise NotEulerian
        _, slope, curvature = exponential.coefficients(self.t)
        rate, centre, variable = -curvature, -slope / (2 * curvature), RatFun.symbol(self.t)
        self._demand(rate)
        moved = (shape.polynomial * variable ** (degree or 0)).subs({self.t: variable + centre})
        moments = (
            c * prod(range(1, 2 * j, 2)) / (2 * rate) ** j
            for j, c in enumerate(moved.coefficients(self.t)[::2])
        )
        peak = self.field.exponential(exponential.subs({self.t: centre}))
        width = self.field.power(PI, ONE / 2) / self.field.power(rate, ONE / 2)
        return write_function(sum(moments, ZERO) * peak * width)

    def _powers(self, polynomial: RatFun, power: RatFun, m: int) -> list[tuple[Node, RatFun]]:
        """Each coefficient, with (the exponent of t, plus 1) / m."""
        parts = enumerate(polynomial.coefficients(self.t))
        return [(write_function(c), (power + j + 1) / m) for j, c in parts if c]

    def _termwise(
        self, series: _Series | None, m: int, above: RatFun, below: RatFun | None, rate: RatFun
    ) -> Node:
        """Term k gains pochhammer(above, r*k) / pochhammer(below, r*k) / rate^(r*k)."""
        if series is None:
            return build.ONE
        r, rest = divmod(series.degree, m)
        if rest or r < 1:
            raise NotEulerian
        upper = [*series.upper, *((above + i) / r for i in range(r))]
        lower = [*series.lower, *((below + i) / r for i in range(r) if below is not None)]
        scale = series.scale * (ONE if below is not None else (r / rate) ** r)
        if len(upper) > len(lower) + 1 or (below is None and self.field.facts.sign(rate) != 1):
            raise NotEulerian
        stops = any(self.field.facts.is_count(-parameter) for parameter in upper)
        if len(upper) > len(lower) and not stops and below is not None and scale in (1, -1):
            self._demand(sum(lower, ZERO) - sum(upper, ZERO))  # for absolute convergence
        elif len(upper) > len(lower) and not stops:
            try:
                inside = convergence(Shift("#k"), factor(scale), self.demands.facts.given)
            except Divergent:
                raise NotEulerian from None
            self.demands.require(*inside.conditions)
        for parameter in list(upper):
            if parameter in lower:
                upper.remove(parameter)
                lower.remove(parameter)
        rows = ([write_expanded(p) for p in row] for row in (upper, lower))
        return catalogue.pfq(next(rows), next(rows), write_function(scale))

    def _with_logarithms(self, value: Node, shape: _Shape, binomial: RatFun | None) -> Node:
        nudges = {RatFun.symbol(self.t): _NUDGES[0], binomial: _NUDGES[1]}
        if shape.logarithms and (shape.series or not set(shape.logarithms) <= set(nudges)):
            raise NotEulerian
        for base, count in shape.logarithms.items():
            for _ in range(count):
                value = derivative(value, nudges[base])
        return substitute(value, dict.fromkeys(_NUDGES, build.ZERO))

    def _demand(self, *functions: RatFun) -> None:
        if not all(map(self.demands.positive, functions)):
            raise NotEulerian


def _gamma(argument: RatFun) -> Node:
    return build.call("GAMMA", write_expanded(argument))

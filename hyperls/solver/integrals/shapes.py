"""The terms of an integrand as products of the factors that Euler's integrals know."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.errors import Unsupported
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import as_call, is_rational
from hyperls.solver.integrals.antiderivatives import Summand, summands
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import as_power

MAX_PERIOD = 12


class NotEulerian(Unsupported):
    def __init__(self) -> None:
        super().__init__("The integral is none of Euler's.")


@dataclass(frozen=True)
class SeriesFactor:
    """hypergeom(upper, lower, scale * t^degree)."""

    upper: tuple[RatFun, ...]
    lower: tuple[RatFun, ...]
    scale: RatFun
    degree: int


@dataclass(frozen=True)
class Shape:
    """polynomial * t^power * exp(exponential) * the factors' powers * logarithms * series."""

    polynomial: RatFun
    power: RatFun
    exponential: RatFun
    factors: dict[RatFun, RatFun]
    logarithms: dict[RatFun, int]
    series: SeriesFactor | None = None


def shapes_of(integrand: Node, field: Field) -> list[Shape]:
    return [_shape(summand, field) for summand in summands(field.element(integrand), field)]


def _shape(summand: Summand, field: Field) -> Shape:
    t, coefficient = field.x, summand.coefficient
    factors, exponential = {RatFun.symbol(t): ZERO}, ZERO
    for symbol, count in summand.kernel:
        base, exponent = as_power(symbol) or (ONE, ZERO)
        if field.moves(exponent):
            exponential += exponent * count * field.logarithm(base)
        else:
            factors[base] = factors.get(base, ZERO) + exponent * count
    if not all(is_rational(part, t) for part in (exponential, *factors)):
        raise NotEulerian
    for part, count in factor(coefficient).part_in(t).factors.items():
        own = next((base for base in factors if _are_proportional(base, part, t)), None)
        if own is None and count < 0:
            own = -part if field.facts.sign(part.subs({t: 0})) == -1 else part
        if own is not None:
            factors[own] = factors.get(own, ZERO) + count
            coefficient *= own**-count
    shape = Shape(coefficient, factors.pop(RatFun.symbol(t)), exponential, factors, {})
    for symbol, count in summand.cofactor:
        shape = _with_function(shape, as_call(symbol), count, field)
    return shape


def _are_proportional(first: RatFun, second: RatFun, t: str) -> bool:
    """By the Wronskian, as a division is costly where there are algebraic numbers."""
    return first.partial(t) * second == second.partial(t) * first


def _with_function(shape: Shape, call: Call | None, count: int, field: Field) -> Shape:
    if is_call(call, "ln") and count > 0:
        return replace(shape, logarithms={**shape.logarithms, field.read(call.args[0]): count})
    if not is_call(call, "hypergeom") or count != 1 or shape.series:
        raise NotEulerian
    upper, lower = (
        tuple(map(field.read, row.args)) for row in call.args[:2] if isinstance(row, Call)
    )
    term = as_monomial(field.read(call.args[2]), field)
    if term is None or any(map(field.moves, (*upper, *lower))):
        raise NotEulerian
    return replace(shape, series=SeriesFactor(upper, lower, *term))


def as_monomial(function: RatFun, field: Field) -> tuple[RatFun, int] | None:
    """(c, m) if the function is c*t^m, and not constant."""
    degree = function.degree(field.x)
    scale = function / RatFun.symbol(field.x) ** degree
    return None if not function or not degree or field.moves(scale) else (scale, degree)


def with_a_series(shape: Shape, field: Field) -> Iterator[Shape]:
    """The shape with one of its powers, its logarithm or its exponential as a series."""
    if shape.series:
        return
    t, facts = field.x, field.facts
    for base, exponent in shape.factors.items():
        start = base.subs({t: 0})
        is_split_soundly = facts.sign(start) == 1 or (start and facts.is_integer(exponent))
        if is_split_soundly and (term := as_monomial(1 - base / start, field)):
            yield replace(
                shape,
                polynomial=shape.polynomial * field.power(start, exponent),
                factors={other: e for other, e in shape.factors.items() if other != base},
                series=SeriesFactor((-exponent,), (), *term),
            )
    for base, count in shape.logarithms.items():
        if len(shape.logarithms) == count == 1 and (term := as_monomial(1 - base, field)):
            series = SeriesFactor((ONE, ONE), (2 * ONE,), *term)
            scaled = shape.polynomial * (base - 1)
            yield replace(shape, polynomial=scaled, logarithms={}, series=series)
    if term := as_monomial(shape.exponential, field):
        yield replace(shape, exponential=ZERO, series=SeriesFactor((), (), *term))


def over_one_binomial(shapes: list[Shape], t: str) -> list[Shape]:
    """With every denominator widened to a power of the same 1 - t^m."""
    bases = {base for shape in shapes for base in shape.factors}
    binomials = (1 - RatFun.symbol(t) ** m for m in range(1, MAX_PERIOD + 1))
    common = next((b for b in binomials if not any(b.remainder(base, t) for base in bases)), None)
    widened = []
    for shape in shapes:
        counts = {base: e.as_integer() or 0 for base, e in shape.factors.items()}
        if common is None or counts != shape.factors:
            raise NotEulerian
        height = min(counts.values(), default=0)
        extra = product(base**count for base, count in counts.items()) / common**height
        widened.append(
            replace(shape, polynomial=shape.polynomial * extra, factors={common: ONE * height})
        )
    return widened


def as_one_power(shape: Shape, field: Field) -> tuple[RatFun, RatFun, RatFun]:
    """(p, B, e) such that the polynomial times the powers of the factors is p * B^e."""
    first = next(iter(shape.factors.values()))
    gaps = {base: (exponent - first).as_integer() for base, exponent in shape.factors.items()}
    least = min(gap or 0 for gap in gaps.values())
    is_split_soundly = (
        len(gaps) == 1
        or field.facts.is_integer(first)
        or all(field.facts.sign(base) == 1 for base in gaps)
    )
    base = product(gaps)
    if None in gaps.values() or not is_split_soundly or field.x in base.denominator.symbols:
        raise NotEulerian
    extra = product(part ** ((gap or 0) - least) for part, gap in gaps.items())
    return shape.polynomial * extra, base, first + least

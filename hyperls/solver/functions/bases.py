"""Functions in terms of which a power series is likely to have a closed form.

Series whose parameters differ by whole numbers are combinations of the same few functions, with
rational coefficients. So a row of the table stands for all of them. The table only proposes.
It holds what the classical sums in `infinite` leave out (DLMF 10.8.3 and 13.6.9).
"""

from collections.abc import Iterator
from typing import NamedTuple

from hyperls.algebra.actions import Derivation
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner
from hyperls.algorithms.telescoper import parametrized_gosper
from hyperls.solver.functions.power_series import ARGUMENT, PowerSeries
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, Name, Node
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.gamma import locate


class Basis(NamedTuple):
    """Functions of w, for a series whose argument is scale * w^degree."""

    functions: tuple[Node, ...]
    scale: RatFun
    degree: int


_SQUARES = "{0}(a-1/2,w)^2, {0}(a-1/2,w)*{0}(a+1/2,w), {0}(a+1/2,w)^2"
# The ratio of the coefficients is prod(k + upper)/prod(k + lower), up to whole numbers. Each row
# has the upper and the lower parameters, the argument in terms of w, and the functions.
_TABLE = (
    ("a", "1, 2*a", "2*w", "exp(w)*BesselI(a-1/2,w), exp(w)*BesselI(a+1/2,w)"),
    ("a", "1, a+1/2, 2*a", "-w^2", _SQUARES.format("BesselJ")),
    ("a", "1, a+1/2, 2*a", "w^2", _SQUARES.format("BesselI")),
)
# For coefficients with harmonic numbers, if the one singularity is at w = 1.
_LOGARITHMIC = (
    "1, ln(1-w)",
    "1, ln(1-w), ln(1-w)^2, polylog(2,w)",
    "1, sqrt(1-w), ln(1-w)*sqrt(1-w), ln((1+sqrt(1-w))/2)*sqrt(1-w)",
)


def bases_for(series: PowerSeries, w: str) -> Iterator[Basis]:
    if series.recurrence.order == 1:
        low, high = series.recurrence.coefficients
        yield from _by_parameters(factor(-low / high), series.index, w)
        return
    yield Basis((build.ONE,), ONE, 1)
    variable, singularities = RatFun.symbol(w), factor(series.singularities).part_in(ARGUMENT)
    if (solution := _hyperexponential_solution(series, variable)) is not None:
        yield Basis((solution,), ONE, 1)
        yield Basis((build.ONE, solution), ONE, 1)
    radicand = Factored(factors=dict.fromkeys(singularities.factors, 1)).expand()
    radicand /= radicand.subs({ARGUMENT: 0})
    if radicand.degree(ARGUMENT) == 1:
        scale = -1 / radicand.partial(ARGUMENT)
        yield from (Basis(_parsed(row, {"w": Name(w)}), scale, 1) for row in _LOGARITHMIC)
    elif radicand != 1:
        root = build.call("sqrt", write_expanded(radicand.subs({ARGUMENT: variable})))
        yield Basis((build.ONE, root), ONE, 1)


def _by_parameters(ratio: Factored, k: str, w: str) -> Iterator[Basis]:
    rows: dict[int, list[RatFun]] = {1: [], -1: []}
    slope = (ratio / ratio.part_in(k)).expand()
    for part, count in ratio.part_in(k).sorted():
        if part.degree(k) == 1:
            constant, leading = part.coefficients(k)
            rows[1 if count > 0 else -1] += [constant / leading] * abs(count)
        slope *= part.coefficients(k)[-1] ** count
    upper, lower = rows[1], rows[-1]
    for parameter in list(upper):
        if partner := next(([b] for b in lower if (b - parameter).as_integer() is not None), None):
            upper.remove(parameter)
            lower.remove(partner[0])
    for uppers, lowers, argument, functions in _TABLE:
        for a in dict.fromkeys(upper):
            names = {"a": write_expanded(a), "w": Name(w)}
            if _classes(upper) == _pattern(uppers, names) and _classes(lower) == _pattern(
                lowers, names
            ):
                power = Values().read(_parsed(argument, names)[0])
                yield Basis(_parsed(functions, names), power.subs({w: 1}) / slope, power.degree(w))


def _classes(parameters: list[RatFun]) -> list[str]:
    return sorted(locate(parameter)[0].anchor.key for parameter in parameters)


def _pattern(row: str, names: dict[str, Node]) -> list[str]:
    return _classes([Values().read(parameter) for parameter in _parsed(row, names)])


def _parsed(row: str, names: dict[str, Node]) -> tuple[Node, ...]:
    items = substitute(parse_formula(f"[{row}]"), names)
    assert isinstance(items, Call)
    return items.args


def _logarithmic_derivative(series: PowerSeries) -> RatFun | None:
    """From an equation of order 1, or else from the first terms if they suggest a polynomial."""
    operator, _ = series.equation(Values())
    if operator.order == 1:
        return -operator.coefficients[0] / operator.leading
    own = series.coefficients(8, Values())
    slope: list[RatFun] = []
    for j in range(len(own) - 1) if own[0] and not series.low else ():
        known = sum((c * own[j - i] for i, c in enumerate(slope)), ZERO)
        slope.append(((j + 1) * own[j + 1] - known) / own[0])
        if j >= 3 and slope[-1]:
            return None
    return horner(slope, RatFun.symbol(ARGUMENT))


def _hyperexponential_solution(series: PowerSeries, w: RatFun) -> Node | None:
    """A solution exp(G) * prod p^c of the homogeneous equation."""
    slope = _logarithmic_derivative(series)
    if slope is None:
        return None
    derivation = Derivation(ARGUMENT)
    poles = list(factor(slope.denominator).part_in(ARGUMENT).factors)
    multipliers = (*(factor(derivation.apply(p) / p) for p in poles), factor(slope))
    found = parametrized_gosper(derivation, factor(ZERO), multipliers).found if slope else None
    if found is None or not found.coefficients[-1]:
        return None
    *weights, scale = found.coefficients
    exponent = found.certificate / scale
    if not exponent.denominator.subs({ARGUMENT: 0}):
        return None
    exponent -= exponent.subs({ARGUMENT: 0})
    factors = [build.call("exp", write_function(exponent.subs({ARGUMENT: w})))] * bool(exponent)
    powers = (
        build.power(
            write_expanded((pole / start).subs({ARGUMENT: w})), write_expanded(-weight / scale)
        )
        for pole, weight in zip(poles, weights, strict=True)
        if (start := pole.subs({ARGUMENT: 0}))
    )
    return build.mul(*factors, *powers)

"""Convergence at the ends of an interval, and limits there, from the local expansion.

With s the distance from the end, a term s^e * exp(q(1/s)) is integrable just if q falls to minus
infinity, or Re(e) > -1. If q is imaginary of degree d, then Re(e) > -1 - d will do (Dirichlet).
"""

from collections.abc import Iterator
from fractions import Fraction

from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.algorithms.puiseux import Growth, Series
from hyperls.errors import Undefined, Unsupported
from hyperls.solver.functions.continuity import exceptional_indices, vanishing_indices
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.signs import Interval
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.infinite.witnesses import require_witness
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.pieces import Piece, analytic_pieces
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Call, Node
from hyperls.terms.function_writer import write_function

_MARGIN = Fraction(1, 1000)
_FURTHER = (0, 3, 9)  # orders, in search of the first term of each block


def convergent_pieces(pieces: list[Piece], demands: Demands) -> list[Piece]:
    """Analytic pieces whose integrals converge. Raises Undefined if one is certain to diverge."""
    found = []
    for whole in pieces:
        demands.leave_out(exceptional_indices([whole.integrand], demands.facts))
        for piece in analytic_pieces(whole, demands):
            for place, where in zip(_ends(piece.interval), piece.places, strict=True):
                _require_integrable(piece, place, where, demands)
            found.append(piece)
    return found


def increase(antiderivative: Node, interval: Interval, demands: Demands) -> RatFun:
    """The limit at the upper end less that at the lower."""
    demands.leave_out(exceptional_indices([antiderivative], demands.facts))
    low, high = (_limit(antiderivative, interval, place, demands) for place in _ends(interval))
    return high - low


def _ends(interval: Interval) -> tuple[Place, Place]:
    return (
        Place(interval.low, -1 if interval.low is None else 1),
        Place(interval.high, 1 if interval.high is None else -1),
    )


def _require_integrable(piece: Piece, place: Place, where: str, demands: Demands) -> None:
    threshold = 1 if place.centre is None else -1  # at infinity, dt is ds/s^2
    series, expander = _expansion(piece.integrand, piece.interval, place, threshold, demands)
    for growth in series.blocks:
        first = _first_exponent(series, growth, expander)
        lowest = series.order if first is None else first
        if not _falls(growth, lowest - threshold, demands, may_oscillate=True):
            is_term = first is not None and not expander.is_zero(series.coefficient(first, growth))
            if not is_term or not _is_certain(growth, lowest - threshold, demands):
                raise Unsupported(f"Convergence at {where} is not established.")
            if place.centre and names_in(place.centre) & free_names(*demands.conditions):
                raise Unsupported(f"The integral diverges at {where}, if that is in the range.")
            factors = list(_factors_of_divergence(series, growth, lowest))
            require_witness(factors, demands.job(Call("list", tuple(factors))))
            raise Undefined(f"The integral diverges at {where}.")


def _factors_of_divergence(series: Series, growth: Growth, exponent: Fraction) -> Iterator[Node]:
    """Where none of them is 0, the term is present, and no term of another block cancels it."""
    yield write_function(series.coefficient(exponent, growth))
    yield from (write_function(coefficient) for _, coefficient in growth.exponential[:1])
    for other, height, _ in series.terms():
        if other != growth and other.logs == growth.logs:
            mine, theirs = dict(growth.exponential), dict(other.exponential)
            gaps = [mine.get(e, ZERO) - theirs.get(e, ZERO) for e in mine | theirs]
            gaps.append(growth.power + exponent - other.power - height)
            yield build.add(*(build.call("abs", write_function(gap)) for gap in gaps))


def _limit(node: Node, interval: Interval, place: Place, demands: Demands) -> RatFun:
    series, expander = _expansion(node, interval, place, 0, demands)
    limit = series.coefficient(0)
    rest = series + Series.monomial(-limit, 0, series.order)
    for growth in rest.blocks:
        first = _first_exponent(rest, growth, expander)
        if not _falls(growth, rest.order if first is None else first, demands, may_oscillate=False):
            raise Unsupported("A boundary term has no known limit.")
    return limit


def _expansion(
    node: Node, interval: Interval, place: Place, order: int, demands: Demands
) -> tuple[Series, Expander]:
    values = Values(demands.facts.assuming(*interval.conditions))
    expander = Expander(interval.variable, place, values)
    for further in _FURTHER:
        series = expander.expand(node, order + further + _MARGIN)
        if all(
            block or not growth.power or growth.exponential
            for growth, block in series.blocks.items()
        ):
            break
    demands.leave_out(vanishing_indices(expander.divisors, demands.facts))
    return series, expander


def _first_exponent(series: Series, growth: Growth, expander: Expander) -> Fraction | None:
    """Only terms that would do harm are tested for being 0 in disguise."""
    for exponent, coefficient in sorted(series.blocks[growth].items()):
        is_harmless = growth.exponential or growth.power or exponent > 1
        if is_harmless or not expander.is_zero(coefficient):
            return exponent
    return None


def _falls(growth: Growth, exponent: Fraction, demands: Demands, *, may_oscillate: bool) -> bool:
    """Whether growth * s^exponent can be made to tend to 0."""
    for _, coefficient in growth.exponential:
        if demands.facts.real_part(coefficient):
            return demands.positive(-coefficient)
    if may_oscillate and growth.exponential:
        demands.leave_out(vanishing_indices([growth.exponential[0][1]], demands.facts))
        exponent -= growth.exponential[0][0]
    return demands.positive(growth.power + exponent)


def _is_certain(growth: Growth, exponent: Fraction, demands: Demands) -> bool:
    """That a term which cannot be made to fall is not integrable."""
    facts = demands.given
    for _, coefficient in growth.exponential:
        if facts.real_part(coefficient):
            return facts.has_positive_real_part(coefficient)
    if growth.exponential:
        exponent -= growth.exponential[0][0]
    return facts.has_no_positive_real_part(growth.power + exponent)

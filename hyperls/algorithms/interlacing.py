"""Solutions that are combinations of terms in each residue class of the index.

Such solutions make up a sum of irreducible modules, and a module of dimension m consists of
sequences that are terms in each class modulo m. So the periods up to the order of the recurrence
are all that matter, however large the period of a given solution is. Sources: Hendriks and
Singer, Solving difference equations in finite terms (1999); Petkovsek and Salvy, Finding all
hypergeometric solutions of linear differential equations (1993).
"""

from collections.abc import Iterator, Sequence

from hyperls.algebra.actions import Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, algebraic_symbols, horner
from hyperls.algorithms.field_extensions import UNKNOWN, gcd
from hyperls.algorithms.petkovsek import TermSolutions, term_solutions
from hyperls.algorithms.recurrence_operators import (
    Edge,
    edges_at_infinity,
    edges_at_zero,
    section,
    shift_of,
    trimmed,
)


def interlaced_solutions(operator: Operator) -> Iterator[tuple[int, TermSolutions]]:
    """Each period m that can matter, from 1, with the terms y(n+m) = ratio*y(n) of its section.

    A term of the section, on one residue class, need not extend to a solution of the operator.
    """
    operator = trimmed(operator)
    plain = term_solutions(operator)
    yield 1, plain
    for period in range(2, operator.order - plain.dimension + 1):
        if admits_period(operator, period):
            yield period, term_solutions(section(operator, period))


def admits_period(operator: Operator, period: int) -> bool:
    """Whether the formal solutions hold a set z, z*w, z*w^2, ... for a root of unity w."""
    shift = shift_of(operator)
    polygons = [edges_at_infinity(operator), *([edges_at_zero(operator)] if shift.base else [])]
    return all(any(_has_cycle(edge, period, shift) for edge in edges) for edges in polygons)


def _has_cycle(edge: Edge, period: int, shift: Shift) -> bool:
    if period % edge.slope.denominator or len(edge.characteristic) <= period:
        return False
    if shift.base is None:
        return _has_binomial_factor(edge.characteristic, period)
    if any(map(algebraic_symbols, edge.characteristic)):
        return True
    return any(_has_binomial_factor(part, period) for part in limits_at_one(edge, shift.base))


def limits_at_one(edge: Edge, base: str) -> list[tuple[RatFun, ...]]:
    """The polynomials for the leading terms of its roots as q tends to 1.

    A change of basis multiplies each root by a power of q of its own, which these do not see.
    """
    near_one = [c.subs({base: RatFun.symbol(base) + 1}) for c in edge.characteristic]
    limits = edges_at_zero(Operator.of(Shift(base), near_one).primitive())
    return [limit.characteristic for limit in limits]


def _has_binomial_factor(coefficients: Sequence[RatFun], degree: int) -> bool:
    """Whether some z^degree - c divides the polynomial."""
    common = ZERO
    for residue in range(degree):
        if part := horner(coefficients[residue::degree], RatFun.symbol(UNKNOWN)):
            common = gcd(common, part, UNKNOWN)
    return common.degree(UNKNOWN) > 0

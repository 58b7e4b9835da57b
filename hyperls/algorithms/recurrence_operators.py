"""Changes of a recurrence operator, and its behaviour at infinity and, for a q-shift, at 0."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate, islice
from math import comb
from operator import mul

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, product
from hyperls.algorithms.field_extensions import top_coefficient


@dataclass(frozen=True)
class Stride(Shift):
    """The shift by `length`, which stays inside a residue class."""

    length: int = 1

    def apply(self, function: RatFun, times: int = 1) -> RatFun:
        return super().apply(function, times * self.length)


def shift_of(operator: Operator) -> Shift:
    assert isinstance(operator.action, Shift)
    return operator.action


def length_of(shift: Shift) -> int:
    return shift.length if isinstance(shift, Stride) else 1


def size_of(operator: Operator) -> int:
    """The number of monomials in it."""
    return sum(c.size for c in operator.coefficients)


def distance(shift: Shift, first: RatFun, second: RatFun) -> int | None:
    """How often to apply the shift to one irreducible polynomial to get the other."""
    steps = Shift(shift.variable, shift.base).distance(first, second)
    return None if steps is None or steps % length_of(shift) else steps // length_of(shift)


def trimmed(operator: Operator) -> Operator:
    """The primitive operator with the same solutions whose first coefficient is not zero."""
    shift = shift_of(operator)
    skipped = next(i for i, c in enumerate(operator.coefficients) if c)
    kept = [shift.apply(c, -skipped) for c in operator.coefficients[skipped:]]
    return Operator.of(shift, kept).primitive()


def twisted(operator: Operator, above: RatFun, below: RatFun = ONE) -> Operator:
    """The operator for y/h, where h has the ratio above/below, with no new denominator."""
    shift, order = shift_of(operator), operator.order
    rising = accumulate((shift.apply(above, i) for i in range(order)), mul, initial=ONE)
    falling = accumulate((shift.apply(below, i) for i in reversed(range(order))), mul, initial=ONE)
    triples = zip(operator.coefficients, rising, reversed(list(falling)), strict=True)
    return Operator.of(shift, [c * (up * down) for c, up, down in triples])


def section(operator: Operator, period: int) -> Operator:
    """The least operator in the shift by `period` that annihilates all its solutions."""
    shift = shift_of(operator)
    vectors = islice(operator.reductions(), 0, None, period)
    relation = least_relation(dict(enumerate(vector)) for vector in vectors)
    assert relation is not None  # the vectors never end, and their space is finite
    return Operator.of(Stride(shift.variable, shift.base, period), relation).primitive()


def applied(operator: Operator, function: RatFun) -> RatFun:
    shift = shift_of(operator)
    return sum((c * shift.apply(function, i) for i, c in enumerate(operator.coefficients)), ZERO)


def indicial_at_infinity(operator: Operator) -> tuple[int, RatFun]:
    """(g, P) with operator(x^i) = P*x^(i+g) + lower powers, where P is taken at the index i."""
    shift = shift_of(operator)
    x, length = shift.unknown, length_of(shift)
    unknown = RatFun.symbol(x)
    if shift.base is not None:
        gain = max(c.degree(x) for c in operator.coefficients)
        tops = [top_coefficient(c, x, gain) for c in operator.coefficients]
        return gain, horner(tops, unknown**length)
    in_differences = {
        j: total
        for j in range(operator.order + 1)
        if (total := sum((comb(i, j) * c for i, c in enumerate(operator.coefficients)), ZERO))
    }
    gain = max(b.degree(x) - j for j, b in in_differences.items())
    parts = [
        top_coefficient(b, x, gain + j) * product(length * (unknown - i) for i in range(j))
        for j, b in in_differences.items()
        if gain + j >= 0
    ]
    return gain, sum(parts, ZERO)


def lowest_term(polynomial: RatFun, x: str) -> tuple[int, RatFun]:
    """The exponent and the coefficient of the lowest power of x."""
    return next((i, c) for i, c in enumerate(polynomial.coefficients(x)) if c)


@dataclass(frozen=True)
class Edge:
    """Formal solutions whose ratio is like z*x^slope, for the roots z of a polynomial."""

    first: int  # the index of the operator's coefficient at which the edge starts
    slope: Fraction
    characteristic: tuple[RatFun, ...]  # its coefficients; the first and the last are not zero


def edges_at_infinity(operator: Operator) -> list[Edge]:
    x = operator.action.unknown
    ends = [
        (c.degree(x), top_coefficient(c, x, max(c.degree(x), 0))) for c in operator.coefficients
    ]
    return [_balanced(edge, shift_of(operator)) for edge in _newton_polygon(ends)]


def edges_at_zero(operator: Operator) -> list[Edge]:
    x = operator.action.unknown
    ends = [lowest_term(c, x) if c else (0, ZERO) for c in operator.coefficients]
    mirrored = _newton_polygon([(-exponent, c) for exponent, c in ends])
    return [_balanced(replace(edge, slope=-edge.slope), shift_of(operator)) for edge in mirrored]


def _balanced(edge: Edge, shift: Shift) -> Edge:
    """With the powers of q that the shifts of x^slope bring in, if they are whole."""
    if shift.base is None or edge.slope.denominator > 1:
        return edge
    step = RatFun.symbol(shift.base) ** (int(edge.slope) * length_of(shift))
    weighted = (c * step ** comb(i, 2) for i, c in enumerate(edge.characteristic, edge.first))
    return replace(edge, characteristic=tuple(weighted))


def _newton_polygon(ends: Sequence[tuple[int, RatFun]]) -> Iterator[Edge]:
    """The upper hull of the points (i, exponent), leaving out those with the coefficient 0."""
    left = 0
    while left < len(ends) - 1:
        slopes = {
            i: Fraction(ends[left][0] - ends[i][0], i - left)
            for i in range(left + 1, len(ends))
            if ends[i][1]
        }
        slope = min(slopes.values())
        right = max(i for i in slopes if slopes[i] == slope)
        inner = [ends[i][1] if slopes.get(i) == slope else ZERO for i in range(left + 1, right + 1)]
        yield Edge(left, slope, (ends[left][1], *inner))
        left = right

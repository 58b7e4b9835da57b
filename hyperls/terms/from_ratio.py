"""The hypergeometric term with a given term ratio."""

from collections.abc import Iterable, Iterator

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.terms.combination import Combination
from hyperls.terms.ranges import polynomial_product
from hyperls.terms.scope import Scope
from hyperls.terms.term import Term

MAX_NEAR = 3  # linear factors this close make a rational function, not two Gamma functions


def term_with_ratio(
    ratio: RatFun, shift: Shift, start: int | Affine, scope: Scope | None = None
) -> Term:
    """The term T with T(n+1) = ratio(n)*T(n) and T(start) = 1.

    The ratio has no zero or pole at the integers from `start` on. A scope is needed only if it
    holds other integer variables.
    """
    n = shift.variable
    start = Affine.number(start) if isinstance(start, int) else start
    length = Affine.variable(n) - start
    if scope is None:
        scope = Scope(Region((n,)).where(length), q_bases=frozenset(filter(None, [shift.base])))
    rational, rest = _rational_part(factor(ratio), shift)
    result = Term(rational) / Term(rational).substitute({n: start})
    parts = [(RatFun.of(rest.unit), 1), *_binomials(rest, shift)]
    for part, count in parts:
        moved = Term(part).substitute({n: Affine.variable("@") + start}).coefficient
        product = polynomial_product(moved, "@", length.as_function(), scope)
        if not isinstance(product, Combination) or len(product) != 1:
            raise Unsupported("the term ratio has a zero or a pole in the range")
        result *= next(iter(product)) ** count
    return result


def _rational_part(ratio: Factored, shift: Shift) -> tuple[RatFun, Factored]:
    """(R, rest) with ratio = R(n+1)/R(n) * rest. R takes what makes no good Gamma factor."""
    rational = Factored()
    while pair := next(_shifted_pairs(ratio, shift), None):
        below, distance = pair
        for i in range(min(0, distance), max(0, distance)):
            part = factor(shift.apply(below, i)).part_in(shift.unknown) ** (
                1 if distance > 0 else -1
            )
            rational *= part
            ratio *= part / part.mapped(shift.apply)
    return rational.expand(), ratio


def _shifted_pairs(ratio: Factored, shift: Shift) -> Iterator[tuple[RatFun, int]]:
    for above in ratio.above().factors:
        for below in ratio.below().factors:
            constant = above.coefficients(shift.unknown)[0]
            is_awkward = above.degree(shift.unknown) > 1 or len(constant.num) > 4
            distance = shift.distance(below, above)
            if distance and (is_awkward or abs(distance) <= MAX_NEAR):
                yield below, distance


def _binomials(ratio: Factored, shift: Shift) -> Iterable[tuple[RatFun, int]]:
    """The factors, with 1 - x and 1 + x + x^2 joined again to 1 - x^3 in the q-case."""
    left = dict(ratio.factors)
    for part in sorted(left, key=lambda f: -f.degree(shift.unknown)) if shift.base else ():
        coefficients = part.coefficients(shift.unknown)
        if not left[part] or not any(coefficients[1:-1]):
            continue
        for degree in range(len(coefficients), 4 * len(coefficients)):
            x = RatFun.symbol(shift.unknown) ** degree
            rest = x.remainder(part, shift.unknown)
            if shift.unknown not in rest.symbols:
                whole, count = (x - rest).numerator, left[part]
                for other in factor(whole).factors:
                    left[other] = left.get(other, 0) - count
                yield factor(whole).part_in(*whole.symbols).expand(), count
                break
    yield from ((part, count) for part, count in left.items() if count)

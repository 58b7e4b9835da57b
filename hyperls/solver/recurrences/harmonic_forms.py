"""Solutions that are a term times a polynomial in harmonic numbers, or, for a q-shift, in n."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product as cartesian
from math import comb

from flint import fmpz

from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.dalembert import Monomial, monomials_up_to, solutions_in_sums
from hyperls.algorithms.field_extensions import Field, monic, multiplicity
from hyperls.algorithms.recurrence_operators import indicial_at_infinity, shift_of, twisted
from hyperls.algorithms.singularities import singularities
from hyperls.errors import Obstacle
from hyperls.solver.recurrences.harmonic_sums import HarmonicSum
from hyperls.solver.recurrences.matching import Block, Share
from hyperls.solver.recurrences.radicals import roots_in_radicals
from hyperls.terms.combination import Combination
from hyperls.terms.gamma import locate

MAX_MONOMIALS = 70
MAX_WEIGHT = 24
MAX_SPREAD = 6  # between the zeros of a quadratic singularity


def with_sums(operator: Operator, block: Block) -> Block:
    """The block, with the further solutions of its type. For a q-shift, none is missed."""
    shift = shift_of(operator)
    rational = twisted(operator, block.kernel.numerator, block.kernel.denominator).primitive()
    room, n = _formal_dimension(rational), shift.variable
    if room <= len(block.polynomials):
        return block
    if shift.base is not None:
        found = solutions_in_sums(rational, [ONE], [(power,) for power in range(room)])
        index = HarmonicSum(0, ZERO, RatFun.symbol(n))
        return replace(block, polynomials=tuple(found), sums=(index,))
    # Harmonic forms are a bonus, so an obstacle here must not cost the rest of the answer.
    with suppress(Obstacle):
        for sums in _candidate_sums(rational):
            powers = [s.power for s in sums]
            monomials = monomials_up_to(powers, max(powers), room - 1)
            if len(block.polynomials) < room and len(monomials) <= MAX_MONOMIALS:
                found = solutions_in_sums(rational, [s.increment(n) for s in sums], monomials)
                if len(found) > len(block.polynomials):
                    block = replace(block, polynomials=tuple(found), sums=sums)
    return block


def with_shortest_sums(share: Share, n: str) -> Share:
    """With the ends of its sums moved to take in other terms: H(n) + 1/(n+1) is H(n+1)."""
    used = {i for monomial in share.coefficients for i, count in enumerate(monomial) if count}
    ends = [(s.low, s.high) for i, s in enumerate(share.block.sums) if i in used and s.power]
    for low, high in dict.fromkeys(ends):
        moves = cartesian((-1, 0) if low else (0,), _upper_moves(share, high, n))
        share = min((_moved(share, low, high, move) for move in moves), key=_size)
    return share


def _upper_moves(share: Share, high: RatFun, n: str) -> list[int]:
    """Those by one term, and those that take in the farthest poles of the coefficients."""
    terms = [term for coefficient in share.coefficients.values() for term in coefficient]
    poles = [p for term in terms for p in factor(term.coefficient.denominator).part_in(n).factors]
    gaps = [(monic(pole, n) * high.coefficients(n)[1] - high).as_integer() for pole in poles]
    reached = [0, *(gap for gap in gaps if gap is not None)]
    return sorted({0, 1, -1, min(reached) - 1, max(reached)}, key=lambda move: (abs(move), move))


def _moved(share: Share, low: RatFun, high: RatFun, move: tuple[int, int]) -> Share:
    sums, coefficients = list(share.block.sums), share.coefficients
    for i, old in enumerate(share.block.sums):
        if (old.low, old.high) != (low, high):
            continue
        sums[i], excess = old.moved(*move)
        earlier, coefficients = coefficients, dict[Monomial, Combination]()
        for monomial, coefficient in earlier.items():
            for kept in range(monomial[i] + 1):
                lower = (*monomial[:i], kept, *monomial[i + 1 :])
                part = coefficient.scaled(comb(monomial[i], kept) * excess ** (monomial[i] - kept))
                coefficients[lower] = coefficients.get(lower, Combination()) + part
    block = replace(share.block, sums=tuple(sums))
    return Share(block, share.first, {m: c for m, c in coefficients.items() if c})


def _size(share: Share) -> int:
    return sum(2 + t.coefficient.size for c in share.coefficients.values() for t in c)


def _formal_dimension(operator: Operator) -> int:
    """How many formal solutions at infinity are Laurent series, with logarithms."""
    shift = shift_of(operator)
    unknown, (_, indicial) = RatFun.symbol(shift.unknown), indicial_at_infinity(operator)
    return sum(
        multiplicity(unknown - shift.at(unknown, root), indicial, shift.unknown)
        for root in shift.integer_roots(indicial)
    )


def _candidate_sums(operator: Operator) -> Iterator[tuple[HarmonicSum, ...]]:
    """Sums with poles at the singularities, the plainest first."""
    index, poles = RatFun.symbol(operator.action.variable), _poles(operator)
    offsets = [locate(-pole)[0].anchor for pole in poles]
    numbers = [number for pole in poles if (number := pole.as_fraction()) is not None]
    # harmonic(m*n) has a pole at each fraction with the denominator m. Where the poles lie far
    # apart, one sum for each of them is shorter.
    is_near = bool(numbers) and max(numbers) - min(numbers) <= operator.order + 3
    counts = Counter(number.denominator for number in numbers if is_near)
    complete = {m for m, count in counts.items() if count == fmpz(m).euler_phi()}
    for multiples in (complete, complete & {2}) if complete - {1, 2} else (complete,):
        scales = sorted({1} | {d for m in multiples for d in range(1, m + 1) if m % d == 0})
        others = [x for x in offsets if x.symbols or x.denominator.as_integer() not in scales]
        ends = [(ZERO, index * m) for m in scales] + [(x, index + x) for x in others]
        for weight in range(1, min(MAX_WEIGHT, max(poles.values(), default=0)) + 1):
            yield tuple(HarmonicSum(p, *pair) for p in range(1, weight + 1) for pair in ends)


def _poles(operator: Operator) -> dict[RatFun, int]:
    """A point of each class in which a solution may have poles, with a bound on their order."""
    n, poles = operator.action.variable, dict[RatFun, int]()
    for place in singularities(operator, Field.of(operator.coefficients)):
        degree = place.polynomial.degree(n)
        is_simple = degree == 1 or (degree == 2 and len(place.positions) <= MAX_SPREAD)
        if place.leading and place.trailing and is_simple:
            # Most quadratic factors are only apparent singularities, and radicals are dear.
            order = (place if degree == 1 else place.narrowed(operator)).growths.stop - 1
            if order > 0:
                poles |= dict.fromkeys(roots_in_radicals(place.polynomial.coefficients(n)), order)
    return poles

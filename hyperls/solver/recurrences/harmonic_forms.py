"""Solutions that are a term times a polynomial in harmonic numbers, or, for a q-shift, in n."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product as cartesian
from math import comb

from flint import fmpz

from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.dalembert import Monomial, monomials_up_to, solutions_in_sums
from hyperls.algorithms.field_extensions import Field, multiplicity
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
MAX_SPREAD = 12  # of a singularity that is tested for being only apparent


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


def with_shortest_sums(share: Share) -> Share:
    """With the ends of its sums moved to take in other terms: H(n) + 1/(n+1) is H(n+1)."""
    used = {i for monomial in share.coefficients for i, count in enumerate(monomial) if count}
    ends = [(s.low, s.high) for i, s in enumerate(share.block.sums) if i in used and s.power]
    for low, high in dict.fromkeys(ends):
        reach = 1 if low else int(high.num.leading_coefficient())
        moves = cartesian((0, -1) if low else (0,), sorted(range(-reach, 2 * reach + 1), key=abs))
        share = min((_moved(share, low, high, move) for move in moves), key=_size)
    return share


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
    n = operator.action.variable
    index = RatFun.symbol(n)
    places = [
        place.narrowed(operator) if len(place.positions) <= MAX_SPREAD else place
        for place in singularities(operator, Field.of(operator.coefficients))
        if place.polynomial.degree(n) <= 2 and place.leading and place.trailing
    ]
    orders = {
        locate(-root)[0].anchor: len(place.growths) - 1
        for place in places
        if len(place.growths) > 1
        for root in roots_in_radicals(place.polynomial.coefficients(n))
    }
    denominators = {offset: x.denominator for offset in orders if (x := offset.as_fraction())}
    # The poles of harmonic(m*n) are all fractions with a denominator that divides m.
    complete = {
        m for m, count in Counter(denominators.values()).items() if count == fmpz(m).euler_phi()
    }
    for multiples in dict.fromkeys(map(frozenset, (complete, complete & {2}))):
        scales = [
            d
            for d in range(1, max(multiples, default=1) + 1)
            if d == 1 or any(m % d == 0 for m in multiples)
        ]
        offsets = [x for x in orders if x and denominators.get(x) not in scales]
        ends = [(ZERO, index * m) for m in scales] + [(x, index + x) for x in offsets]
        for weight in range(1, min(MAX_WEIGHT, max(orders.values(), default=0)) + 1):
            yield tuple(HarmonicSum(p, *pair) for p in range(1, weight + 1) for pair in ends)

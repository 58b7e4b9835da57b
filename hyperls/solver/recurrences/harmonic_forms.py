"""Solutions that are a term times a polynomial in harmonic numbers, or, for a q-shift, in n."""

from collections.abc import Iterator
from dataclasses import replace
from math import factorial

from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.dalembert import monomials_up_to, solutions_in_sums
from hyperls.algorithms.field_extensions import Field, multiplicity
from hyperls.algorithms.recurrence_operators import indicial_at_infinity, shift_of, twisted
from hyperls.algorithms.singularities import singularities
from hyperls.solver.recurrences.matching import Block, NamedSum
from hyperls.syntax import build
from hyperls.syntax.tree import Name, Node
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.gamma import locate

MAX_MONOMIALS = 70
MAX_WEIGHT = 6
MAX_MULTIPLE = 6  # of n in harmonic(m*n)

WeightedSums = list[tuple[NamedSum, int]]


def with_sums(operator: Operator, block: Block) -> Block:
    """The block, with the further solutions of its type. For a q-shift, none is missed."""
    shift = shift_of(operator)
    rational = twisted(operator, block.kernel.numerator, block.kernel.denominator).primitive()
    room = _formal_dimension(rational)
    if room <= len(block.polynomials):
        return block
    if shift.base is not None:
        found = solutions_in_sums(rational, [ONE], [(power,) for power in range(room)])
        return replace(block, polynomials=tuple(found), sums=(NamedSum(ONE, Name(shift.variable)),))
    for candidates, weight in _candidate_sums(rational):
        sums, weights = zip(*candidates, strict=True)
        monomials = monomials_up_to(weights, weight, room - 1)
        if len(monomials) > MAX_MONOMIALS:
            continue
        found = solutions_in_sums(rational, [s.increment for s in sums], monomials)
        if len(found) > len(block.polynomials):
            block = replace(block, polynomials=tuple(found), sums=sums)
        if len(found) == room:
            break
    return block


def _formal_dimension(operator: Operator) -> int:
    """How many formal solutions at infinity are Laurent series, with logarithms."""
    shift = shift_of(operator)
    unknown, (_, indicial) = RatFun.symbol(shift.unknown), indicial_at_infinity(operator)
    return sum(
        multiplicity(unknown - shift.at(unknown, root), indicial, shift.unknown)
        for root in shift.integer_roots(indicial)
    )


def _candidate_sums(operator: Operator) -> Iterator[tuple[WeightedSums, int]]:
    """Sums with poles at the singularities, and a bound on their weight; the plainest first."""
    n = operator.action.variable
    orders = {
        locate(place.polynomial.coefficients(n)[0])[0].anchor: len(place.growths) - 1
        for place in singularities(operator, Field.of(operator.coefficients))
        if place.polynomial.degree(n) == 1 and place.leading and place.trailing
    }
    numbers = {offset: number for offset in orders if (number := offset.as_fraction()) is not None}
    multiples = [
        m
        for m in range(1, MAX_MULTIPLE + 1)
        if any(x.denominator % m == 0 and x.denominator <= MAX_MULTIPLE for x in numbers.values())
    ]
    symbolic = [offset for offset in orders if offset not in numbers]
    odd = [offset for offset, number in numbers.items() if number.denominator > 2]
    choices = [(multiples, symbolic), ([m for m in multiples if m <= 2], symbolic + odd)]
    for scales, offsets in choices[: 1 + bool(odd)]:
        for weight in range(1, min(MAX_WEIGHT, max(orders.values(), default=0)) + 1):
            powers = range(1, weight + 1)
            sums = [(_harmonic(n, m, power), power) for power in powers for m in scales]
            sums += [(_shifted(n, offset, power), power) for power in powers for offset in offsets]
            if sums:
                yield sums, weight


def _harmonic(n: str, multiple: int, power: int) -> NamedSum:
    top = RatFun.symbol(n) * multiple
    increment = sum(((top + i) ** -power for i in range(1, multiple + 1)), ZERO)
    orders = [power] if power > 1 else []
    return NamedSum(increment, build.call("harmonic", write_expanded(top), *orders))


def _shifted(n: str, offset: RatFun, power: int) -> NamedSum:
    """The sum of 1/(k + offset)^power over k = 1..n."""

    def antidifference(x: RatFun) -> Node:
        if power == 1:
            return build.call("harmonic", write_expanded(x))
        return build.call("Psi", power - 1, write_expanded(x + 1))

    top = RatFun.symbol(n) + offset
    difference = build.sub(antidifference(top), antidifference(offset))
    scale = (-1) ** (power - 1) * factorial(power - 1)
    return NamedSum(scale * (top + 1) ** -power, difference)

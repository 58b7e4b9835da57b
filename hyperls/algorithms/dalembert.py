"""Solutions with indefinite sums in them.

A d'Alembertian solution is a nested sum of terms. It comes from reduction of order: if h solves
L, then L = M*(S - ratio of h), and y(n+1) - ratio*y(n) solves M. Source: Abramov and Petkovsek,
D'Alembertian solutions of linear differential and difference equations (1994).

Where the sums are known in advance, such as harmonic numbers, the solutions that are polynomials
in them come from one rational equation for each monomial, from the highest down. Source:
Schneider, Solving parameterized linear difference equations in terms of indefinite nested sums
and products (2005).
"""

from collections.abc import Mapping, Sequence
from itertools import product as cartesian
from math import comb

from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.algorithms.rational_solutions import combination, rational_solutions
from hyperls.algorithms.recurrence_operators import applied, shift_of

Monomial = tuple[int, ...]
Polynomial = Mapping[Monomial, RatFun]


def reduced_order(operator: Operator, ratio: RatFun) -> Operator:
    """The operator for y(n+1) - ratio*y(n), where the ratio is that of a term solution."""
    quotient, remainder = divmod(operator, Operator.of(operator.action, [-ratio, ONE]))
    assert remainder.order < 0
    return quotient.primitive()


def solutions_in_sums(
    operator: Operator, increments: Sequence[RatFun], monomials: Sequence[Monomial]
) -> list[Polynomial]:
    """A basis of the solutions that are polynomials in sums T_i with rational coefficients.

    T_i(n+1) - T_i(n) = increments[i]. With each monomial, its divisors must be among `monomials`.
    """
    shift = shift_of(operator)
    gains = [[ZERO] * len(increments)]  # T_i(n+j) - T_i(n), by j and i
    for j in range(operator.order):
        gains.append([g + shift.apply(f, j) for g, f in zip(gains[-1], increments, strict=True)])
    basis: list[Polynomial] = []
    for monomial in sorted(monomials, key=sum, reverse=True):
        sides = [-_spill(operator, gains, partial, monomial) for partial in basis]
        basis = [
            {monomial: found.value} | _combined(found.weights, basis)
            for found in rational_solutions(operator, sides)
        ]
    return [{m: c for m, c in solution.items() if c} for solution in basis]


def monomials_up_to(weights: Sequence[int], weight: int, degree: int) -> list[Monomial]:
    """The monomials within a degree and a weight, where the i-th variable has weights[i]."""
    found: list[Monomial] = [()]
    for count, own in enumerate(weights, 1):
        longer = ((*m, e) for m, e in cartesian(found, range(weight // own + 1)))
        found = [
            m
            for m in longer
            if sum(m) <= degree
            and sum(e * w for e, w in zip(m, weights[:count], strict=True)) <= weight
        ]
    return found


def _spill(
    operator: Operator, gains: Sequence[Sequence[RatFun]], higher: Polynomial, target: Monomial
) -> RatFun:
    """The coefficient of the target monomial in operator(higher)."""
    total = ZERO
    for monomial, coefficient in higher.items():
        pairs = list(zip(monomial, target, strict=True))
        if coefficient and all(e >= t for e, t in pairs):
            weighted = [
                c * product(comb(e, t) * g ** (e - t) for (e, t), g in zip(pairs, row, strict=True))
                for c, row in zip(operator.coefficients, gains, strict=True)
            ]
            total += applied(Operator.of(operator.action, weighted), coefficient)
    return total


def _combined(weights: Sequence[RatFun], basis: Sequence[Polynomial]) -> dict[Monomial, RatFun]:
    monomials = dict.fromkeys(monomial for polynomial in basis for monomial in polynomial)
    return {m: combination(weights, [p.get(m, ZERO) for p in basis]) for m in monomials}

"""Polynomial and rational solutions y of  L(y) = c_1*f_1 + ... + c_m*f_m,  with the constants c_j.

For a q-shift, polynomials are Laurent polynomials in q^n. Sources: Abramov, Bronstein and
Petkovsek, On polynomial solutions of linear operator equations (1995); Abramov, Rational
solutions of linear difference and q-difference equations with polynomial coefficients (1995).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, horner, product
from hyperls.algorithms.field_extensions import Field, top_coefficient
from hyperls.algorithms.recurrence_operators import (
    applied,
    indicial_at_infinity,
    length_of,
    lowest_term,
    shift_of,
    twisted,
)
from hyperls.algorithms.singularities import singularities
from hyperls.errors import TooLarge

MAX_DEGREE = 1000


@dataclass(frozen=True)
class Solution:
    value: RatFun
    weights: tuple[RatFun, ...]  # the c_j


def rational_solutions(operator: Operator, sides: Sequence[RatFun] = ()) -> list[Solution]:
    """A basis. The operator's first coefficient is not zero."""
    shift = shift_of(operator)
    operator, sides = _cleared(operator, sides)
    poles = []
    for place in singularities(operator, Field.of([*operator.coefficients, *sides])):
        if place.leading and place.trailing:
            first = min(i for i, _ in place.leading) + operator.order
            stretch = range(first, max(i for i, _ in place.trailing) + 1)
            _check_degree(len(stretch))
            poles += [
                shift.apply(place.polynomial, -i) ** -place.least_order(i, 0, operator.order)
                for i in stretch
            ]
    bound = product(poles)
    divided = [c / shift.apply(bound, i) for i, c in enumerate(operator.coefficients)]
    numerators = polynomial_solutions(*_cleared(Operator.of(shift, divided), sides))
    return [Solution(found.value / bound, found.weights) for found in numerators]


def polynomial_solutions(operator: Operator, sides: Sequence[RatFun] = ()) -> list[Solution]:
    """A basis, for polynomial coefficients and sides. The homogeneous solutions come first."""
    shift = shift_of(operator)
    if shift.base is None:
        return _solutions_by_degree(operator, sides)
    scale = RatFun.symbol(shift.unknown) ** _least_exponent(operator, sides)
    lifted = twisted(operator, shift.apply(scale) / scale)
    found = _solutions_by_degree(lifted, [side / scale for side in sides])
    return [Solution(solution.value * scale, solution.weights) for solution in found]


def _cleared(operator: Operator, sides: Sequence[RatFun]) -> tuple[Operator, list[RatFun]]:
    """The same equation in coprime polynomials."""
    joined = Operator.of(operator.action, [*sides, *operator.coefficients]).primitive()
    cleared = joined.coefficients
    return Operator.of(operator.action, cleared[len(sides) :]), list(cleared[: len(sides)])


def _least_exponent(operator: Operator, sides: Sequence[RatFun]) -> int:
    shift = shift_of(operator)
    x = shift.unknown
    ends = [lowest_term(c, x) if c else None for c in operator.coefficients]
    gain = min(end[0] for end in ends if end)
    bottoms = [end[1] if end and end[0] == gain else ZERO for end in ends]
    roots = shift.integer_roots(horner(bottoms, RatFun.symbol(x) ** length_of(shift)))
    return min([*roots, *(lowest_term(side, x)[0] - gain for side in sides if side)], default=0)


def _solutions_by_degree(operator: Operator, sides: Sequence[RatFun]) -> list[Solution]:
    """The equation is triangular, but for the degrees that are roots of the indicial polynomial."""
    shift = shift_of(operator)
    x = shift.unknown
    gain, indicial = indicial_at_infinity(operator)
    free = [root for root in shift.integer_roots(indicial) if root >= 0]
    top = max([*free, *(side.degree(x) - gain for side in sides if side)], default=-1)
    _check_degree(top)
    # Throughout, operator(values[j]) - (the j-th side, if any) = errors[j].
    values = [RatFun.symbol(x) ** degree for degree in free] + [ZERO] * len(sides)
    errors = [applied(operator, value) for value in values[: len(free)]] + [-f for f in sides]
    for degree in reversed(range(top + 1)):
        if degree in free:
            continue
        monomial = RatFun.symbol(x) ** degree
        image = applied(operator, monomial)
        scale = top_coefficient(image, x, degree + gain).inverse()
        for j, error in enumerate(errors):
            if multiple := _coefficient(error, x, degree + gain) * scale:
                values[j] -= multiple * monomial
                errors[j] -= multiple * image
    columns = [error.coefficients(x) for error in errors]
    height = max(map(len, columns), default=0)
    rows = [[column[i] if i < len(column) else ZERO for column in columns] for i in range(height)]
    return [
        Solution(combination(vector, values), tuple(vector[len(free) :]))
        for vector in nullspace([row for row in rows if any(row)], len(values))
    ]


def combination(weights: Sequence[RatFun], functions: Sequence[RatFun]) -> RatFun:
    return sum((c * f for c, f in zip(weights, functions, strict=True) if c), ZERO)


def _coefficient(polynomial: RatFun, x: str, degree: int) -> RatFun:
    upper = top_coefficient(polynomial, x, degree)
    return upper.subs({x: 0}) if x in upper.symbols else upper


def _check_degree(degree: int) -> None:
    if degree > MAX_DEGREE:
        raise TooLarge(f"a solution of the recurrence may have a factor of degree {degree}")

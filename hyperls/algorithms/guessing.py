"""Fits a linear recurrence with polynomial coefficients to the first terms of a sequence.

The coefficients are the unknowns of a linear system, with an equation for each index. A fit counts
only if the system has an equation to spare. Source: Kauers and Paule, The Concrete Tetrahedron,
section 7.2.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun, horner

MAX_ORDER = 12
MAX_UNKNOWNS = 100
MAX_SIDE_DEGREE = 2
MAX_TERMS_WITH_SIDE = 40


@dataclass(frozen=True)
class Guess:
    """operator(a) = right_side at every index that the terms reach."""

    operator: Operator
    right_side: RatFun
    spare: int  # how many terms were not needed to find it


def guess_recurrence(terms: Sequence[RatFun], shifts: Sequence[Shift]) -> Guess | None:
    """Homogeneous if possible, and then of the least order and degree."""
    found = _least(terms, shifts, 0)
    # A right side saves only a few unknowns, which matters only with few terms.
    if found or len(terms) > MAX_TERMS_WITH_SIDE:
        return found
    guesses = (_least(terms, shifts, size) for size in range(1, MAX_SIDE_DEGREE + 2))
    return max(filter(None, guesses), key=lambda guess: guess.spare, default=None)


def _least(terms: Sequence[RatFun], shifts: Sequence[Shift], side_size: int) -> Guess | None:
    for order in range(1, MAX_ORDER + 1):
        room = min(len(terms) - order, MAX_UNKNOWNS) - side_size
        sizes = range(1, room // (order + 1) + 1)
        for shift in shifts:
            if sizes and _kernel(terms, shift, order, sizes[-1], side_size)[0]:
                fits = (_fit(terms, shift, order, size, side_size) for size in sizes)
                if found := next(filter(None, fits), None):
                    return found
    return None


def _kernel(
    terms: Sequence[RatFun], shift: Shift, order: int, size: int, side_size: int
) -> tuple[list[list[RatFun]], int]:
    """The solutions with `size` unknowns in each coefficient, and the number of equations."""
    rows = []
    for n in range(len(terms) - order):
        x = shift.at(RatFun.symbol(shift.unknown), n)
        powers = [x**i for i in range(max(size, side_size))]
        row = [term * power for term in terms[n : n + order + 1] for power in powers[:size]]
        rows.append(row + [-power for power in powers[:side_size]])
    rows = [row for row in rows if any(row)]
    return nullspace(rows, (order + 1) * size + side_size), len(rows)


def _fit(
    terms: Sequence[RatFun], shift: Shift, order: int, size: int, side_size: int
) -> Guess | None:
    basis, equations = _kernel(terms, shift, order, size, side_size)
    if len(basis) != 1 or equations < len(basis[0]):
        return None
    x, (vector,) = RatFun.symbol(shift.unknown), basis
    coefficients = [horner(vector[j * size : (j + 1) * size], x) for j in range(order + 1)]
    if not (coefficients[0] and coefficients[-1]):
        return None
    sign = -1 if coefficients[-1].looks_negative else 1
    operator = Operator.of(shift, [sign * c for c in coefficients])
    right_side = sign * horner(vector[(order + 1) * size :], x)
    return Guess(operator, right_side, equations - len(vector) + 1)

"""Creative telescoping for a summand that is a vector of sequences, such as (P(k), P(k+1)).

With b(k+1) = M*b(k), find c_j free of k and rational g with

    sum c_j*v_j . b = (g . b)(k+1) - (g . b)(k).

The denominator of g is guessed and its numerators are an ansatz, so a failure proves nothing.
Source: Koutschan, A fast approach to creative telescoping (2010).
"""

from collections.abc import Sequence
from itertools import zip_longest

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import common_denominator, factor
from hyperls.algebra.linear_systems import clear_denominators, nullspace
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, common_context, horner

Vector = Sequence[RatFun]

EXTRA_DEGREES = (0, 1, 3)


def coupled_telescoper(
    shift: Shift, matrix: Sequence[Vector], summands: Sequence[Vector]
) -> tuple[tuple[RatFun, ...], list[RatFun]] | None:
    """The c_j, the last of them not 0, and g. Row i of the matrix is b_i(k+1)."""
    entries = [entry for vector in summands for entry in vector if entry]
    poles = [factor(entry.denominator) ** -1 for entry in entries]
    denominator = common_denominator(poles).part_in(shift.unknown).expand()
    top = denominator.degree(shift.unknown) + max([0, *(e.degree(shift.unknown) for e in entries)])
    for extra in EXTRA_DEGREES:
        if found := _solved(shift, matrix, summands, denominator, top + extra + 1):
            return found
    return None


def _solved(
    shift: Shift,
    matrix: Sequence[Vector],
    summands: Sequence[Vector],
    denominator: RatFun,
    size: int,
) -> tuple[tuple[RatFun, ...], list[RatFun]] | None:
    x, dimension = RatFun.symbol(shift.unknown), len(matrix)
    trials = [(x**d / denominator, shift.apply(x**d / denominator)) for d in range(size)]
    rows: list[Vector] = []
    for j in range(dimension):
        columns = [
            shifted * matrix[i][j] - (trial if i == j else ZERO)
            for i in range(dimension)
            for trial, shifted in trials
        ]
        columns += [-vector[j] for vector in summands]
        context = common_context(columns)
        cleared = clear_denominators([column.lifted(context) for column in columns])
        parts = [RatFun.quotient(poly).coefficients(shift.unknown) for poly in cleared]
        rows += zip_longest(*parts, fillvalue=ZERO)
    solution = next((v for v in nullspace(rows, dimension * size + len(summands)) if v[-1]), None)
    if solution is None:
        return None
    weights = Operator.of(shift, solution[dimension * size :]).primitive().coefficients
    scale = weights[-1] / solution[-1] / denominator
    return weights, [
        horner(solution[i * size : (i + 1) * size], x) * scale for i in range(dimension)
    ]

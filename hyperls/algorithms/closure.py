"""Equations for the sum and the product of two holonomic sequences or functions.

The shifts or derivatives of f + g and of f*g lie in a space of finite dimension over the
rational functions, so they are dependent. Source: Stanley, Differentiably finite power series
(1980), theorem 2.3. The result holds away from the zeros of the two leading coefficients.
"""

from collections.abc import Iterator
from math import comb

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun

Vector = dict[tuple[int, int], RatFun]


def sum_operator(first: Operator, second: Operator) -> Operator:
    """The least operator that annihilates every f + g: the least common left multiple."""
    return _annihilator(
        first,
        (
            {(side, i): c for side, vector in enumerate(pair) for i, c in enumerate(vector)}
            for pair in zip(first.reductions(), second.reductions(), strict=True)
        ),
    )


def product_operator(first: Operator, second: Operator) -> Operator:
    """The least operator that annihilates every f*g: the symmetric product."""
    return _annihilator(first, _powers_on_product(first, second))


def _powers_on_product(first: Operator, second: Operator) -> Iterator[Vector]:
    lefts, rights = [], []
    for order, pair in enumerate(zip(first.reductions(), second.reductions(), strict=True)):
        lefts.append(pair[0])
        rights.append(pair[1])
        if isinstance(first.action, Shift):
            rule = [(1, order, order)]
        else:
            rule = [(comb(order, m), m, order - m) for m in range(order + 1)]
        yield {
            (i, j): sum((weight * lefts[a][i] * rights[b][j] for weight, a, b in rule), ZERO)
            for i in range(first.order)
            for j in range(second.order)
        }


def _annihilator(model: Operator, vectors: Iterator[Vector]) -> Operator:
    relation = least_relation(vectors)
    assert relation is not None  # the vectors never end, and their space is finite
    return Operator.of(model.action, relation).primitive()

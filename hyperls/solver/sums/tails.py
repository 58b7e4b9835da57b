"""A formula in one index, for all large values of it: one tail for each residue class."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region, by_cases
from hyperls.proofs.basis import merged
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope

Result = TypeVar("Result")


def on_tails(
    tree: Node, k: str, low: int, scope: Scope, compute: Callable[[Combination, Scope], Result]
) -> Iterator[Result]:
    def on_region(region: Region) -> list[Result]:
        if region.maximum(dict(region.indices)[k]) is not None:
            return []
        inner = scope.within(region)
        return [compute(merged(read(tree, inner), inner), inner)]

    for _, results in by_cases(Region.of({k: low}), on_region):
        yield from results


def residue_class(tail: Region) -> tuple[int, int]:
    """(m, r), where the index is m*variable + r."""
    ((k, index),) = tail.indices
    return int(index.slope(k)), int(index.constant)


def first_valid(tail: Region, excluded: Iterable[Affine]) -> int:
    """The least value of the variable that is past all excluded ones."""
    (k,) = tail.variables
    roots = [int(-Fraction(plane.constant) / plane.slope(k) // 1) for plane in excluded]
    return max([tail.minimum(Affine.variable(k)) or 0, *(root + 1 for root in roots)])

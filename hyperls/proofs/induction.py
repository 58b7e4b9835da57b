"""Proves that two formulas agree at every integer point of a region.

The region is cut into parts on which both sides are regular. On each, their difference satisfies
a recurrence, and what the recurrence does not reach lies on slices of lower dimension, which are
proved in the same way. At a single point the difference is computed exactly.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region, Undecided, by_cases
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.proofs.annihilators import Annihilator, annihilator, directions
from hyperls.proofs.basis import Basis, merged
from hyperls.proofs.boundaries import Relation
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope

MAX_PARTS = 4000


class Failure(Obstacle):
    """The sides seem to differ in this region, or one has no value there (see `cause`).

    Only an evaluation can make that certain: the region may hold no integer point, and a zero
    can be missed among constants.
    """

    def __init__(self, region: Region, cause: Undefined | None = None) -> None:
        super().__init__(
            "the sides could not be shown to be equal" if cause is None else cause.message
        )
        self.region = region
        self.cause = cause


@dataclass(frozen=True)
class Case:
    """The proof on one region. Without a recurrence, the difference reduces to 0 there."""

    region: Region
    value: Combination  # of the left side
    relations: tuple[Relation, ...] = ()
    recurrence: Annihilator | None = None
    rest: tuple["Case", ...] = ()


@dataclass
class Prover:
    left: Node
    right: Node
    scope: Scope
    skips_undefined: bool = False
    # Asked about a difference without indices that does not cancel: is it certain to be 0?
    is_zero: Callable[[Combination], bool] = lambda _: False

    def __post_init__(self) -> None:
        self._done: set[Region] = set()
        self._parts = 0

    def prove(self, regions: Iterable[Region]) -> list[Case]:
        """Raises Failure or Unsupported."""
        cases = []
        for region in regions:
            if region not in self._done:
                cases += [case for _, case in by_cases(region, self._prove_part) if case]
                self._done.add(region)
        return cases

    def _prove_part(self, region: Region) -> Case | None:
        if region in self._done:
            return None
        self._parts += 1
        if self._parts > MAX_PARTS:
            raise Unsupported(f"it would take more than {MAX_PARTS} cases")
        scope = self.scope.within(region)
        try:
            left, right = read(self.left, scope), read(self.right, scope)
        except Undefined as error:
            if self.skips_undefined:
                return None
            raise Failure(region, error) from error
        case = self._prove_zero(merged(left - right, scope), left, scope)
        self._done.add(region)
        return case

    def _prove_zero(self, difference: Combination, left: Combination, scope: Scope) -> Case:
        region, basis = scope.region, Basis(scope)
        reduced = basis.reduce(difference)
        is_constant = reduced.variables.isdisjoint(region.variables)
        if not reduced or (is_constant and self.is_zero(reduced)):
            slices = [part for plane in basis.narrowing.excluded for part in region.on(plane)]
            return Case(region, left, tuple(basis.relations), None, tuple(self.prove(slices)))
        if is_constant:
            raise Failure(basis.narrowing.region)
        options = directions(difference, region)
        if not options:
            unbounded = next(v for v in region.variables if v in difference.variables)
            raise Undecided(Affine.variable(unbounded))
        obstacle = None
        for variable, direction in options:
            try:
                recurrence = annihilator(difference, scope, variable, direction)
                rest = self.prove(recurrence.initial_parts())
            except Unsupported as error:
                obstacle = obstacle or error
            else:
                return Case(region, left, recurrence.relations, recurrence, tuple(rest))
        assert obstacle is not None
        raise obstacle

"""A recurrence for a combination of terms and sums, and exactly where it holds.

The shifts of the combination are reduced to a common basis until they are linearly dependent.
That is closure under sum and product, at the least order that the basis reveals.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.proofs.basis import Basis
from hyperls.proofs.boundaries import Relation
from hyperls.terms.combination import Combination
from hyperls.terms.scope import Scope
from hyperls.terms.term import Term

MAX_ORDER = 24


@dataclass(frozen=True)
class Annihilator:
    """sum coefficients[j]*value(variable + j*direction) = 0, with a last coefficient not 0.

    It holds at each point of the region off the excluded planes, and stays in the region there.
    """

    region: Region
    variable: str
    direction: int
    coefficients: tuple[RatFun, ...]
    excluded: tuple[Affine, ...]
    relations: tuple[Relation, ...]

    @property
    def order(self) -> int:
        return len(self.coefficients) - 1

    def initial_parts(self) -> list[Region]:
        """Slices that hold every point whose value does not follow from earlier ones."""
        back = {self.variable: Affine.variable(self.variable) - self.direction * self.order}
        planes = [plane.subs(back) for plane in self.excluded]
        for face in sorted(self.region.constraints):
            depth = int(face.slope(self.variable)) * self.direction * self.order
            planes += [face - level for level in range(depth)]
        parts = (part for plane in planes for part in self.region.on(plane))
        return sorted(dict.fromkeys(parts), key=lambda part: part.indices)


def annihilator(value: Combination, scope: Scope, variable: str, direction: int = 1) -> Annihilator:
    basis, region = Basis(scope), scope.region
    models: dict[Hashable, Term] = {}

    def shifts() -> Iterator[dict[Hashable, RatFun]]:
        for j in range(MAX_ORDER + 1):
            step = {variable: Affine.variable(variable) + j * direction}
            for face in sorted(region.constraints):
                basis.narrowing.require(face.subs(step))
            reduced = basis.reduce(value.substitute(step))
            yield {t.shape: t.over(models.setdefault(t.shape, t)) for t in reduced}

    relation = least_relation(shifts())
    if relation is None:
        raise Unsupported(f"no recurrence in `{variable}` of order up to {MAX_ORDER} was found")
    operator = Operator.of(Shift(variable), relation).primitive()
    basis.narrowing.require_nonzero(operator.leading)
    excluded, relations = tuple(basis.narrowing.excluded), tuple(basis.relations)
    return Annihilator(region, variable, direction, operator.coefficients, excluded, relations)


def directions(value: Combination, region: Region) -> list[tuple[str, int]]:
    """The ways to run an induction that has a start, the most promising first."""
    lengths = [last for atom in value.atoms if (last := getattr(atom, "last", None))]
    found = []
    for position, variable in enumerate(region.variables):
        for direction in (1, -1):
            faces = [face for face in region.constraints if face.slope(variable) * direction > 0]
            starts = {face.linear_part for face in faces}
            # Best is a start at which the sums have a fixed number of terms.
            open_sums = sum(last.linear_part.tightened() not in starts for last in lengths)
            fixed_sums = sum(not last.slope(variable) for last in lengths)
            if faces and variable in value.variables:
                rank = open_sums, fixed_sums, -direction, len(faces), variable != "n", position
                found.append((rank, variable, direction))
    return [(variable, direction) for _, variable, direction in sorted(found)]

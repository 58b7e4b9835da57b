"""Proposes closed forms for a formula with finite sums. Nothing here is proved yet."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from hyperls.algebra.actions import shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import algebraic_symbols, symbols_in
from hyperls.algebra.regions import Region, Undecided, by_cases
from hyperls.errors import Undefined, Unsupported
from hyperls.proofs.annihilators import annihilator, directions
from hyperls.proofs.basis import Basis, merged
from hyperls.records import Job
from hyperls.solver.jobs import regions_of, scope_of
from hyperls.solver.sums.angles import real_form
from hyperls.solver.sums.series_guard import SeriesGuard
from hyperls.solver.sums.validity import inverse_map
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.term import substitute_integers
from hyperls.terms.writer import spellings, write

MAX_SPELLINGS = 3
MAX_COLLECTED = 4  # terms, in which common factors are looked for


@dataclass(frozen=True)
class Part:
    """The formula on one region: its value with as few sums as may be, or why it has none."""

    region: Region
    value: Combination | Undefined

    @property
    def is_unbounded(self) -> bool:
        forms = [Affine.variable(name) for name in self.region.variables]
        return any(None in (self.region.minimum(f), self.region.maximum(f)) for f in forms)


def parts_of(formula: Node, job: Job, *, series: bool = False) -> list[Part]:
    scope = replace(scope_of(job, formula), keeps_angles=True)
    scope = replace(scope, admit_series=SeriesGuard(job).admit) if series else scope

    def reduced(region: Region) -> Combination | Undefined:
        inner = scope.within(region)
        try:
            value = merged(read(formula, inner), inner)
        except Undefined as error:
            return error
        simpler = Basis(inner).reduce(value)
        return value if simpler.atoms else simpler

    return [Part(*case) for region in regions_of(job) for case in by_cases(region, reduced)]


def written(value: Combination, region: Region) -> tuple[Node, ...]:
    """Spellings of a value without sums, in the indices."""
    if len(value) == 1:
        trees = spellings(next(iter(value)), region.variables)[:MAX_SPELLINGS]
    else:
        trees = [write(value, region.variables)]
    if 1 < len(value) <= MAX_COLLECTED and len(region.variables) == 1:
        from hyperls.solver.recurrences.spelling import write_collected

        trees.insert(0, write_collected(value, region.variables[0]))
    if (real := real_form(value, region.variables)) is not None:
        trees.insert(0, real)
    return tuple(_in_indices(tree, region) for tree in trees)


def is_plain(value: Combination) -> bool:
    """Whether it can be written as it is: no sums, and no powers such as those in Binet's form."""
    return not value.atoms and not any(algebraic_symbols(b) for term in value for b in term.powers)


def in_chamber(value: Combination, scope: Scope) -> tuple[Node, ...]:
    """For several indices, on a region where the formula is regular."""
    if not value.atoms:
        return written(value, scope.region)
    for variable, direction in directions(value, scope.region):
        try:
            if direction > 0 and (trees := _along(value, scope, variable)):
                return trees
        except (Unsupported, Undefined, Undecided):
            continue
    return ()


def _along(value: Combination, scope: Scope, n: str) -> tuple[Node, ...]:
    """Solves the recurrence in n from a face of the region, with the other indices left open."""
    region = scope.region
    faces = [face for face in sorted(region.constraints) if face.slope(n) > 0]
    if len(faces) != 1 or faces[0].slope(n) != 1:
        return ()
    recurrence = annihilator(value, scope, n)
    parallel = [p * (1 / p.content()) for p in recurrence.excluded if p.slope(n)]
    gaps = [faces[0] - p * p.slope(n) for p in parallel if abs(p.slope(n)) == 1]
    start = max([0, *(int(gap.constant) + 1 for gap in gaps if not gap.terms)])
    origin = Affine.variable(n) - faces[0]

    def values(distance: int) -> Combination:
        others = tuple(name for name in region.variables if name != n)
        constraints = (form.subs({n: origin + distance}) for form in region.constraints)
        inner = replace(scope, region=Region(others).where(*constraints))
        if inner.region.is_empty:
            raise Unsupported("the region ends before its first values")
        reduced = Basis(inner).reduce(value.substitute({n: origin + distance}))
        if reduced.atoms:
            raise Unsupported("the first values are sums themselves")
        return reduced

    coefficients = recurrence.coefficients
    shift = shift_in(n, symbols_in(coefficients))
    if recurrence.order == 1 and coefficients[0]:
        inner = replace(scope, region=region.where(faces[0] - start), assumed=[])
        term = term_with_ratio(-coefficients[0] / coefficients[1], shift, origin + start, inner)
        return written(values(start) * term, region)
    from hyperls.solver.recurrences.closed_form import fit_closed_form

    moved = [substitute_integers(c, {n: Affine.variable(n) + origin}) for c in coefficients]
    operator = Operator.of(shift, moved).primitive()
    if any(root >= start for root in shift.integer_roots(operator.leading)):
        return ()  # it lies past the end of a bounded region
    fit = fit_closed_form(operator, start, values)
    trees = (_moved(tree, {n: faces[0]}) for tree in fit.candidates)
    return tuple(_in_indices(tree, region) for tree in trees)


def _in_indices(tree: Node, region: Region) -> Node:
    return _moved(tree, inverse_map(region) or {})


def _moved(tree: Node, images: Mapping[str, Affine]) -> Node:
    """No image may hold another of the names that are replaced."""
    for name, image in images.items():
        if image != Affine.variable(name):
            from hyperls.solver.recurrences.residue_classes import at_index

            tree = at_index(tree, name, image.as_function())
    return tree

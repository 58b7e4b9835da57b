"""Proposes closed forms for a formula with finite sums. Nothing here is proved yet."""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun, algebraic_symbols
from hyperls.algebra.regions import Region, Undecided, by_cases
from hyperls.errors import Undefined, Unsupported
from hyperls.proofs.annihilators import annihilator, directions
from hyperls.proofs.basis import Basis, merged
from hyperls.proofs.narrative import narrate_relations
from hyperls.records import Job, Step
from hyperls.solver.sums.angles import real_form
from hyperls.solver.sums.identities import SeriesGuard, regions_of, scope_of
from hyperls.solver.sums.sequences import Equation, class_equations, joined, value_at
from hyperls.solver.sums.validity import inverse_map
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, walk
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import (
    write_affine,
    write_expanded,
    write_function,
    write_operator,
)
from hyperls.terms.reader import read, read_function
from hyperls.terms.scope import Scope
from hyperls.terms.term import substitute_integers
from hyperls.terms.writer import length_of, spellings, write

MAX_SPELLINGS = 3
MAX_JOINED_ORDER = 12  # past this, a form that serves all residue classes is not looked for


@dataclass(frozen=True)
class Part:
    """The formula on one region: its value with as few sums as may be, or why it has none."""

    region: Region
    value: Combination | Undefined

    @property
    def is_unbounded(self) -> bool:
        forms = [Affine.variable(name) for name in self.region.variables]
        return any(None in (self.region.minimum(f), self.region.maximum(f)) for f in forms)


@dataclass(frozen=True)
class Proposal:
    trees: tuple[Node, ...] = ()
    start: int | None = None  # with one index, they hold from here on
    impossibility: tuple[Step, ...] = ()
    obstacle: str = ""
    offer: Node | None = None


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
    if (real := real_form(value, region.variables)) is not None:
        trees.insert(0, real)
    return tuple(_in_indices(tree, region) for tree in trees)


def is_plain(value: Combination) -> bool:
    """Whether it can be written as it is: no sums, and no powers such as those in Binet's form."""
    return not value.atoms and not any(algebraic_symbols(b) for term in value for b in term.powers)


def by_recurrence(formula: Node, n: str, low: int, job: Job) -> Proposal:
    """For a formula in one index."""
    equations = sorted(class_equations(formula, n, low, job), key=lambda e: e.operator.order)
    proposals = []
    for equation in equations:
        proposals.append(_solution(formula, equation, job))
        if not proposals[-1].trees:
            return proposals[-1]
    if len(equations) == 1 and equations[0].modulus == 1:
        return proposals[0]
    branches: list[Node] = []
    start = low
    for equation, proposal in sorted(
        zip(equations, proposals, strict=True), key=lambda p: p[0].residue
    ):
        m, r = equation.modulus, equation.residue
        back = {n: write_affine((Affine.variable(n) - r) * Fraction(1, m))}
        branches += [
            build.call("=", build.call("mod", n, m), r),
            _tidied(substitute(proposal.trees[0], back)),
        ]
        start = max(start, m * (proposal.start or 0) + r)
    trees: tuple[Node, ...] = (Call("piecewise", (*branches[:-2], branches[-1])),)
    if len(set(branches[1::2])) == 1:
        return Proposal((branches[1],), start)
    if sum(e.operator.order * e.modulus for e in equations) <= MAX_JOINED_ORDER:
        with suppress(Unsupported):
            whole = _solution(formula, Equation(*joined(equations, n), ()), job)
            trees = tuple(sorted((*whole.trees, *trees), key=length_of))
    return Proposal(trees, start)


def _solution(formula: Node, equation: Equation, job: Job) -> Proposal:
    """In terms of the variable of the equation's residue class."""
    operator, start, shift = equation.operator, equation.start, equation.operator.action
    assert isinstance(shift, Shift)
    n, at_index = shift.variable, value_at(formula, shift.variable, job)

    def values(k: int) -> Combination:
        return at_index(equation.modulus * k + equation.residue)

    if operator.order == 0:
        return Proposal((build.ZERO,), start)
    if operator.order == 1 and operator.coefficients[0]:
        start = max([start, *(root + 1 for root in shift.integer_roots(operator.coefficients[0]))])
        with suppress(Unsupported):
            term = term_with_ratio(-operator.coefficients[0] / operator.leading, shift, start)
            if is_plain(value := values(start) * term):
                return Proposal(written(value, Region.of({n: start})), start)
    from hyperls.solver.recurrences.closed_form import fit_closed_form

    fit = fit_closed_form(operator, start, values)
    if fit.candidates:
        return Proposal(fit.candidates, start + operator.order)
    name = fresh_name(all_names(formula), "S", "T")
    recurrence = build.call("=", write_operator(operator, lambda x: build.call(name, x)), 0)
    index = to_hyp(write_affine(Affine.variable(n) * equation.modulus + equation.residue))
    steps = (
        *(narrate_relations(equation.relations, (n,)) if job.wants_proof else ()),
        Step(
            f"Let `{name}({n})` be the value at the index `{index}`. For `{n} >= {start}`:",
            recurrence,
        ),
        *fit.impossibility,
    )
    offer = (fit.simpler_sum or recurrence) if equation.modulus == 1 else None
    return Proposal((), start, steps if fit.impossibility else (), fit.obstacle or "", offer)


def _tidied(tree: Node) -> Node:
    """With the polynomials that a substitution leaves, such as 2*(n/2 - 1/2) + 1, worked out."""
    if not isinstance(tree, Call):
        return tree
    heads = {part.head for part in walk(tree) if isinstance(part, Call)}
    if heads <= {"+", "*", "/", "neg"}:
        function = read_function(tree)
        return write_function(function) if as_affine(function) is None else _linear(function)
    parts = tuple(map(_tidied, tree.args))
    if tree.head in ("*", "/"):
        return build.mul(*parts) if tree.head == "*" else build.div(*parts)
    return Call(tree.head, parts)


def _linear(function: RatFun) -> Node:
    return min(write_expanded(function), write_function(function), key=length_of)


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
        at_face = value.substitute({n: origin + distance})
        others = tuple(name for name in region.variables if name != n)
        constraints = (form.subs({n: origin + distance}) for form in region.constraints)
        inner = replace(scope, region=Region(others).where(*constraints))
        reduced = Basis(inner).reduce(at_face)
        if reduced.atoms:
            raise Unsupported("the first values are sums themselves")
        return reduced

    coefficients = recurrence.coefficients
    shift = shift_in(n, set().union(*(c.symbols for c in coefficients)))
    if recurrence.order == 1 and coefficients[0]:
        inner = replace(scope, region=region.where(faces[0] - start), assumed=[])
        term = term_with_ratio(-coefficients[0] / coefficients[1], shift, origin + start, inner)
        return written(values(start) * term, region)
    from hyperls.solver.recurrences.closed_form import fit_closed_form

    moved = [substitute_integers(c, {n: Affine.variable(n) + origin}) for c in coefficients]
    fit = fit_closed_form(Operator.of(shift, moved).primitive(), start, values)
    trees = (_tidied(substitute(tree, {n: write_affine(faces[0])})) for tree in fit.candidates)
    return tuple(_in_indices(tree, region) for tree in trees)


def _in_indices(tree: Node, region: Region) -> Node:
    back = inverse_map(region) or {}
    moved = {
        name: write_affine(form) for name, form in back.items() if form != Affine.variable(name)
    }
    return _tidied(substitute(tree, moved)) if moved else tree

"""Proposes a closed form in one index by way of a recurrence, or proves that there is none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.proofs.narrative import narrate_relations
from hyperls.records import Job, Step
from hyperls.solver.jobs import index_bounds
from hyperls.solver.sums.candidates import Part, is_plain, written
from hyperls.solver.sums.driven import Driven, driven_equation, obstruction
from hyperls.solver.sums.sequences import (
    Equation,
    class_equations,
    joined,
    shared_equation,
    value_at,
)
from hyperls.solver.sums.tails import residue_class
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, fresh_name
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import (
    write_affine,
    write_operator,
)
from hyperls.terms.writer import length_of, write

MAX_JOINED_ORDER = 8  # past this, a form that serves all residue classes is not looked for
MAX_CLASS_ORDER = 24  # order times classes; past this the search would take minutes


@dataclass(frozen=True)
class Proposal:
    trees: tuple[Node, ...] = ()
    start: int | None = None  # with one index, they hold from here on
    impossibility: tuple[Step, ...] = ()
    obstacle: str = ""
    offer: Node | None = None


def propose(formula: Node, tails: Sequence[Part], job: Job) -> Proposal:
    """The tails are the formula's values for large indices, in each residue class allowed."""
    (n,) = tails[0].region.variables
    low = min(part.region.minimum(part.region.indices[0][1]) or 0 for part in tails)
    plain = [p.value for p in tails if isinstance(p.value, Combination) and is_plain(p.value)]
    if len(plain) == len(tails):
        pieces = [
            (*residue_class(p.region), _in_class(v, n)) for p, v in zip(tails, plain, strict=True)
        ]
        start = max(part.region.minimum(part.region.indices[0][1]) or 0 for part in tails)
        is_small = (
            sum(len(v) * m for v, (m, _, _) in zip(plain, pieces, strict=True)) <= MAX_JOINED_ORDER
        )
        has_gammas = any(term.gammas for value in plain for term in value)
        equations = (
            list(class_equations(formula, n, low, job)) if is_small and not has_gammas else []
        )
        return _interlaced(pieces, start, formula, equations, job)
    if len(tails) > 1:
        driven = driven_equation(formula, n, low, job)
        if driven is not None and driven.is_homogeneous:
            return _solution(formula, shared_equation(driven), job)
        if driven is not None and driven.operator.order * len(tails) > MAX_CLASS_ORDER:
            obstacle = (
                f"its recurrence has order {driven.operator.order} in {len(tails)} residue classes"
            )
            return Proposal(
                (), driven.start, obstacle=obstacle, offer=_recurrence(formula, driven, job)
            )
        if driven is not None and (verdict := _ruled_out(formula, driven, job)):
            return verdict
    equations, pieces, start = [], [], low
    for equation in class_equations(formula, n, low, job):
        if (
            len(tails) == 1
            and equation.operator.order > 1
            and any(r.boundary for r in equation.relations)
        ):
            driven = driven_equation(formula, n, low, job)
            if driven is not None and (verdict := _ruled_out(formula, driven, job)):
                return verdict
        proposal = _solution(formula, equation, job)
        if not proposal.trees or equation.modulus == 1:
            return proposal
        equations.append(equation)
        pieces.append((equation.modulus, equation.residue, proposal.trees[0]))
        start = max(start, equation.modulus * (proposal.start or 0) + equation.residue)
    return _interlaced(pieces, start, formula, equations, job)


def _in_class(value: Combination, n: str) -> Node:
    return written(value, Region.of({n: 0}))[0]


def _interlaced(
    pieces: list[tuple[int, int, Node]],
    start: int,
    formula: Node,
    equations: list[Equation],
    job: Job,
) -> Proposal:
    """From (modulus, residue, tree) for each class. One formula for all is tried too."""
    from hyperls.solver.recurrences.residue_classes import at_index

    (n,) = index_bounds(job)
    branches: list[Node] = []
    for m, r, tree in sorted(pieces, key=lambda piece: (piece[2] == build.ZERO, piece[1])):
        condition = build.call("=", build.call("mod", n, m), r)
        branches += [condition, at_index(tree, n, (RatFun.symbol(n) - r) / m)]
    while len(branches) > 2 and branches[-3] == branches[-1]:
        del branches[-2:]
    if len(branches) == 2:
        return Proposal((branches[1],), start)
    trees: list[Node] = [Call("piecewise", (*branches[:-2], branches[-1]))]
    if 0 < sum(e.operator.order * e.modulus for e in equations) <= MAX_JOINED_ORDER:
        with suppress(Unsupported):
            trees += _solution(formula, Equation(*joined(equations, n), ()), job).trees
    return Proposal(tuple(sorted(trees, key=length_of)), start)


def _ruled_out(formula: Node, driven: Driven, job: Job) -> Proposal | None:
    if not (argument := obstruction(driven)):
        return None
    n, recurrence = driven.operator.action.variable, _recurrence(formula, driven, job)
    steps = (
        *(narrate_relations(driven.relations, (n,)) if job.wants_proof else ()),
        Step(f"So for `{n} >= {driven.start}` the sum satisfies", recurrence),
        *argument,
    )
    return Proposal((), driven.start, steps, offer=recurrence)


def _recurrence(formula: Node, driven: Driven, job: Job) -> Node:
    n, name = driven.operator.action.variable, fresh_name(all_names(formula), "S", "T")
    left = write_operator(driven.operator, lambda x: build.call(name, x))
    pieces = [(s.modulus, s.residue, write(s.value, (n,))) for s in driven.sides]
    return build.call("=", left, _interlaced(pieces, 0, formula, [], job).trees[0])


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
    offers = [recurrence, *filter(None, [fit.simpler_sum])]
    offer = min(offers, key=length_of) if equation.modulus == 1 else None
    return Proposal((), start, steps if fit.impossibility else (), fit.obstacle or "", offer)

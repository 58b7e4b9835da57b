"""The closed form of a formula with finite sums: proposed, then proved as a claim."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric.compare import Singularity, outcome_of, search
from hyperls.proofs.induction import Failure
from hyperls.proofs.inequalities import opposite
from hyperls.proofs.narrative import describe_region
from hyperls.records import Job, Outcome, Status
from hyperls.solver.jobs import assuming, index_bounds, is_on_indices, scope_of
from hyperls.solver.sums.candidates import (
    Part,
    in_chamber,
    is_plain,
    parts_of,
)
from hyperls.solver.sums.identities import Proof, cross_check, prove_identity
from hyperls.solver.sums.one_index import propose
from hyperls.solver.sums.poles import pole_conditions
from hyperls.solver.sums.validity import in_indices, prove_where_true, share_of_failures
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.writer import write

MAX_PIECES = 6
MAX_TRIED = 4  # candidates
MAX_LISTED = 4  # exceptional values


class NoFormula(Unsupported):
    """No closed form was found on this region of the indices."""

    def __init__(self, region: Region, formula: Node, *, is_alone: bool) -> None:
        where = "" if is_alone else f" for {describe_region(region)}"
        super().__init__(f"no closed form was found{where}", formula)
        self.region = region


def close_finite(job: Job, pieces: int = MAX_PIECES, *, series: bool = False) -> Outcome:
    """Raises NonTerminating at an infinite series, unless `series` says that they telescope."""
    formula, parts = job.formula, parts_of(job.formula, job, series=series)
    if not parts:
        raise Unsupported("no index meets the conditions")
    widest = max((part.is_unbounded, len(part.region.variables)) for part in parts)
    main = [p for p in parts if (p.is_unbounded, len(p.region.variables)) == widest]
    defined = [part for part in main if isinstance(part.value, Combination)]
    names = list(index_bounds(job))
    if not defined or (len(defined) < len(main) and len(names) == 1 and widest[0]):
        return _undefined(job, [part for part in main if part not in defined])
    if len(names) == 1 and widest[0] and _needs_recurrence(defined):
        return _by_recurrence(job, defined, pieces)
    scope = scope_of(job)
    found = []
    for part in defined:
        assert isinstance(part.value, Combination)
        trees = in_chamber(part.value, scope.within(part.region))
        if not trees:
            raise NoFormula(part.region, formula, is_alone=len(defined) == 1)
        found += [(tree, in_indices(part.region)) for tree in trees]
    if len(defined) > 1:
        found.sort(key=lambda entry: -len(free_names(entry[0])))
    return _established(job, found, pieces)


def _needs_recurrence(parts: Sequence[Part]) -> bool:
    is_upward = all(
        p.region.minimum(Affine.variable(p.region.variables[0])) is not None for p in parts
    )
    is_simple = (
        len(parts) == 1 and isinstance(parts[0].value, Combination) and is_plain(parts[0].value)
    )
    return is_upward and not is_simple


def _by_recurrence(job: Job, parts: Sequence[Part], pieces: int) -> Outcome:
    (n,) = index_bounds(job)
    proposal = propose(job.formula, parts, job)
    note = (
        f" Its recurrence holds for `{n} >= {proposal.start}`."
        if proposal.offer and proposal.start and is_call(proposal.offer, "=")
        else ""
    )
    if proposal.trees:
        core = Region.of({n: proposal.start})
        return _established(job, [(tree, core) for tree in proposal.trees], pieces)
    # On a residue class alone, the sum may well have a closed form.
    if proposal.impossibility and not any(calls(c, "=") for c in job.conditions):
        message = (
            "This is no combination of hypergeometric terms, even in each residue class." + note
        )
        return Outcome(
            Status.IMPOSSIBLE, message, proof=proposal.impossibility, offer=proposal.offer
        )
    reason = f": {proposal.obstacle}" if proposal.obstacle else ""
    return Outcome(
        Status.UNSOLVED, f"No closed form was found{reason}.{note}", offer=proposal.offer
    )


def _established(job: Job, found: Sequence[tuple[Node, Region | None]], pieces: int) -> Outcome:
    """The first candidate that holds everywhere, or else the best one where it holds."""
    obstacle: Obstacle = Unsupported("the formula that was found could not be proved")
    cores = dict(reversed(found))
    trees = list(dict.fromkeys(tree for tree, _ in found))
    if len(index_bounds(job)) > 1 and len(trees) > 1:
        trees.sort(key=lambda tree: share_of_failures(job.formula, tree, job))
        trees = trees[:MAX_TRIED]
    for tree in trees:
        try:
            return solved(job, tree, prove_identity(job.formula, tree, job, series=True))
        except Failure:
            if len(index_bounds(job)) > 1:
                break
        except Unsupported as error:
            obstacle = error
    for tree in trees[:MAX_TRIED]:
        core = cores[tree]
        try:
            proof = prove_where_true(job.formula, tree, job, core, series=True)
        except Unsupported as error:
            obstacle = error
            continue
        outcome = solved(job, tree, proof)
        return _completed(outcome, proof.conditions, job, pieces) or _with_exceptions(outcome, job)
    raise obstacle


def solved(job: Job, result: Node, proof: Proof) -> Outcome:
    """The outcome for a result that has been proved equal to the job's formula."""
    cross_check(job.formula, result, assuming(job, proof.conditions))
    conditions = (*proof.conditions, *pole_conditions(result, job, job.formula))
    return Outcome(Status.SOLVED, proof.summary, result, conditions, proof=proof.steps)


def _completed(outcome: Outcome, limits: Sequence[Node], job: Job, pieces: int) -> Outcome | None:
    """A `piecewise` form, if the conditions leave out more than a few indices."""
    branches: list[Node] = []
    steps, conditions = list(outcome.proof), [c for c in outcome.conditions if c not in limits]
    kept: list[Node] = []
    for limit in limits:
        assert isinstance(limit, Call)
        if not is_on_indices(limit, job):
            conditions.append(limit)
            continue
        outside = opposite(limit)
        rest = assuming(job, [*kept, outside])
        kept.append(limit)
        try:
            wide = pieces > 1 and any(_is_wide(part, job) for part in parts_of(job.formula, rest))
            other = close_finite(rest, pieces // 2) if wide else None
        except Obstacle:
            other = None
        on_indices = [c for c in other.conditions if is_on_indices(c, job)] if other else []
        if other is None or other.result is None or (on_indices and len(index_bounds(job)) == 1):
            conditions.append(limit)
            continue
        conditions += [c for c in other.conditions if c not in on_indices]
        conditions += [build.call("or", limit, build.all_of(on_indices))] if on_indices else []
        branches += [outside, other.result]
        steps += other.proof
    if not branches or outcome.result is None:
        return None
    while branches and branches[-1] == outcome.result:
        del branches[-2:]
    result = Call("piecewise", (*branches, outcome.result)) if branches else outcome.result
    cross_check(job.formula, result, assuming(job, conditions))
    return replace(
        outcome, result=result, conditions=tuple(dict.fromkeys(conditions)), proof=tuple(steps)
    )


def _is_wide(part: Part, job: Job) -> bool:
    region = part.region
    if isinstance(part.value, Undefined) or len(region.variables) < len(index_bounds(job)):
        return False
    first = Affine.variable(region.variables[0])
    span = [region.maximum(first), region.minimum(first)]
    return part.is_unbounded or (span[0] or 0) - (span[1] or 0) > MAX_LISTED


def _with_exceptions(outcome: Outcome, job: Job) -> Outcome:
    """Says what the value is at the few indices that the conditions leave out."""
    if len(names := index_bounds(job)) != 1:
        return outcome
    (n,) = names
    limits = [c for c in outcome.conditions if isinstance(c, Call) and free_names(c) == {n}]
    outside = Call("or", tuple(map(opposite, limits)))
    try:
        parts = parts_of(job.formula, assuming(job, [outside]))
    except Obstacle:
        return outcome
    if len(parts) > MAX_LISTED or any(part.region.variables for part in parts):
        return outcome
    sentences = [
        f"At `{n} = {part.region.indices[0][1].constant}` "
        + (
            "there is no value."
            if isinstance(v := part.value, Undefined)
            else f"the value is `{to_hyp(write(v))}`."
        )
        for part in sorted(parts, key=lambda part: part.region.indices)
    ]
    return replace(outcome, message=" ".join([*sentences, outcome.message]))


def _undefined(job: Job, parts: Iterable[Part]) -> Outcome:
    """Only a point at which direct evaluation fails makes it certain."""
    hints = [point for part in parts if (point := part.region.point()) is not None]
    finding = search(job.formula, job.formula, job, limit=0, hints=hints)
    if not isinstance(finding, Singularity):
        raise Unsupported("the formula seems to meet a pole, which could not be confirmed")
    return outcome_of(finding)

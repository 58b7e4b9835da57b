"""Proves or refutes a claim, by whichever method applies."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

from hyperls.errors import Obstacle, Unsupported, as_sentence
from hyperls.numeric.compare import Agreement, outcome_of, search
from hyperls.proofs.induction import Failure
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, Step, conditions_of, culprit_of
from hyperls.solver.jobs import about, assuming, index_bounds, is_on_indices
from hyperls.solver.series_values import infinite_series, replace_series
from hyperls.solver.sums.identities import prove_identity
from hyperls.solver.sums.poles import pole_conditions
from hyperls.solver.sums.reshaping import open_bound, with_inner_sums_closed, with_open_bound
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, ranges_in
from hyperls.syntax.printer import conditions_to_hyp
from hyperls.syntax.tree import Call, Node, is_call

FIRST_LOOK = 9  # points compared before any proof is tried
LAST_LOOK = 130  # and after none was found

Method = Callable[[Node, Node, Job], Outcome]


def prove_claim(left: Node, right: Node, job: Job) -> Outcome:
    """The job gives the conditions and sequences, and its formula tells the indices."""
    if is_call(left, "list", "set", "=") or is_call(right, "list", "set", "="):
        return _prove_parts(left, right, job)
    job = about(build.call("=", left, right), job)
    finding = search(left, right, job, limit=FIRST_LOOK, budget=10_000)
    if not isinstance(finding, Agreement):
        return outcome_of(finding)
    obstacle: Obstacle | None = None
    hints = []
    for method in _methods(left, right, job):
        try:
            outcome = method(left, right, job)
        except Failure as failure:
            hints += [point] if (point := failure.region.point()) is not None else []
            finding = search(left, right, job, limit=0, hints=hints)
            if not isinstance(finding, Agreement):
                return outcome_of(finding)
            obstacle = obstacle or failure
        except Unsupported as error:
            obstacle = obstacle or error
        else:
            if outcome.status == Status.PROVED:
                outcome = proved_in_part(outcome.conditions, job) or outcome
            if outcome.status != Status.UNPROVED:
                return outcome
            obstacle = obstacle or Unsupported(outcome.message, outcome.culprit)
    finding = search(left, right, job, limit=LAST_LOOK)
    if not isinstance(finding, Agreement):
        return outcome_of(finding)
    assert obstacle is not None
    return _unproved(obstacle, finding)


def proved_in_part(conditions: Iterable[Node], job: Job) -> Outcome | None:
    """A claim is about every index, so only conditions on parameters may be added to it."""
    limits = [c for c in conditions if is_on_indices(c, job) and not is_call(c, "::")]
    if not limits:
        return None
    return Outcome(Status.UNPROVED, f"It is proved only for `{conditions_to_hyp(limits)}`")


def _methods(left: Node, right: Node, job: Job) -> Iterator[Method]:
    if ranges_in(job.formula, "int"):
        from hyperls.solver.integrals.claims import prove_integrals

        yield prove_integrals
        return
    has_series = next(infinite_series(job.formula, job), None) is not None
    if has_series:
        yield _by_closed_series
    yield _by_induction
    if open_bound(left, job) is not None:
        yield _by_open_bound
    if not has_series and all(span.is_finite for span in ranges_in(job.formula, "sum")):
        yield _by_normal_form
    if free_names(left, right) - set(index_bounds(job)):
        from hyperls.solver.functions.claims import prove_functions

        yield prove_functions


def _by_induction(left: Node, right: Node, job: Job) -> Outcome:
    sides = with_inner_sums_closed(left, job), with_inner_sums_closed(right, job)
    proof = prove_identity(*sides, job, series=True)
    steps = proof.steps
    if sides != (left, right):
        steps = (
            Step("With the inner sums in closed form, this is", build.call("=", *sides)),
            *steps,
        )
    conditions = (*proof.conditions, *pole_conditions(job.formula, job))
    return Outcome(Status.PROVED, proof.summary, conditions=conditions, proof=steps)


def _by_open_bound(left: Node, right: Node, job: Job) -> Outcome:
    summed = with_open_bound(about(left, job))
    if summed is None or summed.result is None:
        raise Unsupported("the sum has no closed form for an arbitrary upper bound", left)
    outcome = prove_claim(summed.result, right, assuming(job, summed.conditions))
    steps = (*summed.proof, Step(summed.message, summed.result), *outcome.proof)
    if outcome.status != Status.PROVED:
        return outcome
    conditions = conditions_of((summed, outcome))
    return replace(outcome, conditions=conditions, proof=steps)


def _by_closed_series(left: Node, right: Node, job: Job) -> Outcome:
    replacement = replace_series(job.formula, job)
    failure = replacement.failure
    if failure is not None and failure.status == Status.UNDEFINED:
        return failure
    if failure is not None:
        raise Unsupported(failure.message, failure.culprit)
    if proved_in_part(replacement.conditions, job):
        raise Unsupported("a series was summed only for some of the indices")
    sides = replacement.applied(left), replacement.applied(right)
    outcome = prove_claim(*sides, assuming(job, replacement.conditions))
    if outcome.status == Status.UNDEFINED:
        raise Unsupported("the closed form of a series has a pole")
    if outcome.status != Status.PROVED:
        return outcome
    conditions = without_implied((*replacement.conditions, *outcome.conditions), job.conditions)
    message, steps = " ".join(replacement.messages), (*replacement.steps, *outcome.proof)
    return replace(outcome, message=message, conditions=conditions, proof=steps)


def _by_normal_form(left: Node, right: Node, job: Job) -> Outcome:
    """For elementary functions. It takes every name as generic, so it must not see an index."""
    from hyperls.solver.general.exponential import is_identically_zero

    difference = build.call("+", left, build.call("neg", right))
    if index_bounds(job) or not is_identically_zero(difference):
        raise Unsupported("the sides could not be brought to one form")
    return Outcome(Status.PROVED, "The sides have the same normal form.")


def _prove_parts(left: Node, right: Node, job: Job) -> Outcome:
    """Lists and equations place by place, sets in any order."""
    if not (isinstance(left, Call) and is_call(right, left.head)):
        raise Unsupported("the sides are objects of different kinds")
    if left.head != "set" and len(left.args) != len(right.args):
        return Outcome(Status.REFUTED, "The lists have different lengths.")

    if left.head == "list":
        outcomes = [prove_claim(a, b, job) for a, b in zip(left.args, right.args, strict=True)]
        if failure := next((o for o in outcomes if o.status != Status.PROVED), None):
            return failure
    elif left.head == "set":
        pairs = ((left, right), (right, left))
        outcomes = [
            _matched(item, theirs.args, job) for mine, theirs in pairs for item in mine.args
        ]
    elif left == right:
        return Outcome(Status.PROVED, "The equations are written alike.")
    else:
        raise Unsupported("the equations are not written alike")
    message = "The sides have the same elements."
    return Outcome(Status.PROVED, message, conditions=conditions_of(outcomes))


def _matched(item: Node, others: Iterable[Node], job: Job) -> Outcome:
    for other in sorted(others, key=lambda other: other != item):
        with suppress(Unsupported):
            if (outcome := prove_claim(item, other, job)).status == Status.PROVED:
                return outcome
    raise Unsupported("an element was not matched on the other side", item)


def _unproved(obstacle: Obstacle, finding: Agreement) -> Outcome:
    reason = obstacle.message.partition(". The sides ")[0].rstrip(".")
    culprit = culprit_of(obstacle)
    message = f"{as_sentence(reason)} {finding.sentence}"
    return Outcome(Status.UNPROVED, message, culprit=culprit)

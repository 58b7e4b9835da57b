"""The last steps of a proof: single indices, the numerical guard, and counterexamples."""

from collections.abc import Iterable
from dataclasses import replace

from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric import compare
from hyperls.numeric.evaluate import PRECISION, holds
from hyperls.records import Job, Outcome, Status, Step, culprit_of, indented
from hyperls.solver.general import checks
from hyperls.solver.jobs import assuming
from hyperls.syntax import binding, build
from hyperls.syntax.tree import Node, is_call

GUARD_POINTS = 2


def guarded(lhs: Node, rhs: Node, job: Job, outcome: Outcome) -> Outcome:
    """Withholds a proof that direct evaluation contradicts."""
    if outcome.status in (Status.PROVED, Status.SOLVED):
        within = assuming(job, outcome.conditions)
        finding = compare.search(lhs, rhs, within, limit=GUARD_POINTS, finest=PRECISION)
        if isinstance(finding, compare.Singularity):
            return compare.outcome_of(finding)
        if isinstance(finding, compare.Counterexample):
            raise Unsupported("The result failed a numerical check, which is a bug in hyperls.")
    return outcome


def unproved(obstacle: Obstacle) -> Outcome:
    culprit = culprit_of(obstacle)
    return Outcome(Status.UNPROVED, obstacle.sentence, culprit=culprit)


def refutation(lhs: Node, rhs: Node, job: Job, *where: Node) -> Outcome | None:
    within = assuming(job, where)
    finding = compare.search(lhs, rhs, within, limit=GUARD_POINTS)
    return compare.outcome_of(finding) if isinstance(finding, compare.Counterexample) else None


def at_index(job: Job, name: str, number: int) -> Job | None:
    """The job with a number for an index, or None if its conditions rule that out."""
    at = {name: build.node(number)}
    declared = binding.indices(job.formula, job.conditions)
    conditions = [binding.declaration(n, least) for n, least in declared.items() if n != name]
    for condition in binding.conjuncts(job.conditions):
        placed = binding.substitute(condition, at)
        truth = None if binding.free_names(placed) else holds(placed, {})
        if truth is False:
            return None
        if not truth and not (is_call(condition, "::") and placed in conditions):
            conditions.append(placed)
    return Job(binding.substitute(job.formula, at), tuple(conditions), job.sequences)


def with_exceptions(
    lhs: Node, rhs: Node, job: Job, outcome: Outcome, exceptions: Iterable[tuple[str, int]]
) -> Outcome:
    """The outcome of the claim, given its proof for all indices but these."""
    for name, number in exceptions:
        claim = Job(build.call("=", lhs, rhs), job.conditions, job.sequences)
        if (case := at_index(claim, name, number)) is None:
            continue
        verdict = checks.ask(case.formula, case)
        if verdict.status != Status.PROVED:
            return failed_at(verdict, name, number)
        steps = (Step(f"The case `{name} = {number}`:"), *indented(verdict.proof))
        conditions = (*outcome.conditions, *verdict.conditions)
        outcome = replace(outcome, conditions=conditions, proof=(*outcome.proof, *steps))
    return outcome


def failed_at(verdict: Outcome, name: str, number: int) -> Outcome:
    """The verdict on one index, as that on the whole claim."""
    point = ((name, build.node(number)), *verdict.counterexample)
    return Outcome(
        verdict.status,
        f"For `{name} = {number}`: {verdict.message}",
        counterexample=point if verdict.status != Status.UNPROVED else (),
        sides=verdict.sides,
    )

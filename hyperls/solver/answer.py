"""The entry point of a worker: one job in, one outcome out."""

from contextlib import suppress
from dataclasses import replace

from hyperls.errors import BadInput, Obstacle, Undefined, as_sentence
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, culprit_of
from hyperls.solver.claims import prove_claim, proved_in_part
from hyperls.solver.conditions import (
    leaves_indices_free,
    require_room,
    require_small_bases,
    with_equations_applied,
)
from hyperls.solver.jobs import about, assuming
from hyperls.solver.lookalikes import remarks
from hyperls.solver.nesting import Resolver, Unanswered, is_command, is_sum_command, run
from hyperls.solver.questions import closed_form
from hyperls.solver.repairs import repairs_of
from hyperls.solver.root_names import from_roots, in_roots, root_degrees
from hyperls.syntax.tree import Call, calls, is_call, walk


def answer(job: Job) -> Outcome:
    is_claim = job.is_claim
    try:
        outcome = _answer_in_roots(with_equations_applied(job), is_claim)
    except Obstacle as obstacle:
        culprit = culprit_of(obstacle)
        outcome = Outcome(_status_of(obstacle, is_claim), obstacle.message, culprit=culprit)
    sentences = [as_sentence(outcome.message), *remarks(job, outcome.status)]
    return replace(outcome, message=" ".join(sentences).strip())


def _answer_in_roots(job: Job, is_claim: bool) -> Outcome:
    """Only a proof carries back: a counterexample may lie on another branch of the root."""
    commands = [part for part in walk(job.formula) if is_command(part)]
    is_plain = all(part is job.formula and is_sum_command(part) for part in commands)
    if is_plain and (degrees := root_degrees(job)):
        with suppress(Obstacle):
            outcome = _answer(in_roots(job, degrees), is_claim)
            if outcome.status in (Status.PROVED, Status.SOLVED):
                return from_roots(outcome, degrees)
    return _answer(job, is_claim)


def _answer(job: Job, is_claim: bool) -> Outcome:
    require_small_bases(job)
    resolver, formula, given = Resolver(job), job.formula, job.conditions
    if isinstance(formula, Call):
        formula = resolver.arguments_resolved(formula)
    if formula != job.formula:
        job = about(formula, assuming(job, resolver.conditions))
    if isinstance(formula, Call) and (is_command(formula) or formula.head == "diff"):
        outcome = run(formula, job)
    elif is_call(formula, "=") and job.unknown_functions:
        outcome = _solutions(formula, job)
    elif is_call(formula, "="):
        outcome = prove_claim(formula.args[0], formula.args[1], job)
        if outcome.status == Status.REFUTED and job.wants_repairs:
            outcome = replace(
                outcome, repairs=tuple(repairs_of(formula.args[0], formula.args[1], job))
            )
    else:
        outcome = closed_form(job)
    if outcome.status == Status.IMPOSSIBLE and job.conditions and not leaves_indices_free(job):
        message = "In general there is no such answer, but there may be one for these indices."
        outcome = replace(outcome, status=Status.UNSOLVED, message=message)
    if outcome.status == Status.PROVED and resolver.conditions:
        added = without_implied(resolver.conditions, given)
        outcome = proved_in_part(added, job) or outcome
    if outcome.status in (Status.PROVED, Status.SOLVED, Status.UNVERIFIED):
        found = tuple(dict.fromkeys((*resolver.conditions, *outcome.conditions)))
        require_room(found, job)
        outcome = replace(outcome, conditions=found)
    return _doubted(outcome, resolver.doubts[0], is_claim) if resolver.doubts else outcome


def _solutions(equation: Call, job: Job) -> Outcome:
    if calls(equation, "diff", "D"):
        unknown = job.unknown_functions[0]
        return run(Call("dsolve", (equation, unknown)), job)
    from hyperls.solver.recurrences.commands import solve_equation

    return solve_equation(equation, job)


def _doubted(outcome: Outcome, doubt: str, is_claim: bool) -> Outcome:
    if outcome.status == Status.SOLVED:
        return replace(
            outcome, status=Status.UNVERIFIED, message=f"{doubt}. {outcome.message}".strip()
        )
    if outcome.status in (Status.PROVED, Status.REFUTED, Status.IMPOSSIBLE, Status.UNDEFINED):
        status = Status.UNPROVED if is_claim else Status.UNSOLVED
        return Outcome(status, f"{doubt}; with it, this would be {outcome.status}.")
    return outcome


def _status_of(obstacle: Obstacle, is_claim: bool) -> Status:
    status = obstacle.status if isinstance(obstacle, Unanswered) else None
    if isinstance(obstacle, BadInput) or status == Status.ERROR:
        return Status.ERROR
    if isinstance(obstacle, Undefined) or status == Status.UNDEFINED:
        return Status.UNDEFINED
    return Status.UNPROVED if is_claim else Status.UNSOLVED

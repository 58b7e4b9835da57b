"""A formula as a question: it asks for its closed form."""

from collections.abc import Iterable
from dataclasses import replace

from hyperls.errors import Unsupported
from hyperls.numeric.compare import Agreement, Singularity, outcome_of, search
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, conditions_of
from hyperls.solver.jobs import about, assuming
from hyperls.solver.series_values import infinite_series, replace_series
from hyperls.solver.sums.closed_forms import NoFormula, close_finite
from hyperls.solver.sums.rays import ruled_out_on_a_ray
from hyperls.solver.sums.reshaping import with_far_bound, with_inner_sums_closed, with_open_bound
from hyperls.syntax.binding import free_names, ranges_in
from hyperls.syntax.table import ORTHOGONAL
from hyperls.syntax.tree import RELATIONS, Call, Node, Number, calls, is_call, walk
from hyperls.terms.writer import length_of

MAX_READ = 300

_UNEVALUATED = ("sum", "product", "hypergeom", "qhypergeom", "int")


def closed_form(job: Job) -> Outcome:
    formula = job.formula
    if is_call(formula, "list", "set"):
        return closed_forms(formula.head, (("", about(item, job)) for item in formula.args))
    if is_call(formula, *RELATIONS, "and", "or"):
        raise Unsupported("only equations can be proved; a condition belongs after `for`", formula)
    if ranges_in(formula, "int"):
        from hyperls.solver.integrals.closed_forms import close_integral

        return close_integral(formula, job)
    if next(infinite_series(formula, job), None) is not None:
        return _with_series(job)
    if not calls(formula, *_UNEVALUATED, *(sequence.name for sequence in job.sequences)):
        return _simplified(job)
    return _with_finite_sums(job)


def _with_finite_sums(job: Job) -> Outcome:
    if (outcome := with_open_bound(job)) is not None:
        return outcome
    simpler = about(with_inner_sums_closed(job.formula, job), job)
    try:
        return close_finite(simpler)
    except Unsupported as obstacle:
        finding = search(job.formula, job.formula, job, limit=1)
        if isinstance(finding, Singularity) and not finding.point:
            return outcome_of(finding)
        if isinstance(obstacle, NoFormula):
            outcome = ruled_out_on_a_ray(simpler, obstacle.region) or with_far_bound(job)
        if outcome is None:
            raise
        return outcome


def closed_forms(head: str, jobs: Iterable[tuple[str, Job]]) -> Outcome:
    """A list or set of closed forms. Each job comes with the words that open its message."""
    outcomes = []
    for opening, job in jobs:
        outcome = closed_form(job)
        outcomes.append(replace(outcome, message=opening + outcome.message))
        if outcome.result is None:
            return outcomes[-1]
    result = Call(head, tuple(outcome.result for outcome in outcomes if outcome.result))
    doubt = next((o for o in outcomes if o.status != Status.SOLVED), Outcome(Status.SOLVED))
    return Outcome(doubt.status, doubt.message, result, conditions_of(outcomes))


def _with_series(job: Job) -> Outcome:
    replacement = replace_series(job.formula, job)
    if replacement.failure is not None:
        is_whole = replacement.failure.culprit == job.formula
        is_certain = is_whole or replacement.failure.status == Status.UNDEFINED
        return replace(
            replacement.failure,
            status=replacement.failure.status if is_certain else Status.UNSOLVED,
        )
    rest = replacement.applied(job.formula)
    if job.formula in replacement.values:
        outcome = Outcome(Status.SOLVED, result=rest)
    else:
        outcome = closed_form(assuming(about(rest, job), replacement.conditions))
    if outcome.result is None:
        return outcome
    conditions = without_implied((*replacement.conditions, *outcome.conditions), job.conditions)
    message, steps = " ".join(replacement.messages), (*replacement.steps, *outcome.proof)
    return replace(outcome, message=message, conditions=conditions, proof=steps)


def _simplified(job: Job) -> Outcome:
    """A formula without sums is its own closed form, unless a shorter one is at hand."""
    formula = job.formula
    try:
        outcome = close_finite(job) if _is_worth_reading(formula, job) else None
    except Unsupported:
        outcome = None
    if outcome is not None and outcome.status == Status.UNDEFINED:
        return outcome
    if outcome and outcome.result and (outcome.conditions or _is_plainer(outcome.result, formula)):
        return replace(outcome, message="")
    finding = search(formula, formula, job, limit=3)
    if not isinstance(finding, Agreement):
        return outcome_of(finding)
    if not finding.points:
        raise finding.obstacle or Unsupported("this formula could not be evaluated", formula)
    return Outcome(Status.SOLVED, "This is in closed form already.", formula)


def _is_plainer(result: Node, formula: Node) -> bool:
    is_number = not free_names(result) and not calls(result, "exp", "ln", "GAMMA")
    is_written_out = bool(calls(formula, *ORTHOGONAL)) and not calls(result, *ORTHOGONAL)
    return is_number or is_written_out or length_of(result) <= length_of(formula)


def _is_worth_reading(formula: Node, job: Job) -> bool:
    """Not if it is huge, or a named function of an index would only be turned into a sum."""
    named = calls(formula, "harmonic", "Psi", "fibonacci", "lucas", *ORTHOGONAL)
    numbers = [part.value for part in walk(formula) if isinstance(part, Number)]
    is_huge = bool(free_names(formula)) and (
        len(numbers) > MAX_READ or max(numbers, default=0) > MAX_READ
    )
    is_nested = any(
        calls(call.args[0], "sin", "cos", "exp") for call in calls(formula, "sin", "cos", "exp")
    )
    return not (is_huge or is_nested or any(free_names(call.args[0]) for call in named))

"""A formula as a question: it asks for its closed form."""

from dataclasses import replace

from hyperls.errors import Unsupported
from hyperls.numeric.compare import Agreement, Singularity, outcome_of, search
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status
from hyperls.solver.series_values import infinite_series, replace_series
from hyperls.solver.sums.closed_forms import close_finite
from hyperls.solver.sums.identities import about, assuming
from hyperls.solver.sums.reshaping import with_inner_sums_closed, with_open_bound
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.tree import RELATIONS, Call, Node, Number, calls, is_call, walk
from hyperls.terms.writer import length_of

MAX_READ = 300

_UNEVALUATED = ("sum", "product", "hypergeom", "qhypergeom", "int")


def closed_form(job: Job) -> Outcome:
    formula = job.formula
    if is_call(formula, "list", "set"):
        return _each(formula, job)
    if is_call(formula, *RELATIONS, "and", "or"):
        raise Unsupported("only equations can be proved; a condition belongs after `for`", formula)
    if any(map(bound_range, calls(formula, "int"))):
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
    try:
        return close_finite(about(with_inner_sums_closed(job.formula, job), job))
    except Unsupported:
        finding = search(job.formula, job.formula, job, limit=1)
        if isinstance(finding, Singularity) and not finding.point:
            return outcome_of(finding)
        raise


def _each(collection: Call, job: Job) -> Outcome:
    outcomes = [closed_form(about(item, job)) for item in collection.args]
    if failure := next((o for o in outcomes if o.status != Status.SOLVED), None):
        return failure
    results = tuple(outcome.result for outcome in outcomes if outcome.result is not None)
    conditions = tuple(dict.fromkeys(c for outcome in outcomes for c in outcome.conditions))
    return Outcome(Status.SOLVED, "", Call(collection.head, results), conditions)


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
    if outcome is not None and outcome.result is not None:
        is_number = not free_names(outcome.result) and not calls(
            outcome.result, "exp", "ln", "GAMMA"
        )
        is_polynomial = bool(calls(formula, *_POLYNOMIALS)) and not calls(
            outcome.result, *_POLYNOMIALS
        )
        if (
            is_number
            or is_polynomial
            or length_of(outcome.result) <= length_of(formula)
            or outcome.conditions
        ):
            return replace(outcome, message="")
    finding = search(formula, formula, job, limit=3)
    if not isinstance(finding, Agreement):
        return outcome_of(finding)
    if not finding.points:
        raise finding.obstacle or Unsupported("this formula could not be evaluated", formula)
    return Outcome(Status.SOLVED, "This is in closed form already.", formula)


_POLYNOMIALS = (
    "LegendreP",
    "ChebyshevT",
    "ChebyshevU",
    "HermiteH",
    "LaguerreL",
    "JacobiP",
    "GegenbauerC",
)


def _is_worth_reading(formula: Node, job: Job) -> bool:
    """Not if it is huge, or a named function of an index would only be turned into a sum."""
    named = calls(formula, "harmonic", "Psi", "fibonacci", "lucas", *_POLYNOMIALS)
    numbers = [part.value for part in walk(formula) if isinstance(part, Number)]
    is_huge = bool(free_names(formula)) and (
        len(numbers) > MAX_READ or max(numbers, default=0) > MAX_READ
    )
    is_nested = any(
        calls(call.args[0], "sin", "cos", "exp") for call in calls(formula, "sin", "cos", "exp")
    )
    return not (is_huge or is_nested or any(free_names(call.args[0]) for call in named))

"""Sums that come within reach once a part of them is dealt with first."""

from dataclasses import replace

from hyperls.errors import Obstacle
from hyperls.records import Job, Outcome, Status
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.solver.sums.closed_forms import close_finite
from hyperls.solver.sums.formal import factors_of
from hyperls.syntax import build
from hyperls.syntax.binding import Range, all_names, bound_range, free_names, fresh_name, substitute
from hyperls.syntax.tree import Call, Name, Node, Number, calls, is_call


def open_bound(total: Node, job: Job) -> Range | None:
    """The range, if it ends at a count such as n^2 or floor(n/2) that the ratio does not hold."""
    span = bound_range(total)
    if span is None or not is_call(total, "sum", "product") or not _is_count(span.high, job):
        return None
    names = free_names(span.high)
    moving = (part for part, _ in factors_of(total.args[0]) if span.variable in free_names(part))
    is_alone = bool(names) and not names & free_names(*moving, span.low)
    return span if is_alone and calls(span.high, "^", "floor", "ceil", "factorial") else None


def with_open_bound(job: Job) -> Outcome | None:
    return _up_to_any(job, open_bound(job.formula, job))


def with_far_bound(job: Job) -> Outcome | None:
    """For a sum up to a number such as 10^15, which has too many terms to add."""
    span = bound_range(job.formula) if is_call(job.formula, "sum", "product") else None
    is_number = span is not None and not free_names(span.high) and _is_count(span.high, job)
    return _up_to_any(job, span if is_number else None)


def _up_to_any(job: Job, span: Range | None) -> Outcome | None:
    """The sum up to any N, at N = its upper bound."""
    total = job.formula
    if span is None or not isinstance(total, Call):
        return None
    last = fresh_name(all_names(total, *job.conditions), "N")
    general = build.over(total.head, total.args[0], span.variable, span.low, last)
    kept = tuple(c for c in job.conditions if not free_names(c) & free_names(span.high))
    try:
        outcome = close_finite(about(general, replace(job, conditions=kept), {last: 0}))
    except Obstacle:
        return None
    if outcome.result is None or last in free_names(*outcome.conditions):
        return None
    message = f"Summed up to any `{last}`, and then taken at the upper bound."
    return replace(outcome, message=message, result=substitute(outcome.result, {last: span.high}))


def with_inner_sums_closed(formula: Node, job: Job) -> Node:
    """Each sum within a sum is replaced by its closed form, where that holds on the whole range."""
    if not isinstance(formula, Call) or not any(
        calls(s.args[0], "sum") for s in calls(formula, "sum")
    ):
        return formula
    span = bound_range(formula)
    if span is None or formula.head != "sum":
        return (
            formula
            if span
            else Call(formula.head, tuple(with_inner_sums_closed(a, job) for a in formula.args))
        )
    limits = [build.call(">=", span.variable, span.low), build.call("<=", span.variable, span.high)]
    if not span.is_finite or span.variable in free_names(job.formula, *job.conditions):
        return formula
    inside = assuming(
        about(build.call("list", formula, span.variable), job, {span.variable: None}), limits
    )
    return Call("sum", (_closed(formula.args[0], inside), formula.args[1]), formula.span)


def _closed(formula: Node, job: Job) -> Node:
    if not isinstance(formula, Call):
        return formula
    if not is_call(formula, "sum"):
        is_binder = bound_range(formula) is not None
        return (
            formula
            if is_binder
            else Call(formula.head, tuple(_closed(a, job) for a in formula.args))
        )
    simpler = with_inner_sums_closed(formula, job)
    try:
        outcome = close_finite(about(simpler, job))
    except Obstacle:
        return simpler
    is_whole = outcome.status == Status.SOLVED and not outcome.conditions
    return outcome.result if is_whole and outcome.result is not None else simpler


def _is_count(bound: Node, job: Job) -> bool:
    """Whether it is certain to be a whole number >= 0."""
    if isinstance(bound, Number):
        return bound.value.denominator == 1
    if isinstance(bound, Name):
        return index_bounds(job).get(bound.name) is not None
    if is_call(bound, "floor", "ceil") and is_call(bound.args[0], "/"):
        above, below = bound.args[0].args
        return _is_count(above, job) and isinstance(below, Number) and below.value > 0
    return is_call(bound, "+", "*", "^", "factorial") and all(_is_count(a, job) for a in bound.args)

"""Puts closed forms in place of the infinite series of a formula."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.inequalities import implies
from hyperls.records import Job, Outcome, Status, Step, conditions_of
from hyperls.solver.jobs import about, index_bounds
from hyperls.solver.sums.candidates import parts_of
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.binding import replace as replace_subtrees
from hyperls.syntax.tree import Call, Node, calls, is_call, walk


@dataclass(frozen=True)
class Replacement:
    """`failure` is the outcome for the first series that has no closed form, if there is one."""

    values: dict[Node, Node]
    conditions: tuple[Node, ...]
    steps: tuple[Step, ...]
    messages: tuple[str, ...]
    failure: Outcome | None

    def applied(self, formula: Node) -> Node:
        return replace_subtrees(formula, self.values)


def replace_series(formula: Node, job: Job) -> Replacement:
    values: dict[Node, Node] = {}
    closed, failures = [], []
    for series in dict.fromkeys(infinite_series(formula, job)):
        outcome = _closed(series, about(series, job))
        if outcome.status == Status.SOLVED and outcome.result is not None:
            values[series] = outcome.result
            closed.append(outcome)
        elif _may_be_skipped(series, formula, job):
            failures.append(Outcome(Status.UNSOLVED, outcome.message, culprit=series))
        else:
            failures.append(replace(outcome, culprit=outcome.culprit or series))
    return Replacement(
        values,
        conditions_of(closed),
        tuple(step for outcome in closed for step in outcome.proof),
        tuple(outcome.message for outcome in closed),
        min(failures, key=lambda failure: failure.status != Status.UNDEFINED, default=None),
    )


def infinite_series(formula: Node, job: Job, bound: frozenset[str] = frozenset()) -> Iterator[Call]:
    """The outermost series that do not stop, and do not depend on a sum around them."""
    if not isinstance(formula, Call) or formula.head in ("diff", "int", "piecewise"):
        return
    span = bound_range(formula)
    is_series = is_call(formula, "hypergeom", "qhypergeom") or (
        formula.head == "sum" and span is not None and not span.is_finite
    )
    if is_series and not free_names(formula) & bound and not _stops(formula, job):
        yield formula
        return
    for arg in formula.args:
        yield from infinite_series(arg, job, bound | {span.variable} if span else bound)


def _may_be_skipped(series: Call, formula: Node, job: Job) -> bool:
    """Whether it stands in a sum or product that may be empty."""
    spans = (bound_range(o) for o in calls(formula, "sum", "product") if series in walk(o.args[0]))
    orders = (Call("<=", (span.low, span.high)) for span in spans if span and span.is_finite)
    return not all(implies(job.conditions, order) for order in orders)


def _closed(series: Call, job: Job) -> Outcome:
    from hyperls.solver.infinite.evaluate import close_series

    outcome = close_series(series, job)
    if outcome.status == Status.UNSOLVED and free_names(series) - set(index_bounds(job)):
        from hyperls.solver.functions.closed_forms import close_power_series

        with suppress(Unsupported):
            if (function := close_power_series(series, job)).status == Status.SOLVED:
                return function
    return outcome


def _stops(series: Call, job: Job) -> bool:
    try:
        parts_of(series, about(series, job))
    except Obstacle:
        return False
    return True

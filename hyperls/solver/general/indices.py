"""General algebra takes every name as generic. An index is not, so its results need a check."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from hyperls.errors import Obstacle, Unsupported
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general.checks import is_zero
from hyperls.solver.jobs import index_bounds
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node


def where_nonzero(
    outcome: Outcome, divisors: Iterable[Node], variables: Collection[str], job: Job
) -> Outcome:
    """For a result that holds wherever none of the divisors is 0."""
    varying = [d for d in dict.fromkeys(divisors) if not build.rational_value(d)]
    for divisor in varying:
        if is_zero(divisor, job.conditions):
            raise Unsupported(f"`{to_hyp(divisor)}` is 0 in disguise; simplify it first.", divisor)
    return at_every_index(outcome, [Call("/", (build.ONE, d)) for d in varying], variables, job)


def at_other_indices(
    outcome: Outcome, regular: Iterable[Node], n: str, first: int, job: Job
) -> Outcome:
    """The same as `at_every_index`, for formulas that must be continuous at each n >= first."""
    series = [build.over("sum", formula, n, first, build.INFINITY) for formula in regular]
    return at_every_index(outcome, series, [n], job)


def at_every_index(
    outcome: Outcome, regular: Sequence[Node], variables: Collection[str], job: Job
) -> Outcome:
    """For a result that holds wherever the formulas in `regular` are continuous.

    Finitely many other indices are left out by conditions. More of them leave it unverified.
    """
    names = free_names(*regular).difference(variables)
    least = {name: low for name, low in index_bounds(job).items() if name in names}
    if not least or outcome.status != Status.SOLVED:
        return outcome
    from hyperls.solver.functions.continuity import exceptional_indices
    from hyperls.solver.functions.facts import Facts

    try:
        exceptions = exceptional_indices(list(regular), Facts(job.conditions, least))
    except Obstacle:
        listed = ", ".join(f"`{name}`" for name in least)
        message = f"This holds for generic {listed}, but perhaps not for every integer."
        return replace(outcome, status=Status.UNVERIFIED, message=message)
    exclusions = {build.call("<>", *exception) for exception in exceptions}
    conditions = [condition for condition in outcome.conditions if condition not in exclusions]
    for name, low in least.items():
        conditions += _without(name, low, [value for other, value in exceptions if other == name])
    return replace(outcome, conditions=tuple(dict.fromkeys(conditions)))


def _without(name: str, least: int | None, values: list[int]) -> list[Node]:
    start = least
    while start is not None and start in values:
        start += 1
    lower = [] if start is None or start == least else [build.call(">=", name, start)]
    return [*lower, *(build.call("<>", name, v) for v in values if start is None or v > start)]

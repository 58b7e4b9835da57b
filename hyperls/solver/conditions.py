"""Conditions on parameters: equations among the given ones, and the room that found ones leave."""

from collections.abc import Sequence
from dataclasses import replace

from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.sampling import points
from hyperls.proofs.domains import are_exact
from hyperls.proofs.inequalities import ORDERS, implies, opposite
from hyperls.records import Job
from hyperls.solver.jobs import about, assuming, index_bounds, is_on_indices, regions_of
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, declarations, free_names, substitute
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.roles import variables
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.reader import read_function


def with_equations_applied(job: Job) -> Job:
    """Parameters that an equation ties are not generic, so one of them is replaced."""
    conditions = conjuncts(job.conditions)
    for condition in conditions:
        parameters = free_names(condition) - set(index_bounds(job))
        if not calls(condition, "="):
            continue
        solution = _solved_for_one(
            condition, (parameters or free_names(condition)) - _fixed_names(job)
        )
        if not parameters and not _is_index_value(solution, job):
            continue
        if solution is None:
            raise Unsupported(
                f"the condition `{to_hyp(condition)}` could not be applied", condition
            )
        values = dict([solution])
        declared = [c for c in conditions if is_call(c, "::") and free_names(c) == set(values)]
        kept = [substitute(c, values) for c in conditions if c not in (condition, *declared)]
        applied = about(
            substitute(job.formula, values), replace(job, conditions=tuple(kept)), index_bounds(job)
        )
        return with_equations_applied(applied)
    return job


def require_room(found: Sequence[Node], job: Job) -> None:
    """Conditions that contradict one another would make anything true."""
    every = conjuncts([*job.conditions, *found])
    limits = [c for c in every if is_call(c, *ORDERS)]
    is_alone = len(limits) < 2 and not (limits and "real" in declarations(every).values())
    if is_alone or all(is_on_indices(c, job) for c in found):
        return
    clashes = (
        implies([o for o in every if o != c], opposite(c)) for c in limits if is_call(c, *ORDERS)
    )
    if any(clashes) or next(iter(points(assuming(job, found))), None) is None:
        raise Unsupported(f"the proof needs `{conditions_to_hyp(found)}`, and no values meet that")


def require_small_bases(job: Job) -> None:
    """An infinite q-product has a value only for abs(q) < 1."""
    for product in calls(job.formula, "qpochhammer") if job.conditions else ():
        base, length = product.args[-2:]
        sizes = [build.call(">=", build.call("abs", q), 1) for q in sorted(free_names(base))]
        if length == build.INFINITY and any(implies(job.conditions, size) for size in sizes):
            raise Unsupported(
                "an infinite q-product needs a base of absolute value below 1", product
            )


def leaves_indices_free(job: Job) -> bool:
    """Whether the indices can grow independently, so that a verdict on generic ones applies."""
    names = index_bounds(job)
    return are_exact(names, job.conditions) and any(
        len(region.variables) == len(names)
        and all(region.maximum(f) is None for _, f in region.indices)
        for region in regions_of(job)
    )


def _is_index_value(solution: tuple[str, Node] | None, job: Job) -> bool:
    """Whether it sets an index to a whole number that the index can take."""
    value = None if solution is None else build.rational_value(solution[1])
    if solution is None or value is None or value.denominator > 1:
        return False
    least = index_bounds(job)[solution[0]]
    return least is None or value >= least


def _fixed_names(job: Job) -> set[str]:
    """Names that a substitution would miss, or that must stay names."""
    parts = [part for part in walk(job.formula) if isinstance(part, Call)]
    hidden = [tree for s in job.sequences for tree in (s.step, *dict(s.initial).values())]
    return free_names(*hidden).union(*map(variables, parts))


def _solved_for_one(condition: Node, names: set[str]) -> tuple[str, Node] | None:
    if not is_call(condition, "="):
        return None
    for name, value in (condition.args, condition.args[::-1]):
        if isinstance(name, Name) and name.name in names - free_names(value):
            return name.name, value
    try:
        difference = read_function(build.sub(*condition.args))
    except Obstacle:
        return None
    for symbol in sorted(names & difference.symbols, reverse=True):
        slope = difference.partial(symbol).as_fraction()
        root = write_expanded(-difference.subs({symbol: 0}) / slope) if slope else None
        if root is not None and symbol not in free_names(root):
            return symbol, root
    return None

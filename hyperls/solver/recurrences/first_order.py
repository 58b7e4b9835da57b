"""s(n+1) = a(n)*s(n) + b(n) with any coefficients, unrolled into a product and a sum."""

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.evaluate import value
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.equations import linear_form, offset_of
from hyperls.solver.general.checks import closed, generic_point
from hyperls.solver.general.quotients import shortest, tidy
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, fresh_name, substitute
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.reader import read_function


def unrolled(
    recurrence: Node, conditions: list[Node], name: str, n: str, least: int | None, job: Job
) -> tuple[Outcome, int]:
    """The solution and its first index. Raises Unsupported for other recurrences."""
    coefficients, leading, lowest = _coefficients(recurrence, name, n)
    earliest = (least or 0) + lowest
    first, initial = _start(conditions, name) or (max(0, earliest), None)
    if first < earliest or set(index_bounds(job)) - {n} or n in free_names(*conditions):
        raise Unsupported("the recurrence does not fix the values from the initial one on")
    start, end = first - lowest, build.sub(n, lowest + 1)  # the steps that lead to s(n)
    _require_values([*coefficients, leading], n, start, job)
    factor, summand = (shortest(c, tidy(c)) for c in coefficients)
    k = fresh_name(all_names(job.formula), "k", "i")
    j = fresh_name(all_names(job.formula, Name(k)), "j", "l")

    def product_from(low: Node | int) -> Node:
        if n not in free_names(factor):
            return build.power(factor, write_expanded(read_function(build.sub(end, low)) + 1, n))
        return build.over("product", substitute(factor, {n: Name(j)}), j, low, end)

    term = build.mul(substitute(summand, {n: Name(k)}), product_from(build.add(k, 1)))
    total = term if term == build.ZERO else build.over("sum", term, k, start, end)
    result = build.add(build.mul(initial or build.call(name, first), product_from(start)), total)
    step = Step("The recurrence has no pole, and its steps add up to", result)
    result = closed(result, assuming(about(result, job, {n: 0}), [build.call(">=", n, first)]))
    return Outcome(Status.SOLVED, "The recurrence, unrolled.", result, proof=(step,)), first


def _coefficients(recurrence: Node, name: str, n: str) -> tuple[list[Node], Node, int]:
    """a and b with nothing cancelled, their divisor, and the least shift as it was written."""
    form = linear_form(recurrence, name)
    rest = form.pop(None, build.ZERO)
    shifts = {offset_of(unknown, name, n): c for unknown, c in form.items() if unknown}
    lowest = min(shifts)
    if len(form) != 2 or set(shifts) != {lowest, lowest + 1}:
        raise Unsupported("the recurrence is not of the first order")
    leading = shifts[lowest + 1]
    return [Call("/", (build.neg(c), leading)) for c in (shifts[lowest], rest)], leading, lowest


def _start(conditions: list[Node], name: str) -> tuple[int, Node] | None:
    """The index and the value of a lone condition such as s(0) = 1."""
    if not conditions:
        return None
    (condition, *others), values = conditions, calls(conditions[0], name)
    if not others and is_call(condition, "=") and [condition.args[0]] == values:
        index = build.rational_value(values[0].args[0])
        if index is not None and index.denominator == 1 and index >= 0:
            return int(index), condition.args[1]
    raise Unsupported("one initial value is needed")


def _require_values(formulas: list[Node], n: str, first: int, job: Job) -> None:
    from hyperls.solver.functions.continuity import exceptional_indices
    from hyperls.solver.functions.facts import Facts

    facts = Facts((*job.conditions, build.call(">=", n, first)), {n: None})
    for _, index in [(n, first), *exceptional_indices(formulas, facts)]:
        for formula in formulas:
            instance = substitute(formula, {n: build.node(index)})
            try:
                value(instance, generic_point(instance), job.sequences)
            except Undefined as error:
                raise Unsupported(f"the recurrence has a pole: {error.message}") from None

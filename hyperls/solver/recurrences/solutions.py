"""`rsolve`: each sequence that the solution is made of is asked for its closed form."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.field_extensions import monic
from hyperls.algorithms.recurrence_operators import shift_of
from hyperls.errors import BadInput, Unsupported
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Sequence, Status, Step, culprit_of
from hyperls.solver.equations import LinearEquation, read_recurrence
from hyperls.solver.general.indices import at_other_indices
from hyperls.solver.general.quotients import tidy
from hyperls.solver.jobs import Q_BASE, about, index_bounds, regions_of, scope_of
from hyperls.solver.recurrences.closed_form import fit_closed_form
from hyperls.solver.recurrences.first_order import unrolled
from hyperls.solver.recurrences.initial_values import Contradiction, all_solutions
from hyperls.solver.recurrences.spelling import product_of
from hyperls.solver.sums.closed_forms import close_finite, solved
from hyperls.solver.sums.identities import cross_check
from hyperls.solver.sums.sequences import class_equations, value_at
from hyperls.solver.sums.validity import prove_where_true
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Name, Node, calls, is_call
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import write_expanded, write_function


def solve_recurrence(equations: Iterable[Node], name: str, n: str, job: Job) -> Outcome:
    recurrence, conditions = separated(equations, name, n)
    least = _least_index(n, job)
    try:
        outcome = _with_rational_coefficients(recurrence, conditions, name, n, least, job)
    except Unsupported as obstacle:
        culprit = culprit_of(obstacle)
        outcome = Outcome(Status.UNSOLVED, obstacle.message, culprit=culprit)
    if outcome.status in (Status.UNSOLVED, Status.IMPOSSIBLE):
        with suppress(Unsupported):
            return _from_index(*unrolled(recurrence, conditions, name, n, least, job), n, job)
    return outcome


def _with_rational_coefficients(
    recurrence: Node, conditions: list[Node], name: str, n: str, least: int | None, job: Job
) -> Outcome:
    """Other indices are taken as generic, and then the result is checked for poles in them."""
    equation = read_recurrence(recurrence, name, n)
    indices = set(index_bounds(job)) - {n}
    kept = [c for c in conjuncts(job.conditions) if free_names(c).isdisjoint({n, *indices})]
    kept += [build.call("::", index, "complex") for index in sorted(indices)]
    if base := shift_of(equation.operator).base:
        kept.append(build.call("::", base, Q_BASE))
    others = tuple(sequence for sequence in job.sequences if sequence.name != name)
    task = Job(job.formula, tuple(kept), others)
    try:
        found = all_solutions(equation, name, conditions, least, scope_of(task))
    except Contradiction as contradiction:
        if indices & free_names(contradiction.residual):
            needed = to_hyp(build.call("=", tidy(contradiction.residual), 0))
            raise Unsupported(f"there is a solution only if `{needed}`") from None
        message = f"There is no solution: {contradiction.condition} contradicts the rest."
        return Outcome(Status.IMPOSSIBLE, message, proof=(Step(message),))
    parts = []
    for weight, sequence in found.parts:
        outcome = _solved(sequence, equation, task)
        if outcome.status == Status.IMPOSSIBLE and indices:
            listed = ", ".join(f"`{index}`" for index in sorted(indices))
            raise Unsupported(
                f"there is no closed form for generic {listed}, but integers may differ"
            )
        if outcome.result is None:
            return _without_formula(outcome, weight)
        parts.append((weight, outcome))
    outcome = _from_index(_superposed(parts), found.first, n, job)
    results = [part.result for _, part in parts if part.result is not None]
    regular = [*results, *(build.div(1, divisor) for divisor in found.divisors)]
    outcome = at_other_indices(outcome, regular, n, found.first, job)
    return at_other_indices(outcome, equation.regular_parts, n, found.first - equation.lowest, job)


def _from_index(outcome: Outcome, first: int, n: str, job: Job) -> Outcome:
    least = index_bounds(job).get(n, 0)
    start = [build.call(">=", n, first)] if least is None or first > least else []
    conditions = tuple(dict.fromkeys((*start, *outcome.conditions)))
    return replace(outcome, conditions=without_implied(conditions, job.conditions))


def separated(equations: Iterable[Node], name: str, n: str) -> tuple[Node, list[Node]]:
    """The one recurrence, and the conditions on single values."""
    recurrences, conditions = list[Node](), list[Node]()
    for equation in equations:
        if not (values := calls(equation, name)):
            raise BadInput(f"`{name}` does not occur in `{to_hyp(equation)}`", equation)
        (recurrences if n in free_names(*values) else conditions).append(equation)
    if len(recurrences) != 1:
        raise BadInput(f"there must be exactly one recurrence for `{name}({n})`")
    return recurrences[0], conditions


def _least_index(n: str, job: Job) -> int | None:
    """The least n that the conditions allow, if they say anything."""
    given = [c for c in conjuncts(job.conditions) if free_names(c) == {n}]
    if all(is_call(c, "::") and c.args[1] != Name("posint") for c in given):
        return None
    regions = regions_of(about(Name(n), Job(Name(n), tuple(given)), {n: 0}))
    if len(regions) == 1 and regions[0].variables:
        ((_, index),) = regions[0].indices
        if index.slope(n) == 1 and regions[0].maximum(index) is None:
            return regions[0].minimum(index)
    raise Unsupported(f"a recurrence can only be solved for all `{n}` from some index on")


def _solved(sequence: Sequence, equation: LinearEquation, job: Job) -> Outcome:
    n, (first, initial) = sequence.variable, sequence.initial[0]
    kind = build.call("::", n, "integer" if first < 0 else "nonnegint")
    bounds = [build.call(">=", n, first)] if first else []
    value = build.call(sequence.name, n)
    task = Job(value, (*job.conditions, kind, *bounds), (*job.sequences, sequence))
    is_first_order = equation.operator.order == len(sequence.initial) == 1
    if is_first_order and equation.right_side == build.ZERO and initial != build.ZERO:
        lower, leading = equation.operator.coefficients
        ratio = shift_of(equation.operator).apply(-lower / leading, -equation.lowest)
        if not _is_regular_term(ratio, shift_of(equation.operator), first):
            result = build.mul(initial, _product(ratio, n, first))
            cross_check(value, result, task)
            step = Step("The recurrence multiplies each value by a ratio that has no pole.")
            return Outcome(Status.SOLVED, step.text, result, proof=(step,))
    return _closed(task, n, first)


def _is_regular_term(ratio: RatFun, shift: Shift, first: int) -> bool:
    """Whether Gamma functions give the solution at all indices."""
    if any(root >= first for root in shift.integer_roots(ratio)):
        return False
    try:
        term_with_ratio(ratio, shift, first)
    except Unsupported:
        return False
    return True


def _product(ratio: RatFun, n: str, first: int) -> Node:
    """Of the ratio over first..n-1: in Pochhammer symbols, if all its factors are linear."""
    factors = factor(ratio).part_in(n).sorted()
    if not factors or any(part.degree(n) > 1 for part, _ in factors):
        return product_of(ratio, n, first)
    length, symbols = build.sub(n, first), []
    for part, count in factors:
        linear = monic(part, n)
        symbol = build.call("pochhammer", write_expanded(linear.subs({n: first})), length)
        symbols.append(build.power(symbol, count))
        ratio /= linear**count
    return build.mul(build.power(write_function(ratio), length), *symbols)


def _closed(task: Job, n: str, first: int) -> Outcome:
    """A closed form, or else nested sums, even if they are longer than the recurrence."""
    value, outcome = task.formula, close_finite(task)
    if outcome.offer is None:
        return outcome
    with suppress(Unsupported):
        equation = next(iter(class_equations(value, n, first, task)))
        if equation.modulus == 1:
            fit = fit_closed_form(equation.operator, equation.start, value_at(value, n, task))
            if fit.simpler_sum is not None:
                return solved(task, fit.simpler_sum, prove_where_true(value, fit.simpler_sum, task))
    return outcome


def _without_formula(outcome: Outcome, weight: Node) -> Outcome:
    """The offer would only repeat the recurrence."""
    outcome = replace(outcome, offer=None, culprit=None)
    if outcome.status != Status.IMPOSSIBLE:
        return outcome
    which = "The solution" if weight == build.ONE else "The general solution"
    message = f"{which} is no combination of hypergeometric terms, even in each residue class."
    return replace(outcome, message=message)


def _superposed(parts: list[tuple[Node, Outcome]]) -> Outcome:
    summands = [build.mul(weight, outcome.result or 0) for weight, outcome in parts]
    conditions = tuple(condition for _, outcome in parts for condition in outcome.conditions)
    free = [f"`{to_hyp(weight)}`" for weight, _ in parts if weight != build.ONE]
    steps: list[Step] = []
    for weight, outcome in parts:
        if free:
            which = "With all free values 0" if weight == build.ONE else "The factor of"
            what = "" if weight == build.ONE else f" `{to_hyp(weight)}`"
            steps.append(Step(f"{which}{what}:", outcome.result))
        steps += [replace(step, depth=step.depth + bool(free)) for step in outcome.proof]
    message = f"The general solution, for any {', '.join(free)}." if free else parts[0][1].message
    return Outcome(Status.SOLVED, message, build.add(*summands), conditions, proof=tuple(steps))

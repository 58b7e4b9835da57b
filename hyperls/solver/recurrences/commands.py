"""The commands that take recurrences."""

from collections.abc import Callable
from functools import partial

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.operators import Operator
from hyperls.algorithms.closure import product_operator, sum_operator
from hyperls.algorithms.guessing import guess_recurrence
from hyperls.algorithms.recurrence_operators import shift_of, trimmed
from hyperls.errors import BadInput, Unsupported
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.equations import LinearEquation, read_recurrence, unknown_function
from hyperls.solver.general.indices import at_other_indices
from hyperls.solver.recurrences.ratios import term_ratios
from hyperls.solver.recurrences.solutions import separated, solve_recurrence
from hyperls.solver.sums.sequences import sequence_equation
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, name_of
from hyperls.syntax.roles import elements, open_calls
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_function, write_operator
from hyperls.terms.reader import read_function


def rechyper(call: Call, _job: Job) -> Outcome:
    equation, unknown = call.args
    return term_ratios(_homogeneous(equation, unknown))


def qrecsolve(call: Call, _job: Job) -> Outcome:
    equation, base, unknown = call.args
    operator = _homogeneous(equation, unknown, name_of(base))
    shift = Shift(operator.action.variable, name_of(base))
    if operator.action != shift and operator.action.unknown in operator.symbols:
        raise BadInput(f"the coefficients must be rational in `{shift.unknown}`", equation)
    return term_ratios(Operator(shift, operator.coefficients))


def rsolve(call: Call, job: Job) -> Outcome:
    equations, unknown = call.args
    return solve_recurrence(elements(equations), *unknown_function(unknown), job)


def solve_equation(equation: Call, job: Job) -> Outcome:
    """For an equation in one undefined function of one index."""
    defined = {sequence.name for sequence in job.sequences}
    values = [value for value in open_calls(equation) if value.head not in defined]
    names, variables = {value.head for value in values}, free_names(*values)
    if len(names) != 1 or len(variables) != 1:
        listed = ", ".join(f"`{name}`" for name in sorted(names))
        raise Unsupported(
            f"this is no recurrence in one function of one index, and {listed} has no definition",
            values[0],
        )
    return solve_recurrence([equation], names.pop(), variables.pop(), job)


def guess(call: Call, _job: Job) -> Outcome:
    values, unknown = call.args
    name, n = unknown_function(unknown)
    if not is_call(values, "list"):
        raise BadInput("`guess` takes a list of the first terms, from the index 0 on", values)
    if n in free_names(values):
        raise BadInput(f"the terms must be free of `{n}`", values)
    shifts = [Shift(n, "q"), Shift(n)] if "q" in free_names(values) else [Shift(n)]
    found = guess_recurrence([read_function(value) for value in values.args], shifts)
    if found is None:
        raise Unsupported(f"no recurrence fits these {len(values.args)} terms with one to spare")
    left = write_operator(found.operator, partial(build.call, name))
    equation = build.call("=", left, write_function(found.right_side, n))
    spare = "1 was" if found.spare == 1 else f"{found.spare} were"
    message = (
        f"A guess: it fits the {len(values.args)} terms, of which {spare} not needed to find it."
    )
    return Outcome(Status.UNVERIFIED, message, equation)


def _closure(
    combine: Callable[[Operator, Operator], Operator], noun: str, call: Call, job: Job
) -> Outcome:
    *equations, unknown = call.args
    name, n = unknown_function(unknown)
    recurrences = [read_recurrence(separated(elements(e), name, n)[0], name, n) for e in equations]
    operators, starts = zip(*(_annihilator(given, n, job) for given in recurrences), strict=True)
    shift = shift_in(n, set().union(*(operator.symbols for operator in operators)))
    operator = combine(*(Operator(shift, operator.coefficients) for operator in operators))
    equation = build.call("=", write_operator(operator, partial(build.call, name)), 0)
    start = max(starts)
    step = Step(
        f"Where both recurrences can be solved for their last term, they reduce the shifts of the "
        f"{noun} to a finite basis. This is the first linear relation between them:",
        equation,
    )
    message = f"It holds for the {noun} of any solutions of the two recurrences."
    conditions = (build.call(">=", n, start),) if start > 0 else ()
    outcome = Outcome(Status.SOLVED, message, equation, conditions, proof=(step,))
    for given in recurrences:
        outcome = at_other_indices(outcome, given.regular_parts, n, start - given.lowest, job)
    return outcome


def _annihilator(equation: LinearEquation, n: str, job: Job) -> tuple[Operator, int]:
    """An operator for all solutions, and an index from which it holds and has no singularity."""
    operator, start = equation.operator, max(0, -equation.lowest)
    poles = [c.denominator for c in operator.coefficients]
    if equation.right_side != build.ZERO:
        outer, start = sequence_equation(equation.right_side, n, start, job)
        shift = shift_in(n, outer.symbols | operator.symbols)
        operator = Operator(shift, outer.coefficients) * Operator(shift, operator.coefficients)
    shift = shift_of(operator)
    ends = (equation.operator.leading, *poles)
    start = max([start, *(root + 1 for end in ends for root in shift.integer_roots(end))])
    moved = [shift.apply(c, -equation.lowest) for c in operator.coefficients]
    return Operator.of(shift, moved), start + equation.lowest


def _homogeneous(equations: Node, unknown: Node, *bases: str) -> Operator:
    name, n = unknown_function(unknown)
    equation = read_recurrence(equations, name, n, bases)
    if equation.right_side != build.ZERO:
        raise BadInput("the recurrence must be homogeneous; `rsolve` takes the others", equations)
    shift = shift_of(equation.operator)
    moved = [shift.apply(c, -equation.lowest) for c in equation.operator.coefficients]
    return trimmed(Operator.of(shift, moved))


COMMANDS: dict[str, Callable[[Call, Job], Outcome]] = {
    "rechyper": rechyper,
    "qrecsolve": qrecsolve,
    "rsolve": rsolve,
    "guess": guess,
    "recsum": partial(_closure, sum_operator, "sum"),
    "recproduct": partial(_closure, product_operator, "product"),
}

"""`dsolve`: SymPy proposes a solution, and substitution proves it."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

from hyperls.algebra.actions import Derivation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO
from hyperls.errors import BadInput, Obstacle, Undefined, Unsupported
from hyperls.numeric.derivative import diff_variables, expand_diff
from hyperls.records import Job, Outcome
from hyperls.solver.equations import read_differential_equation
from hyperls.solver.general import checks
from hyperls.solver.general.quotients import tidy
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, replace, substitute
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_function, write_operator


@dataclass(frozen=True)
class InitialValue:
    order: int
    place: Node
    value: Node


@dataclass(frozen=True)
class Problem:
    """residual = 0, in the unknown function y(x)."""

    residual: Node
    unknown: Call
    variable: str
    initial: tuple[InitialValue, ...]

    @property
    def order(self) -> int:
        def depth(node: Node) -> int:
            if not isinstance(node, Call) or not calls(node, self.unknown.head):
                return 0
            own = len(diff_variables(node)) if node.head == "diff" else 0
            return own + max(map(depth, node.args))

        return depth(self.residual)


def read_problem(equations: Node, unknown: Node | None) -> Problem:
    parts = checks.elements(equations)
    if unknown is None:
        inside = (part.args[0] for part in calls(equations, "diff"))
        unknown = next((f for f in inside if not is_call(f, "diff")), equations)
    unknown, *more = checks.elements(unknown) or (unknown,)
    if more or not isinstance(unknown, Call) or len(unknown.args) != 1 or unknown.head in FUNCTIONS:
        raise BadInput("One unknown function is needed here, such as `y(x)`.", unknown)
    x = checks.variable_of(unknown.args[0])
    differential = [part for part in parts if x in free_names(part)]
    if len(differential) != 1 or not calls(differential[0], unknown.head):
        raise BadInput(f"One differential equation in `{unknown.head}({x})` is needed.", equations)
    initial = [read_initial_value(part, unknown.head) for part in parts if part not in differential]
    return Problem(_with_diff(checks.difference(differential[0])), unknown, x, tuple(initial))


def read_initial_value(equation: Node, function: str) -> InitialValue:
    if is_call(equation, "=") and (found := _derivative_at(equation.args[0])):
        name, order, place = found
        if name == function:
            return InitialValue(order, place, equation.args[1])
    example = f"`{function}(0) = 1` or `D({function})(0) = 1`"
    raise BadInput(f"An initial value is needed here, such as {example}.", equation)


def _derivative_at(node: Node) -> tuple[str, int, Node] | None:
    """The function, the order and the argument of `y(0)` or `D(y)(0)`."""
    if not isinstance(node, Call):
        return None
    if node.head != "apply":
        return (node.head, 0, node.args[0]) if len(node.args) == 1 else None
    function, order = node.args[0], 0
    while is_call(function, "D"):
        function, order = function.args[0], order + 1
    return (function.name, order, node.args[1]) if isinstance(function, Name) else None


def _with_diff(node: Node) -> Node:
    """`D(y)(x)` as `diff(y(x), x)`."""
    written: dict[Node, Node] = {}
    for part in calls(node, "apply"):
        if found := _derivative_at(part):
            name, order, x = found
            written[part] = build.call("diff", build.call(name, x), build.call("$", x, order))
    return replace(node, written)


def dsolve(node: Call, job: Job) -> Outcome:
    problem = read_problem(node.args[0], node.args[1] if len(node.args) > 1 else None)
    try:
        solutions = _proposals(problem)
    except Unsupported:
        solutions = _by_exponential_factor(problem)
    is_checked = True
    for solution in solutions:
        is_checked &= _satisfies(solution, problem, job)
    result = solutions[0] if len(solutions) == 1 else build.call("set", *solutions)
    return checks.proposed(result, "substitution" if is_checked else None)


def _proposals(problem: Problem) -> list[Node]:
    from hyperls.solver.general import bridge

    # SymPy keeps its constants C1, C2, ... apart only from plain symbols of those names.
    names = free_names(problem.residual) - {problem.variable}
    symbols = bridge.positive_symbols(name for name in names if not re.fullmatch(r"C\d+", name))
    convert = partial(bridge.to_sympy, symbols=symbols)
    residual, y, x = map(convert, (problem.residual, problem.unknown, Name(problem.variable)))
    initial = {
        y.diff(x, given.order).subs(x, convert(given.place)): convert(given.value)
        for given in problem.initial
    }

    def explicit_solutions(sympy: Any) -> list[Any]:
        found = sympy.dsolve(residual, y, ics=initial or None)
        equations = found if isinstance(found, list) else [found]
        if any(e.lhs != y or e.rhs.has(y, sympy.Order, sympy.Integral) for e in equations):
            raise Unsupported("No explicit solution was found.")
        return [equation.rhs for equation in equations]

    return [bridge.from_sympy(solution) for solution in bridge.attempt(explicit_solutions)]


def _by_exponential_factor(problem: Problem) -> list[Node]:
    """y = exp(c*x)*u, with the c that removes the term u' at infinity, as in Bessel's equation."""
    x, y = problem.variable, problem.unknown
    try:
        equation = read_differential_equation(build.call("=", problem.residual, 0), y.head, x)
    except Obstacle:
        raise Unsupported("No solution was found.") from None
    *lower, leading = equation.operator.coefficients
    drift = lower[-1] / leading if len(lower) == 2 else ZERO
    if not drift or drift.degree(x) or problem.initial or equation.right_side != build.ZERO:
        raise Unsupported("No solution was found.")
    rate = -drift.numerator.coefficients(x)[-1] / drift.denominator.coefficients(x)[-1] / 2
    twisted = [
        lower[0] + rate * lower[1] + rate**2 * leading,
        lower[1] + 2 * rate * leading,
        leading,
    ]
    residual = write_operator(Operator.of(Derivation(x), twisted), lambda t: build.call(y.head, t))
    factor = build.call("exp", build.mul(write_function(rate), x))
    return [build.mul(factor, u) for u in _proposals(Problem(residual, y, x, ()))]


def _satisfies(solution: Node, problem: Problem, job: Job) -> bool:
    x = problem.variable
    try:
        pairs = [(replace(problem.residual, {problem.unknown: solution}), build.node(0))]
        for given in problem.initial:
            slope = expand_diff(build.call("diff", solution, build.call("$", x, given.order)))
            pairs.append((tidy(substitute(slope, {x: given.place})), given.value))
    except (Undefined, Unsupported):  # such as an initial value that holds only as a limit
        return False
    checked = [checks.are_equal(left, right, job) for left, right in pairs]
    return all(checked)

"""`dsolve`: a search or SymPy proposes a solution, and substitution proves it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import count, islice
from typing import Any

from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.derivative import derivative, expand_diff
from hyperls.numeric.evaluate import holds
from hyperls.records import Job, Outcome, Status
from hyperls.solver.equations import read_differential_equation
from hyperls.solver.functions.catalogue import BESSEL
from hyperls.solver.general import checks, systems
from hyperls.solver.general.ansatz import solve_by_ansatz
from hyperls.solver.general.exponential import divisors_of
from hyperls.solver.general.indices import at_every_index, where_nonzero
from hyperls.solver.general.linear_odes import solution_basis
from hyperls.solver.general.matrices import determinant_of
from hyperls.solver.general.ode_problems import InitialValue, Problem, read_problem
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, substitute
from hyperls.syntax.tree import Call, Name, Node, calls
from hyperls.terms.function_writer import write_function

_NO_OTHER = "Checked by substitution; there is no other solution."


def dsolve(node: Call, job: Job) -> Outcome:
    problem = read_problem(node.args[0], node.args[1] if len(node.args) > 1 else None)
    job = checks.varying(job, problem.variable)
    taken = all_names(node, *job.conditions)
    fresh = (name for i in count(1) if (name := f"C{i}") not in taken)
    constants = list(islice(fresh, problem.order))
    try:
        outcome = _linear(problem, constants, job)
    except (Unsupported, Undefined, BadInput):
        outcome = _by_sympy(problem, constants, job)
    regular = [*problem.regular_parts, *(problem.at_start or ())]
    if problem.initial and outcome.result and calls(outcome.result, *BESSEL):
        # The solution may be smooth at 0, where its formula passes to another branch.
        near = build.call("near", problem.variable, problem.initial[0].place)
        outcome = replace(outcome, conditions=(*outcome.conditions, near))
    return at_every_index(outcome, regular, [problem.variable], job)


def _linear(problem: Problem, constants: list[str], job: Job) -> Outcome:
    """For rational coefficients: the general solution, with its constants fitted."""
    x, name = problem.variable, problem.unknown.head
    equation = read_differential_equation(problem.residual, name, x)
    if equation.operator.order != problem.order:
        raise Unsupported("The highest derivative cancels.")
    centre = build.rational_value(problem.initial[0].place) if problem.initial else None
    coefficients = [write_function(c) for c in equation.operator.coefficients]
    particular = solve_by_ansatz(coefficients, equation.right_side, x)
    if particular is None:
        raise Unsupported("No particular solution was found.")
    basis = solution_basis(equation.operator, RatFun.of(centre) if centre else ZERO)
    domain = _domain([build.add(f, particular) for f in (0, *basis.functions)], problem, job)
    general = build.add(*map(build.mul, constants, basis.functions), particular)
    if not _wronskians([general], constants, x):
        raise Unsupported("The solutions are not known to be independent.")
    divisors = [coefficients[-1], *basis.divisors, *divisors_of(general)]
    if not problem.initial:
        outcome = checks.solved(
            _readable(general), "The general solution, checked by substitution."
        )
    elif problem.is_unique:  # so it is right at every index at which its formula is continuous
        outcome = _fitted(general, constants, problem, checks.varying(job, *free_names(general)))
        divisors = [coefficients[-1], *divisors_of(outcome.result or general)]
    else:
        outcome = _fitted(general, constants, problem, job)
    outcome = replace(outcome, conditions=(*domain, *outcome.conditions))
    return where_nonzero(outcome, divisors, [x], job)


def _domain(solutions: list[Node], problem: Problem, job: Job) -> list[Node]:
    """Conditions under which they solve the equation, and which the initial points meet."""
    domain: dict[Node, None] = {}
    for solution in solutions:
        conditions = checks.where_equal(problem.residual_of(solution), build.ZERO, job)
        if conditions is None:
            raise Unsupported("A solution could not be checked.")
        domain |= dict.fromkeys(conditions)
    starts = [{problem.variable: given.place} for given in problem.initial]
    if not all(holds(substitute(c, start), {}) for c in domain for start in starts):
        raise Unsupported("The solutions are not known at the initial point.")
    return list(domain)


def _fitted(general: Node, constants: list[str], problem: Problem, job: Job) -> Outcome:
    misses = [build.sub(_at(general, v, problem.variable), v.value) for v in problem.initial]
    system = build.call("solve", build.call("list", *misses), build.call("list", *constants))
    outcome = systems.solve(system, job)
    if outcome.result is None:
        raise Unsupported("No solution meets these values.")
    fitted = {c: e.args[1] for c, e in zip(constants, calls(outcome.result, "="), strict=True)}
    result = _readable(substitute(general, fitted))
    return replace(outcome, result=result, message=outcome.message or _NO_OTHER)


def _readable(solution: Node) -> Node:
    quotients = Quotients()
    function = quotients.read(solution)
    return shortest(solution, quotients.expanded(function), quotients.factored(function))


def _by_sympy(problem: Problem, constants: list[str], job: Job) -> Outcome:
    solutions = _equilibrium(problem) or _proposals(problem, constants)
    result = solutions[0] if len(solutions) == 1 else build.call("set", *solutions)
    checked = [_satisfies(solution, problem, job) for solution in solutions]
    if not all(checked):
        return checks.proposed(result, None)
    divisors, x = divisors_of(result), problem.variable
    if problem.is_unique:
        message = _NO_OTHER
    elif not problem.initial and (spans := _wronskians(solutions, constants, x)):
        message = "Checked by substitution. A nonlinear equation may have singular solutions too."
        divisors += spans
    else:
        message = "Checked by substitution, but there may be other solutions."
        return Outcome(Status.UNVERIFIED, message, result)
    return where_nonzero(checks.solved(result, message), divisors, [x], job)


def _equilibrium(problem: Problem) -> list[Node]:
    """A constant solution is often no member of the general family."""
    with suppress(Undefined, Unsupported):
        if problem.initial and problem.is_unique:
            level = next(given.value for given in problem.initial if not given.order)
            is_at_rest = all(v.value == build.ZERO for v in problem.initial if v.order)
            if is_at_rest and checks.is_zero(problem.residual_of(level)):
                return [level]
    return []


def _proposals(problem: Problem, constants: Sequence[str]) -> list[Node]:
    from hyperls.solver.general import bridge

    parts = [part for given in problem.initial for part in (given.place, given.value)]
    symbols = bridge.positive_symbols(free_names(problem.residual, *parts) - {problem.variable})
    convert = partial(bridge.to_sympy, symbols=symbols)
    residual, y, x = map(convert, (problem.residual, problem.unknown, Name(problem.variable)))
    initial = {
        y.diff(x, given.order).subs(x, convert(given.place)): convert(given.value)
        for given in problem.initial
    }

    def explicit_solutions(sympy: Any) -> list[Any]:
        found = sympy.dsolve(residual, y, ics=initial or None)
        equations = found if isinstance(found, list) else [found]
        unfinished = (y, sympy.Order, sympy.Integral, sympy.oo, -sympy.oo)
        if not equations or any(e.lhs != y or e.rhs.has(*unfinished) for e in equations):
            raise Unsupported("No explicit solution was found.")
        # SymPy's constants are plain symbols, which tells them from parameters of the same name.
        own = set().union(*(e.rhs.free_symbols for e in equations)) - {x, *symbols.values()}
        names = dict(zip(sorted(own, key=str), map(sympy.Symbol, constants), strict=False))
        return [equation.rhs.xreplace(names) for equation in equations]

    try:
        return [bridge.from_sympy(solution) for solution in bridge.attempt(explicit_solutions)]
    except Unsupported:
        raise Unsupported("No explicit solution was found.") from None


def _satisfies(solution: Node, problem: Problem, job: Job) -> bool:
    try:
        pairs = [(_at(solution, v, problem.variable), v.value) for v in problem.initial]
    except (Undefined, Unsupported):  # such as a value that holds only as a limit
        return False
    pairs.append((problem.residual_of(solution), build.ZERO))
    checked = [checks.are_equal(left, right, job) for left, right in pairs]
    return all(checked)


def _at(solution: Node, given: InitialValue, x: str) -> Node:
    slope = expand_diff(build.call("diff", solution, *[x] * given.order))
    return tidy(substitute(slope, {x: given.place}))


def _wronskians(solutions: Sequence[Node], constants: Sequence[str], x: str) -> list[Node]:
    """Of the derivatives in the constants, if all of these are independent of one another."""
    found = []
    with suppress(Unsupported):
        for solution in solutions:
            slopes = [derivative(solution, constant) for constant in constants]
            orders = range(len(constants))
            rows = [[expand_diff(build.call("diff", f, *[x] * i)) for f in slopes] for i in orders]
            found.append(determinant_of(rows))
        if not any(map(checks.is_zero, found)):
            return found
    return []

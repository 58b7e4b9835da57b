"""`diff`, indefinite `int` and `evalf`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from flint import arb, ctx, fmpq

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.decimals import decimal_tree
from hyperls.numeric.derivative import derivative, diff_variables, expand_diff
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import Value
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general import checks
from hyperls.solver.general.ansatz import integrate_by_ansatz
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.solver.general.indices import at_every_index
from hyperls.solver.general.quotients import shortest, tidy
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk

DIGITS = 10
MAX_DIGITS = 4000
_ENTIRE = frozenset({"+", "*", "neg", "exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi"})


def diff(node: Call, job: Job) -> Outcome:
    outcome = checks.solved(differentiated(node))
    variables = set(diff_variables(node))
    for inner in _limits_in(node.args[0], variables):
        conditions = _where_termwise(inner, job)
        if conditions is None:
            message = f"It is not proved that the derivative may go inside this `{inner.head}`."
            return replace(outcome, status=Status.UNVERIFIED, message=message, conditions=())
        outcome = replace(outcome, conditions=tuple(dict.fromkeys(outcome.conditions + conditions)))
    return outcome


def _limits_in(formula: Node, variables: set[str]) -> Iterator[Call]:
    """The integrals and infinite sums whose terms depend on the variables."""
    for part in calls(formula, "sum", "int"):
        span = bound_range(part)
        is_limit = span is not None and (part.head == "int" or not span.is_finite)
        if span and is_limit and variables & free_names(part.args[0]) - {span.variable}:
            yield part


def _where_termwise(limit: Call, job: Job) -> tuple[Node, ...] | None:
    """Conditions for locally uniform convergence, which allows it by Weierstrass's theorem."""
    span = bound_range(limit)
    assert span is not None
    if limit.head == "int":
        return () if span.is_finite and _is_entire(limit.args[0]) else None
    from hyperls.solver.infinite.evaluate import convergence

    found = convergence(limit, job)
    if found.status == Status.UNDEFINED:
        raise Undefined(found.message, limit)
    return found.conditions if found.status == Status.SOLVED else None


def _is_entire(node: Node) -> bool:
    if not isinstance(node, Call) or not free_names(node):
        return True
    if is_call(node, "/", "^"):
        number = build.rational_value(node.args[1])
        is_count = number is not None and number.denominator == 1 and number > 0
        return is_count and _is_entire(node.args[0])
    return node.head in _ENTIRE and all(map(_is_entire, node.args))


def differentiated(node: Call) -> Node:
    """Of a formula, or of both sides. Derivatives of unknown functions stay as they are."""
    operand, *variables = node.args
    return checks.elementwise(lambda f: _derivative(build.call("diff", f, *variables)), operand)


def _derivative(node: Call) -> Node:
    result = node.args[0]
    if any(_is_unknown_function(part) for part in walk(result)):
        from hyperls.solver.general import bridge

        return bridge.rewritten(node, lambda sympy, derivative: derivative)
    for variable in diff_variables(node):
        result = expand_diff(build.call("diff", result, variable))
        result = shortest(tidy(result), result)
    return result


def _is_unknown_function(node: Node) -> bool:
    return isinstance(node, Call) and node.head.isidentifier() and node.head not in _KNOWN


_KNOWN = {*FUNCTIONS, "neg", "list", "and", "or"}


def antiderivative(node: Call, job: Job) -> Outcome:
    x = checks.variable_of(node.args[1])
    integrand = checks.closed_for_all(node.args[0], x, job)
    found = integrate_by_ansatz(integrand, x) or _integral_from_sympy(integrand, x)
    try:
        slope = derivative(found, x)
    except Unsupported:
        return checks.proposed(found, None)
    is_checked = checks.are_equal(slope, integrand, job)
    outcome = checks.proposed(found, "differentiation" if is_checked else None)
    divisors = (quotient.args[1] for quotient in calls(found, "/"))
    regular = [Call("/", (build.ONE, divisor)) for divisor in divisors]
    return at_every_index(outcome, regular, [x], job)


def _integral_from_sympy(integrand: Node, x: str) -> Node:
    from hyperls.solver.general import bridge

    symbols = bridge.positive_symbols(free_names(integrand) - {x})
    function, variable = bridge.to_sympy(integrand, symbols), bridge.to_sympy(Name(x))

    def integrate(sympy: Any) -> Any:
        integral = sympy.integrate(function, variable, conds="none")
        if isinstance(integral, sympy.Piecewise):  # any branch will do that passes the check
            integral = min((branch for branch, _ in integral.args), key=sympy.count_ops)
        if integral.has(sympy.Integral):
            raise Unsupported("No antiderivative was found.", integrand)
        return integral

    return bridge.from_sympy(bridge.attempt(integrate))


def evalf(node: Call, job: Job) -> Outcome:
    digits = checks.count_of(node.args[1], MAX_DIGITS) if len(node.args) > 1 else DIGITS

    def numerical(part: Node) -> Node:
        if not free_names(part):
            return _decimal(part, digits, job)
        if not isinstance(part, Call) or bound_range(part) or part.head == "diff":
            return part
        if part.head == "^" and build.rational_value(part.args[1]) is not None:
            return Call("^", (numerical(part.args[0]), part.args[1]))
        return Call(part.head, tuple(checks.elementwise(numerical, arg) for arg in part.args))

    result = checks.elementwise(numerical, node.args[0])
    return checks.solved(result, f"Rounded to {digits} digits, from a rigorous enclosure.")


def _decimal(node: Node, digits: int, job: Job) -> Node:
    try:
        return _enclosed(node, digits, job)
    except Unsupported:
        if not calls(node, "sum", "int", "product"):
            raise
    return _enclosed(checks.closed(node, job), digits, job)


def _enclosed(node: Node, digits: int, job: Job) -> Node:
    for factor in (1, 4, 16):
        precision = factor * (4 * digits + 64)
        number = value(node, {}, job.sequences, precision)
        with ctx.workprec(precision):
            if _is_accurate(number, digits):
                return decimal_tree(number, digits)
    if is_identically_zero(node):
        return build.ZERO
    raise Unsupported(f"The value could not be enclosed to {digits} digits.", node)


def _is_accurate(number: Value, digits: int) -> bool:
    """Each part has its digits, or is lost in the rounding of the other."""
    if isinstance(number, fmpq):
        return True
    tolerance = arb(10) ** -(digits + 2)
    return all(
        part.rad() <= tolerance * (abs(number) if part.contains(0) else abs(part))
        for part in (number.real, number.imag)
    )

"""Indefinite `int`: an ansatz or SymPy proposes, and differentiation proves."""

from typing import Any

from hyperls.errors import Unsupported
from hyperls.numeric.derivative import derivative
from hyperls.records import Job, Outcome
from hyperls.solver.general import checks
from hyperls.solver.general.ansatz import solve_by_ansatz
from hyperls.solver.general.exponential import divisors_of
from hyperls.solver.general.indices import where_nonzero
from hyperls.syntax.binding import free_names, name_of
from hyperls.syntax.build import ONE, ZERO
from hyperls.syntax.tree import Call, Name, Node


def antiderivative(node: Call, job: Job) -> Outcome:
    x = name_of(node.args[1])
    integrand = checks.closed_for_all(node.args[0], x, job)
    found = proposed_integral(integrand, x)
    try:
        slope = derivative(found, x)
    except Unsupported:
        return checks.proposed(found, None)
    is_checked = checks.are_equal(slope, integrand, checks.varying(job, x))
    outcome = checks.proposed(found, "differentiation" if is_checked else None)
    return where_nonzero(outcome, divisors_of(found), [x], job)


def proposed_integral(integrand: Node, x: str) -> Node:
    """Not yet checked."""
    return solve_by_ansatz((ZERO, ONE), integrand, x) or _integral_from_sympy(integrand, x)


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

import random

import pytest

from hyperls.algebra.actions import Derivation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.algorithms.exponential_solutions import exponential_solutions
from hyperls.records import Job, Status
from hyperls.solver.answer import answer
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


def dsolve(equations):
    """Primes stand for derivatives, and `y'` alone for that of `y(x)`."""
    for order in (3, 2, 1):
        equations = equations.replace("y" + "'" * order, f"diff(y(x), x${order})")
    return answer(Job(parse_formula(f"dsolve({{{equations}}}, y(x))")))


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("y'' + 2*y' + 5*y(x) = 0", "exp(-x)*(C1*cos(2*x)+C2*sin(2*x))"),
        ("y'' + y(x) = cos(x), y(0) = 0, D(y)(0) = 0", "x*sin(x)/2"),
        ("y'' + y(x) = 0, y(0) = 0, y(Pi) = 0", "C2*sin(x)"),
        ("y'' = y(x), y(0) = C1", "(C1-C3)*exp(-x) + C3*exp(x)"),
        ("y'' + n^2*y(x) = 0", "C1*cos(n*x) + C2*sin(n*x) for n >= 1"),
        ("y'' + n^2*y(x) = 0, y(0) = 1, D(y)(0) = 0", "cos(n*x)"),
        ("y'' + n^2*y(x) = 0, y(0) = 0, D(y)(0) = 1", "sin(n*x)/n for n >= 1"),
        ("y'' + y(x) = sin(n*x)", "C1*cos(x) + C2*sin(x) - sin(n*x)/((n+1)*(n-1)) for n <> 1"),
        ("x^2*y'' + x*y' = n^2*y(x)", "C1*x^(-n) + C2*x^n for n >= 1"),
        ("x^2*y' = y(x)", "C1*exp(-1/x)"),
        (
            "x^4*(x+1)*y'' + x^2*(x^2+2*x+2)*y' = (x^2+x-1)*y(x)",
            "exp(1/x)*(C1+C2*ln(x+1))",
        ),
        ("diff(x*y', x) = 1", "C1 + C2*ln(x) + x"),
        ("(x^2-1)*y''' + 3*x*y'' + y' = 0", "C1 + C2*arcsin(x) + C3*arcsin(x)^2"),
        ("(x+1)^2*y''' + 3*(x+1)*y'' + y' = 0", "C1 + C2*ln(x+1) + C3*ln(x+1)^2"),
        ("(1-x^2)*y'' - x*y' = y(x)", "C1*exp(arcsin(x)) + C2*exp(-arcsin(x))"),
        ("x*y'' + 2*y' + x*y(x) = 0", "(C1*cos(x)+C2*sin(x))/x"),
        ("x^2*y'' + x*y' = (x^2+n^2)*y(x)", "C1*BesselI(n,x) + C2*BesselK(n,x)"),
        (
            "x*y'' + (b-x)*y' = a*y(x)",
            "C1*hypergeom([a],[b],x) + C2*x^(1-b)*hypergeom([a-b+1],[2-b],x)",
        ),
        ("y' = y(x)^2, y(0) = 0", "0"),
        ("y(x) = x", "x"),
        ("y' = y(x)/(x-n), y(0) = 0", "0 for n >= 1"),
        ("n*y' = n*y(x)^2, y(0) = 0", "0 for n >= 1"),
        ("y'/n = 0", "C1 for n >= 1"),
    ],
)
def test_solved(equations, expected):
    outcome = dsolve(equations)
    conditions = f" for {conditions_to_hyp(outcome.conditions)}" if outcome.conditions else ""
    assert (outcome.status, to_hyp(outcome.result) + conditions) == (Status.SOLVED, expected)


def test_one_of_several_solutions_is_not_the_solution():
    outcome = dsolve("y'^2 = 4*y(x), y(0) = 0")
    assert (outcome.status, to_hyp(outcome.result)) == (Status.UNVERIFIED, "x^2")


@pytest.mark.parametrize(
    "equations",
    [
        "y' = y(x) + y(0)",
        "y' = -y(x), y(infinity) = 0",
        "x*y' = 2*y(x), y(0) = 1",
        "y' = 0, y(0) = y(1) + 1",
        "y' = y(x)^a, y(0) = 0",
    ],
)
def test_unsolved(equations):
    assert dsolve(equations).status == Status.UNSOLVED


def test_a_factor_that_cancels_may_give_a_second_solution():
    assert dsolve("y(x)*y' = y(x), y(0) = 0").status != Status.SOLVED


def test_bessel_functions_meet_initial_values_on_one_branch_only():
    outcome = dsolve("y'' + x^2*y(x) = 0, y(1) = 1, D(y)(1) = 0")
    assert (outcome.status, conditions_to_hyp(outcome.conditions)) == (Status.SOLVED, "near(x, 1)")


def test_a_planted_exponential_solution_is_found():
    generator, x, action = random.Random(3), RatFun.symbol("x"), Derivation("x")
    for _ in range(10):
        a, b, c, d, e = (generator.randint(-3, 3) for _ in range(5))
        rate = a * x + b + c / (2 * (x - 5)) + d / x**2
        operator = Operator.of(action, [x**2 + e, ONE, x + 7]) * Operator.of(action, [-rate, ONE])
        assert rate in [solution.rate for solution in exponential_solutions(operator)]

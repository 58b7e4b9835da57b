"""Seeded random series and integrals, against mpmath. HYPERLS_CASES sets how many."""

import os
import random
from fractions import Fraction

import pytest
from quadrature import allows, are_close, ask, evaluate, function_of, satisfies, shown

from hyperls.records import Status
from hyperls.syntax.printer import conditions_to_hyp, to_hyp

SEEDS = range(int(os.environ.get("HYPERLS_CASES", "8")))
PARAMETERS = {"a": Fraction(3, 7), "b": Fraction(14, 11)}
# On both sides of the centre, off the axis, and far enough out to test a disc.
POINTS = (0.02, -0.02, -0.015 + 0.01j, 0.01 - 0.02j, 0.3, -0.3 + 0.2j, 0.1 - 0.35j)

FUNCTIONS = (
    "exp({})", "sin({})", "cos({})", "sinh({})", "arcsin({})", "arctan({})", "arcsinh({})",
    "arctanh({})", "arccos({})", "ln(1+{})", "sqrt(1-{})", "(1+{})^a", "1/(1-{})", "erf({})",
    "BesselJ(0,{})", "BesselJ(n,{})", "BesselI(a,{})", "KummerM(a,b,{})", "polylog(2,{})",
    "hypergeom([a,1/2],[b],{})", "sqrt({})", "ln({})", "AiryAi({})", "LaguerreL(n,{})",
)  # fmt: skip
ARGUMENTS = ("x", "x", "x", "(-x)", "(2*x)", "(x/3)", "(x^2)", "(-x^2)", "sqrt(x)", "(x^3)")
SHAPES = ("{0}", "{0}", "{0}/x", "x^2*{0}", "(1+x)*{0}", "{0}^2", "{0} + {1}", "{0}*{1}", "x^a*{0}")

# The range, factors that are singular at one of its ends, and factors that are not.
RANGES = (
    ("0..1", ("t", "(1-t)"), "1 1 1/(1+t) exp(t) (1+t)^n 1/(1+t^2) sin(t) ln(t)"),
    ("-1..1", ("(1-t^2)",), "1 t^n t^2 1/(2+t) exp(-t) (1-t)"),
    ("0..2", ("t", "(2-t)"), "1 (t-1)^n (1+t)"),
    ("0..infinity", ("t",), "exp(-t) exp(-t^2) exp(-2*t)*cos(t) exp(-b*t)*(1+t)^2 exp(-t)/(1+t)"),
    ("0..Pi/2", ("sin(t)", "cos(t)"), "1 1 (1+sin(t)) sin(2*t)"),
    ("0..Pi", ("sin(t)",), "1 cos(t)^2 cos(t)^n (1+cos(t))"),
)
EXPONENTS = (
    "n",
    "n",
    "2*n",
    "n+1",
    "n-1",
    "n+1/2",
    "n-1/2",
    "a",
    "n+a",
    "0",
    "1",
    "2",
    "1/2",
    "-1",
)


def random_function(chance):
    parts = [chance.choice(FUNCTIONS).format(chance.choice(ARGUMENTS)) for _ in range(2)]
    return chance.choice(SHAPES).format(*(f"({part})" for part in parts))


def random_integral(chance):
    """The integrand, the range, and the exponents that decide convergence."""
    span, singular, regular = chance.choice(RANGES)
    exponents = [chance.choice(EXPONENTS) for _ in singular]
    powers = [f"{base}^({e})" for base, e in zip(singular, exponents, strict=True)]
    return "*".join([*powers, chance.choice(regular.split())]), span, exponents


def with_conditions(claim, outcome):
    return f"{claim} for {conditions_to_hyp(outcome.conditions)}" if outcome.conditions else claim


@pytest.mark.parametrize("seed", SEEDS)
def test_differential_equation_annihilates(seed):
    function = random_function(random.Random(seed))
    outcome = ask(f"SimpleDE({function}, x, F)")
    assert outcome.status == Status.SOLVED, function
    point = {**PARAMETERS, "n": 2, "x": 0.125}
    assert satisfies(outcome.result, {**point, "F": function_of(function, "x", point)}), function


@pytest.mark.parametrize("seed", SEEDS)
def test_power_series_holds_on_its_region(seed):
    function = random_function(random.Random(-seed - 1))
    outcome = ask(f"FPS({function}, x)")
    if outcome.status == Status.UNSOLVED:
        assert "starts with" in outcome.message, function
        return
    points = [{**PARAMETERS, "n": n, "x": x} for n, x in zip((0, 1, 3) * 3, POINTS, strict=False)]
    allowed = [point for point in points if allows(outcome, point)]
    assert allowed, (function, shown(outcome))
    for point in allowed:
        values = evaluate(function, point), evaluate(outcome.result, point)
        assert are_close(*values), (function, shown(outcome), point)
    spoiled = f"{function} + x^{9 + seed % 30}/1000 = {to_hyp(outcome.result)}"
    assert ask(with_conditions(spoiled, outcome)).status != Status.PROVED, spoiled


@pytest.mark.parametrize("seed", SEEDS)
def test_integral_has_its_value(seed):
    integrand, span, exponents = random_integral(random.Random(seed))
    integral = f"int({integrand}, t={span})"
    outcome = ask(integral)
    if outcome.status == Status.UNDEFINED:
        assert "-1" in exponents, integral
    if outcome.status != Status.SOLVED:
        return
    points = [point for n in range(4) if allows(outcome, point := {**PARAMETERS, "n": n})]
    assert len(points) >= 3, (integral, shown(outcome))
    for point in points:
        values = evaluate(integral, point), evaluate(outcome.result, point)
        assert are_close(*values, scale=1), (integral, shown(outcome), point)
    claim = f"{integral} = {to_hyp(outcome.result)}"
    assert ask(with_conditions(claim, outcome)).status == Status.PROVED, claim
    spoiled = f"{claim} + binomial(n,7)"
    assert ask(with_conditions(spoiled, outcome)).status != Status.PROVED, spoiled


@pytest.mark.parametrize("seed", SEEDS)
def test_integral_obeys_its_recurrence(seed):
    integrand, span, exponents = random_integral(random.Random(-seed - 1))
    outcome = ask(f"intrecursion({integrand}, t={span}, S(n))")
    if outcome.status == Status.UNDEFINED:
        assert "-1" in exponents, integrand
        return
    assert outcome.status == Status.SOLVED, (integrand, span, outcome.message)
    unknown = function_of(f"int({integrand}, t={span})", "n", PARAMETERS)
    points = [point for n in range(3) if allows(outcome, point := {**PARAMETERS, "n": n})]
    for point in points[:2]:
        assert satisfies(outcome.result, {**point, "S": unknown}), (integrand, shown(outcome))
    assert points, (integrand, shown(outcome))

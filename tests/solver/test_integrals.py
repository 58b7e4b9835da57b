from fractions import Fraction

import pytest
from quadrature import are_close, ask, evaluate, function_of, satisfies, shown

from hyperls.records import Status
from hyperls.syntax.binding import substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.tree import Call, calls

POINT = {"a": Fraction(5, 7), "b": Fraction(14, 11), "c": Fraction(31, 13), "n": 3, "x": 0.25}


def with_integral(node, integral, variable):
    """The equation with the integral in place of its unknown S."""
    if not isinstance(node, Call):
        return node
    if node.head == "S":
        return substitute(integral, {variable: node.args[0]})
    return Call(node.head, tuple(with_integral(arg, integral, variable) for arg in node.args))


@pytest.mark.parametrize(
    ("integral", "expected"),
    [
        ("int(t^n*exp(-t), t=0..infinity)", "n!"),
        ("int(t^(a-1)*(1-t)^(b-1), t=0..1) for a > 0, b > 0", "GAMMA(a)*GAMMA(b)/GAMMA(a+b)"),
        ("int(t^(a-1)/(1+t), t=0..infinity)", "Pi/sin(Pi*a) for Re(a) > 0, Re(a) < 1"),
        ("int(t^(n-1), t=0..1)", "1/n for n >= 1"),
        ("int(t^n/(1+t)^5, t=0..infinity)", "(3-n)!*n!/24 for n <= 3"),
        ("int(t*sin(n*t), t=0..Pi)", "-(-1)^n*Pi/n for n >= 1"),
        ("int(cos(t)^(2*n), t=0..2*Pi)", "2*Pi*binomial(2*n,n)/4^n"),
        ("int((1-t^n)/(1-t), t=0..1)", "harmonic(n)"),
        ("int(sin(t)/t, t=0..infinity)", "Pi/2"),
        ("int(sin(t^2), t=0..infinity)", "sqrt(2)*sqrt(Pi)/4"),
        ("int(abs(t)^3, t=2..-1)", "-17/4"),
        ("int(int(s*t, s=0..t), t=0..1)", "1/8"),
        ("int(cos(5*t)*cos(n*t), t=0..Pi)", "0 for n <> 5"),
        ("int(exp(-n*x*t), t=0..infinity)", "1/(n*x) for Re(x) > 0, n >= 1"),
        ("int(sin(m*t)*sin(n*t), t=0..Pi) for m::posint, n > 0", "piecewise(m = n, Pi/2, 0)"),
        ("int(t^n*exp(-t^2)*HermiteH(n,t), t=-infinity..infinity)", "sqrt(Pi)*n!"),
        ("int(t, t=0..1)*(n-2)/(n-2)", "1/2 for n <> 2"),
        ("int(tan(t), t=0..Pi/4)", "ln(2)/2"),
        ("int(1/(a^2*cos(t)^2+b^2*sin(t)^2), t=0..Pi/2) for a > 0, b > 0", "Pi/(2*a*b)"),
        ("int(sin(t)^3/t^3, t=0..infinity)", "3*Pi/8"),
        ("int(t^(s-1)*sin(t), t=0..infinity)", "sin(Pi*s/2)*GAMMA(s) for Re(s) > -1, Re(s) < 1"),
        ("int(exp(-a*t)*sin(b*t)/t, t=0..infinity) for a > 0, b > 0", "arctan(b/a)"),
        ("int(cosh(a*t)/cosh(t), t=0..infinity) for a > 0, a < 1", "Pi/(2*cos(Pi*a/2))"),
        ("int(cos(n*t)/(1+t^2), t=0..infinity)", "Pi*exp(-n)/2"),
        ("int(cos(x*t)/(1+t^2)^2, t=0..infinity) for x < 0", "Pi*exp(x)*(1-x)/4"),
        ("int(sin(t)/(t*(1+t^2)), t=-infinity..infinity)", "Pi - Pi*exp(-1)"),
        ("int(1/t, t=0..sin(1)^2+cos(1)^2-1)", "0"),
    ],
)
def test_results(integral, expected):
    assert shown(ask(integral)) == expected


@pytest.mark.parametrize(
    "integral",
    [
        "int(t^n*exp(-t^2), t=-infinity..infinity)",
        "int(exp(-t^2)*cos(2*x*t), t=0..infinity)",
        "int(t^n*exp(-b*t)*sin(t), t=0..infinity)",
        "int(t^n*(x-t)^a, t=0..x)",
        "int((1-t)^a*(1+t)^b, t=-1..1)",
        "int(1/(1+t+t^2)^(n+1), t=-infinity..infinity)",
        "int(1/(1+t^3), t=0..1)",
        "int(sqrt(1-t^2)/(2+t), t=-1..1)",
        "int(t^n/(1+t), t=0..1)",
        "int(t^a*ln(t)^n, t=0..1)",
        "int(t*arcsin(t), t=0..1)",
        "int(ln(sin(t)), t=0..Pi/2)",
        "int(sin(t)^a*cos(t)^n, t=0..Pi)",
        "int(cos(t)^n*cos(n*t), t=0..Pi/2)",
        "int(1/(2+cos(t)), t=0..2*Pi)",
        "int(1/cosh(t)^(2*n+2), t=-infinity..infinity)",
        "int(exp(-sqrt(t)), t=0..infinity)",
        "int(1/(1+t^(n+2)), t=0..infinity)",
        "int(exp(-b*t)*LaguerreL(n,t), t=0..infinity)",
        "int(t/(exp(t)-1), t=0..infinity)",
        "int(t^n*(1-t^a)/(1+t)^2, t=0..1)",
        "int(ln(1+t)/t, t=0..1)",
        "int(1/(2+cos(t)), t=1..4)",
        "int(t/(1+t^4), t=0..2)",
        "int(ln(t)/(t^2+1), t=1..infinity)",
        "int(1/(t*sqrt(4-t)), t=1..3)",
        "int(1/(t*sqrt(t^2-1)), t=1..2)",
        "int(sqrt(1+t^2)/t, t=1..2)",
        "int(1/((2+t)*sqrt(1-t^2)), t=0..1)",
        "int(t^(a-2)*ln(1+t)/(1+t), t=0..infinity)",
        "int(t^4*exp(-a*t^2-b/t^2), t=0..infinity)",
        "int(t^c*exp(-a*t-b/t), t=0..infinity)",
    ],
)
def test_closed_forms(integral):
    outcome = ask(integral)
    assert not calls(outcome.result, "int", "sum", "hypergeom")
    for point in (POINT, {**POINT, "n": 0}):
        assert are_close(evaluate(integral, point), evaluate(outcome.result, point), scale=1)


@pytest.mark.parametrize(
    ("command", "integrand", "span", "order"),
    [
        ("intrecursion", "t^n*exp(t)", "0..1", 1),
        ("intrecursion", "(t*(1-t))^n/(1+t)^(n+1)", "0..1", 2),
        ("intrecursion", "t^n*sin(t)", "0..Pi", 2),
        ("intrecursion", "t^n*ln(1+t)", "0..1", 1),
        ("intrecursion", "tan(t)^n", "0..Pi/4", 2),
        ("intrecursion", "sin(t)^n", "0..x", 2),
        ("intrecursion", "ln(t)^n", "1..exp(1)", 1),
        ("intrecursion", "cos(n*t)*exp(x*cos(t))", "0..Pi", 2),
        ("intdiffeq", "exp(-t^2)*cos(x*t)", "0..infinity", 1),
        ("intdiffeq", "t^b*(1-t)^a*(1-x*t)^(-c)", "0..1", 2),
        ("intdiffeq", "exp(-t^2)", "0..x", 1),
    ],
)
def test_equations_hold_and_are_proved_as_claims(command, integrand, span, order):
    variable, integral = "n" if command == "intrecursion" else "x", f"int({integrand}, t={span})"
    outcome = ask(f"{command}({integrand}, t={span}, S({variable}))")
    highest = {"n": f"S(n+{order})", "x": "diff(S(x), x" + f"${order}" * (order > 1) + ")"}
    assert highest[variable] in to_hyp(
        outcome.result.args[0].args[0] if outcome.result.args[0].head == "+" else outcome.result
    )
    assert satisfies(outcome.result, {**POINT, "S": function_of(integral, variable, POINT)})
    claim = to_hyp(with_integral(outcome.result, parse_formula(integral), variable))
    conditions = f" for {conditions_to_hyp(outcome.conditions)}" if outcome.conditions else ""
    assert ask(claim + conditions).status == Status.PROVED
    assert ask(f"{claim} + 1/10^50{conditions}").status == Status.REFUTED


def test_telescoper_without_bounds_names_its_boundary_term():
    outcome = ask("intrecursion(t^n*exp(-t), t, S(n))")
    assert shown(outcome) == "S(n+1) - (n+1)*S(n) = 0"
    assert "`-t^(n+1)*exp(-t)` vanishes" in outcome.message


@pytest.mark.parametrize("integrand", ["t^n*exp(t)", "sin(t)^n", "t^n*(1-t)^a*cos(t)"])
def test_certificate_is_proved_as_a_claim(integrand):
    outcome = ask(f"intcertificate({integrand}, t=0..1, n)")
    assert calls(outcome.result, "diff")
    assert ask(shown(outcome)).status == Status.PROVED


@pytest.mark.parametrize(
    "claim",
    [
        "int(t^(c-1)*(1-t)^(d-1)*hypergeom([a,b],[c],t*x), t=0..1)"
        " = GAMMA(c)*GAMMA(d)/GAMMA(c+d)*hypergeom([a,b],[c+d],x) for c > 0, d > 0",
        "int(t^(a-1)*(1-t)^(b-a-1)*exp(x*t), t=0..1) = Beta(a,b-a)*KummerM(a,b,x) for a > 0, b > a",
        "int(cos(x*sin(t)), t=0..Pi) = Pi*BesselJ(0,x)",
        "int((t-1)^n*exp(-t), t=0..infinity) = n!*sum((-1)^k/k!, k=0..n)",
        "int(sin((2*n+1)*t)/sin(t), t=0..Pi/2) = Pi/2",
        "int(sin(t)/t, t=0..x) = Si(x)",
        "diff(int(sin(x*t)/t, t=0..infinity), x) = 0 for x > 0",
        "diff(int(abs(t-x), t=0..1), x$2) = 2 for x > 0, x < 1",
        "diff(sum(int(x*t^k, t=0..1), k=0..n), x) = harmonic(n+1)",
        "int(exp(x*cos(t))*cos(n*t), t=0..Pi) = Pi*BesselI(n,x)",
        "int(sum((t*x)^k/k!^2, k=0..infinity), t=0..1) = hypergeom([],[2],x)",
        "int(t^a*exp(-t^b), t=0..infinity) = GAMMA((a+1)/b)/b for a > 0, b > 0",
    ],
)
def test_proved(claim):
    assert ask(claim).status == Status.PROVED


@pytest.mark.parametrize(
    ("claim", "index"),
    [
        ("int(t^n*(1-t)^n, t=0..1) = n!^2/(2*n)!", "1"),
        ("int(t^n*exp(-t), t=0..infinity) = n! + binomial(n,30)", "30"),
        ("int(sin(n*t)^2, t=0..Pi) = Pi/2", "0"),
        ("int(sin(n*t)/t, t=0..infinity) = Pi/2", "0"),
    ],
)
def test_refuted(claim, index):
    outcome = ask(claim)
    assert outcome.status == Status.REFUTED
    assert to_hyp(dict(outcome.counterexample)["n"]) == index


@pytest.mark.parametrize(
    ("statement", "where"),
    [
        ("int(t^n/(1-t), t=0..1)", "`t = 1`"),
        ("int(1/t^2, t=-1..1) = -2", "`t = 0`"),
        ("int(1/(t^2-2), t=0..2)", "`t^2 - 2 = 0`"),
        ("int(t/(1+t^2), t=-infinity..infinity) = 0", "`t = -infinity`"),
        ("int(sin(t), t=0..infinity)", "`t = infinity`"),
        ("int(1/sin(t), t=0..Pi/2)", "`t = 0`"),
        ("int(t^(n-1), t=0..1) = 1/n", "`n = 0`"),
        ("int(t^n/(1+t)^5, t=0..infinity) = n!*(3-n)!/24", "`n = 4`"),
        ("int(t^a, t=0..1) for a < -1", "`t = 0`"),
        ("intrecursion(t^n/(1-t), t=0..1, S(n))", "`t = 1`"),
    ],
)
def test_undefined(statement, where):
    outcome = ask(statement)
    assert outcome.status == Status.UNDEFINED
    assert where in outcome.message


def test_divergent_derivative_does_not_make_the_integral_undefined():
    outcome = ask("intdiffeq(cos(x*t)/(1+t^2), t=0..infinity, F(x)) for x > 0")
    assert outcome.status == Status.UNSOLVED


@pytest.mark.parametrize(
    "claim",
    [
        "diff(int(sqrt((t-x)^2), t=0..1), x$2) = 0 for x > 0, x < 1",
        "diff(int(sqrt((t-x)^2)/(t-x), t=0..1), x) = 0 for x > 0, x < 1",
        "diff(sum(int(t+x/2^k, t=0..1), k=0..infinity), x) = 2",
        "diff(int(t*x, t=0..1) + sum(1/k, k=1..infinity), x) = 1/2",
        "diff(int(t*x, t=0..1) + 1/(n-20), x) = 1/2",
    ],
)
def test_a_derivative_passes_no_limit_without_reason(claim):
    assert ask(claim).status != Status.PROVED


@pytest.mark.parametrize(
    "statement",
    [
        "int(n*(n-1)/t, t=0..1) = 0 for n < 2",
        "int(sin(n*t)/t^2, t=0..1) for n < 1",
        "int(1/t, t=0..n) = 0 for n < 1",
        "int(t^(-n-1) - 1/t, t=0..1) for n < 1",
        "int(exp(t) - exp((sin(1)^2+cos(1)^2)*t), t=0..infinity)",
        "int(n/(t^2-2), t=0..2) for n < 1",
        "int(t^(n+1)*BesselY(n,t), t=0..1)",
        "int((t-sqrt(2))/(t^2-2), t=0..2)",
        "sum(int(1/t, t=0..1), k=1..n) = 0 for n < 1",
        "int(1/(t^2+x*t+1), t=0..infinity) + int(1/(t-x)^2, t=0..infinity) for x::real",
    ],
)
def test_what_converges_somewhere_is_not_undefined(statement):
    assert ask(statement).status != Status.UNDEFINED


@pytest.mark.parametrize(
    "question",
    [
        "intrecursion(sqrt((n-t-10)^2), t=0..1, S(n)) for n <= 10",
        "int(exp((2-sin(x))*t), t=0..infinity) for x::real",
    ],
)
def test_no_result_under_conditions_that_nothing_meets(question):
    assert ask(question).status != Status.SOLVED


def test_search_for_a_telescoper_ends():
    assert ask("intrecursion(t^n*BesselJ(0,t), t=0..1, S(n))").status == Status.UNSOLVED


def test_unsolved_integral_offers_its_recurrence():
    outcome = ask("int(t^n*exp(-t)/(1+t), t=0..infinity)")
    assert outcome.status == Status.UNSOLVED
    assert to_hyp(outcome.offer) == "S(n+2) - n*S(n+1) - (n+1)*S(n) = 0"

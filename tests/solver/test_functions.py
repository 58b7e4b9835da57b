from contextlib import suppress
from fractions import Fraction

import pytest
from quadrature import are_close, ask, evaluate, function_of, satisfies, shown

from hyperls.errors import Unsupported
from hyperls.records import Job, Status
from hyperls.solver.functions.claims import prove_identity
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.tree import calls

POINT = {"a": Fraction(2, 7), "b": Fraction(3, 11), "c": Fraction(18, 13), "y": Fraction(1, 3)}
POINT |= {"n": 3, "x": 0.125, "t": 0.0625}


def order_of(equation):
    orders = [to_hyp(derivative.args[1]) for derivative in calls(equation, "diff")]
    return max((int(order.partition("$")[2] or 1) for order in orders), default=0)


def assert_proved(claim, outcome):
    conditions = f" for {conditions_to_hyp(outcome.conditions)}" if outcome.conditions else ""
    assert ask(claim + conditions).status == Status.PROVED


@pytest.mark.parametrize(
    ("function", "order"),
    [
        ("arcsin(x)^2", 3),
        ("arcsin(x)*exp(x)", 2),
        ("BesselJ(n,x) + exp(x)", 3),
        ("BesselJ(n,x) + BesselJ(n+1,x)", 2),
        ("BesselY(a,x)*BesselK(b,x)", 4),
        ("sin(x)^2 + cos(2*x)", 3),
        ("exp(I*x)", 1),
        ("AiryAi(x)^2", 3),
        ("sqrt(1+sqrt(1+x))", 2),
        ("exp(a*arcsin(x))", 2),
        ("polylog(3,x)", 4),
        ("Si(x) + erf(x)", 4),
        ("JacobiP(n,a,b,x)", 2),
        ("GegenbauerC(n,a,x)", 2),
        ("ChebyshevU(n,x^2)", 2),
        ("HermiteH(n,x)*exp(-x^2/2)", 2),
        ("LaguerreL(n,a,1/x)", 2),
        ("hypergeom([a,b],[a+b+1/2],x)^2", 3),
        ("sum(harmonic(k)*x^k/k!, k=0..infinity)", 3),
    ],
)
def test_simple_de(function, order):
    outcome = ask(f"SimpleDE({function}, x, F)")
    assert order_of(outcome.result) == order
    assert satisfies(outcome.result, {**POINT, "F": function_of(function, "x", POINT)})
    assert_proved(to_hyp(outcome.result).replace("F(x)", f"({function})"), outcome)


@pytest.mark.parametrize("function", ["tan(x)", "x^x", "exp(exp(x))", "GAMMA(x)", "ln(ln(x))"])
def test_no_equation_is_made_up(function):
    assert ask(f"SimpleDE({function}, x, F)").status == Status.UNSOLVED


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("SimpleRE(arcsin(x)^2, x, a)", "k*(k+1)*(k+2)*a(k+2) - k^3*a(k) = 0"),
        ("logdiff(t^n*exp(-t^2), t)", "(n-2*t^2)/t"),
        ("diffeqtorec(diff(F(x),x$2) = x*F(x), F(x), a(k))", "(k+2)*(k+3)*a(k+3) - a(k) = 0"),
        (
            "rectodiffeq((k+1)*a(k+1) = (4*k+2)*a(k), a(k), f(x))",
            "(4*x-1)*diff(f(x), x) + 2*f(x) = 0",
        ),
        (
            "rectodiffeq({a(k) = a(k-1) + a(k-2), a(0) = 0, a(1) = 1}, a(k), f(x))",
            "f(x) = -x/(x^2+x-1)",
        ),
        (
            "diffeqsum(diff(F(x),x) = F(x), diff(F(x),x) = -F(x), F(x))",
            "diff(F(x), x$2) - F(x) = 0",
        ),
        (
            "diffeqproduct(diff(F(x),x) = F(x), x*diff(F(x),x) = a*F(x), F(x))",
            "x*diff(F(x), x) - (x+a)*F(x) = 0",
        ),
        ("sumdiffeq(x^k/k!, k=0..n, F(x))", "diff(F(x), x) - F(x) = -x^n/n!"),
        (
            "sumdiffeq(x^k/k^2, k=1..infinity, F(x))",
            "x*diff(F(x), x$2) + diff(F(x), x) = 1/(1-x) for abs(x) < 1",
        ),
        ("FPS((1+x)^a, x)", "sum(binomial(a,k)*x^k, k=0..infinity) for abs(x) < 1"),
        ("FPS(GegenbauerC(2,-1/2,x), x)", "1/2 - x^2/2"),
        (
            "FPS(Ei(x), x)",
            "EulerGamma + ln(x) + sum(x^(k+1)/((k+1)*(k+1)!), k=0..infinity) for x > 0",
        ),
        ("FPS(exp(x)/x^3, x)", "sum(x^(k-3)/k!, k=0..infinity)"),
        ("FPS(ln(x), x=1)", "sum((-1)^k*(x-1)^(k+1)/(k+1), k=0..infinity) for abs(x-1) < 1"),
        ("convert(arcsin(x)^2, hypergeom)", "x^2*hypergeom([1,1,1],[3/2,2],x^2) for abs(x) < 1"),
        ("convert(LegendreP(n,x), hypergeom)", "hypergeom([-n,n+1],[1],(1-x)/2)"),
    ],
)
def test_results(question, expected):
    assert shown(ask(question)) == expected


@pytest.mark.parametrize(
    ("summand", "span", "order"),
    [
        ("binomial(n,k)*binomial(-n-1,k)*((1-x)/2)^k", "k=0..n", 2),
        ("(-1)^k*(x/2)^(2*k+n)/(k!*(k+n)!)", "k=0..infinity", 2),
        (
            "pochhammer(a,k)*pochhammer(b,k)*(4*x/(1+x)^2)^k/(pochhammer(2*b,k)*k!)",
            "k=0..infinity",
            2,
        ),
        ("(k^2+1)*x^k/k!", "k=3..infinity", 1),
    ],
)
def test_sumdiffeq(summand, span, order):
    outcome, total = ask(f"sumdiffeq({summand}, {span}, F(x))"), f"sum({summand}, {span})"
    assert order_of(outcome.result) == order
    assert satisfies(outcome.result, {**POINT, "F": function_of(total, "x", POINT)})
    assert_proved(to_hyp(outcome.result).replace("F(x)", total), outcome)


@pytest.mark.parametrize(
    ("function", "where", "x", "conditions"),
    [
        ("sqrt(x)*arcsin(sqrt(x)) + sqrt(1-x)", "x", -0.5, "abs(x) < 1"),
        ("sin(sqrt(x))/x^2", "x", -2, ""),
        ("sin(x+y)", "x", 2, ""),
        ("exp(x)*sin(x)", "x", 2, ""),
        ("sin(x)^3", "x", 1, ""),
        ("1/(1-x-x^2)", "x", 0.25, "abs(x) < (sqrt(5)-1)/2"),
        ("(1+sqrt(1+x))^b", "x", 0.5j, "abs(x) < 1"),
        ("ln(1-x)/(1-x)", "x", 0.5, "abs(x) < 1"),
        ("BesselJ(n,x)", "x", -2, ""),
        ("x^a*ln(x)*exp(x)", "x", -1, ""),
        ("exp(x)*ln(1+2*x)", "x", 0.125, "abs(x) < 1/2"),
        ("cos(x)*exp(x^3)", "x", 0.25, ""),
        ("exp(x+x^2)", "x", 0.25, ""),
        ("sqrt(x+x^2)", "x", 0.5, "x > 0, x < 1"),
        ("ln(1+x+x^2)", "x", 0.01, "near(x, 0)"),
        ("BesselY(0,x)", "x", 0.5, ""),
        ("BesselJ(-1,x)", "x", 0.5, ""),
        ("BesselY(-1,x)", "x", 0.5, ""),
        ("BesselK(1,x)", "x", 0.5j, ""),
        ("1/sqrt(1-2*y*x+x^2)", "x", 0.125, "near(x, 0)"),
        ("sqrt(2+x+x^2)", "x", 0.125, "near(x, 0)"),
        ("arcsin(x)", "x=1", 0.5, "x < 1, x > -1"),
        ("arctan(x)", "x=infinity", 3, "x > 1"),
    ],
)
def test_power_series(function, where, x, conditions):
    outcome = ask(f"FPS({function}, {where})")
    assert calls(outcome.result, "sum")
    assert conditions_to_hyp(outcome.conditions) == conditions
    point = {**POINT, "x": x}
    assert are_close(evaluate(function, point), evaluate(outcome.result, point))
    assert_proved(f"{function} = {to_hyp(outcome.result)}", outcome)


def test_a_real_parameter_may_put_a_root_on_its_cut():
    outcome = ask("sqrt(a*(1+x)) = sqrt(a)*sqrt(1+x) for a::real")
    assert (outcome.status, conditions_to_hyp(outcome.conditions)) == (Status.PROVED, "x > 0")


def test_the_wronskian_of_airy_functions():
    claim = "AiryAi(x)*diff(AiryBi(x),x) - AiryBi(x)*diff(AiryAi(x),x) = 1/Pi"
    assert ask(claim).status == Status.PROVED


def test_unsolved_series_tells_what_is_known():
    message = ask("FPS(BesselJ(0,x+x^2), x)").message
    assert "The coefficients satisfy" in message
    assert "starts with `1 - x^2/4 - x^3/2" in message


@pytest.mark.parametrize(
    "series",
    [
        "sum(LegendreP(k,y)*x^k, k=0..infinity)",
        "sum(HermiteH(k,y)*x^k/k!, k=0..infinity)",
        "sum(LaguerreL(k,a,y)*x^k, k=0..infinity)",
        "sum(harmonic(k)*x^k/k, k=1..infinity)",
        "hypergeom([a],[2*a],x)",
        "hypergeom([a],[2*a],-2)",
        "hypergeom([1/2],[1,1],-x^2)",
    ],
)
def test_closed_forms_of_series(series):
    result = ask(series).result
    assert not calls(result, "sum", "hypergeom")
    assert are_close(evaluate(series, POINT), evaluate(result, POINT))


@pytest.mark.parametrize(
    ("claim", "conditions"),
    [
        (
            "hypergeom([a,b],[2*b],4*x/(1+x)^2) = (1+x)^(2*a)*hypergeom([a,a-b+1/2],[b+1/2],x^2)",
            "near(x, 0)",
        ),
        (
            "hypergeom([a,b],[a+b+1/2],x)^2 = hypergeom([2*a,2*b,a+b],[a+b+1/2,2*a+2*b],x)",
            "abs(x) < 1",
        ),
        ("hypergeom([a],[b],x) = exp(x)*hypergeom([b-a],[b],-x)", ""),
        ("hypergeom([a,b],[c],1/x) = (1-1/x)^(c-a-b)*hypergeom([c-a,c-b],[c],1/x)", "abs(x) > 1"),
        ("hypergeom([a,b],[c],1-x) = x^(c-a-b)*hypergeom([c-a,c-b],[c],1-x)", "abs(x-1) < 1"),
        ("BesselI(n,x) = (x/2)^n*exp(-x)/n!*KummerM(n+1/2,2*n+1,2*x)", ""),
        ("BesselI(n,x)*BesselK(n+1,x) + BesselI(n+1,x)*BesselK(n,x) = 1/x", ""),
        ("BesselJ(-n,x) = (-1)^n*BesselJ(n,x)", ""),
        ("BesselJ(1/2,x) = sqrt(2/(Pi*x))*sin(x)", "x > 0"),
        ("arctan(2*x/(1-x^2)) = 2*arctan(x)", "near(x, 0)"),
        ("arcsin(sin(x)) = x", "near(x, 0)"),
        ("arctan(x) + arctan(1/x) = Pi/2 for x > 0", ""),
        ("polylog(2,x) + polylog(2,1-x) = Pi^2/6 - ln(x)*ln(1-x) for x > 0, x < 1", ""),
    ],
)
def test_proved(claim, conditions):
    outcome = ask(claim)
    assert (outcome.status, conditions_to_hyp(outcome.conditions)) == (Status.PROVED, conditions)


@pytest.mark.parametrize(
    "claim",
    [
        "sum((-1)^k*x^(2*k)/(2*k)!, k=0..infinity) = cos(x) + x^70",
        "sum(x^k/k!^3, k=0..infinity) = hypergeom([],[1,1],x) + x^1200",
        "sqrt(x^2) = x",
        "arctan(x) + arctan(1/x) = Pi/2",
        "arctan(2*x/(1-x^2)) = 2*arctan(x) for x > 1",
    ],
)
def test_refuted(claim):
    assert ask(claim).status == Status.REFUTED


@pytest.mark.parametrize(
    "claim",
    [
        # True for generic n, but with a pole at n = 40.
        "(n-40)*BesselJ(n,x)/(n-40) = (x/2)^n/n!*hypergeom([],[n+1],-x^2/4)",
        "hypergeom([a],[n-40],x) = exp(x)*hypergeom([n-40-a],[n-40],-x)",
        # True for small n, before a branch cut is crossed.
        "((201-2*n)^2)^a = (201-2*n)^(2*a)",
        "sqrt((x+100-n)^2) = x+100-n",
        "sqrt((x+(100-n)^2)^2) = x+(100-n)^2",
        # True near 0, which the conditions rule out.
        "arcsin(sin(x)) = x for x > 2",
        "ln(exp(I*x)) = I*x for x > 4",
        # The other solution of the equation starts late.
        "BesselJ(40,x) = 0",
        "exp(x) + exp(-1/x^2) = sum(x^k/k!, k=0..infinity)",
    ],
)
def test_prover_alone_rejects(claim):
    """Without the numerical comparison that would otherwise come first."""
    formula, _, conditions = claim.partition(" for ")
    job = Job(parse_formula(formula), parse_formula(f"[{conditions}]").args)
    with suppress(Unsupported):
        assert prove_identity(*job.formula.args, job).status != Status.PROVED


def test_bessel_functions_of_negative_and_positive_orders_meet():
    assert ask("diff(BesselJ(0,x), x) = (BesselJ(-1,x) - BesselJ(1,x))/2").status == Status.PROVED


def test_a_function_that_is_zero_in_disguise_is_not_divided_by():
    assert ask("FPS(arcsin(x-x), x)").status in (Status.SOLVED, Status.UNSOLVED)

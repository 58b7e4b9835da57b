import random
import xml.etree.ElementTree as ElementTree

import pytest

from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, is_nonzero
from hyperls.records import Job, Status
from hyperls.solver.answer import answer
from hyperls.solver.general import bridge
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.solver.general.quotients import tidy
from hyperls.syntax.binding import substitute
from hyperls.syntax.parser import parse_formula as parse
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements


def ask(text):
    return answer(Job(parse(text)))


def is_near_zero(node):
    return abs(ball(value(node, {}, precision=256))) < 1e-40


@pytest.mark.parametrize(
    ("question", "result"),
    [
        ("det([[1,2*a,3],[5,6,7],[9,10,11]])", "16*(a-1)"),
        ("det([[0,1],[1,0]])", "-1"),
        ("eigenvalues([[1,2,3],[5,6,7],[9,10,11]])", "[0, 9-sqrt(105), 9+sqrt(105)]"),
        ("eigenvectors([[a,1],[0,a]])", "[[a, 2, {[1,0]}]]"),
        ("expand((1-x)*sum(x^k, k=0..9))", "1-x^10"),
        ("expand(sum(x^k/(2-k)!, k=0..4))", "x^2+x+1/2"),
        ("expand(sin(x+y))", "cos(x)*sin(y)+cos(y)*sin(x)"),
        ("expand((1+I)^2 + LegendreP(2,x))", "3*x^2/2-1/2+2*I"),
        ("normal((1-x^10)/(1-x^5))", "x^5+1"),
        ("factor(x^3-y^3)", "(x-y)*(x^2+x*y+y^2)"),
        ("factor(sum(k^3, k=1..n))", "n^2*(n+1)^2/4"),
        ("collect(a*x^2+b*x^2+x*(a+1)^2+3, x)", "(a+b)*x^2+(a+1)^2*x+3"),
        ("coeff((x+a)^4+1/x, x, -1)", "1"),
        ("coeff(x*diff(S(x),x$2)+(x+1)*diff(S(x),x), diff(S(x),x))", "x+1"),
        ("coeffs((x+a)^2, x)", "[1, 2*a, a^2]"),
        ("subs({x=y, y=x}, x-2*y)", "y-2*x"),
        ("subs(x=0, diff(sin(x),x))", "1"),
        ("map(factor, [x^2-2*x+1, 6])", "[(x-1)^2, 6]"),
        ("subs(x=-1, 1/(x!*x!)^2)", "0"),
        ("rhs(x = y+1)", "y+1"),
        ("diff(arcsin(x), x$3)", "(2*x^2+1)/(1-x^2)^(5/2)"),
        ("int(diff(exp(x-x^2)*sin(x^6-1), x), x)", "exp(x-x^2)*sin(x^6-1)"),
        ("int(exp(-x^2), x)", "sqrt(Pi)*erf(x)/2"),
        ("int(1/(x^2+a^2), x)", "arctan(x/a)/a"),
        ("limit((1+a/n)^n, n=infinity)", "exp(a)"),
        ("limit((tan(x)-sin(x))/x^3, x=0)", "1/2"),
        ("limit(sqrt(x^2)/x, x=0, left)", "-1"),
        ("limit(1/x^2, x=0)", "infinity"),
        ("limit(x^x, x=0, right)", "1"),
        ("limit(ln(x), x=0, right)", "-infinity"),
        ("limit(ln(n^2+1)/ln(n), n=infinity)", "2"),
        ("limit(sqrt(x)*(sqrt(x+1) - sqrt(x)), x=infinity)", "1/2"),
        ("limit(x*exp(-x), x=infinity)", "0"),
        ("limit(sum((-1/2)^k, k=0..n), n=infinity)", "2/3"),
        ("limit(catalan(n)*n^(3/2)/4^n, n=infinity)", "1/sqrt(Pi)"),
        ("limit(n!*n^a/pochhammer(a,n+1), n=infinity)", "GAMMA(a)"),
        ("series(arcsin(x)^2, x, 7)", "x^2+x^4/3+8*x^6/45"),
        ("series(x/(x+1), x=infinity, 3)", "1-1/x+1/x^2"),
        ("evalf(Pi, 20)", "3.1415926535897932385"),
        ("evalf(sum(1/k^3, k=1..infinity))", "1.202056903"),
        ("solve(2*x = 1)", "1/2"),
        ("solve(x^3 - 3*x + 1)", "{2*cos(2*Pi/9), 2*cos(8*Pi/9), 2*cos(4*Pi/9)}"),
        ("solve({x+y=3, x-y=1}, {x,y})", "{x=2, y=1}"),
        ("solve({x*y=0, x*(x-1)=0}, {x,y})", "{{x=0, y=y}, {x=1, y=0}}"),
        ("dsolve({diff(y(x),x) = 1+y(x)^2, y(0) = 0}, y(x))", "tan(x)"),
        ("dsolve({diff(y(x),x$2)+w^2*y(x) = 0, y(0) = 1, D(y)(0) = 0})", "cos(w*x)"),
        (
            "dsolve(x*diff(y(x),x$2) + (1-2*x)*diff(y(x),x) + (2*x-1)*y(x) = 0)",
            "exp(x)*(C1*BesselJ(0,x)+C2*BesselY(0,x))",
        ),
        ("subs(x=0, diff(exp(2*x) = 1+a*x, x))", "2 = a"),
        ("simplify(sin(2*x)/cos(x))", "2*sin(x)"),
        ("convert(exp(I*x)+exp(-I*x), trig)", "2*cos(x)"),
    ],
)
def test_solved(question, result):
    outcome = ask(question)
    assert (outcome.status, to_hyp(outcome.result)) == (Status.SOLVED, to_hyp(parse(result)))


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ("solve({x+y=1, x+y=2}, {x,y})", Status.IMPOSSIBLE),
        ("solve((x^2-1)/(x-1) = 2, x)", Status.IMPOSSIBLE),
        ("solve(exp(x) = 2, x)", Status.UNVERIFIED),
        ("solve(x^5-x-1, x)", Status.UNSOLVED),
        ("solve(x > 1, x)", Status.UNSOLVED),
        ("limit(sin(x)/x, x=infinity)", Status.UNVERIFIED),
        ("limit(1/x, x=0)", Status.UNDEFINED),
        ("limit(sin(n), n=infinity)", Status.UNSOLVED),
        ("int(x^x, x)", Status.UNSOLVED),
        ("normal(1/(x-x))", Status.UNDEFINED),
        ("subs(x=1, (x^2-1)/(x-1))", Status.UNDEFINED),
        ("det([[1,2],[3]])", Status.ERROR),
        ("coeff(x*sin(x), x)", Status.ERROR),
        ("expand((x+y+z)^100000)", Status.ERROR),
        ("dsolve({diff(y(x),x) = 1, z(0) = 1}, y(x))", Status.ERROR),
        ("plot(a*x, x=0..1)", Status.ERROR),
        ("plot(x, x=1..0)", Status.ERROR),
    ],
)
def test_other_statuses(question, status):
    assert ask(question).status == status


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("tan(x/2) - sin(x)/(1+cos(x))", True),
        ("sin(arcsin(x)) - x", True),
        ("exp(a*ln(x)) - x^a", True),
        ("ln(12*x) - 2*ln(2) - ln(3*x)", True),
        ("cos(x+Pi/3) - cos(x)/2 + sqrt(3)*sin(x)/2", True),
        ("BesselK(a+2,x) - BesselK(a,x) - 2*(a+1)/x*BesselK(a+1,x)", True),
        ("BesselI(a-1,x) - BesselI(a+1,x) - 2*a/x*BesselI(a,x)", True),
        ("4*arctan(1/5) - arctan(1/239) - Pi/4", True),
        ("ln(2+sqrt(2)) - ln(2-sqrt(2)) - 2*ln(1+sqrt(2))", True),
        ("ln((I-1)^3) - 3*ln(I-1)", False),
        ("sqrt(x^2) - x", False),
        ("sqrt(x)*sqrt(y) - sqrt(x*y)", False),
        ("ln(exp(x)) - x", False),
        ("ln(x^2) - 2*ln(x)", False),
        ("(x^a)^b - x^(a*b)", False),
        ("sqrt(-x) - I*sqrt(x)", False),
    ],
)
def test_the_zero_test_respects_branches(formula, expected):
    assert is_identically_zero(parse(formula)) == expected


@pytest.mark.parametrize(
    "constant",
    [f"Psi({m}, {p}/{q})" for m in range(4) for q in (1, 2, 3, 4, 6, 8) for p in (q + 1, 3 * q - 1)]
    + ["Psi(-7/5)", "GAMMA(-5/2)", "(7/3)!", "Zeta(10)", "polylog(3,1/2)", "polylog(2,1/2)"]
    + ["polylog(4,-1)", "cot(17*Pi/12)", "arccos(-1/2)", "arctan(2-sqrt(3))", "sqrt(-12)"],
)
def test_special_values(constant):
    assert is_near_zero(parse(f"{constant} - ({to_hyp(tidy(parse(constant)))})"))


def test_solutions_meet_the_conditions():
    job = Job(parse("solve(x^4 = 16, x)"), (parse("x > 0"),))
    assert answer(job).result == parse("2")


def test_random_polynomials_get_all_their_roots():
    generator = random.Random(6)
    for degree in (2, 3, 3, 3, 4, 4, 4, 4):
        terms = (f"({generator.randint(-9, 9)})*x^{i}" for i in range(degree))
        polynomial = f"x^{degree} + {' + '.join(terms)}"
        found = elements(ask(f"solve({polynomial}, x)").result)
        assert len(found) == degree
        assert all(is_near_zero(substitute(parse(polynomial), {"x": root})) for root in found)
        assert all(is_nonzero(value(a, {}) - value(found[0], {})) for a in found[1:])


def test_random_systems_keep_their_planted_solution():
    generator = random.Random(7)
    for _ in range(15):
        x, y = (generator.randint(-3, 3) for _ in "xy")
        a, b, c, d = (generator.randint(-2, 2) for _ in "abcd")
        first = f"x*y + ({a})*x + ({b})*y = {x * y + a * x + b * y}"
        second = f"x^2 + ({c})*y + ({d})*x = {x * x + c * y + d * x}"
        found = to_hyp(ask(f"solve({{{first}, {second}}}, {{x, y}})").result)
        assert f"{{x = {x}, y = {y}}}" in found or f"{{x = {x}, y = y}}" in found


@pytest.mark.parametrize(
    "formula",
    ["sum(binomial(n,k)*pochhammer(a,k), k=0..n)", "Psi(2,x)*LaguerreL(n,a,x)", "diff(y(x), x$2)",
     "hypergeom([a,b],[c],x)", "piecewise(x < 0, 1, 2)", "arcsinh(x)/sqrt(Pi)"],
)  # fmt: skip
def test_the_bridge_goes_both_ways(formula):
    expression = bridge.to_sympy(parse(formula))
    assert bridge.to_sympy(bridge.from_sympy(expression)) == expression


@pytest.mark.parametrize(
    "question",
    [
        "plot([sin(x), tan(x)], x=-5..5)",
        "plot(binomial(20,n), n=0..20)",
        "dfieldplot(diff(y(x),x) = 1+y(x)^2, y(x), x=-5..5, y=-5..5)",
        "DEplot({diff(y(x),x$2)-y(x) = x*sin(x)}, {y(x)}, x=-5..5, [[y(0)=0, D(y)(0)=1]])",
    ],
)
def test_plots_are_plain_and_repeatable_svg(question):
    figure = ask(question).figure
    parts = list(ElementTree.fromstring(figure).iter())
    assert any(part.tag.endswith("path") for part in parts)
    assert not any(part.tag.endswith("style") or "style" in part.attrib for part in parts)
    assert figure == ask(question).figure

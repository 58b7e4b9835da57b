import random
from fractions import Fraction

import mpmath
import pytest
from quadrature import ask

from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.proofs.inequalities import implies
from hyperls.records import Job, Status
from hyperls.solver.infinite.evaluate import close_series, convergence
from hyperls.solver.infinite.theorems import theorems
from hyperls.syntax.parser import parse_formula as parse
from hyperls.syntax.printer import conditions_to_hyp, to_hyp

POINT = {"a": Fraction(2, 7), "b": Fraction(3, 11), "c": Fraction(5, 13), "d": Fraction(1, 17)}
POINT |= {"e": Fraction(23, 19), "x": Fraction(1, 9), "z": Fraction(1, 5), "w": Fraction(1, 3)}
POINT |= {"q": Fraction(1, 4), "n": 3, "s": Fraction(5, 2)}


def close(series, *conditions, method=close_series):
    return method(parse(series), Job(parse(series), tuple(map(parse, conditions))))


def agree(left, right, point=POINT):
    return abs(ball(value(left, point) - value(right, point))) < 1e-15


@pytest.mark.parametrize(
    ("term", "low", "expected", "conditions"),
    [
        ("1/(k*(k+1))", 1, "1", ""),
        ("(-1)^(k+1)*(4*k+1)*(2*k)!/(k!*4^k*(2*k-1)*(k+1)!)", 1, "1", ""),
        ("1/(k*(k+500))", 1, "harmonic(500)/500", ""),
        ("sum(x^(j+k)/(j!*k!), j=0..infinity)", 0, "exp(2*x)", ""),
        ("0^k/k!", 0, "1", ""),
        ("k*x^k", 0, "x/(1-x)^2", "abs(x) < 1"),
        ("1/x^k", 0, "x/(x-1)", "abs(x) > 1"),
        ("exp(-k*x)", 0, "1/(1-exp(-x))", "Re(x) > 0"),
        ("1/(k*(k+1)*(2*k+1))", 1, "3-4*ln(2)", ""),
        ("(-1)^k/(2*k+1)^3", 0, "Pi^3/32", ""),
        ("1/(k^2+a^2)", "-infinity", "Pi*coth(Pi*a)/a", ""),
        ("cos(k*Pi/3)/k^2", 1, "Pi^2/36", ""),
        ("sin(k)/k!", 0, "exp(cos(1))*sin(sin(1))", ""),
        ("1/(k^2*2^k)", 1, "Pi^2/12-ln(2)^2/2", ""),
        ("1/(k^2*binomial(2*k,k))", 1, "Pi^2/18", ""),
        ("binomial(2*k,k)*x^k", 0, "1/sqrt(1-4*x)", "abs(x) < 1/4"),
        ("binomial(a,k)", 0, "2^a", "Re(a) > -1"),
        ("binomial(k,n)*x^k", 0, "x^n/(1-x)^(n+1)", "abs(x) < 1"),
        ("binomial(n,k)", 0, "2^n", ""),
        ("1/binomial(n+k,k)", 0, "n/(n-1)", "n >= 2"),
        ("(-1)^k*(x/2)^(2*k+n)/(k!*(k+n)!)", 0, "BesselJ(n,x)", ""),
        ("fibonacci(k)*x^k", 0, "x/(1-x-x^2)", "abs(x) < (sqrt(5)-1)/2"),
        ("harmonic(k)/(k*(k+1))", 1, "Pi^2/6", ""),
        ("1/(2*k+1)^s", 0, "(1-2^(-s))*Zeta(s)", "Re(s) > 1"),
        ("(-1)^k*q^(k*(3*k-1)/2)", "-infinity", "qpochhammer(q,q,infinity)", "abs(q) < 1"),
        ("qbinomial(n+k,k,q)*x^k", 0, "1/qpochhammer(x,q,n+1)", "abs(x) < 1"),
        ("q^k/qpochhammer(q,q,k)", 0, "1/qpochhammer(q,q,infinity)", ""),
        ("q^(n*k)/qpochhammer(q,q,k)", 0, "1/qpochhammer(q^n,q,infinity)", "n >= 1"),
        ("q^(s*k)/qpochhammer(q,q,k)", 0, "1/qpochhammer(q^s,q,infinity)", "abs(q^s) < 1"),
        ("harmonic(k,2)/(k*(k+1))", 1, "Zeta(3)", ""),
        ("(-1)^k/(k+a)", "-infinity", "Pi/sin(Pi*a)", ""),
        ("x^k/(3*k+2)", 0, "hypergeom([1,2/3],[5/3],x)/2", "abs(x) < 1"),
        ("(-x)^k/(4*k+1)", 0, "hypergeom([1,1/4],[5/4],-x)", "abs(x) < 1"),
        ("binomial(2*k,n)*x^k", 0, "sum(binomial(2*k,n)*x^k, k=0..40)", "abs(x) < 1"),
    ],
)
def test_closed_forms(term, low, expected, conditions):
    outcome = close(f"sum({term}, k={low}..infinity)")
    assert outcome.status == Status.SOLVED
    assert agree(outcome.result, parse(expected))
    assert conditions_to_hyp(outcome.conditions) == conditions


@pytest.mark.parametrize(
    "series",
    [
        "sum(qpochhammer(3,q,k)/qpochhammer(b,q,k)*z^k, k=-infinity..infinity)",
        "sum(pochhammer(a,k)*pochhammer(b,k)/(pochhammer(c+2,k)*pochhammer(e,k)),"
        " k=-infinity..infinity)",
    ],
)
def test_bilateral_theorems(series):
    outcome = close(series)
    assert outcome.status == Status.SOLVED
    term = parse(series).args[0]
    partial = parse(f"sum({to_hyp(term)}, k=-150..150)")
    point = {**POINT, "z": Fraction(1, 2), "c": Fraction(90, 13)}
    assert abs(ball(value(partial, point) / value(outcome.result, point) - 1)) < 1e-9


@pytest.mark.parametrize("is_basic", [False, True])
def test_every_theorem_is_true(is_basic):
    for theorem in theorems(is_basic=is_basic):
        symbol = "qpochhammer({}, q, k)" if is_basic else "pochhammer({}, k)"
        above, below = (
            "*".join(["1", *(symbol.format(to_hyp(a)) for a in row)])
            for row in (theorem.upper, theorem.lower)
        )
        term = f"{above}/({below})*({to_hyp(theorem.argument)})^k"
        term += f"*q^({theorem.excess}*k*(k-1)/2)" if theorem.excess else ""
        point = {**POINT, "c": Fraction(1, 131)} if is_basic else POINT
        if theorem.is_very_well_poised:
            term, point = f"{term}*(1-a*q^(2*k))/(1-a)", {**POINT, "a": Fraction(1, 131)}
        point = {**point, "c": Fraction(18, 13)} if theorem.name == "Gauss's theorem" else point
        point = {**point, "b": Fraction(30, 11)} if "Daum" in theorem.name else point
        series = parse(f"sum({term}, k=0..infinity)")
        assert agree(series, theorem.value, point), theorem.name


@pytest.mark.parametrize(
    ("series", "name"),
    [
        ("hypergeom([b,a], [c], 1)", "Gauss's theorem"),
        ("hypergeom([b,a], [3+a-b], -1)", "Kummer"),
        ("hypergeom([a,b], [(a+b)/2], 1/2)", "Gauss's second"),
        ("hypergeom([a,1-a], [c], 1/2)", "Bailey"),
        ("hypergeom([c,a,b], [2+a-b,1+a-c], 1)", "Dixon"),
        ("hypergeom([a,b,c], [2*c,(a+b+1)/2], 1)", "Watson"),
        ("hypergeom([a,1-a,c], [e,1+2*c-e], 1)", "Whipple"),
        ("hypergeom([a,1+a/2,b,c,d], [a/2,1+a-b,1+a-c,1+a-d], 1)", "Dougall"),
        ("qhypergeom([a,b], [c], q, c/(a*b))", "q-Gauss"),
        (
            "sum((1-a*q^(2*k))*qpochhammer(a,q,k)/qpochhammer(q,q,k)*(-a)^k*q^(k*(3*k-1)/2),"
            " k=0..infinity)",
            "Sylvester",
        ),
    ],
)
def test_the_proof_names_its_theorem(series, name):
    assert any(name in step.text for step in close(series).proof)


@pytest.mark.parametrize(
    ("series", "conditions"),
    [
        ("sum(1/k, k=1..infinity)", []),
        ("sum(1/sqrt(k), k=1..infinity)", []),
        ("sum((-1)^k, k=0..infinity)", []),
        ("sum(2^k - 3^k, k=0..infinity)", []),
        ("sum(k!*x^k, k=0..infinity)", []),
        ("sum(x^k, k=0..infinity)", ["x < -1"]),
        ("sum(1/(k+1/2), k=-infinity..infinity)", []),
        ("sum(1/(k-1000)^2, k=0..infinity)", []),
        ("sum(1/(k-n)^2, k=0..infinity)", []),
        ("sum(k^n, k=1..infinity)", []),
        ("hypergeom([a,b], [c], 1)", ["c - a - b < -1"]),
        ("sum(GAMMA(20-n)/(k+1)^s, k=0..infinity)", []),
    ],
)
def test_no_value(series, conditions):
    assert close(series, *conditions).status == Status.UNDEFINED


@pytest.mark.parametrize(
    ("series", "conditions"),
    [
        ("sum(x^k/k^2, k=1..infinity)", ["abs(x) >= 1"]),
        ("sum(qpochhammer(a,q,2)*p^(-k^2)*(1-p^(2*k+1)), k=0..infinity)", []),
        ("sum(q^k*qpochhammer(q,q,k)/qpochhammer(q,q,k+2), k=0..infinity)", ["q^2 > 1"]),
        ("sum(q^(-k^2)/qpochhammer(1/q,1/q,k), k=0..infinity)", []),
        ("sum(sqrt(k+1)/(k+1)^2 - 1/k^k, k=1..infinity)", []),
        ("sum(pochhammer(a,k)/pochhammer(a+1/2,k)/k - 1/k^(3/2), k=1..infinity)", []),
    ],
)
def test_what_may_converge_is_not_called_divergent(series, conditions):
    assert close(series, *conditions).status == Status.UNSOLVED


def test_an_exceptional_index_gets_its_own_value():
    result = close("sum(1/(k*(k+n)), k=1..infinity)").result
    assert agree(result, parse("Pi^2/6"), {"n": 0})
    assert agree(result, parse("3/4"), {"n": 2})


def test_an_exception_within_a_residue_class():
    series = "hypergeom([n/2,(n+1)/2], [3/2], x)"
    result = close(series).result
    assert to_hyp(result.args[0]) == "n = 1"
    assert all(agree(result, parse(series), {**POINT, "n": n}) for n in range(5))


def test_cases_with_one_formula_are_shown_once():
    assert len(close("sum(1/((k+20)*(k+n+1)), k=0..infinity)").result.args) == 3


def test_a_series_in_an_empty_sum_is_not_undefined():
    assert ask("sum(sum(1/k, k=1..infinity), j=1..n) = 0 for n < 1").status != Status.UNDEFINED
    assert ask("sum(sum(1/k, k=1..infinity), j=1..2)").status == Status.UNDEFINED


def test_only_the_base_of_a_q_function_is_small_without_saying():
    outcome = close("sum(qpochhammer(a,q,2)*p^k/((1-p^k)*(1-p^(k+1))), k=1..infinity)")
    assert conditions_to_hyp(outcome.conditions) == "abs(p) < 1"


def test_a_real_angle_needs_no_condition():
    outcome = close("sum(z^k*cos(k*x), k=0..infinity)", "x::real")
    assert conditions_to_hyp(outcome.conditions) == "abs(z) < 1"


def test_conditions_alone():
    series = "hypergeom([a,b,c], [d,e], 1)"
    assert close(series).status == Status.UNSOLVED
    assert conditions_to_hyp(close(series, method=convergence).conditions) == "Re(d-a-b-c+e) > 0"
    assert not close(series, "d > a + b", "e > c + 1", method=convergence).conditions


@pytest.mark.parametrize(
    ("given", "wanted", "expected"),
    [
        ("c - a > 1, b < 1", "Re(c-a-b) > 0", True),
        ("c - a >= 1, b <= 1", "Re(c-a-b) > 0", False),
        ("x > -1, x < 1/2", "abs(x) < 1", True),
        ("Re(x) > -1, Re(x) < 1", "abs(x) < 1", False),
        ("x + y > -1, x + y < 1, x - y > -1, Re(y) = 0", "abs(x) < 1", False),
        ("abs(x) < 1/2", "Re(x) > -1", True),
        ("near(x, 0)", "abs(4*x/(1+x)^2) < 1", True),
        ("near(x, 0)", "Re(x) >= 0", False),
        ("Re(a) > 0", "a > 0", False),
        ("2*a + 1 > 0, b > a", "b > -1/2", True),
        ("x + I*2 > 0", "x >= x", False),
        ("x + 1/x > 0", "x >= x", False),
    ],
)
def test_implications(given, wanted, expected):
    assert implies(parse(f"[{given}]").args, parse(wanted)) == expected


def random_term(generator):
    """The term as text, and as a function for mpmath."""
    kernel, function = generator.choice(
        [
            ("1", lambda k: 1),
            ("(-1)^k", lambda k: (-1) ** int(k)),
            ("(-1/3)^k", lambda k: (-mpmath.mpf(1) / 3) ** int(k)),
            ("2^k/k!", lambda k: 2**k / mpmath.factorial(k)),
            ("(-2)^k/(2*k)!", lambda k: (-2) ** int(k) / mpmath.factorial(2 * k)),
            ("binomial(2*k,k)/5^k", lambda k: mpmath.binomial(2 * k, k) / 5**k),
            ("1/binomial(2*k,k)", lambda k: 1 / mpmath.binomial(2 * k, k)),
        ]
    )
    is_rational = "k!" not in kernel and "k)" not in kernel
    slopes = [generator.randint(1, 4 if is_rational else 1) for _ in range(3 if is_rational else 1)]
    lines = [(slope, generator.randint(1, 5)) for slope in slopes]
    shift = generator.randint(-3, 3)
    below = "*".join(f"({slope}*k+{offset})" for slope, offset in lines)
    return (
        f"{kernel}*(k+({shift}))/({below})",
        lambda k: function(k) * (k + shift) / mpmath.fprod(s * k + offset for s, offset in lines),
    )


def test_random_series_against_mpmath():
    generator = random.Random(3)
    for _ in range(40):
        text, term = random_term(generator)
        outcome = close(f"sum({text}, k=0..infinity)")
        assert outcome.status == Status.SOLVED, text
        found = complex(ball(value(outcome.result, {})).mid())
        with mpmath.workdps(25):
            expected = complex(mpmath.nsum(term, [0, mpmath.inf]))
        assert found == pytest.approx(expected, rel=1e-10, abs=1e-12), text

import random
from fractions import Fraction

import mpmath
import pytest
from flint import fmpq

from hyperls.errors import BadInput, TooLarge, Undefined, Unsupported
from hyperls.numeric.evaluate import holds, value
from hyperls.numeric.values import Diverges, ball
from hyperls.records import Sequence
from hyperls.syntax.parser import parse_formula as parse

POINT = {"n": 5, "x": Fraction(1, 7), "a": Fraction(3, 11), "q": Fraction(2, 13)}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(binomial(n,k)^2, k=0..n)", "252"),
        ("sum(1/k, k=3..1)", "0"),
        ("product(k, k=3..1)", "1"),
        ("0^0", "1"),
        ("(-1)^(10^30+1)", "-1"),
        ("(8/27)^(-2/3)", "9/4"),
        ("1/(-1)!", "0"),
        ("3/(2!*GAMMA(-2)^2)", "0"),
        ("GAMMA(0)^(-1)", "0"),
        ("1/pochhammer(1,-2)", "0"),
        ("pochhammer(5,-2)", "1/12"),
        ("1/qpochhammer(q,q,-1)", "0"),
        ("binomial(-1,3)", "-1"),
        ("binomial(-1,-1)", "0"),
        ("binomial(1/2,2)", "-1/8"),
        ("binomial(10^20,10^20-1)", "10^20"),
        ("binomial(1/2,3/2)", "0"),
        ("7!! + 6!! + (-1)!! + (-3)!!", "153"),
        ("hyperterm([a],[],x,-1)", "0"),
        ("hypergeom([-2,1],[-2],2)", "7"),
        ("qbinomial(4,2,2)", "35"),
        ("qbinomial(6,2,-1)", "3"),
        ("qbinomial(9,4,I)", "2"),
        ("LaguerreL(-1,1,x)", "0"),
        ("qfactorial(3,2)", "21"),
        ("qhypergeom([q^(-n)],[],q,x)", "qpochhammer(x/q^n,q,n)"),
        ("piecewise(n < 3, 1/0, mod(n,2) = 1, 4, 1/0)", "4"),
        ("floor(-7/2) + ceil(7/2) + min(1,Pi) + max(2,3) + floor(Pi)", "7"),
        ("harmonic(3) + fibonacci(10) + lucas(0) + catalan(4)", "11/6 + 71"),
        ("sin(n*Pi) + 2*cos(n*Pi/3) + tan(Pi/4)", "2"),
        ("LegendreP(2,x) + HermiteH(2,x)", "(3*x^2-1)/2 + 4*x^2 - 2"),
        ("JacobiP(n,0,0,x)", "LegendreP(n,x)"),
        ("LaguerreL(n,a,x)", "binomial(n+a,n)*hypergeom([-n],[a+1],x)"),
        ("ChebyshevT(3,x) + ChebyshevU(2,x)", "4*x^3 - 3*x + 4*x^2 - 1"),
        ("diff(sum(x^k, k=0..3), x$2)", "2 + 6*x"),
        ("sum(binomial(n,k), k=-infinity..infinity)", "32"),
        ("sum(qbinomial(2,k,q), k=0..infinity)", "3 + q"),
        ("sum(0^k/k!, k=0..infinity)", "1"),
    ],
)
def test_exact_values(formula, expected):
    found = value(parse(formula), POINT)
    assert isinstance(found, fmpq)
    assert found == value(parse(expected), POINT)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(1/k^2, k=1..infinity)", "Pi^2/6"),
        ("sum((-1)^k/(2*k+1), k=0..infinity)", "Pi/4"),
        ("sum(1/k - 1/(k+a), k=1..infinity)", "Psi(1+a) + EulerGamma"),
        ("sum(1/(k^2+1), k=-infinity..infinity)", "Pi*coth(Pi)"),
        ("sum(2^k/k! + 3^(-k), k=0..infinity)", "exp(2) + 3/2"),
        ("sum(x^k/GAMMA(k/2+1), k=0..infinity)", "exp(x^2)*(1+erf(x))"),
        ("sum(catalan(k)/4^k, k=0..infinity)", "2"),
        ("sum(harmonic(k)*x^k, k=1..infinity)", "-ln(1-x)/(1-x)"),
        ("sum(fibonacci(k)/3^k, k=0..infinity)", "3/5"),
        ("sum(sin(k)/k!, k=0..infinity)", "exp(cos(1))*sin(sin(1))"),
        ("hypergeom([a,x],[3],1)", "GAMMA(3)*GAMMA(3-a-x)/(GAMMA(3-a)*GAMMA(3-x))"),
        ("qhypergeom([a],[],q,x)", "qpochhammer(a*x,q,infinity)/qpochhammer(x,q,infinity)"),
        ("sum(q^(k^2)/qpochhammer(q,q,k), k=0..infinity)", "1/qpochhammer(q,q^4,q^5,infinity)"),
        ("sum(qphihyperterm([],[],q,x,k), k=0..infinity)", "qpochhammer(x,q,infinity)"),
        ("sum(q^(k^2), k=-infinity..infinity)", "qpochhammer(q^2,-q,-q,q^2,infinity)"),
        ("sum(x^k/(1-q^k), k=1..infinity)", "sum(x*q^k/(1-x*q^k), k=0..infinity)"),
        ("int(t^n*(1-t)^n, t=0..1)", "Beta(n+1,n+1)"),
        ("int(sqrt(1+t), t=0..3)", "14/3"),
        ("int(sqrt(t), t=-I-1..I-1)", "int(sqrt(I*t-1)*I, t=-1..1)"),
        ("diff(int(exp(x*t), t=0..x), x)", "diff((exp(x^2)-1)/x, x)"),
    ],
)
def test_enclosures_are_tight_and_right(formula, expected):
    found = ball(value(parse(formula), POINT))
    assert found.overlaps(ball(value(parse(expected), POINT)))
    assert found.rad() < 1e-9


@pytest.mark.parametrize(
    "function",
    """exp(x) ln(x) sqrt(x) tan(x) cot(x) sec(x) csc(x) tanh(x) coth(x) sech(x) csch(x) arcsin(x)
    arccos(x) arctan(x) arccot(x) arcsec(1/x) arccsc(1/x) arcsinh(x) arccosh(1/x) arctanh(x)
    arccoth(1/x) arcsech(x) arccsch(x) erf(x) erfc(x) erfi(x) Si(x) Psi(x) Psi(2,x) polylog(2,x)
    x^x x! binomial(x,a) pochhammer(x,n) Beta(x,a) hypergeom([a,2],[3],x) KummerM(a,2,x) AiryAi(x)
    BesselJ(a,x) BesselY(a,x) BesselI(a,x) BesselK(a,x) LegendreP(n,x) ChebyshevT(n,x)
    ChebyshevU(n,x) HermiteH(n,x) LaguerreL(n,x) LaguerreL(n,a,x) JacobiP(n,a,q,x)
    GegenbauerC(n,a,x) hyperterm([a],[2],x^2,n)""".split(),  # noqa: SIM905
)
def test_derivatives_match_difference_quotients(function):
    step = Fraction(1, 10**12)
    before, after = (value(parse(function), {**POINT, "x": POINT["x"] + h}) for h in (-step, step))
    slope = value(parse(f"diff({function}, x)"), POINT)
    assert abs(ball(after - before) * 10**12 / 2 - slope) < 1e-2 * (1 + abs(ball(slope)))


@pytest.mark.parametrize(
    "formula",
    ["1/0", "0/0", "(-1)!", "0*(-1)!", "(-1)!/(-2)!", "1/(1/(-1)!)", "1/(0*(-1)!)", "1/exp((-1)!)",
     "1/((-1)!/0)", "ln(0)", "tan(Pi/2)", "hypergeom([-3],[-1],x)", "hyperterm([1],[-1],x,3)",
     "sum(1/(k-100)^2, k=0..infinity)", "sum(1/(1/(k-100)+1)/k!, k=0..infinity)"],
)  # fmt: skip
def test_poles_are_undefined(formula):
    with pytest.raises(Undefined) as caught:
        value(parse(formula), POINT)
    assert not isinstance(caught.value, Diverges)


@pytest.mark.parametrize(
    "term", ["1/k", "(-1)^k", "k!*x^k", "2^k + 1/k^2", "binomial(2*k,k)/4^k", "q^(-k^2)"]
)
def test_divergence(term):
    with pytest.raises(Diverges):
        value(parse(f"sum({term}, k=1..infinity)"), POINT)


@pytest.mark.parametrize(
    "formula",
    [
        "sum(2^k - 2^k, k=0..infinity)",
        "1/(sqrt(2)^2-2)",
        "int(1/t, t=-1..2)",
        "y",
        "1/sin(arccos(-1))",
    ],
)
def test_doubt_is_never_called_undefined(formula):
    with pytest.raises(Unsupported):
        value(parse(formula), POINT)


@pytest.mark.parametrize("formula", ["9^9^9^9", "(10^12)!", "sum(k, k=0..10^15)", "2^(10^9)"])
def test_limits_of_size(formula):
    with pytest.raises(TooLarge):
        value(parse(formula), {})


def test_a_pole_is_located():
    with pytest.raises(Undefined) as caught:
        value(parse("1 + sum(k + 1/(k-3), k=0..7)"), {})
    assert "`k = 3`" in caught.value.message
    assert caught.value.culprit == parse("1/(k-3)")


def test_sequences():
    one = parse("1")
    factorials = Sequence("f", "n", 1, parse("(n+1)*f(n)"), ((0, one),))
    assert value(parse("f(2000)/2000!"), {}, [factorials]) == 1
    with pytest.raises(Undefined):
        value(parse("f(-1)"), {}, [factorials])
    with pytest.raises(BadInput):
        value(parse("f(1)"), {}, [Sequence("f", "n", 1, parse("f(n+2)"), ((0, one),))])


@pytest.mark.parametrize(
    ("condition", "expected"),
    [("n >= 5", True), ("Pi < 3", False), ("I > 0", False), ("sqrt(2)^2 = 2", None),
     ("y > 0 or n = 5", True), ("y > 0 and n = 5", None), ("x::integer", False),
     ("n::posint", True)],
)  # fmt: skip
def test_conditions(condition, expected):
    assert holds(parse(condition), POINT) is expected


def test_random_series_on_the_unit_circle_against_mpmath():
    generator = random.Random(1)
    for _ in range(8):
        upper = [Fraction(generator.randrange(-20, 20) * 7 + 1, 35) for _ in range(3)]
        lower = [Fraction(generator.randrange(1, 40), 11)]
        lower.append(sum(upper) - lower[0] + Fraction(generator.randrange(1, 40), 13))
        z = generator.choice([1, -1])
        lists = [", ".join(map(str, row)) for row in (upper, lower)]
        found = ball(value(parse(f"hypergeom([{lists[0]}], [{lists[1]}], {z})"), {}))
        pairs = [[(a.numerator, a.denominator) for a in row] for row in (upper, lower)]
        assert complex(found.mid()) == pytest.approx(complex(mpmath.hyper(*pairs, z)), rel=1e-9)
        assert found.rad() < 1e-15

import random
from fractions import Fraction

import pytest

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.records import Job
from hyperls.solver.equations import read_recurrence
from hyperls.solver.recurrences.closed_form import fit_closed_form
from hyperls.solver.recurrences.matching import Solution
from hyperls.solver.sums.sequences import sequence_equation, value_at
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.writer import write

POINT = {"x": Fraction(3, 7), "a": Fraction(5, 11), "q": Fraction(2, 5)}


def fit(recurrence, initial):
    """Every formula in the fit is compared with the sequence."""
    operator = read_recurrence(parse_formula(recurrence), "s", "n").operator
    values = [read(tree, Scope()) for tree in parse_formula(f"[{initial}]").args]
    found = fit_closed_form(operator, 0, values.__getitem__)
    sequence = Solution(operator, 0, values.__getitem__)
    for tree in filter(None, (*found.candidates, found.simpler_sum)):
        for n in range(8, 14):
            expected = value(write(sequence(n)), POINT)
            assert ball(value(tree, POINT | {"n": n})).overlaps(ball(expected)), (to_hyp(tree), n)
    return found


@pytest.mark.parametrize(
    ("recurrence", "initial", "expected"),
    [
        ("s(n+2) - s(n+1) - s(n)", "1, 1", "fibonacci(n+1)"),
        ("s(n+2) - 3*s(n+1) + s(n)", "2, 3", "lucas(2*n)"),
        ("s(n+2) - 2*s(n+1) + 2*s(n)", "1, 1", "2^(n/2)*cos(n*Pi/4)"),
        ("s(n+2) - 2*x*s(n+1) + s(n)", "1, 2*x", "ChebyshevU(n,x)"),
        ("(n+2)*s(n+2) - 4*(n+1)*s(n)", "1, 0", "piecewise(mod(n,2) = 0, binomial(n,n/2), 0)"),
        ("(n+2)*s(n+2) - (2*n+3)*s(n+1) + (n+1)*s(n)", "0, 1", "harmonic(n)"),
        ("(n+2)^2*s(n+2) - (2*n^2+6*n+5)*s(n+1) + (n+1)^2*s(n)", "0, 1", "harmonic(n,2)"),
        ("s(n+2) - (2*n+3)*s(n+1) + (n+1)^2*s(n)", "0, 1", "n!*harmonic(n)"),
        ("s(n+2) - (2*n+1)*s(n+1) + (n^2+1)*s(n)", "2, 0", "pochhammer(I,n) + pochhammer(-I,n)"),
        ("s(n+2) - (1-q^(n+1))*s(n)", "1, 0", "piecewise(mod(n,2) = 0, qpochhammer(q,q^2,n/2), 0)"),
        ("s(n+2) - s(n+1) - (n+1)*s(n)", "0, 0", "0"),
    ],
)
def test_reads_like_a_textbook(recurrence, initial, expected):
    assert to_hyp(fit(recurrence, initial).candidates[0]) == expected


@pytest.mark.parametrize(
    ("recurrence", "initial"),
    [
        ("s(n+3) - s(n+2) - s(n)", "1, 1, 1"),
        ("s(n+4) + s(n)", "1, a, 0, Pi"),
        ("s(n+2) - s(n+1) - x*s(n)", "1, a"),
        ("(n+2)*s(n+2) - s(n+1) - (n+1)*s(n)", "0, 1"),
        ("(n+a+2)*s(n+2) - (2*n+2*a+3)*s(n+1) + (n+a+1)*s(n)", "0, 1"),
        ("(3*n+4)*s(n+2) - (6*n+5)*s(n+1) + (3*n+1)*s(n)", "0, 1"),
        ("s(n+3) - (n+1)*s(n)", "1, 2, GAMMA(1/3)"),
        ("s(n+2) - 2*q^(n+1)*s(n+1) + q^(2*n+1)*s(n)", "1, 3"),
        ("s(n+2) - (n+1)*(s(n+1) + s(n))", "GAMMA(1/3)*GAMMA(2/3), 2*Pi/sqrt(3)"),
        ("s(n+2) - (n+1)*(s(n+1) + s(n))", "ln(6+a), ln(1+a/6) + ln(6)"),
        ("s(n+1) - (n-3)*s(n)", "1"),
    ],
)
def test_has_a_closed_form(recurrence, initial):
    assert fit(recurrence, initial).candidates


@pytest.mark.parametrize(
    ("recurrence", "initial", "simpler_sum"),
    [
        ("(n+2)^3*s(n+2) - (2*n+3)*(17*n^2+51*n+39)*s(n+1) + (n+1)^3*s(n)", "1, 5", None),
        ("s(n+2) - s(n+1) - q^n*s(n)", "1, 1", None),
        ("s(n+2) - s(n+1) - (n+1)*s(n)", "0, GAMMA(1/3) + Pi", None),
        ("s(n+2) - (n+1)*(s(n+1) + s(n))", "1, 0", "n!*sum((-1)^k/k!, k=0..n)"),
        ("s(n+2) - (1+q^(n+1))*s(n+1) + q^(n+1)*s(n)", "1, 2", "sum(q^(k*(k-1)/2), k=0..n)"),
    ],
)
def test_has_none(recurrence, initial, simpler_sum):
    found = fit(recurrence, initial)
    assert found.impossibility
    assert (found.simpler_sum and to_hyp(found.simpler_sum)) == simpler_sum


@pytest.mark.parametrize(
    ("recurrence", "initial"),
    [
        # Gauss's (-sqrt(q); sqrt(q))_n, whose ratio is not rational in q^n.
        ("s(n+2) - (1+sqrt(q))*s(n+1) + sqrt(q)*(1-q^(n+1))*s(n)", "1, 1 + sqrt(q)"),
        # The middle coefficient is 0, so this is interlaced.
        ("s(n+2) + (arctan(1/2) + arctan(1/3) - Pi/4)*s(n+1) - (n+1)*s(n)", "1, 1"),
        ("s(n+5) - s(n+1) - s(n)*3", "1, 1, 1, 1, 1"),
    ],
)
def test_a_closed_form_out_of_reach_is_not_called_impossible(recurrence, initial):
    found = fit(recurrence, initial)
    assert found.obstacle
    assert not found.impossibility


@pytest.mark.parametrize("seed", range(25))
def test_constant_coefficients_always_give_a_true_formula(seed):
    chance = random.Random(seed)
    order = chance.randint(2, 3)
    parts = [f"({chance.choice([-2, -1, 1, 2, 4])})*s(n+{j})" for j in range(order)]
    initial = ", ".join(str(chance.randint(0, 3)) for _ in range(order))
    assert fit(" + ".join([f"s(n+{order})", *parts]), initial).candidates


ORDINARY_FACTORS = [
    *("2^n", "(-1)^n", "x^n", "n!", "1/n!", "binomial(2*n,n)", "pochhammer(a,n)", "floor(n/2)!"),
    *("(n-3)", "1/(n+2)", "(n^2+1)", "harmonic(n)", "fibonacci(n)", "cos(n*Pi/2)", "mod(n,2)"),
    *("GAMMA(n/2+1)", "pochhammer(a,floor(n/2))", "(pochhammer(I,n)+pochhammer(-I,n))"),
]
Q_FACTORS = [
    *("q^n", "(-1)^n", "x^n", "q^(n^2)", "qpochhammer(a,q,n)", "1/qpochhammer(q,q,n)"),
    *("(1-q^(n+2))", "1/(1+q^n)", "mod(n,2)", "qpochhammer(q,q^2,floor(n/2))"),
]


def planted(seed, factors):
    """A closed form, with a recurrence of more than its least order."""
    chance = random.Random(seed)
    products = ["*".join(chance.sample(factors, count)) for count in (2, 1)]
    tree = parse_formula(" + ".join(products))
    job = Job(parse_formula("qpochhammer(q,q,n)"))
    operator, start = sequence_equation(tree, "n", 0, job)
    shift = shift_in("n", operator.symbols)
    operator, unknown = Operator(shift, operator.coefficients), RatFun.symbol(shift.unknown)
    extra = Operator.of(shift, [unknown + chance.randint(1, 3), RatFun.of(1)])
    return tree, extra * operator, start, value_at(tree, "n", job)


@pytest.mark.parametrize("factors", [ORDINARY_FACTORS, Q_FACTORS])
@pytest.mark.parametrize("seed", range(12))
def test_a_planted_closed_form_is_found_again(factors, seed):
    tree, operator, start, values = planted(seed, factors)
    candidate = fit_closed_form(operator, start, values).candidates[0]
    for n in range(20, 26):
        point = POINT | {"n": n}
        assert ball(value(candidate, point)).overlaps(ball(value(tree, point)))


def test_the_coefficients_decide_that_a_shift_is_a_q_shift():
    operator = read_recurrence(parse_formula("s(n+1) - (1-a*q^n)*s(n)"), "s", "n").operator
    mislabelled = Operator(Shift("n"), operator.coefficients)
    found = fit_closed_form(mislabelled, 0, lambda _: read(parse_formula("1"), Scope()))
    assert to_hyp(found.candidates[0]) == "qpochhammer(a,q,n)"

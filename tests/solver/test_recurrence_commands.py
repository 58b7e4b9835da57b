import random
from fractions import Fraction

import pytest

from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, exact
from hyperls.records import Job, Status
from hyperls.solver.answer import answer
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp


def ask(text, *conditions):
    return answer(Job(parse_formula(text), tuple(map(parse_formula, conditions))))


def shown(outcome):
    conditions = ", ".join(map(to_hyp, outcome.conditions))
    return to_hyp(outcome.result) + (f" for {conditions}" if conditions else "")


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("rechyper(s(n) = n*s(n-1), s(n))", "{n + 1}"),
        ("rechyper(s(n+2) - (2*n+1)*s(n+1) + (n^2+1)*s(n), s(n))", "{n + I, n - I}"),
        ("qrecsolve(s(n+2) - (1+q)*s(n+1) + q*s(n) = 0, q, s(n))", "{1, q}"),
        ("rsolve(s(n+2) = s(n+1) + s(n), s(n))", "s(0)*fibonacci(n-1) + s(1)*fibonacci(n)"),
        ("s(n+1) = 2*s(n)", "s(0)*2^n"),
        ("rsolve({s(n+2) = 2*s(n+1) - s(n), s(0) = 1, s(5) = 11}, s(n))", "2*n + 1"),
        ("rsolve({s(n+2) = 2*s(n+1) - s(n), s(0) + s(1) = 4, s(2) = 5}, s(n))", "2*n + 1"),
        ("rsolve({n*s(n+1) = s(n), s(0) = 0}, s(n))", "s(1)/(n-1)!"),
        ("rsolve(n*s(n+1) = s(n), s(n))", "s(1)/(n-1)! for n >= 1"),
        ("rsolve({s(n+1) = 2*s(n), s(-2) = 1}, s(n))", "2^(n+2)"),
        ("rsolve({s(n+1) = (n-3)*s(n), s(0) = 1}, s(n))", "pochhammer(-3,n)"),
        ("rsolve({s(n+1) = (n^3+2)*s(n), s(0) = 1}, s(n))", "product(k^3 + 2, k=0..n-1)"),
        ("rsolve({s(n) = n*s(n-1) + (-1)^n, s(0) = 1}, s(n))", "n!*sum((-1)^k/k!, k=0..n)"),
        ("rsolve({s(n) = s(n-1) + harmonic(n), s(0) = 0}, s(n))", "(n+1)*harmonic(n) - n"),
        ("rsolve({s(n+1) = (1-a*q^n)*s(n), s(0) = 1}, s(n))", "qpochhammer(a,q,n)"),
        ("rsolve({(n+1)*s(n+1) = s(n) + 1, s(0) = 0}, s(n))", "sum((k-1)!, k=1..n)/n!"),
        ("rsolve(s(n+1) = s(n) + 1/(n-20), s(n))", "s(21) + harmonic(n-21) for n >= 21"),
        ("rsolve(s(n) = 3*s(n-1) + sqrt(n), s(n))", "s(0)*3^n + sum(sqrt(k)*3^(n-k), k=1..n)"),
        ("rsolve({s(n) = 2^n*s(n-1), s(2) = 1}, s(n))", "2^(n^2/2+n/2-3) for n >= 2"),
        ("rsolve({s(n+2) = 2*cos(t)*s(n+1) - s(n), s(0) = 1, s(1) = cos(t)}, s(n))", "cos(n*t)"),
        ("rsolve({s(k+1) = s(k)/(n-2), s(0) = 1}, s(k))", "1/(n-2)^k for n <> 2"),
        ("sum((-1)^k*binomial(n,k)/(k+1)^2, k=0..n)", "harmonic(n+1)/(n+1)"),
        ("sum(k*fibonacci(k), k=0..n)", "n*fibonacci(n+2) - fibonacci(n+3) + 2"),
        ("sum(1/k, k=1..7*n)", "harmonic(7*n)"),
        (
            "recproduct(a(n+2) = a(n+1) + a(n), a(n) = a(n-1) + a(n-2), a(n))",
            "a(n+3) - 2*a(n+2) - 2*a(n+1) + a(n) = 0",
        ),
        (
            "recsum((n-2)*a(n+1) = (n-2)*a(n), a(n+1) = a(n) + 1, a(n))",
            "a(n+2) - 2*a(n+1) + a(n) = 0 for n >= 3",
        ),
    ],
)
def test_solved(question, expected):
    outcome = ask(question)
    assert (outcome.status, shown(outcome)) == (Status.SOLVED, expected)


@pytest.mark.parametrize(
    ("question", "status", "words"),
    [
        ("rechyper(s(n+2) - s(n+1) - (n+1)*s(n) = 0, s(n))", Status.IMPOSSIBLE, "no hypergeo"),
        ("rechyper(s(n+2) - ln(2)*s(n+1) - n*s(n) = 0, s(n))", Status.UNSOLVED, "ln(2)"),
        ("rechyper(s(n+1) = s(n) + 1, s(n))", Status.ERROR, "homogeneous"),
        ("qrecsolve(s(n+1) = n*s(n), q, s(n))", Status.ERROR, "q^n"),
        ("rsolve(s(n+2) = n*s(n+1) + s(n), s(n))", Status.IMPOSSIBLE, "general solution"),
        ("rsolve({n*s(n+1) = s(n), s(0) = 1}, s(n))", Status.IMPOSSIBLE, "no solution"),
        ("rsolve({s(n+1) = 2*s(n), s(0) = 1, s(1) = 5}, s(n))", Status.IMPOSSIBLE, "s(1) = 5"),
        ("rsolve({s(n+1) = s(n)/n, s(0) = 1}, s(n))", Status.UNDEFINED, "n = 0"),
        ("rsolve({s(n+1) = s(n)^2, s(0) = 2}, s(n))", Status.UNSOLVED, "not linear"),
        ("rsolve({s(2*n) = s(n) + 1, s(1) = 0}, s(n))", Status.UNSOLVED, "no shift"),
        ("rsolve({s(0) = 1}, s(n))", Status.ERROR, "one recurrence"),
        ("rsolve({s(n+1) = s(n), s(1/2) = 1}, s(n))", Status.ERROR, "whole number"),
        ("rsolve({s(n+1) = s(n), s(0) = 1, s(10^9) = 1}, s(n))", Status.ERROR, "more than"),
        ("guess([2, 3, 5, 7, 11, 13, 17, 19, 23, 29], a(n))", Status.UNSOLVED, "10 terms"),
    ],
)
def test_not_solved(question, status, words):
    outcome = ask(question)
    assert (outcome.status, outcome.result) == (status, None)
    assert words in outcome.message


def test_a_condition_says_where_the_recurrence_starts():
    outcome = ask("rsolve({s(n+1) = 2*s(n), s(0) = 1, s(1) = 6}, s(n))", "n >= 1")
    assert shown(outcome) == "3*2^n"


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("1, 2, 6, 20, 70", "(n+1)*a(n+1) - 2*(2*n+1)*a(n) = 0"),
        ("1, 3, 7, 15", "a(n+1) - 2*a(n) = 1"),
        ("1, 0, 2, 0, 6, 0, 20, 0, 70, 0, 252", "(n+2)*a(n+2) - 4*(n+1)*a(n) = 0"),
        ("1, 1, q, q^3, q^6", "a(n+1) - q^n*a(n) = 0"),
    ],
)
def test_a_guess_is_never_more_than_unverified(terms, expected):
    outcome = ask(f"guess([{terms}], a(n))")
    assert (outcome.status, shown(outcome)) == (Status.UNVERIFIED, expected)


@pytest.mark.parametrize("seed", range(20))
def test_rsolve_agrees_with_running_the_recurrence(seed):
    chance = random.Random(seed)
    first, second = (chance.choice([-2, -1, 1, 2, 3]) for _ in range(2))
    side = chance.choice(["0", "n^2", "2^n", "(-1)^n*n", "fibonacci(n)"])
    terms = [exact(chance.randint(-3, 3)) for _ in range(2)]
    recurrence = f"s(n+2) = ({first})*s(n+1) + ({second})*s(n) + {side}"
    outcome = ask(f"rsolve({{{recurrence}, s(0) = {terms[0]}, s(1) = {terms[1]}}}, s(n))")
    assert (outcome.status, outcome.conditions) == (Status.SOLVED, ())
    for n in range(12):
        point = {"n": Fraction(n)}
        terms.append(first * terms[-1] + second * terms[-2] + value(parse_formula(side), point))
        assert ball(value(outcome.result, point)).overlaps(ball(terms[n]))


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ("rsolve({(n-k)*s(k+1) = s(k), s(0) = 1}, s(k))", Status.UNVERIFIED),
        ("rsolve({s(k+1) = s(k), s(0) = 1, s(1) = n}, s(k))", Status.UNSOLVED),
        ("rsolve({s(k+2) = k*s(k+1) + s(k), s(0) = 0, s(1) = sin(n*Pi)}, s(k))", Status.UNSOLVED),
        ("recsum((k-n)*a(k+1) = (k-n)*a(k), a(k+1) = 2*a(k), a(k))", Status.UNVERIFIED),
        ("rechyper(s(n+2) - 2*s(n+1) + (sin(a)^2+cos(a)^2)*s(n), s(n))", Status.UNSOLVED),
    ],
)
def test_a_second_index_or_a_constant_is_not_generic(question, status):
    assert ask(question).status == status


def test_a_solution_does_not_reach_below_its_initial_value():
    outcome = ask("rsolve({s(n+1) = (n+1)*s(n), s(0) = 1}, s(n))", "n::integer")
    assert shown(outcome) == "n! for n >= 0"


def test_a_pole_of_the_leading_coefficient_is_not_divided_away():
    assert ask("rsolve({(5-n)!*s(n+1) = s(n), s(0) = 1}, s(n))").status == Status.UNSOLVED

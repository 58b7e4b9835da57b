"""Results that hold for generic values, but not at each index or under each condition."""

import pytest
from asking import ask

from hyperls.records import Status
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


@pytest.mark.parametrize(
    ("question", "result", "conditions"),
    [
        ("limit(x/(n+x), x=0)", "0", "n >= 1"),
        ("limit(x/(n-3+x), x=0)", "0", "n <> 3"),
        ("limit(sin(n*x)/x, x=0)", "n", ""),
        ("series(1/(n+x), x, 1)", "1/n", "n >= 1"),
        ("solve(n*x = 1, x)", "1/n", "n >= 1"),
        ("solve(sum(k, k=1..n) = 6, n)", "3", ""),
        ("limit(sum(k, k=1..n)/n^2, n=infinity)", "1/2", ""),
        ("dsolve(diff(y(x), x) = C1*y(x), y(x))", "C2*exp(C1*x)", ""),
        ("int(cos(n*x), x)", "sin(n*x)/n", "n >= 1"),
        ("int(x^n, x)", "x^(n+1)/(n+1)", ""),
        ("diff(sum(x^k, k=0..infinity), x)", "sum(k*x^(k-1), k=0..infinity)", "abs(x) < 1"),
    ],
)
def test_a_result_names_the_values_that_it_leaves_out(question, result, conditions):
    outcome = ask(question)
    assert (outcome.status, to_hyp(outcome.result)) == (Status.SOLVED, result)
    assert conditions_to_hyp(outcome.conditions) == conditions


@pytest.mark.parametrize(
    "statement",
    [
        "limit(x*GAMMA(x-n), x=0)",
        "limit(ln(a+I*x), x=0) for a < 0",
        "limit(0^x, x=0, right)",
        "limit(sum(k, k=1..n), n=-5)",
        "int(sum(1, k=1..t), t)",
        "qhypergeom([a], [], q, 2/q)",
        "solve((1+(-1)^n)*x = 0, x)",
        "diff(int(sin(x*t)/t, t=0..infinity), x)",
        "diff(sum(sin(k*x)/k, k=1..infinity), x)",
        "product(k, k=1..infinity) = product(k, k=1..infinity)",
        "sum(x^(-k^2), k=0..infinity)",
        "sum((arctan(1/2)+arctan(1/3)-Pi/4)*2^k, k=0..infinity)",
        "sum(binomial(n,20)/k, k=1..infinity) for n < 20",
        "sum(binomial(n,20)/sqrt(k), k=1..infinity) for n < 20",
    ],
)
def test_a_generic_argument_is_not_taken_for_a_proof(statement):
    assert ask(statement).status in (Status.UNVERIFIED, Status.UNSOLVED, Status.UNPROVED)


@pytest.mark.parametrize(
    "statement",
    [
        "sum(binomial(n,20)/k, k=1..infinity)",
        "sum(a/k, k=1..infinity)",
        "diff(sum(k!*x^k, k=0..infinity), x)",
    ],
)
def test_a_divergence_at_an_allowed_point_is_reported(statement):
    assert ask(statement).status == Status.UNDEFINED


def test_a_root_of_a_hidden_denominator_is_no_solution():
    assert ask("solve(x^2*x^(1-2) = 0, x)").status == Status.IMPOSSIBLE


@pytest.mark.parametrize("statement", ["SimpleDE(3, x) = 2 + Pi", "1 + SimpleDE(exp(x), x, y)"])
def test_an_equation_is_no_operand(statement):
    assert ask(statement).result is None


def test_a_divisor_that_vanishes_on_a_region_is_not_cancelled():
    assert not is_identically_zero(parse_formula("(abs(x)-x)/(abs(x)-x) - 1"))
    assert is_identically_zero(parse_formula("abs(x)/abs(x) - 1"))


@pytest.mark.parametrize(
    "statement",
    [
        "sum(limit(x/(x+k), x=0), k=0..3) = 0",
        "sum(1, k=1..m) + limit(x/(x+m), x=0) = m",
        "seq(limit(x/(x+k), x=0), k=0..3) = [0, 0, 0, 0]",
        "limit(GAMMA(x-2^n), x=0)",
    ],
)
def test_a_command_knows_the_integers_around_it(statement):
    assert ask(statement).status in (Status.UNPROVED, Status.UNSOLVED)


@pytest.mark.parametrize("part", ["1/(n-20)", "sum(1/k, k=1..infinity)"])
def test_a_derivative_drops_no_part_without_a_value(part):
    assert ask(f"diff(x + {part}, x) = 1").status in (Status.UNDEFINED, Status.UNPROVED)
    outcome = ask(f"diff(x + {part}, x)")
    assert outcome.status == Status.UNDEFINED or conditions_to_hyp(outcome.conditions) == "n <> 20"


def test_the_variable_of_a_solved_recurrence_is_an_index():
    outcome = ask("rsolve({s(k+1) = -s(k), s(0) = 1}, s(k)) = cos(Pi*k)")
    assert (outcome.status, conditions_to_hyp(outcome.conditions)) == (
        Status.PROVED,
        "k::nonnegint",
    )


@pytest.mark.parametrize(
    ("statement", "advice"),
    [
        ("exp(2*x) = e^(2*x)", "`exp(1)`"),
        ("exp(i*Pi) = -1", "`I`"),
        ("sum(1/k^2, k=1..infty)", "`infinity`"),
        ("(a)_n", "`pochhammer(a,n)`"),
        ("sum(e^k, k=0..n)", None),
    ],
)
def test_a_name_that_looks_like_a_constant_is_pointed_out(statement, advice):
    remark = ask(statement).message.partition("is only a name here")[2]
    assert advice in remark if advice else not remark


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        ("sum(binomial(n,k)*cos(k*x/2), k=0..n)", Status.SOLVED),
        ("sumrecursion(binomial(n,k)^2*exp(k*x/2), k, S(n))", Status.SOLVED),
        ("hypergeom([-n,2*a], [n], sqrt(x))", Status.IMPOSSIBLE),
    ],
)
def test_the_square_of_a_root_brings_in_its_radicand(statement, status):
    assert ask(statement).status == status


def test_a_coefficient_with_cases_is_refused():
    outcome = ask("rsolve({n*s(n+1) = LegendreP(n,0)*s(n) + 1, s(0) = 1}, s(n))")
    assert "not a rational function" in outcome.message


@pytest.mark.parametrize(
    ("part", "status"),
    [
        ("sum(1/ln(k), k=2..infinity)", Status.UNVERIFIED),
        ("product(k, k=1..infinity)", Status.UNVERIFIED),
        ("sum(binomial(n,k)^3/(n-20), k=0..n)", Status.UNVERIFIED),
        ("sum(binomial(n,k)^3, k=0..n)", Status.SOLVED),
    ],
)
def test_a_derivative_is_solved_only_if_what_it_drops_has_a_value(part, status):
    assert ask(f"diff(x + {part}, x)").status == status

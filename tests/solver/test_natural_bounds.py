"""The bounds that a bare `k` stands for."""

import pytest
from asking import ask

from hyperls.records import Status
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


@pytest.mark.parametrize(
    ("term", "bounds", "conditions"),
    [
        ("binomial(n,k)^2", "0..n", ""),
        ("binomial(2*n,n+k)", "-n..n", ""),
        ("binomial(n,2*k)", "0..floor(n/2)", "n >= 1"),
        ("binomial(n-k,k)", "0..floor(n/2)", ""),
        ("binomial(n-2*k,k)*x^k", "0..floor(n/3)", ""),
        ("binomial(n-k,k-1)", "1..floor((n+1)/2)", ""),
        ("binomial(k,n-k)", "ceil(n/2)..n", ""),
        ("binomial(n,k)*binomial(n-k,k)", "0..floor(n/2)", ""),
        ("hyperterm([-n,n],[c],x,k)", "0..n", ""),
        ("hyperterm([-n,2*n-1],[c],1,k)", "0..n", ""),
        ("binomial(n,k)*binomial(2*n-3,k)", "0..n", ""),
        ("binomial(n,k)*binomial(n-1,k)", "0..n-1", "n >= 1"),
    ],
)
def test_the_first_stretch_of_terms(term, bounds, conditions):
    outcome = ask(f"sumrecursion({term}, k, S(n))")
    assert outcome.status == Status.SOLVED
    assert to_hyp(outcome.bounds) == f"k={bounds}"
    assert conditions_to_hyp(outcome.conditions) == conditions


@pytest.mark.parametrize(
    "claim",
    [
        "closedform(binomial(n-k,k), k, n) = fibonacci(n+1)",
        "closedform(hyperterm([-n,n],[c],1,k), k, n) = hypergeom([-n,n],[c],1)",
    ],
)
def test_the_value_at_every_index(claim):
    assert ask(claim).status == Status.PROVED


def test_an_antidifference_says_that_it_takes_no_bounds():
    assert "`sum(F, k=1..n)`" in ask("gosper(k, k=1..n)").message


@pytest.mark.parametrize(
    ("term", "middle"),
    [
        ("hyperterm([-n,n+1],[1],(1-x)/2,k)", " - P(n,x) + "),
        ("hyperterm([-n],[a+1],x,k)", " - (2*n+a+1)*P(n,x) + "),
    ],
)
def test_the_three_term_form_adds_up_a_short_middle_coefficient(term, middle):
    assert middle in to_hyp(ask(f"Sumrecursion({term}, k, P(n,x))").result)

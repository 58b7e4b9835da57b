"""The prover alone, with no numerical comparison to catch what it lets through."""

from dataclasses import replace

import pytest

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.telescoper import zeilberger
from hyperls.errors import Unsupported
from hyperls.proofs import searches
from hyperls.proofs.certificates import check_certificate
from hyperls.proofs.induction import Failure
from hyperls.records import Job
from hyperls.solver.sums.identities import prove_identity
from hyperls.syntax.parser import parse_formula

n, k = map(RatFun.symbol, "nk")


def prove(claim, *conditions):
    tree = parse_formula(claim)
    return prove_identity(*tree.args, Job(tree, tuple(map(parse_formula, conditions))))


def failing_point(claim, *conditions):
    with pytest.raises(Failure) as failure:
        prove(claim, *conditions)
    return failure.value.region.point()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda c: replace(c, antidifference=c.antidifference.scaled(2)),
        lambda c: replace(c, antidifference=c.antidifference.scaled((n + 1) / (n + 2))),
        lambda c: replace(c, weights=(c.weights[0] + 1, *c.weights[1:])),
    ],
)
def test_a_spoiled_certificate_is_rejected(monkeypatch, spoil):
    claim = "sum(binomial(n,k)^2, k=0..n) = binomial(2*n,n)"
    assert prove(claim).cases
    honest = searches.first_order_certificate
    monkeypatch.setattr(
        searches, "first_order_certificate", lambda sums: (c := honest(sums)) and spoil(c)
    )
    with pytest.raises(Unsupported, match="failed its check"):
        prove(claim)


def test_a_spoiled_rational_certificate_is_rejected():
    inner, outer = ((n - k) / (k + 1)) ** 3, ((n + 1) / (n + 1 - k)) ** 3
    operator, certificate = zeilberger(Shift("k"), factor(inner), Shift("n"), factor(outer))
    check_certificate(Shift("k"), inner, operator, outer, certificate)
    with pytest.raises(Unsupported):
        check_certificate(Shift("k"), inner, operator, outer, certificate + 1)


def test_a_dropped_boundary_term_is_rejected():
    left = "sum(binomial(2*n+2,k), k=0..n+1) - 4*sum(binomial(2*n,k), k=0..n)"
    assert prove(f"{left} = -binomial(2*n,n)/(n+1)").cases
    assert failing_point(f"{left} = 0") == {"n": 0}


def test_a_boundary_term_at_one_index_alone_is_seen():
    assert failing_point("sum((-1)^k*binomial(n,k)*binomial(k,45), k=0..n) = 0") == {"n": 45}
    assert prove("sum((-1)^k*binomial(n,k)*binomial(k,45), k=0..n) = 0", "n <> 45").cases


def test_a_missing_initial_value_is_rejected():
    """Both sides satisfy the recurrence of order 2, and agree at n = 0."""
    assert prove("sum(binomial(n+k,2*k)*2^(n-k), k=0..n) = (2*4^n+1)/3").cases
    assert failing_point("sum(binomial(n+k,2*k)*2^(n-k), k=0..n) = (4^n+2)/3") == {"n": 1}


def test_the_value_after_a_root_of_the_leading_coefficient_is_checked():
    """The difference satisfies (n-29)*d(n+1) = (n+1)*d(n), and is 0 up to n = 29."""
    assert failing_point("sum(binomial(n,k), k=0..n) = 2^n + binomial(n,30)") == {"n": 30}


@pytest.mark.parametrize(
    ("claim", "condition"),
    [
        ("sum(binomial(m,k)*binomial(n,k), k=0..n) = binomial(m+n,n) + binomial(0,n-m-20)", None),
        ("sum(binomial(n,k), k=0..m) = 2^n", "m >= n - 1"),
        ("sum(binomial(k,m), k=1..n) = binomial(n+1,m+1)", None),
    ],
)
def test_a_failure_on_a_line_of_two_indices_is_found(claim, condition):
    assert failing_point(claim, "m::nonnegint", *filter(None, [condition])) is not None


@pytest.mark.parametrize(
    "claim", ["(n-50)/(n-50) = 1", "(1-q^(n-50))/(1-q^(n-50)) = 1", "0*sum(1/(k-50), k=0..n) = 0"]
)
def test_a_late_pole_is_found(claim):
    assert failing_point(claim) == {"n": 50}


def test_a_sum_over_inner_sums_keeps_its_boundary_terms():
    franel = "binomial(n,k)*sum(binomial(k,j)^3, j=0..k)"
    right = "sum(binomial(n,k)^2*binomial(2*k,k), k=0..n)"
    assert prove(f"sum({franel}, k=1..n) + 1 = {right}").cases
    assert failing_point(f"sum({franel}, k=0..n-1) = {right}", "n >= 3") == {"n": 3}


def test_unknown_zeros_of_a_denominator_block_the_proof():
    with pytest.raises(Unsupported, match="not ruled out"):
        prove("(n^2-m^3-17)/(n^2-m^3-17) = 1", "m::nonnegint")

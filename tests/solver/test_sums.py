import pytest
from asking import ask

from hyperls.records import Status
from hyperls.syntax.printer import conditions_to_hyp, to_hyp

DERANGEMENTS = "d(0) := 1\nd(1) := 0\nd(n+2) := (n+1)*(d(n+1)+d(n))\n"
STREHL = "sum(binomial(n,k)*binomial(n+k,k)*sum(binomial(k,j)^3, j=0..k), k=0..n)"
CONNECTION = (
    "T := qpochhammer(alpha*d,beta*d,gamma*d,q,q,n)*qpochhammer(alpha*beta*gamma*d*q^(n-1),q,m)"
    "/qpochhammer(alpha*d,beta*d,gamma*d,q,a*b*c*d*q^(m-1),q,m)/qpochhammer(q,q,n-m)"
    "*q^(m^2-n*m)*d^(m-n)*qphihyperterm([q^(m-n),alpha*beta*gamma*d*q^(n+m-1),a*d*q^m,b*d*q^m,"
    "c*d*q^m],[a*b*c*d*q^(2*m),alpha*d*q^m,beta*d*q^m,gamma*d*q^m],q,q,j)\n"
)


def shown(outcome):
    conditions = f" for {conditions_to_hyp(outcome.conditions)}" if outcome.conditions else ""
    return (to_hyp(outcome.result) if outcome.result else outcome.status) + conditions


@pytest.mark.parametrize(
    ("question", "expected"),
    [
        ("sum(binomial(n,k)^2, k=0..n)", "binomial(2*n,n)"),
        ("sum(k*binomial(n,k), k=0..n)", "n*2^(n-1)"),
        ("sum((-1)^k*binomial(2*n,k)^3, k=0..2*n)", "(-1)^n*(3*n)!/n!^3"),
        ("sum((-1)^k*binomial(n,k), k=0..n)", "0 for n >= 1"),
        ("sum((-1)^k*binomial(n,k)*binomial(k,45), k=0..n)", "0 for n <> 45"),
        ("sum(hyperterm([-n,b],[c],1,k), k=0..n)", "pochhammer(c-b,n)/pochhammer(c,n)"),
        ("sum(binomial(n,k)*fibonacci(k), k=0..n)", "fibonacci(2*n)"),
        ("sum(sum(binomial(n,k)*binomial(k,j), j=0..k), k=0..n)", "3^n"),
        ("sum(k, k=1..n^2)", "n^2*(n^2+1)/2"),
        ("sum(k/(n+1), k=1..floor(n/2))", "floor(n/2)*(floor(n/2)+1)/(2*(n+1))"),
        ("sum(k, k=1..10^15)", "500000000000000500000000000000"),
        ("product(1-1/k^2, k=2..n)", "(n+1)/(2*n) for n >= 1"),
        ("sum(qbinomial(n,k,q)^2*q^(k^2), k=0..n)", "qbinomial(2*n,n,q)"),
        ("sum(qbinomial(n,k,q^2)*q^k, k=0..n)", "qpochhammer(-q,q,n)"),
        ("sum(qbinomial(n,k,q)*q^(k/2), k=0..n)", "qpochhammer(-sqrt(q),sqrt(q),n)"),
        ("gosper(harmonic(k), k)", "k*harmonic(k) - k for k::nonnegint"),
        ("gosper(1/(k*(k+n)), k) for n = 1", "-1/k"),
        ("closedform(binomial(m,k), k, m)", "2^m for m::nonnegint"),
        (
            "convert(sum(k^2*binomial(n,k), k=0..n), hypergeom)",
            "n*hypergeom([1-n,2],[1],-1) for n >= 1",
        ),
        ("simpcomb(binomial(n+1,k)/binomial(n,k))", "(n+1)/(n-k+1)"),
        ("seq(sum(binomial(n,k)^3, k=0..n), n=0..4)", "[1, 2, 10, 56, 346]"),
        # Other systems have been reported to get these wrong.
        ("sum(binomial(2,k)*k^2, k=0..n)", "6 for n >= 2"),
        ("sum(-k, k=-n..-1)", "n*(n+1)/2"),
        ("sum(binomial(n-k-1,n-k), k=0..n)", "1"),
        ("sum(binomial(n-1,k-1)*x^(k-1), k=1..n)", "(x+1)^(n-1) for n >= 1"),
        ("sum(k*binomial(n,k)*x^k*(1-x)^(n-k), k=0..n)", "n*x"),
        ("hypergeom([-6,-7,-5],[-6,-6],1)", "-1/6"),
    ],
)
def test_results_read_like_a_textbook(question, expected):
    assert shown(ask(question)) == expected


@pytest.mark.parametrize(
    "claim",
    [
        "sum(binomial(n,k)^2*harmonic(k), k=0..n) = binomial(2*n,n)*(2*harmonic(n)-harmonic(2*n))",
        "sum((1+3*(n-2*k)*harmonic(k))*binomial(n,k)^3, k=0..n) = (-1)^n",
        "fibonacci(n+1)*fibonacci(n-1) - fibonacci(n)^2 = (-1)^n",
        "sum(LaguerreL(k,a,x), k=0..n) = LaguerreL(n,a+1,x)",
        "ChebyshevT(n,cos(t)) = cos(n*t)",
        "HermiteH(n+2,x) = 2*x*HermiteH(n+1,x) - 2*(n+1)*HermiteH(n,x)",
        "JacobiP(n,a,a,x)*pochhammer(2*a+1,n) = GegenbauerC(n,a+1/2,x)*pochhammer(a+1,n)",
        "sum((-1)^k*binomial(n,k)*binomial(k/2,n), k=0..n) = (-1/2)^n",
        "sum(k, k=1..2^n) = 2^(n-1)*(2^n+1)",
        "sum(binomial(n,k)*x^k, k=0..n) = 2^n for x = 1",
        "sin(Pi*x) = 0 for x = n",
        "binomial(n,2) = n*(n-1)/2 for n::integer",
        "sum(LegendreP(k,x)*LegendreP(n-k,x), k=0..n) = ChebyshevU(n,x)",
        STREHL + " = sum(binomial(n,k)^2*binomial(n+k,k)^2, k=0..n)",
        DERANGEMENTS + "sum(binomial(n,k)*d(k), k=0..n) = n!",
        DERANGEMENTS + "d(n) = n!*sum((-1)^k/k!, k=0..n)",
    ],
)
def test_claims_between_holonomic_sequences(claim):
    assert shown(ask(claim)) == "proved"


@pytest.mark.parametrize(
    "claim",
    [
        "sum(x^k, k=0..infinity) + sum(x^(-k), k=1..infinity) = 0",
        "{1/(n-20)} = {1/(n-20)}",
        "qpochhammer(a,q,infinity) = (1-a)*qpochhammer(a*q,q,infinity) for q > 1",
        "(x^2-2)/(x^2-2) = 1 for x^2 = 2",
        "subs(n=-1, closedform(binomial(n,k), k=0..n, n)) = 1/2",
        "u(0) := 1\nu(n+1) := u(n)/(n-20)\nu(n) = u(n)",
        "(abs(x-5)-x+5)/(abs(x-5)-x+5) = 1",
        "(sqrt((x-5)^2)-x+5)/(sqrt((x-5)^2)-x+5) = 1",
        "int(t^(200-n^2), t=0..1) = 1/(201-n^2)",
        "1 = 2 for n < 0",
    ],
)
def test_what_has_no_value_is_not_proved(claim):
    assert ask(claim).status in ("unproved", "undefined")


def test_a_sum_to_an_open_bound_keeps_the_conditions_of_its_closed_form():
    assert ask("sum(k*binomial(0,n-20), k=1..n^2) = 0").status != "proved"


def test_conditions_on_parameters_are_found():
    assert shown(ask("sum(x^k, k=0..n) = (1-x^(n+1))/(1-x)")) == "proved for x <> 1"
    theta = "sum(x^k*y^(k^2), k={}..infinity)"
    assert shown(ask(f"{theta.format(0)} = 1 + {theta.format(1)}")) == "proved for abs(y) < 1"
    assert shown(ask("{sum(x^k, k=0..infinity)} = {1/(1-x)}")) == "proved for abs(x) < 1"


@pytest.mark.parametrize("case", ["beta=b, gamma=c", "alpha=a, gamma=c", "alpha=a, beta=b"])
def test_the_askey_wilson_connection_coefficients_are_terms_in_each_special_case(case):
    outcome = ask(f"{CONNECTION}qsumrecursion(subs({{{case}}}, T), q, j, C(m))", wants_proof=False)
    assert to_hyp(outcome.bounds) == "j=0..n-m"
    assert "C(m+1)" in shown(outcome) and "C(m+2)" not in shown(outcome)


def test_gosper_shows_the_polynomials_of_the_paper():
    outcome = ask("gosper((-1)^(k+1)*(4*k+1)*(2*k)!/(k!*4^k*(2*k-1)*(k+1)!), k)")
    formulas = [to_hyp(step.formula) for step in outcome.proof if step.formula]
    assert "[p(k) = 4*k + 1, q(k) = -(2*k-3), r(k) = 2*(k+1)]" in formulas
    assert "f(k) = -1" in formulas


def test_a_proof_names_certificate_boundary_and_initial_value():
    outcome = ask("sum(binomial(2*n,k), k=0..n) = (4^n + binomial(2*n,n))/2")
    text = "\n".join(f"{s.text} {to_hyp(s.formula) if s.formula else ''}" for s in outcome.proof)
    assert "F(n,k) = binomial(2*n,k)" in text and "G(k) =" in text
    assert "= -binomial(2*n,n)" in text and "At `n = 0` both sides are `1`" in text


def test_a_sum_without_a_closed_form_comes_with_its_recurrence():
    outcome = ask("sum(binomial(3*n,k), k=0..n)")
    assert outcome.status == "impossible" and "S(n+1)" in to_hyp(outcome.offer)


def test_an_alternating_harmonic_sum_is_not_ruled_out():
    assert "harmonic" in shown(ask("sum((-1)^k/(k+2)*binomial(2*n,n), k=2..n+1)"))


def test_repairs_are_the_missing_condition_and_the_right_value():
    outcome = ask("sum((-1)^k*k*binomial(n,k), k=0..n) = 0", wants_repairs=True)
    assert conditions_to_hyp(outcome.repairs[0].conditions) == "n <> 1"
    (repair,) = ask("sum(k, k=1..n) = n^2/2", wants_repairs=True).repairs
    assert to_hyp(repair.right_side) == "n*(n+1)/2"


@pytest.mark.parametrize(
    ("question", "culprit"),
    [
        ("gosper(k*sin(k^2), k)", "sin(k^2)"),
        ("ratio(harmonic(k)*k!, k)", "harmonic(k)"),
        ("sum(2^k*k^k, k=0..n)", "k^k"),
    ],
)
def test_the_factor_that_is_not_hypergeometric_is_named(question, culprit):
    outcome = ask(question)
    assert (outcome.status, to_hyp(outcome.culprit)) == ("unsolved", culprit)


def test_an_equation_is_no_operand():
    assert ask("2*sumrecursion(binomial(n,k), k, S(n)) = 3").status == "error"


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ("sum(binomial(n,k), k=0..m)", Status.IMPOSSIBLE),
        ("sum(binomial(n,k)*binomial(m,k)*2^k, k=0..n) for m::nonnegint", Status.IMPOSSIBLE),
        ("sum(binomial(n,k), k=0..m) for m >= n", Status.SOLVED),
        ("sum(binomial(n,k), k=0..m) for n = 2*m", Status.SOLVED),
        ("sum(binomial(n,k), k=0..m) for m^2 < 9", Status.UNSOLVED),
        ("sum(binomial(n,k)^3, k=0..n) for n^2 < 9", Status.UNSOLVED),
    ],
)
def test_a_closed_form_is_ruled_out_only_for_indices_that_are_allowed(question, status):
    assert ask(question).status == status


@pytest.mark.parametrize(
    ("question", "result"),
    [
        ("simpcomb(GAMMA(n+1/2)*sqrt(Pi)/n!)", "Pi*binomial(2*n,n)/4^n"),
        ("sum(1/k, k=1..10^15)", "harmonic(10^15)"),
        ("sum(binomial(n,k)*sin(k*x), k=0..n)", "2^n*cos(x/2)^n*sin(n*x/2)"),
    ],
)
def test_spelling_of_constants_far_bounds_and_angles(question, result):
    assert to_hyp(ask(question).result) == result


def test_a_ratio_names_the_indices_at_which_it_fails():
    assert shown(ask("ratio(binomial(n-k,k-n)/pochhammer(-2*n,k), k)")).endswith(" for n <> k")


def test_a_formula_for_a_partial_sum_is_no_antidifference_at_the_end_of_its_range():
    assert ask("gosper(sum(abs(n-2*j), j=0..7-k), k)").status == Status.UNSOLVED


@pytest.mark.parametrize(
    "question",
    ["Sumtohyper(1/((7-k)*(k+1)), k=1..n)", "sum(min(7-k,k-11)*harmonic(k), k=0..floor(n/2))"],
)
def test_a_pole_just_outside_a_bounded_case_does_no_harm(question):
    assert ask(question).status in (Status.SOLVED, Status.UNSOLVED)

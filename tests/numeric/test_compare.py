from itertools import islice

import pytest

from hyperls.numeric.compare import Agreement, Counterexample, Singularity, outcome_of, search
from hyperls.numeric.evaluate import holds
from hyperls.numeric.sampling import points
from hyperls.records import Job, Status
from hyperls.syntax.parser import parse_formula as parse


def job_of(formula, *conditions):
    return Job(parse(formula), tuple(map(parse, conditions)))


def compared(claim, *conditions, **options):
    job = job_of(claim, *conditions)
    return search(*job.formula.args, job, limit=10, **options)


@pytest.mark.parametrize(
    "conditions",
    [["n >= 100000"], ["m <= n", "mod(n,2) = 1"], ["a > n", "b < -3"], ["a + b = 1", "x = 2"],
     ["a > 3", "a < 3.01"], ["abs(x) > 50"], ["m::integer", "m < 0"], ["b - a - x > 2"]],
)  # fmt: skip
def test_points_meet_the_conditions(conditions):
    job = job_of("sum(a*b*x^k, k=m..n)", *conditions)
    found = list(islice(points(job), 5))
    assert len(found) == 5
    assert all(holds(condition, point) for point in found for condition in job.conditions)


def test_indices_come_in_graded_order():
    found = [(p["m"], p["n"]) for p in islice(points(job_of("sum(k, k=m..n)")), 4)]
    assert found == [(0, 0), (0, 1), (1, 0), (0, 2)]


def test_contradictory_conditions_give_no_points():
    assert not list(points(job_of("n + a", "a > 1", "a < 0")))


def test_the_counterexample_has_both_values():
    outcome = outcome_of(compared("sum(binomial(n,k)^2, k=0..n) = 4^n/(n+1)"))
    assert outcome.status == Status.REFUTED
    assert outcome.counterexample == (("n", parse("2")),)
    assert outcome.sides == (parse("6"), parse("16/3"))


def test_a_hint_leads_to_the_smallest_counterexample():
    claim = "sum(binomial(n,k), k=0..n) = 2^n + binomial(n,60)"
    assert compared(claim).sentence == "The sides agree exactly for `n = 0..9`."
    assert compared(claim, hints=[{"n": 75}]).point == {"n": 60}


@pytest.mark.parametrize(
    "claim",
    ["sum((-1)^k*x^(2*k)/(2*k)!, k=0..infinity) = cos(x) + x^70",
     "hypergeom([a,b],[2*b],4*x/(1+x)^2) = (1+x)^(2*a)*hypergeom([a,a-b+1/2],[b+3/2],x^2)",
     "hypergeom([a,b],[c],1) = GAMMA(c)*GAMMA(c-a-b)/GAMMA(c-a)^2",
     "sum(1/x^k, k=0..infinity) = 1/(x-1)",
     "int(t^n*(1-t)^n, t=0..1) = n!^2/(2*n)!",
     "exp(Pi*sqrt(163)) = 262537412640768744"],
)  # fmt: skip
def test_balls_refute(claim):
    finding = compared(claim)
    assert isinstance(finding, Counterexample)
    left, right = outcome_of(finding).sides
    assert left != right


@pytest.mark.parametrize(
    "claim",
    ["hypergeom([a,b],[2*b],400*x/(1+100*x)^2)"
     " = (1+100*x)^(2*a)*hypergeom([a,a-b+1/2],[b+1/2],(100*x)^2)",
     "sqrt((1-50*x)^2) = 1 - 50*x",
     "hypergeom([a,b],[a+b+1/2],4*x*(1-x)) = hypergeom([2*a,2*b],[a+b+1/2],1-x)",
     "sum(a^k, k=0..infinity) = 1/(1-a)",
     "(7*a-5)/(7*a-5) + (7*a-4)/(7*a-4) + (7*a-3)/(7*a-3) + (7*a-2)/(7*a-2) = 4"],
)  # fmt: skip
def test_distance_and_coincidence_refute_nothing(claim):
    finding = compared(claim)
    assert isinstance(finding, Agreement)
    assert finding.points


@pytest.mark.parametrize(
    "claim", ["sum(a/(k-3), k=0..n) = sum(a/(j-3), j=0..n)", "sum(2^k, k=0..infinity) = -1"]
)
def test_a_side_without_a_value(claim):
    finding = compared(claim)
    assert isinstance(finding, Singularity)
    assert outcome_of(finding).status == Status.UNDEFINED

"""Where a rule of algebra or calculus fails: at an index, on a branch cut, or at a hidden zero."""

import pytest
from asking import ask

from hyperls.records import Status
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


@pytest.mark.parametrize(
    ("question", "result", "conditions"),
    [
        ("diff(hypergeom([-n],[-n],x), x)", "hypergeom([1-n],[1-n],x)", "n >= 1"),
        ("diff(x*f(x), x$2)", "x*diff(f(x), x$2) + 2*diff(f(x), x)", ""),
        ("subs(x=1, diff(binomial(x,3), x))", "-1/6", ""),
        ("subs(x=1, diff(LegendreP(4,x), x))", "10", ""),
        ("subs(q=1, qbinomial(n,2,q))", "n*(n-1)/2", ""),
        ("expand(LaguerreL(1,1,x))", "2 - x", ""),
        ("limit(int(cos(n*t), t=0..Pi)/(n-2), n=2)", "Pi/2", ""),
        ("limit(ln(5+n+I*x), x=0)", "ln(n+5)", ""),
        ("limit(n^x, x=0, right)", "1", "n >= 1"),
        ("diff(n^x, x)", "ln(n)*n^x", "n >= 1"),
        ("solve((x-n)/(x-3) = 0, x)", "n", "n <> 3"),
        ("eigenvectors([[1,n],[0,1]])", "[[1, 2, {[1, 0]}]]", "n >= 1"),
        ("eigenvectors([[0,1],[-2,2*sqrt(2)]])", "[[sqrt(2), 2, {[sqrt(2)/2, 1]}]]", ""),
        ("eigenvectors([[I,0],[0,-I]])", "[[I, 1, {[1, 0]}], [-I, 1, {[0, 1]}]]", ""),
    ],
)
def test_solved(question, result, conditions):
    outcome = ask(question)
    assert (outcome.status, to_hyp(outcome.result)) == (Status.SOLVED, result)
    assert conditions_to_hyp(outcome.conditions) == conditions


@pytest.mark.parametrize(
    ("question", "status"),
    [
        ("diff(int(1/t, t=0..x), x)", Status.UNDEFINED),
        ("simplify(int(1/x, x=0..1) - int(1/x, x=0..1))", Status.UNDEFINED),
        ("subs(x=0, diff(sum(sin(k^2*x)/k^2, k=1..infinity), x))", Status.UNSOLVED),
        ("diff(arccos(x/x), x)", Status.UNSOLVED),
        ("solve({x+y = 1, x+y = n}, {x,y})", Status.UNSOLVED),
        ("solve((sqrt(a^2)+a)*x = 0, x) for a < 0", Status.UNSOLVED),
        ("solve(x^2 = a, x) for a < 0, x::real", Status.UNVERIFIED),
        ("eigenvectors([[1, sin(a)^2+cos(a)^2-1], [0,1]])", Status.UNSOLVED),
        ("eigenvectors([[1,1], [0, sin(a)^2+cos(a)^2]])", Status.UNSOLVED),
        ("limit(x/(x+abs(a)+a), x=0) for a < 0", Status.UNVERIFIED),
        ("limit(ln(5-n+I*x), x=0)", Status.UNVERIFIED),
        ("series(hypergeom([1,1,1],[],x), x, 3)", Status.UNVERIFIED),
        ("diffeqtorec(diff(y(x),x) = cos(2*Pi*x)*y(x), y(x), a(k))", Status.UNSOLVED),
    ],
)
def test_not_solved(question, status):
    assert ask(question).status == status


def test_terms_without_values_have_no_proved_limit():
    assert ask("limit(n!/pochhammer(-2,n)/2^n, n=infinity)").status != Status.SOLVED

from dataclasses import replace

import pytest
from editing import ask, marked, offered, statuses

from hyperls.records import Status
from hyperls.syntax.build import add
from hyperls.syntax.tree import is_call

ACCEPTED = {Status.DEFINED, Status.PROVED}


def after(text, title):
    return offered(*marked(text))[title]


def inserted(text, title):
    """The lines that the action adds to the end of the text, which must all be accepted."""
    document, _ = marked(text)
    result = after(text, title)
    assert result.startswith(document.text)
    assert set(statuses(result)[len(document.statements) :]) <= ACCEPTED
    return result.removeprefix(document.text + "\n").splitlines()


def test_closed_form():
    text = "F := binomial(n,k)\n1 + sum(F, ‸k=0..n) # all subsets"
    assert inserted(text, "Insert closed form") == ["sum(F, k=0..n) = 2^n"]


def test_recurrence_has_a_fresh_name_and_initial_values():
    lines = inserted("S := 1\n‸sum(binomial(n,k)^3, k=0..n)", "Insert recurrence")
    assert lines[0] == "T(n) := sum(binomial(n,k)^3, k=0..n)"
    assert "T(n+2)" in lines[1]
    assert lines[2:] == ["T(0) = 1", "T(1) = 2"]


def test_initial_values_start_where_the_conditions_do():
    lines = inserted("‸sum(binomial(n,k)^2, k=0..n) for n >= 2", "Insert recurrence")
    assert lines[1].endswith(" for n >= 2")
    assert lines[2:] == ["S(2) = 6"]


def test_initial_values_reach_past_a_root_of_the_leading_coefficient():
    lines = inserted("‸sum(binomial(n,k)*binomial(k,3), k=0..n)", "Insert recurrence")
    assert "S(3) = 1" in lines


@pytest.mark.parametrize(
    ("text", "title", "part"),
    [
        ("‸sum(binomial(n,k)^3, k=0..n)", "hypergeometric form", "= hypergeom("),
        ("‸sum(binomial(n,k)^2, k=0..n)", "certificate", "binomial(n,k)^2"),
        ("‸hypergeom([-n,b],[c],1)", "closed form", "pochhammer"),
        ("‸hypergeom([-n,b],[c],x)", "recurrence", "S(0) = 1"),
        ("‸sum(binomial(n,k)^2*x^k, k=0..n)", "differential equation", "diff(P(x), x$2)"),
        ("‸arcsin(x)^2", "differential equation", "P(x) := arcsin(x)^2"),
        ("f := ‸exp(x)*x", "power series", "k=0..infinity)"),
        ("‸int(t^n*exp(-t), t=0..infinity)", "closed form", "= n!"),
        ("‸int(t^n*exp(t), t=0..1)", "recurrence", "S(n) := int("),
        ("‸int(t^n*exp(-t), t=0..infinity)", "certificate", "diff("),
        ("‸int(exp(-t^2+x*t), t=-infinity..infinity)", "differential equation", "diff(P(x), x)"),
        ("‸int(t*exp(x*t), t=0..1)", "hypergeometric form", "hypergeom("),
        ("‸sum(qbinomial(n,k,q)*q^(k*(k-1)/2)*x^k, k=0..n)", "closed form", "qpochhammer(-x,q,n)"),
        ("‸sum(qbinomial(n,k,q), k=0..n)", "recurrence", "S(1) = 2"),
        ("‸sum(qbinomial(n,k,q)*x^k, k=0..n)", "hypergeometric form", "qhypergeom("),
        ("‸gosper(k*k!, k)", "result", "gosper(k*k!, k) = k!"),
        ("‸sumrecursion(binomial(n,k)^2, k, A(n))", "result", "sum(binomial(n,k)^2, k=0..n)"),
        ("‸SimpleDE(exp(x^2), x, F)", "result", "P(x) := exp(x^2)"),
        ("‸certificate(binomial(n,k), k, n)", "result", "binomial(n,k)"),
    ],
)
def test_insertions(text, title, part):
    assert part in "\n".join(inserted(text, f"Insert {title}"))


@pytest.mark.parametrize(
    ("text", "title"),
    [
        ("‸sum(binomial(n,k)^3, k=0..n)", "Insert closed form"),
        ("‸sum(1/k^2, k=1..infinity)", "Insert recurrence"),
        ("‸sum(binomial(n,k), k=0..n)", "Insert differential equation"),
        ("‸sum(binomial(n,k), k=0..n)", "Insert result"),
        ("‸guess([1,2,4,8,16,32,64,128], a(n))", "Insert result"),
        ("sum(k, k=0..n)\n# ‸a comment", "Insert closed form"),
    ],
)
def test_not_offered(text, title):
    assert title not in offered(*marked(text))


def test_a_wrong_result_is_not_inserted():
    def spoiled(job):
        outcome = ask(job)
        is_sum = is_call(job.formula, "sum")
        return replace(outcome, result=add(outcome.result, 1)) if is_sum else outcome

    assert "Insert closed form" not in offered(*marked("‸sum(k, k=0..n)"), spoiled)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_comments_and_line_ends_are_kept(end):
    lines = ["sum(binomial(n,k), # term", " k=0..n); x + # more", " 1 # last", "y"]
    result = after("‸" + end.join(lines), "Insert closed form")
    assert result == end.join([*lines[:3], "sum(binomial(n,k), k=0..n) = 2^n", "y"])


@pytest.mark.parametrize(
    ("text", "title", "expected"),
    [
        (
            "‸sum((-1)^k*binomial(n,k), k=0..n) = 0; # why",
            "Add for n >= 1",
            "sum((-1)^k*binomial(n,k), k=0..n) = 0 for n >= 1; # why",
        ),
        (
            "‸sum((-1)^k*binomial(n,k)*x, k=0..n) = 0 for x > 0",
            "Add for n >= 1",
            "sum((-1)^k*binomial(n,k)*x, k=0..n) = 0 for x > 0, n >= 1",
        ),
        (
            "‸sum(binomial(n,k), k=0..n) = 3^n + # guess\r\n  n # rest",
            "Change the right side to 2^n",
            "# guess\r\nsum(binomial(n,k), k=0..n) = 2^n # rest",
        ),
        ("‸binomal(n,2)", "Change to binomial", "binomial(n,2)"),
        ("‸sum(k, k=0..n # open", "Insert )", "sum(k, k=0..n) # open"),
        ("‸1/2n", "Change to 1/(2*n)", "1/(2*n)"),
        ("‸1/2n", "Change to (1/2)*n", "(1/2)*n"),
    ],
)
def test_quick_fixes(text, title, expected):
    assert after(text, title) == expected

import random

import pytest
from random_texts import SCALE, random_document, spoilt

from hyperls.analysis.document import Document
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


def outline(document):
    return [
        (s.line, s.problem.message if s.problem else to_hyp(s.job.formula) if s.job else "defined")
        for s in document.statements
    ]


def last(text):
    return Document(text).statements[-1]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 +\n2\n3", [(1, "1 + 2"), (3, "3")]),
        ("max(\n# why\n1,\n2\n)", [(1, "max(1,2)")]),
        ("x\n  - y\n  = z\n  for x > 0", [(1, "x - y = z")]),
        ("  x\n  -y\n  z", [(1, "x"), (2, "-y"), (3, "z")]),
        ("max(1,\n  2\n  )\nx", [(1, "max(1,2)"), (4, "x")]),
        ("x; y: F := 1;", [(1, "x"), (1, "y"), (1, "defined")]),
        ("x\ry\r\nz\x0c+ 1", [(1, "x"), (2, "y"), (3, "z + 1")]),
        ("restart; with(gfun):\nread `hsum.mpl`;\ninfolevel[sum]:=3:\nx", [(4, "x")]),
    ],
)
def test_where_statements_end(text, expected):
    assert outline(Document(text)) == expected


@pytest.mark.parametrize(
    "mistake",
    [
        "sum(k, k=0..n",
        "sum(k,",
        "max(",
        "[[1,",
        "1 = 2 +",
        "F := (",
        ")",
        "  foo(,",
        "'",
        '"',
        "\0",
    ],
)
@pytest.mark.parametrize("after", ["y = 2", "G := 2", "sum(k,\n  k=0..n) = 1"])
def test_a_mistake_costs_no_other_statement(mistake, after):
    statements = Document(f"x = 1\n{mistake}\n{after}\n").statements
    assert [(s.line, bool(s.problem)) for s in statements] == [(1, False), (2, True), (3, False)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F := k*n\nsum(F, k=0..n)", "sum(k*n, k=0..n)"),
        ("F := k*n\nA(n) := sum(F, k=0..n)\nA(k)", "sum(j*k, j=0..k)"),
        ("f(x,y) := x - y\nf(y,x)", "y - x"),
        ("F := 1\nG := F\nF := 2\nF + G", "2 + 1"),
        ("F := x\nF := F + 1\nF", "x + 1"),
        ("f(n) := n\nf(n) := f(n) + 1\nf(2)", "2 + 1"),
        ("k := 3\nsum(k, k=0..k)", "sum(k, k=0..3)"),
        ("n := 3\nf(n) := n\nf(4)", "4"),
        ("P := 1\nP := 'P'\nP", "P"),
        ("f := (n, k) -> n + k\nf(1, 2)", "1 + 2"),
        ("gamma(n) := 2*n\ngamma(3)", "2*3"),
        ("gamma := 2\ngamma(gamma)", "GAMMA(2)"),
        ("k(x) := 2*x\nsum(k(k), k=0..n)", "sum(2*k, k=0..n)"),
        ("A(n) := n\nP := 2\nsumrecursion(A(k)*P, k, A(n))", "sumrecursion(k*2, k, A(n))"),
        ("s(n) := n\nrsolve(s(n+1) = s(n), s(n))", "rsolve(s(n+1) = s(n), s(n))"),
        ("RE := s(n+1) = s(n)\ns(n) := 2^n\nRE", "2^(n+1) = 2^n"),
        ("V := {x} union {y}\nsolve(x = y, V)", "solve(x = y, {x, y})"),
        ("h := x^2\ng(x) := diff(h, x)\ng(0)", "subs({x = 0}, diff(x^2, x))"),
        ("g(x) := diff(x^2, x)\ng(x)", "diff(x^2, x)"),
        ("f(a) := closedform(a^k, k, n)\nf(2)", "closedform(2^k, k, n)"),
        ("f(a) := closedform(a^k, k, n)\nf(k)", "subs({a = k}, closedform(a^k, k, n))"),
        ("f(x) := x^3\nD(f)(1)", "subs(t = 1, diff(t^3, t$1))"),
        ("f(0) := 1\nf(n) := 1/n\nf(0) + f(m)", "1 + piecewise(m = 0, 1, 1/m)"),
        ("f(n+1) := 2^n\nf(m)", "2^(m-1)"),
    ],
)
def test_definitions_are_written_out(text, expected):
    assert to_hyp(last(text).job.formula) == expected


def sequences(text):
    return {
        s.name: (s.shift, to_hyp(s.step), {index: to_hyp(value) for index, value in s.initial})
        for s in last(text).job.sequences
    }


def test_a_sequence_in_either_order():
    expected = {"a": (1, "n*a(n)", {0: "1"})}
    assert sequences("a(0) := 1\na(n+1) := n*a(n)\na(n)") == expected
    assert sequences("a(n+1) := n*a(n)\na(0) := 1\na(n)") == expected


@pytest.mark.parametrize("again", ["a(0) := 5\na(n) := 3*a(n-1)", "a(n) := 3*a(n-1)\na(0) := 5"])
def test_a_sequence_defined_anew_keeps_no_old_value(again):
    text = f"a(0) := 0\na(1) := 1\na(n+2) := a(n+1) + a(n)\n{again}\na(n)"
    assert sequences(text) == {"a": (0, "3*a(n-1)", {0: "5"})}


def test_sequences_that_call_one_another():
    text = "odd(0) := 0; even(0) := 1\nodd(n+1) := even(n)\neven(n+1) := odd(n)\nodd(n)"
    assert sequences(text) == {"odd": (1, "even(n)", {0: "0"}), "even": (1, "odd(n)", {0: "1"})}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("assume(a > 0, b > 0)\na for a < 1", "a > 0, a < 1"),
        ("assume(a > b, b > 0, c > 0)\na", "a > b, b > 0"),
        ("assume(k > 0)\nsum(k, k=0..n)", ""),
        ("assume(m::integer)\nassume(m, real)\nm", "m::real"),
        ("assume(c > d, d > 0)\nc := 'c'\nc + d", "d > 0"),
        ("assume(x::positive)\na(0) := x\na(n+1) := a(n)\na(n)", "x > 0"),
    ],
)
def test_a_job_has_the_assumptions_that_concern_it(text, expected):
    assert conditions_to_hyp(last(text).job.conditions) == expected


@pytest.mark.parametrize(
    "text",
    [
        "s(n+1) = 2*s(n)",
        "fib(n+2) = fib(n+1) + fib(n)",
        "diff(y(x), x) = y(x)",
        "RE := s(n+1) - s(n)\nrechyper(RE, s(n))",
        "collect(n*s(n) + s(n), s(n))",
        "D(0) := 1\nD(n) := n*D(n-1) + (-1)^n\nD(n)",
    ],
)
def test_unknown_functions_that_are_allowed(text):
    assert last(text).job


@pytest.mark.parametrize(
    ("text", "words", "marked"),
    [
        ("1 + binomal(n,k)", "did you mean `binomial`?", "binomal"),
        ("F := binomal(n,k)", "did you mean `binomial`?", "binomal"),
        ("factoral(n+1) = (n+1)*factoral(n)", "did you mean `factorial`?", "factoral"),
        ("Apery(n) := n\nAppery(2)", "did you mean `Apery`?", "Appery"),
        ("frobnicate(n) = 1", "unknown function", "frobnicate"),
        ("sum(f(k), k=0..n)", "unknown function `f`", "f"),
        ("G := f(k)\n1 + G", "unknown function `f`", "G"),
        ("F := n\nF(n+1) = F(n)", "a formula, not a function", "F"),
        ("1 + binomial(n)", "takes 2 arguments, not 1", "binomial(n)"),
        ("f(x) := x\nf(1, 2)", "takes 1 argument, not 2", "f(1, 2)"),
        ("F := (\nG := F\n2*G", "`G` cannot be used", "G"),
        ("f(x) := 1 + *\nf(1)", "`f` cannot be used", "f(1)"),
        ("F := F + 1", "in terms of itself", "F"),
        ("a(n) := a(n+1)", "in terms of itself", "a(n+1)"),
        ("f(n) := g(n)\ng(n) := f(n)", "in terms of itself", "g(n)"),
        ("a(0) := 1\na(n+2) := a(n)\na(n)", "needs the initial value `a(1)`", "a(n)"),
        ("a(0) := 1\na(n)", "no recurrence", "a(n)"),
        ("sum(k, 0..n)", "with its range", "0..n"),
        ("sum(I, I=0..n)", "constant", "I=0..n"),
        ("P(0) := 1; P(n+1) := x*P(n)\ndiff(P(n), x)", "`x` is fixed", "diff(P(n), x)"),
        ("P(0) := x; P(n+1) := P(n)\nf(x) := P(2)\n1 + f(3)", "`x` is fixed", "f(3)"),
        ("1 + (x < 2)", "found a condition", "x < 2"),
        ("L := [1, 2]\nsin(L)", "found a list", "L"),
        ("hypergeom([a], b, x)", "expected a list", "b"),
        ("piecewise(x, 1, 2)", "expected a condition", "x"),
        ("Pi := 3", "constant", "Pi"),
        ("lucas(0) := 2", "built in", "lucas(0)"),
        ("f(2*n) := 1", "expected distinct names", "f(2*n)"),
        ("x for 3", "expected a condition", "3"),
        ("assume(m::natural)", "`nonnegint`", "m::natural"),
    ],
)
def test_errors_name_the_cause_and_the_place(text, words, marked):
    problem = last(text).problem
    assert words in problem.message
    assert text[slice(*problem.span)] == marked


@pytest.mark.parametrize(
    ("first", "step"),
    [
        ("F0 := x", "F{1} := F{0} + F{0}"),
        ("F0(x) := x", "F{1}(x) := F{0}(x) + F{0}(x+1)"),
        ("F0(x) := x*x", "F{1}(x) := F{0}(F{0}(x))"),
    ],
)
def test_definitions_that_double_are_stopped(first, step):
    lines = [first, *(step.format(i, i + 1) for i in range(60)), "1 = 1"]
    *definitions, claim = Document("\n".join(lines)).statements
    messages = [s.problem.message for s in definitions if s.problem]
    assert "more than 100,000 parts" in messages[0]
    assert "cannot be used" in messages[-1]
    assert claim.job


def test_a_statement_past_the_limit_costs_only_itself():
    long, short = Document("F := " + "1+" * 60_000 + "1\n2").statements
    assert "longer than 100,000 characters" in long.problem.message
    assert short.job


def test_a_culprit_is_found_in_the_text():
    text = "F := 1/(k-3)\nx + sum(F*2^(k^2), k=0..7)"
    statement = last(text)
    for part, marked in [("2^(k^2)", "2^(k^2)"), ("k-3", "F"), ("y", text.split("\n")[1])]:
        assert text[slice(*statement.span_of(parse_formula(part)))] == marked


def test_an_edit_resolves_only_what_depends_on_it():
    before = Document("F := 1\nG := 2\nF + x\nG + x")
    after = Document("# moved\nF := 3\nG := 2\nF + x\nG + x", before)
    assert after.statements[2].key != before.statements[2].key
    assert after.statements[3].job is before.statements[3].job
    assert after.source(after.statements[3].parsed.formula.span) == "G + x"


def test_random_edits_give_what_a_fresh_reading_gives():
    rng = random.Random(4)
    for _ in range(40 * SCALE):
        document = Document(random_document(rng, 12))
        for _ in range(4):
            document = Document(spoilt(rng, document.text), document)
            fresh = Document(document.text)
            assert [(s.span, s.job) for s in document.statements] == [
                (s.span, s.job) for s in fresh.statements
            ], document.text
            for problem in filter(None, (s.problem for s in document.statements)):
                assert 0 <= problem.span.start < problem.span.end <= len(document.text)

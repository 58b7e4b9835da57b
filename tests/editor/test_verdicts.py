import pytest
from editing import known

from hyperls.analysis.answers import Answer
from hyperls.analysis.document import Document
from hyperls.analysis.results import Result
from hyperls.editor.diagnostics import Severity, diagnostic
from hyperls.editor.hints import hints
from hyperls.editor.lenses import Command, lenses
from hyperls.records import Outcome, Status
from hyperls.syntax.build import add, call
from hyperls.syntax.tree import Span


def labels(text, known=known):
    return [hint.label for hint in hints(Document(text), Span(0, len(text)), known)]


def answered(answer):
    return lambda statement: Result(statement, answer)


@pytest.mark.parametrize(
    ("status", "severity"),
    [
        *[(status, None) for status in ("defined", "proved", "solved")],
        *[(status, Severity.ERROR) for status in ("refuted", "undefined", "error")],
        *[(status, Severity.WARNING) for status in ("unproved", "unsolved")],
        *[(status, Severity.INFORMATION) for status in ("unverified", "impossible")],
    ],
)
def test_severity(status, severity):
    found = diagnostic(Result(Document("x").statements[0], Answer(Outcome(Status(status)))))
    assert (found and found.severity) == severity


def test_a_diagnostic_has_the_narrowest_span():
    document = Document("1 + sum(binomal(n,k), k=0..n)")
    found = diagnostic(known(document.statements[0]))
    assert document.source(found.span) == "binomal"
    assert "did you mean `binomial`" in found.message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(binomial(n,k), k=0..n)", ["= 2ⁿ"]),
        ("sum(k, k=0..n) = n*(n+1)/2", ["✓"]),
        ("sum(k, k=0..n) = n^2", ["✗ at n = 2"]),
        ("gosper(k*k!, k)", ["→ k!"]),
        ("gosper(1/k, k)", ["→ impossible"]),
        ("F := 1\nsum(", []),
    ],
)
def test_hints(text, expected):
    assert labels(text) == expected


def test_a_hint_stands_before_the_comment_and_within_the_range():
    document = Document("1 = 1; # one\n2 = 2")
    assert [hint.offset for hint in hints(document, Span(0, 12), known)] == [5]


def test_a_long_hint_keeps_its_conditions_and_its_doubts():
    long = add(*(f"x{i}" for i in range(100)))
    outcome = Outcome(Status.UNVERIFIED, result=long, conditions=(call(">=", "n", 1),))
    [label] = labels("x", answered(Answer(outcome)))
    assert label.endswith("… for n ≥ 1 (unverified)")


def test_nothing_is_shown_while_a_statement_is_being_checked():
    assert labels("1 = 1", lambda _: None) == []
    assert lenses(Document("1 = 1"), lambda _: None) == []


def test_lenses():
    document = Document("F := k\nsum(F, k=0..n) = n*(n+1)/2")
    [proof] = lenses(document, known)
    assert (proof.statement.line, proof.command) == (2, Command.SHOW_PROOF)
    [retry] = lenses(Document("x = y"), answered(Answer(Outcome(Status.UNPROVED), 10, 10)))
    assert (retry.title, retry.command) == ("Try again with more time (60 s)", Command.RETRY)

import pytest
from editing import marked

from hyperls.analysis.document import Document
from hyperls.editor.edits import Refusal, applied
from hyperls.editor.highlighting import highlights
from hyperls.editor.navigation import definitions, references
from hyperls.editor.rename import rename
from hyperls.editor.symbols import outline


@pytest.mark.parametrize(
    ("text", "lines"),
    [
        ("F := k\nF := F + 1\nsum(‸F, k=0..n)", [2]),
        ("F := k\nF := ‸F + 1", [1]),
        ("a(0) := 1\na(n+1) := 2*a(n)\n‸a(5)", [1, 2]),
        ("k := 2\nsum(‸k,\n k=0..n)", [3]),
        ("F := k\nsum(F, k=0..n)\nsum(F*‸k, k=0..n)", [3]),
        ("sum(‸binomial(n,k), k=0..n)", []),
        ("‸x + 1", []),
    ],
)
def test_definitions(text, lines):
    document, offset = marked(text)
    assert [document.line_of(span.start) for span in definitions(document, offset)] == lines


def test_references_find_every_spelling():
    document, offset = marked("‸alpha := 2\nα + 1 # alpha\nalphabet")
    assert [document.source(o.span) for o in references(document, offset)] == ["alpha", "α"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("‸F := k # F\nsum(F, k=0..n)", "j := k # F\nsum(j, k=0..n)"),
        ("F := 1\n‸F := F + 1\nF", "F := 1\nj := F + 1\nj"),
        ("sum(‸k, k=0..n) = sum(k, k=1..n)", "sum(j, j=0..n) = sum(k, k=1..n)"),
        ("F := k\nsum(F, ‸k=0..n)", "F := j\nsum(F, j=0..n)"),
        ("a(0) := 1\n‸a(n+1) := 2a(n)\na(3)", "j(0) := 1\nj(n+1) := 2j(n)\nj(3)"),
        ("f(‸x) := x^2\nf(x)", "f(j) := j^2\nf(x)"),
        ("Sum(‸k, (k, 0, n))", "Sum(j, (j, 0, n))"),
    ],
)
def test_rename(text, expected):
    document, offset = marked(text)
    assert applied(document, rename(document, offset, "j")).text == expected


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("sum(‸k*x, k=0..n)", "x"),
        ("‸F := 1\nG := 2\nF", "G"),
        ("‸f(x) := x\nf(2) + sin(1)", "sin"),
        ("‸x + 1", "Pi"),
        ("‸x + 1", "for"),
        ("‸x + 1", "restart; y"),
        ("‸x + 1", ""),
        ("‸binomial(n,k)", "choose"),
        ("(-1)^(2*‸n) = 1", "m"),  # only n is an index by its name
        ("sum(x^‸k + 2ᵏ, k=0..n)", "j"),
    ],
)
def test_rename_refuses_to_change_a_meaning(text, name):
    with pytest.raises(Refusal):
        rename(*marked(text), name)


def test_outline():
    items = outline(Document("F := k^2\nF = 1\nA(n) := sum(F, k=0..n)\nG := ("))
    assert [(i.name, i.detail, i.is_function) for i in items] == [
        ("F", "k^2", False),
        ("A(n)", "sum(F, k=0..n)", True),
    ]


def test_highlights_tell_names_apart():
    document = Document("F := x\ngosper(Sum(F*k!, k=0..n), n) for n > Pi # why")
    found = {document.source(h.span): h.colour.name for h in highlights(document)}
    assert found == {
        "F": "DEFINED",
        "x": "VARIABLE",
        "gosper": "COMMAND",
        "Sum": "FUNCTION",
        "k": "BOUND",
        "0": "NUMBER",
        "n": "VARIABLE",
        "for": "COMMAND",
        "Pi": "NUMBER",
        "# why": "COMMENT",
    }

import pytest
from editing import marked

from hyperls.editor.completion import completions
from hyperls.editor.signatures import signature_at
from hyperls.syntax.table import TYPES


def offers(text):
    return {item.label: item for item in completions(*marked(text))}


def test_completion_has_documentation_and_snippets():
    binomial = offers("bin‸")["binomial"]
    assert binomial.snippet == "binomial(${1:n}, ${2:k})"
    assert "binomial coefficient" in binomial.doc
    assert offers("bin‸(n,k)")["binomial"].snippet is None


def test_completion_knows_the_definitions_above():
    found = offers("F := k\nA(n,x) := x^n\n‸\nG := 1")
    assert found["F"].detail == "F := k"
    assert found["A"].snippet == "A(${1:n}, ${2:x})"
    assert "G" not in found


@pytest.mark.parametrize(
    ("text", "labels"),
    [("assume(m::‸)", TYPES), ("x for m::non‸", TYPES), ("x # bin‸", ()), ("F :‸", ())],
)
def test_completion_in_special_places(text, labels):
    assert tuple(offers(text)) == labels


@pytest.mark.parametrize(
    ("text", "name", "active"),
    [
        ("sum(binomial(n,‸", "binomial", 1),
        ("sum(binomial(n,k), ‸", "sum", 1),
        ("hypergeom([a,b,‸c], [d], x)", "hypergeom", 0),
        ("Binomial((n+‸1), k)", "binomial", 0),
        ("sumrecursion(F, # a, b\n  ‸", "sumrecursion", 1),
        ("f(a,b) := a\nf(1, 2, 3‸", "f", 1),
    ],
)
def test_signature(text, name, active):
    signature = signature_at(*marked(text))
    assert (signature.entry.name, signature.active) == (name, active)


@pytest.mark.parametrize("text", ["‸", "sin(x)‸", "nosuch(‸", "sin(\n\n\n‸"])
def test_no_signature(text):
    assert signature_at(*marked(text)) is None

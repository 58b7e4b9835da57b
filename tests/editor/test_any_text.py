"""No feature fails, or points outside the text, on a document that is being typed."""

import random
from contextlib import suppress
from pathlib import Path

import pytest

from hyperls.analysis.document import Document
from hyperls.editor.actions.catalogue import actions
from hyperls.editor.asking import Pending
from hyperls.editor.completion import completions
from hyperls.editor.edits import Refusal, applied
from hyperls.editor.highlighting import highlights
from hyperls.editor.hover import hover
from hyperls.editor.markup import Style, render
from hyperls.editor.navigation import definitions
from hyperls.editor.rename import rename
from hyperls.editor.signatures import signature_at
from hyperls.editor.symbols import outline
from hyperls.records import Outcome, Status
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Span, is_call

LINES = [
    line
    for sample in sorted((Path(__file__).parents[2] / "samples").rglob("*.hyp"))
    for line in sample.read_text(encoding="utf-8").splitlines()
    if line and not line.startswith("#")
] + [
    "a(0) := 1; a(n+1) := (n+1)*a(n); a(n) = n!",
    "f := (n, k) -> Sum_{j=0..n} α₁·j² + 2ᵏ",
    "assume(m::posint, 0 < x < 1); F := 'F'",
    "y''(x) + (D@@2)(y)(0) = Sum(rf(a,k), (k, 0, oo)) for n > 1",
    "sum(x) := 1; hypergeom(x) := x; D(x) := 2",
]
SCRAPS = [*"()[],=;#'`\n\r😀", "", ":=", " for ", "..", "sum(", "F", "n"]
RESULTS = [parse_formula(text) for text in ("[1]", "1", "S(n+1) = S(n)")]


def spoiled(generator):
    text = "\n".join(generator.sample(LINES, 3))
    for _ in range(generator.randrange(3)):
        start = generator.randrange(len(text))
        text = text[:start] + generator.choice(SCRAPS) + text[start + generator.randrange(4) :]
    return text


@pytest.mark.parametrize("seed", range(3))
def test_features_take_any_text(seed):
    generator = random.Random(seed)

    def ask(job):
        if generator.random() < 0.2:
            raise Pending
        result = RESULTS[0] if is_call(job.formula, "seq") else generator.choice(RESULTS)
        return Outcome(Status.SOLVED, result=result)

    for _ in range(60):
        document = Document(spoiled(generator))
        print(repr(document.text))
        ends = [end for highlight in highlights(document) for end in highlight.span]
        assert ends == sorted(ends)
        for item in outline(document):
            assert item.span.start <= item.name_span.start < item.name_span.end <= item.span.end
        for offset in generator.choices(range(len(document.text) + 1), k=5):
            if found := hover(document, offset, ask):
                assert found.span.start <= offset <= found.span.end
                assert all(render(found.blocks, style) for style in Style)
            assert all(map(document.source, definitions(document, offset)))
            assert all(item.label for item in completions(document, offset))
            if signature := signature_at(document, offset):
                assert signature.entry.parameters[signature.active]
            with suppress(Refusal):
                assert "fresh" in applied(document, rename(document, offset, "fresh")).text
            for action in actions(document, Span(offset, offset), ask):
                with suppress(Pending, Refusal):
                    assert action.build(ask)

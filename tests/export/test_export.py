import random
import shutil
import subprocess
from html.parser import HTMLParser

import pytest
from random_texts import SCALE, random_document, random_tree

from hyperls.analysis.document import Document
from hyperls.analysis.results import plain_answer
from hyperls.export.html import html_fragment
from hyperls.export.latex import latex_page, statement_latex
from hyperls.export.line_breaks import split_terms
from hyperls.export.proof import proof_text
from hyperls.records import Outcome, Status, Step
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp

NASTY = r"<script>alert(1)</script> <img src=x> \input{secret} $%&_^~ ] 😀 é α ≤"
PROOF = Outcome(
    Status.SOLVED,
    f"See `n >= 1` and `{NASTY}`. {NASTY}",
    result=parse_formula("2^n"),
    conditions=(parse_formula("n >= 1"),),
    proof=(Step("Let `S(n)` be *it*:", parse_formula("S(n) = 1")), Step("[Done]", depth=1)),
    figure="<svg><script>alert(1)</script></svg>",
)


def checked(text):
    document = Document(text)
    return document, [PROOF if s.job else plain_answer(s).outcome for s in document.statements]


def awkward_text(seed):
    rng = random.Random(seed)
    sound = [to_hyp(random_tree(rng, 4)) for _ in range(100 * SCALE)]
    extremes = ["1/(1+" * 150 + "x" + ")" * 150, "9" * 5000, "(" + "x+" * 3000 + "1)/2", "_ + a__b"]
    lines = [f"# {NASTY}", NASTY, f"x  # {NASTY}", *sound, *extremes]
    return "\n".join(lines) + "\n" + random_document(rng, 40 * SCALE)


class Elements(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.found, self.text, self.math = [], "", ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.found.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data
        if self.lasttag in ("mi", "mo", "mn", "mtext"):
            self.math += data


def test_html_has_an_element_for_each_line_with_its_status():
    document, outcomes = checked("# One\n# paragraph\n\nF := 1  # note\nF\n1 +* 2\nx")
    page = Elements(html_fragment(document, [*outcomes[:-1], None]))
    anchored = [(a["data-line"], a.get("class")) for _, a in page.found if "data-line" in a]
    assert anchored == [
        ("1", None),
        ("4", "defined"),
        ("5", "solved"),
        ("6", "error"),
        ("7", "pending"),
    ]
    assert "One paragraph" in page.text
    assert "note" in page.text
    assert "details" in dict(page.found)


def test_text_stays_text_in_html():
    page = Elements(html_fragment(*checked(awkward_text(7))))
    assert NASTY in page.text
    assert "\\" not in page.math
    for tag, attributes in page.found:
        assert tag != "script"
        assert "style" not in attributes
        assert attributes.get("src", "data:").startswith("data:")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_of_any_document_compiles(tmp_path):
    page = latex_page(*checked(awkward_text(8)), title=NASTY)
    assert r"\input" not in page
    (tmp_path / "page.tex").write_text(page, "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "page.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stdout[-1500:].decode(errors="replace")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sum(k, k=0..n)", r"\sum_{k=0}^{n} k = {2}^{n} \quad \text{for } n \geq 1"),
        ("gosper(k, k)", r"{2}^{n} \quad \text{for } n \geq 1"),
        ("A(n) := n!", "A(n) := n!"),
        ("1 +", None),
    ],
)
def test_one_statement_as_latex(text, expected):
    document, (outcome,) = checked(text)
    assert statement_latex(document.statements[0], outcome) == expected


def test_lines_break_only_outside_brackets():
    latex = r"(a + b) - \frac{c + d}{2} = \left[e - f\right]"
    assert split_terms(latex) == ["(a + b)", r"{} - \frac{c + d}{2}", r"{} = \left[e - f\right]"]


def test_a_proof_as_text():
    assert proof_text(PROOF) == "Let `S(n)` be *it*:\n    S(n) = 1\n  [Done]"

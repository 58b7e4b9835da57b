import re

import pytest
from editing import ask, marked

from hyperls.editor.asking import Pending
from hyperls.editor.hover import hover
from hyperls.editor.markup import Display, Style, Text, render
from hyperls.syntax.build import node
from hyperls.syntax.tree import is_call


def shown(text, style=Style.PLAIN, ask=ask):
    found = hover(*marked(text), ask)
    return found and render(found.blocks, style)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "‸sum(binomial(n,k)^2, k=0..n)",
            [
                "= binomial(2n,n)",
                "F(n,k+1)/F(n,k) = ",
                "F(n+1,k)/F(n,k) = ",
                "1, 2, 6, 20, 70, 252",
                "hypergeom([−n,−n],[1],1)",
                "Indices (integers): `n`",
            ],
        ),
        ("‸sum(binomial(n,k)^3, k=0..n)", ["Recurrence", "S(n+2)", "1, 2, 10, 56"]),
        ("F := k*x\nA(m) := sum(F, k=0..m)\n2*A(‸n)", ["Closed form", "Parameters (generic): `x`"]),
        ("‸sum(1/n, k=0..n)", ["from `n = 1`: `2, 3/2"]),
        ("‸sum(k^k, k=0..n)", ["No ratio in k.", "1, 2, 6, 33"]),
        ("‸sum(qbinomial(n,k,q)^2*q^(k^2), k=0..n)", ["F(n,k+1)/F(n,k) = ", "qhypergeom"]),
        ("‸int(t^n*exp(-t), t=0..infinity)", ["= n!", "diff(F(n,t), t)/F(n,t)", "1, 1, 2, 6"]),
        ("sum(k, k=0..n) ‸= n*(n+1)/2", ["Proved.", "Proof."]),
        ("sum(k, k=0..n) ‸= n^2", ["Refuted at n = 2.", "3 ≠ 4"]),
        ("gosper(k*k!, ‸k)", ["Solved.", "k!", "degree"]),
        ("‸pochhammer(a, 2)", ["`pochhammer(a, k)` The rising factorial"]),
        ("F := k^2\nG := F + 1\n‸G", ["G = k² + 1"]),
        ("a(0) := 1\na(n+1) := 3*a(n)\n‸a(2)", ["a(0) = 1", "a(n+1) = 3a(n)"]),
    ],
)
def test_hover(text, expected):
    found = shown(text)
    assert [part for part in expected if part not in found] == [], found


@pytest.mark.parametrize("text", ["x # ‸comment", "‸\nx", "sum(‸", "assume(‸x > 0)"])
def test_no_hover(text):
    assert shown(text) is None


def test_hover_shows_what_is_known_while_a_proof_runs():
    def only_quick(job):
        if not is_call(job.formula, "ratio"):
            raise Pending
        return ask(job)

    found = shown("‸sum(binomial(n,k), k=0..n) = 2^n", ask=only_quick)
    assert "F(n,k+1)/F(n,k)" in found
    assert found.count("Still working") == 1
    assert "Proved" not in found


def test_tex_goes_only_to_those_who_ask():
    text = "‸sum(binomial(n,k), k=0..n)"
    assert re.search(r"^\$\$\n.*\\binom\{n\}\{k\}.*\n\$\$$", shown(text, Style.TEX), re.MULTILINE)
    assert "$$" not in shown(text, Style.MARKDOWN)


def test_text_stays_text():
    block = Text("![a](b) <img>\n$$\nx\n$$\n`k*[n]`")
    assert render([block], Style.TEX) == r"!\[a\](b) \<img\> \$\$ x \$\$ `k*[n]`"


def test_a_huge_formula_is_cut_short():
    text = render([Display((node(10**4000),))], Style.TEX)
    assert text.endswith("…\n```")
    assert len(text) < 2000
    assert "too long" in render([Display((node(10**400_000),))], Style.TEX)

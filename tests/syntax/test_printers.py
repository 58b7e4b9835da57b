import random

import pytest
from random_texts import SCALE, random_document, random_tree

from hyperls.analysis.document import Document
from hyperls.syntax.formatter import format_text
from hyperls.syntax.latex import to_latex
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.unicode import to_unicode


@pytest.mark.parametrize(
    "text",
    [
        "(n+2)^3*A(n+2) - (2*n+3)*A(n+1) = 0",
        "sum((-1)^k*binomial(n,k), k=0..n-1)",
        "hypergeom([-n,n+1],[1],(1-x)/2)",
        "piecewise(mod(n,2) = 0, 1 - x, 0)",
        "diff(y(x), x$2) + x^(-2) + 0.25",
        "(n!)! + (2*n)!!",
        "{1, -n/(n+1)}",
    ],
)
def test_printer_and_formatter_give_textbook_spacing(text):
    assert to_hyp(parse_formula(text)) == text
    assert format_text(text.replace(" ", "")) == text + "\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*n*(n+1)^2 - 1 <= alpha", "2n·(n+1)² − 1 ≤ α"),
        ("(n+1)*(n+2)*2^(n-1)", "(n+1)(n+2)·2ⁿ⁻¹"),
        ("sqrt(Pi)*GAMMA(x)^(1/2)", "√π·Γ(x)^(1/2)"),
        ("sum(abs(x)^k, k=0..infinity)", "Σ(|x|ᵏ, k=0..∞)"),
    ],
)
def test_unicode(text, expected):
    assert to_unicode(parse_formula(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a + b - (c+1)/2", r"-a + b - \frac{c + 1}{2}"),
        ("a - (b - c)", "a - (b - c)"),
        ("3*2^n", r"3 \cdot {2}^{n}"),
        ("2*(1/3)", r"2 \cdot \frac{1}{3}"),
        ("(1/2)^(-n/2)", r"{\left(\frac{1}{2}\right)}^{-n/2}"),
        ("sum(k+1, k=0..n)*x", r"\left(\sum_{k=0}^{n} (k + 1)\right) \, x"),
        ("pochhammer(alpha,k)*(2*k)!", r"(\alpha)_{k} (2 k)!"),
        ("qpochhammer(a,b,q,n)", "(a, b; q)_{n}"),
        ("a_long_name + x1", r"\mathit{a\_long\_name} + {x}_{1}"),
    ],
)
def test_latex(text, expected):
    assert to_latex(parse_formula(text)) == expected


def test_any_tree_prints_with_balanced_brackets():
    rng = random.Random(2)
    for _ in range(500 * SCALE):
        tree = random_tree(rng, 4)
        latex, text = to_latex(tree), to_unicode(tree)
        assert latex.count("{") == latex.count("}")
        assert text.count("(") == text.count(")")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("F:=2n+α ;# note  \r\n\r\n", "F := 2n + α;  # note\r\n"),
        ("  x = 1 for n>=1,m :: integer", "x = 1 for n >= 1, m::integer\n"),
        ("a+ # first\n    b *c\n", "a + # first\n    b*c\n"),
        ("sum( k ,\nx=1\n", "sum( k ,\nx=1\n"),
        ("n!=1\nn != 1\n(n !) !\nn ! !\n", "n!=1\nn != 1\n(n!)!\nn ! !\n"),
        ("", ""),
    ],
)
def test_formatter(text, expected):
    assert format_text(text) == expected


def test_formatting_is_idempotent_and_keeps_the_meaning():
    def meaning(text):
        statements = Document(text).statements
        return [(s.line, s.kind, s.parsed.formula, s.parsed.conditions) for s in statements]

    rng = random.Random(3)
    for _ in range(100 * SCALE):
        text = random_document(rng, 6)
        formatted = format_text(text)
        assert format_text(formatted) == formatted, text
        assert meaning(formatted) == meaning(text), text
        assert "".join(formatted.split()) == "".join(text.split())

import random

import pytest
from random_texts import SCALE, random_tree

from hyperls.syntax.build import call, node
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.problems import TextError
from hyperls.syntax.statements import parse_block
from hyperls.syntax.table import ALIASES, FUNCTIONS
from hyperls.syntax.tree import walk


def read(text):
    (statement,) = parse_block(text)
    return statement


def fixed(text, fix):
    return text[: fix.span.start] + fix.text + text[fix.span.end :]


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        ("a - b", call("+", "a", call("neg", "b"))),
        ("-a*b", call("neg", call("*", "a", "b"))),
        ("-a^2", call("neg", call("^", "a", 2))),
        ("a*b/c*d", call("*", call("/", call("*", "a", "b"), "c"), "d")),
        ("a^b^c", call("^", "a", call("^", "b", "c"))),
        ("2^-k*3", call("*", call("^", 2, call("neg", "k")), 3)),
        ("n!^2", call("^", call("factorial", "n"), 2)),
        ("2^n!", call("^", 2, call("factorial", "n"))),
        ("n!!", call("doublefactorial", "n")),
        ("D(y)(0)", call("apply", call("D", "y"), 0)),
        ("k=1..n", call("=", "k", call("..", 1, "n"))),
    ],
)
def test_precedence(text, tree):
    assert parse_formula(text) == tree


@pytest.mark.parametrize(
    ("typed", "clean"),
    [
        ("x**2 == 1", "x^2 = 1"),
        ("Sum(Binomial(n,k), (k, 0, oo))", "sum(binomial(n,k), k=0..infinity)"),
        ("Sum(j*k, (j, 0, k), (k, 0, n))", "sum(sum(j*k, j=0..k), k=0..n)"),
        ("sum(rf(a,k), k, 0, inf)", "sum(pochhammer(a,k), k=0..infinity)"),
        ("Sum_{k=0..n} 2^k*k = x", "sum(2^k*k, k=0..n) = x"),
        ("Sum_{k>=1} 1/k^2 - 1", "sum(1/k^2, k=1..infinity) - 1"),
        ("Sum_{k=1..n} 2k - 1/k + n", "sum(2*k - 1/k, k=1..n) + n"),
        ("Product_{1<=k<=n} k", "product(k, k=1..n)"),
        ("hyper((a, b), (c,), x)", "hypergeom([a,b], [c], x)"),
        ("Gamma(x)*gamma(gamma)*asin(pi)", "GAMMA(x)*GAMMA(gamma)*arcsin(Pi)"),
        ("2n(n+1)^2", "2*n*(n+1)^2"),
        ("(n+1)(n+2)2^n", "(n+1)*(n+2)*2^n"),
        ("k!(n-k)!", "k!*(n-k)!"),
        ("sum(k(n+1), k=0..n)", "sum(k*(n+1), k=0..n)"),
        ("a(b+c) = a*b + a*c", "a*(b+c) = a*b + a*c"),
        ("x sin(x)", "x*sin(x)"),
        ("sin^2(x) + cos²(x) + n^2(n+1)", "sin(x)^2 + cos(x)^2 + n^2*(n+1)"),
        ("Σ(k, k=1..n)", "sum(k, k=1..n)"),
        ("Sum_{j>0} Sum_{k=0..j} k + j", "sum(sum(k, k=0..j) + j, j=1..infinity)"),
        ("2πα₁·Γ(β)", "2*Pi*alpha_1*GAMMA(beta)"),
        ("(−1)ⁿ⁺¹ ≠ x⁻²", "(-1)^(n+1) <> x^(-2)"),
        ("1\u00a0+\u2009∞ ≥ √2", "1 + infinity >= sqrt(2)"),
        ("|x| < 1", "abs(x) < 1"),
        ("0 <= k < n", "0 <= k and k < n"),
        ("n mod 2 = 0", "mod(n,2) = 0"),
        ("n!=n*(n-1)!", "n! = n*(n-1)!"),
        ("piecewise(n!=0, 1, 0)", "piecewise(n <> 0, 1, 0)"),
        ("(D@@2)(F)(0)", "D(D(F))(0)"),
        ("y''(x) + y'(0)", "diff(y(x), x$2) + D(y)(0)"),
        ("`diffeq*diffeq`(A, B, f(x))", "diffeqproduct(A, B, f(x))"),
        ("eval(x^2, x=0)", "subs(x=0, x^2)"),
        ("log(x, 2)", "ln(x)/ln(2)"),
        ("1.5e-2", "0.015"),
    ],
)
def test_formulas_as_people_type_them(typed, clean):
    assert read(typed).formula == parse_formula(clean)


@pytest.mark.parametrize(
    "text", ["s(n+1) = s*s(n)", "sumrecursion(C*k, k, C(n+1))", "beta(n) = 1", "y(x) = x"]
)
def test_calls_that_are_no_products(text):
    assert to_hyp(read(text).formula) == text


@pytest.mark.parametrize(
    ("text", "words", "marked"),
    [
        ("1 + * 2", "expected a formula", "*"),
        ("sum(k, k=0..n", "never closed", "("),
        ("n + 1)", "closes no bracket", ")"),
        ("[1, 2)", "expected `]`", ")"),
        ("a = b = c", "a second `=`", "="),
        ("import os", "found `os`", "os"),
        ("1 + \0", "U+0000", "\0"),
        ("sin^-1(x)", "power of a function", "sin^-1"),
        ("a[k]", "no subscripts", "a["),
        (r"\frac{1}{2}", "LaTeX", r"\frac"),
        ("x^{2}", "LaTeX", "^"),
        ("sum_{k=0}^n k", "LaTeX", "sum_{k=0}^"),
        ("Sum[k, {k, 0, n}]", "Mathematica", "Sum["),
        ("sum(k, k=0:n)", "`k=0..n`", ":"),
        ("(a;q)_n", "qpochhammer", ";"),
        ("sum(k for k in range(n))", "`sum(f, k=0..n)`", "for"),
        ("n/n = 1 if n >= 1", "follows `for`", "if"),
        ("n/n = n^0 where n >= 1", "follows `for`", "where"),
        ("n = n for all n", "all its indices", "all"),
        ("1e999999999", "exponent", "1e999999999"),
        ("2*Sum_{k=0..n} k + k^2", "unclear where", "Sum_{k=0..n} k"),
    ],
)
def test_errors_name_the_cause_and_the_place(text, words, marked):
    problem = read(text).problem
    assert words in problem.message
    assert text[slice(*problem.span)] == marked


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("1 + 1/2n", ["1 + 1/(2*n)", "1 + (1/2)*n"]),
        ("n!/k!(n-k)!", ["n!/(k!*(n-k)!)", "(n!/k!)*(n-k)!"]),
        ("1/n(n+1)", ["1/(n*(n+1))", "(1/n)*(n+1)"]),
        ("x^2n", ["x^(2*n)", "(x^2)*n"]),
        ("sum(binomial(n,k), k=0..n = 2^n", ["sum(binomial(n,k), k=0..n) = 2^n"]),
        ("2*(n+1 = x", ["2*(n+1) = x", "2*(n+1 = x)"]),
        ("sum(k, k=0..(n+1", ["sum(k, k=0..(n+1))"]),
    ],
)
def test_fixes(text, readings):
    assert [fixed(text, fix) for fix in read(text).problem.fixes] == readings


def test_every_node_has_its_span():
    text = "2*(n + 1)! - sum(k, k=0..n)"
    marked = [text[slice(*part.span)] for part in walk(parse_formula(text))]
    assert marked[:7] == [text, "2*(n + 1)!", "2", "(n + 1)!", "n + 1", "n", "1"]
    assert "k=0..n" in marked


@pytest.mark.parametrize(
    "text",
    [
        "(" * 20_000 + "1" + ")" * 20_000,
        "-" * 20_000 + "1",
        "2^" * 20_000 + "2",
        "1" + "/2" * 20_000,
        "n" + " !" * 20_000,
        "√" * 20_000 + "2",
        "x" + " mod x" * 10_000,
        "sum(k" + ",k=0..1" * 5_000 + ")",
    ],
    ids=lambda text: text[:8],
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(TextError, match=r"nested|inside one another"):
        parse_formula(text)


def test_nesting_up_to_the_limit_is_read():
    text = "1/(1+" * 200 + "x" + ")" * 200
    assert to_hyp(parse_formula(text)) == text


def test_long_numbers_are_exact():
    number = 7**20_000
    assert parse_formula(to_hyp(node(number))) == node(number)


def test_printed_trees_parse_back():
    rng = random.Random(1)
    for _ in range(1500 * SCALE):
        tree = random_tree(rng, 4)
        assert parse_formula(to_hyp(tree)) == tree, to_hyp(tree)


def test_the_table_is_consistent():
    assert not ALIASES.keys() & FUNCTIONS.keys()
    assert len(ALIASES) == sum(len(entry.aliases) for entry in FUNCTIONS.values())
    for entry in FUNCTIONS.values():
        example = parse_formula(entry.signature.replace(", ...", ""))
        assert example.head == entry.name
        assert entry.accepts(len(example.args))

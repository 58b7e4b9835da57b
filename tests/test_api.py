import doctest
import subprocess
import sys
from pathlib import Path

import pytest
from sympy import (
    Function,
    Integral,
    Rational,
    Sum,
    Symbol,
    binomial,
    exp,
    factorial,
    gamma,
    oo,
    symbols,
    totient,
)

import hyperls

n, k, x = symbols("n k x")


def test_the_examples_of_the_manual():
    manual = Path(__file__).parents[1] / "docs" / "python.md"
    failed, attempted = doctest.testfile(str(manual), module_relative=False, encoding="utf-8")
    assert attempted and not failed


def test_import_and_check_load_no_sympy():
    program = (
        "import sys, hyperls; assert 'flint' not in sys.modules;"
        "hyperls.check('1 = 1'); assert 'sympy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", program], check=True, timeout=60)


def test_check_reports_every_statement():
    reports = hyperls.check("F := k\n\nsum(F, k=1..n) = n^2\nbinomal(n,2)\n")
    assert [(r.line, r.status) for r in reports] == [(1, "defined"), (3, "refuted"), (4, "error")]
    assert reports[1].counterexample == {"n": "2"}


def test_a_recurrence_with_bounds_holds():
    term, total = binomial(3 * n, k), Function("S")
    equation = hyperls.zeilberger(term, (k, 0, n), total(n)).result
    residual = (equation.lhs - equation.rhs).subs(n, 4)
    assert residual.replace(total, lambda m: Sum(term.subs(n, m), (k, 0, m)).doit()) == 0


def test_results_use_the_symbols_and_assumptions_of_the_caller():
    a, m = Symbol("a", positive=True), Symbol("m", integer=True, positive=True)
    found = hyperls.closed_form(Integral(x ** (a - 1) * exp(-x), (x, 0, oo)))
    assert (found.result, found.conditions) == (gamma(a), ())
    assert hyperls.prove(Sum((-1) ** k * binomial(m, k), (k, 0, m)), 0).status == "proved"


def test_conditions_come_back_as_relations():
    found = hyperls.closed_form(Sum(factorial(2 * k) / factorial(k) ** 2 * x**k, (k, 0, oo)))
    assert found.conditions == (abs(x) < Rational(1, 4),)


@pytest.mark.parametrize(
    ("term", "error"),
    [
        ("__import__('os')", TypeError),
        (0.5 * k, ValueError),
        (totient(k), ValueError),
        (k + Symbol("k", positive=True), ValueError),
        (k + Symbol("Pi"), ValueError),
        (Function("binomial")(k), ValueError),
    ],
)
def test_bad_input(term, error):
    with pytest.raises(error):
        hyperls.gosper(term, k)


def test_slips_in_the_arguments_are_named(tmp_path):
    with pytest.raises(TypeError, match="list of conditions"):
        hyperls.prove(n, n, given=n >= 1)
    with pytest.raises(ValueError, match="Eq"):
        hyperls.prove(n, n, given=[n == 1])
    with pytest.raises(TypeError, match="read_text"):
        hyperls.check(tmp_path / "a.hyp")


def test_a_report_holds_what_is_offered_in_place_of_a_result():
    [report] = hyperls.check("sum(binomial(n,k)^3, k=0..n)")
    assert "S(n+2)" in report.message

from fractions import Fraction
from itertools import product

import pytest
from brute_force import NoValue, agree, evaluate

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region, by_cases
from hyperls.errors import Undefined
from hyperls.syntax.parser import parse_formula
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope, q_bases_of
from hyperls.terms.similarity import unified
from hyperls.terms.writer import spellings, write

PARAMETERS = {"a": Fraction(5, 7), "x": Fraction(-3, 11), "q": Fraction(2, 5)}


@pytest.mark.parametrize(
    "text",
    [
        "binomial(n,m)",
        "binomial(m-n-1,m)*binomial(a+n,m)",
        "binomial(n/2,m)",
        "binomial(n,m)*binomial(n-2*m,m)^2*(m-1)!",
        "pochhammer(n,m)",
        "1/pochhammer(n,m)",
        "n!/(m!*(n-m)!)",
        "(n-m)/(n+2*m-1)",
        "0^n*x^(m/2)*(-1)^(n*(n+1)/2)",
        "qbinomial(n,m,q)",
        "qbinomial(n,m,1/q)*q^(n*m)",
        "qpochhammer(q^n,q^2,m)",
        "1/qpochhammer(q^n,q,m)",
        "qpochhammer(a*q^n,1/q,m)/(1-q^(n-m))",
        "product((2*k-1)*(k+m)/(k+a), k=1..n)",
        "floor((n-m)/3) + abs(n) + min(n,2*m) + mod(n,2)",
        "piecewise(n < m, 1, n = 2*m, x, 3)",
        "fibonacci(n)*cos(m*Pi/3)",
    ],
)
def test_each_case_has_the_true_value_at_all_integers(text):
    tree = parse_formula(text)
    scope, covered = Scope(q_bases=q_bases_of(tree)), set()

    def value_on(region):
        try:
            return read(tree, scope.within(region))
        except Undefined:
            return None

    for region, value in by_cases(Region.of({"m": None, "n": None}), value_on):
        for values in product(range(-7, 8), repeat=len(region.variables)):
            at = dict(zip(region.variables, map(Affine.number, values), strict=True))
            point = {name: Fraction(form.subs(at).constant) for name, form in region.indices}
            if max(map(abs, point.values())) > 3 or any(
                c.subs(at).constant < 0 for c in region.constraints
            ):
                continue
            covered.add((point["m"], point["n"]))
            if value is None:
                with pytest.raises(NoValue):
                    evaluate(tree, PARAMETERS | point)
            else:
                found = evaluate(write(value.substitute(at)), PARAMETERS)
                assert agree(found, evaluate(tree, PARAMETERS | point)), point
    assert len(covered) == 49


def test_a_quotient_in_two_indices_is_written_with_each_factor_once():
    tree = parse_formula("pochhammer(a,n)/pochhammer(a,m)*qpochhammer(x,q,n)/qpochhammer(x,q,m)")
    scope = Scope(q_bases=frozenset("q")).within(Region.of({"n": 0, "m": 0}))
    point = PARAMETERS | {"n": Fraction(5), "m": Fraction(2)}
    assert evaluate(write(read(tree, scope), ["n", "m"]), point) == evaluate(tree, point)


def regular(text):
    tree = parse_formula(text)
    scope = Scope(q_bases=q_bases_of(tree)).within(Region.of({"n": 2}))
    return unified(read(tree, scope), scope)


@pytest.mark.parametrize(
    "difference",
    [
        "binomial(2*n,n)/4^n - pochhammer(1/2,n)/n!",
        "pochhammer(a,2*n) - 4^n*pochhammer(a/2,n)*pochhammer(a/2+1/2,n)",
        "binomial(a,n) - (-1)^n*pochhammer(-a,n)/n!",
        "GAMMA(a)*GAMMA(1-a)*sin(Pi*a) - Pi",
        "GAMMA(1/3)*GAMMA(2/3) - 2*Pi/sqrt(3)",
        "GAMMA(2*a)*sqrt(Pi) - 2^(2*a-1)*GAMMA(a)*GAMMA(a+1/2)",
        "qpochhammer(a,q,2*n) - qpochhammer(a,q^2,n)*qpochhammer(a*q,q^2,n)",
    ],
)
def test_similar_terms_cancel_however_they_are_written(difference):
    assert not regular(difference)
    assert regular(f"{difference}*(1+1/n)")


@pytest.mark.parametrize(
    "text",
    [
        "pochhammer(1/3,n)*pochhammer(2/3,n)*pochhammer(1/2,n)/(n!^2*(n+1))",
        "pochhammer(1/4,n)*pochhammer(3/4,n)/pochhammer(5/6,n)/pochhammer(1/6,n)",
        "(-2)^n*(1-x)^(n+2)*binomial(a,n-1)/(a-n)",
        "qpochhammer(-q,q,n)*qpochhammer(q,q^2,n)*q^(n*(n-1)/2)/qpochhammer(q,q,n+1)",
    ],
)
def test_every_spelling_has_the_same_value(text):
    (term,) = regular(text)
    trees = spellings(term, ["n"])
    assert len(trees) > 1
    for tree, n in product(trees, (2, 5)):
        point = PARAMETERS | {"n": Fraction(n)}
        assert agree(evaluate(tree, point), evaluate(parse_formula(text), point))

import random
from fractions import Fraction
from itertools import count
from math import factorial

import pytest

from hyperls.algebra.actions import Derivation, Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.coefficients import (
    characteristic_polynomial,
    coefficient_recurrence,
    generating_operator,
    indicial_polynomial,
)
from hyperls.algorithms.puiseux import PLAIN, Growth, Series
from hyperls.errors import Unsupported

X, K, NU = map(RatFun.symbol, ("x", "k", "nu"))
BESSEL = Operator(Derivation("x"), (X * X - NU * NU, X, X * X))
GROWTHS = (PLAIN, Growth(logs=1), Growth(power=NU), Growth(exponential=((Fraction(-1), NU),)))


def random_series(chance, growths):
    def block():
        return {Fraction(e, 2): RatFun.of(chance.randint(1, 9)) for e in chance.sample(range(8), 3)}

    return Series({growth: block() for growth in chance.sample(growths, 2)}, Fraction(5))


def assert_equal(left, right):
    difference = left + -right
    assert not list(difference.terms())
    assert difference.order > left.valuation


@pytest.mark.parametrize("seed", range(10))
def test_product_rule(seed):
    chance = random.Random(seed)
    f, g = random_series(chance, GROWTHS), random_series(chance, GROWTHS)
    assert_equal((f * g).derivative(), f.derivative() * g + f * g.derivative())


@pytest.mark.parametrize("seed", range(5))
def test_derivative_undoes_integral(seed):
    f = random_series(random.Random(seed), (PLAIN, Growth(logs=1), Growth(logs=3)))
    assert_equal(f.integral().derivative(), f)


def test_exponential_of_logarithm():
    s = Series.monomial(ONE, 1, Fraction(7))
    logarithm = s.substituted_into(
        RatFun.of(Fraction(-((-1) ** j), j)) if j else ZERO for j in count()
    )
    result = logarithm.substituted_into(RatFun.of(Fraction(1, factorial(j))) for j in count())
    assert [(e, c) for _, e, c in result.terms()] == [(0, 1), (1, 1)]
    assert result.order == 8


def test_pole_has_no_integral_from_the_centre():
    with pytest.raises(Unsupported):
        Series.monomial(ONE, -1, Fraction(3)).integral()


def test_equations_of_bessel_functions():
    recurrence = coefficient_recurrence(BESSEL, "k")
    assert recurrence == Operator(Shift("k"), (ONE, ZERO, (K + 2) ** 2 - NU * NU))
    assert indicial_polynomial(BESSEL, "k") == K * K - NU * NU
    assert generating_operator(recurrence, "x") == BESSEL


def test_characteristic_polynomial_tells_the_radius():
    catalan, factorials = (-4 * K - 2, K + 2), (-K - 1, ONE)
    assert characteristic_polynomial(Operator(Shift("k"), catalan), "x") == 1 - 4 * X
    assert characteristic_polynomial(Operator(Shift("k"), factorials), "x") == -X

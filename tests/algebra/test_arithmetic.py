import random
from fractions import Fraction
from itertools import product as grid

import pytest

from hyperls.algebra.actions import Derivation, Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algebra.regions import Region, Undecided, by_cases
from hyperls.algorithms.closure import product_operator, sum_operator
from hyperls.terms.constants import radical

n, k, x, q, q_n = map(RatFun.symbol, ["n", "k", "x", "q", "q^n"])


def random_function(chance, symbols=(n, k, x)):
    def polynomial():
        terms = (chance.randint(-3, 3) * chance.choice(symbols) ** e for e in (1, 1, 2))
        return sum(terms, RatFun.of(chance.randint(1, 4)))

    return polynomial() / polynomial()


@pytest.mark.parametrize("seed", range(10))
def test_field_laws_with_a_radical(seed):
    chance = random.Random(seed)
    a, b, c = (random_function(chance, (n, x, radical(RatFun.of(5), 2))) for _ in range(3))
    assert (a + b) * c == a * c + b * c
    assert a / b * b == a
    assert hash(a + b - b) == hash(a)


@pytest.mark.parametrize("seed", range(10))
def test_substitution_commutes_with_arithmetic(seed):
    chance = random.Random(seed)
    a, b = random_function(chance), random_function(chance)
    values = {"n": k / 2 + x, "k": n / (x + 7)}
    assert (a * b + a).subs(values) == a.subs(values) * (b.subs(values) + 1)


def test_factors_with_large_coefficients():
    function = 6 * (2**40 * x + 1) * (2**41 * x + 3) / (n - 2**70 * x) ** 2
    assert factor(function).expand() == function
    assert sorted(factor(function).factors.values()) == [-2, 1, 1]


def test_shift_distances():
    assert Shift("k").distance(k**2 + n, (k + 3) ** 2 + n) == 3
    assert Shift("k").distance(k**2 + n, k**2 + 6 * k + n) is None
    assert Shift("n", "q").distance(1 - x * q_n, q**2 - x * q_n) == -2


@pytest.mark.parametrize("seed", range(6))
def test_nullspace_has_the_planted_dimension(seed):
    chance = random.Random(seed)
    rows = [[random_function(chance, (n, x)[: 1 + seed % 2]) for _ in range(4)] for _ in range(2)]
    rows.append([a * n + b for a, b in zip(*rows, strict=True)])
    basis = nullspace(rows, 4)
    assert len(basis) == 2
    for vector, row in grid(basis, rows):
        assert sum((a * b for a, b in zip(row, vector, strict=True)), ZERO) == 0


@pytest.mark.parametrize(
    ("action", "f", "g", "both"),
    [
        (Shift("n"), n + 1, 1 / (n + x), (n + 1) / (n + x)),
        (Shift("n", "q"), 1 - q_n, q_n * x, (1 - q_n) * q_n * x),
        (Derivation("x"), 2 * x, n / x, 2 * x + n / x),
    ],
)
def test_closure_annihilates_sums_and_products(action, f, g, both):
    first, second = (Operator(action, (-step, ONE)) for step in (f, g))
    total = sum_operator(first, second)
    assert (total.order, total.on_term(f), total.on_term(g)) == (2, 0, 0)
    assert product_operator(total, second).on_term(both) == 0
    quotient, rest = divmod(total, first)
    assert rest.order == -1 and quotient * first == total


def points_of(region):
    """The indices that a region stands for, within a box."""
    for values in grid(range(-25, 26), repeat=len(region.variables)):
        at = dict(zip(region.variables, map(Affine.number, values), strict=True))
        if all(form.subs(at).constant >= 0 for form in region.constraints):
            point = tuple(value.subs(at).constant for _, value in region.indices)
            if max(point) <= 8:
                yield point


@pytest.mark.parametrize("seed", range(8))
def test_cases_partition_the_region_and_answer_rightly(seed):
    chance = random.Random(seed)
    slopes = [{"m": chance.randint(-3, 3), "n": chance.randint(1, 3)} for _ in range(2)]
    sign, halved = (Affine.of(s, chance.randint(-4, 4)) for s in slopes)

    def ask(region):
        indices = dict(region.indices)
        return region.decide(sign.subs(indices)), region.is_integer(
            halved.subs(indices) * Fraction(1, 2)
        )

    seen = []
    for region, (is_nonnegative, is_even) in by_cases(Region.of({"m": 0, "n": 0}), ask):
        for m_value, n_value in points_of(region):
            at = {"m": Affine.number(m_value), "n": Affine.number(n_value)}
            assert is_nonnegative == (sign.subs(at).constant >= 0)
            assert is_even == (halved.subs(at).constant % 2 == 0)
            seen.append((m_value, n_value))
    assert sorted(seen) == list(grid(range(9), repeat=2))


def test_a_slice_keeps_exactly_the_lattice_points():
    (line,) = Region.of({"m": 0, "n": 0}).on(Affine.of({"m": 2, "n": -3}, 1))
    assert sorted(points_of(line)) == [(1, 1), (4, 3), (7, 5)]
    assert Region.of({"m": 0, "n": 0}).on(Affine.of({"m": 2, "n": -4}, 1)) == []


def test_a_sign_that_varies_is_not_guessed():
    with pytest.raises(Undecided):
        Region.of({"n": 0}).decide(Affine.of({"n": 1}, -1))

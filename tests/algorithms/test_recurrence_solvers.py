import random
from fractions import Fraction
from functools import reduce

import pytest

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, RatFun, product
from hyperls.algorithms.closure import sum_operator
from hyperls.algorithms.dalembert import monomials_up_to, reduced_order, solutions_in_sums
from hyperls.algorithms.field_extensions import Field, coordinates
from hyperls.algorithms.interlacing import admits_period, interlaced_solutions
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.rational_solutions import polynomial_solutions, rational_solutions
from hyperls.algorithms.recurrence_operators import applied
from hyperls.errors import Unsupported

SHIFT, Q_SHIFT = Shift("n"), Shift("n", "q")
n, a, q, x = map(RatFun.symbol, ("n", "a", "q", "q^n"))
APERY = [(n + 1) ** 3, -(2 * n + 3) * (17 * n**2 + 51 * n + 39), (n + 2) ** 3]


def operator(*coefficients, shift=SHIFT):
    return Operator.of(shift, [RatFun.of(c) for c in coefficients])


def planted(shift, ratios):
    return reduce(sum_operator, [operator(-ratio, 1, shift=shift) for ratio in ratios])


def ratios_of(recurrence):
    found = term_solutions(recurrence)
    assert found.gap is None
    ratios = [ratio for family in found.families for ratio in family.ratios]
    assert not any(recurrence.on_term(ratio) for ratio in ratios)
    return ratios


def random_factor(chance, shift):
    if shift.base:
        return 1 - chance.choice([1, -1, 2, a]) * q ** chance.randint(-2, 3) * x
    return n + chance.choice([0, 0, Fraction(1, 2), Fraction(1, 3), a]) + chance.randint(-3, 3)


def random_function(chance, shift):
    factors = [random_factor(chance, shift) for _ in range(chance.randint(0, 3))]
    return product(factor ** chance.choice([1, -1]) for factor in factors)


@pytest.mark.parametrize("shift", [SHIFT, Q_SHIFT])
@pytest.mark.parametrize("seed", range(25))
def test_planted_terms_are_found(shift, seed):
    chance = random.Random(seed)
    constants = [1, -1, 2, a, *([q, x, 1 / x] if shift.base else [])]
    ratios = [chance.choice(constants) * random_function(chance, shift) for _ in range(2)]
    recurrence = planted(shift, ratios)
    found = ratios_of(recurrence)
    assert len(found) == recurrence.order
    assert planted(shift, found).primitive() == recurrence.primitive()


@pytest.mark.parametrize("shift", [SHIFT, Q_SHIFT])
@pytest.mark.parametrize("seed", range(15))
def test_planted_rational_solutions_are_found(shift, seed):
    chance = random.Random(seed)
    coefficients = [random_factor(chance, shift) * chance.randint(1, 4) for _ in range(3)]
    recurrence = operator(*coefficients, shift=shift)
    solution = random_function(chance, shift) / RatFun.symbol(shift.unknown) + 1
    side = applied(recurrence, solution)
    found = rational_solutions(recurrence, [side])
    assert any(s.weights[0] for s in found)
    assert all(applied(recurrence, s.value) == s.weights[0] * side for s in found)


def test_a_polynomial_solution_of_high_degree():
    (found,) = polynomial_solutions(operator(-(n + 100), n))
    assert "n" not in (found.value / product(n + i for i in range(100))).symbols


def test_a_right_factor_is_found_behind_an_irreducible_one():
    ratio = 2 * (n + 1) / (n + a)
    assert ratios_of(operator(*APERY) * operator(-ratio, 1)) == [ratio]


def test_many_factors_do_not_blow_up_the_search():
    first = product((n + Fraction(1, 2 * i + 1)) ** (-1) ** i for i in range(1, 13))
    second = product((n + Fraction(2, 2 * i + 1)) ** (-1) ** i for i in range(1, 13))
    assert set(ratios_of(planted(SHIFT, [first, second]))) == {first, second}


def test_an_algebraic_constant_stands_for_its_conjugates():
    found = term_solutions(operator(-1, -1, 0, 1))
    (root,) = found.families[0].ratios
    assert (found.dimension, root**3) == (3, root + 1)


@pytest.mark.parametrize("degree", [2, 3])
def test_terms_that_need_a_root_of_a_singularity(degree):
    field, root = Field().with_root(n**degree - 2, "n")
    values = [product(n + i + root for i in range(j)) for j in range(degree + 1)]
    relation = least_relation(dict(enumerate(coordinates(v, field.generators))) for v in values)
    found = ratios_of(operator(*relation))
    assert found
    assert all((ratio - n) ** degree in (2, -2) for ratio in found)


def test_a_search_that_needs_too_large_a_field_says_so():
    assert "algebraic" in term_solutions(operator(n**14 + 3, n**7, -1)).gap


def test_dependent_radicals_are_refused():
    roots = [Field().with_root(n**2 - c, "n")[1] for c in (2, 8)]
    with pytest.raises(Unsupported):
        Field.of(roots)


def test_apery_has_no_solution_in_any_residue_class():
    assert [(m, s.families, s.gap) for m, s in interlaced_solutions(operator(*APERY))] == [
        (1, (), None)
    ]


@pytest.mark.parametrize("shift", [SHIFT, Q_SHIFT])
@pytest.mark.parametrize("period", [2, 3])
def test_interlaced_solutions_survive_a_change_of_basis(shift, period):
    unknown = RatFun.symbol(shift.unknown)
    plain = operator(-(unknown + 1), *[0] * (period - 1), 1, shift=shift)
    images = [operator(unknown, 1, shift=shift)]
    while len(images) <= period:
        images.append(divmod(images[-1].raised(), plain)[1])
    disguised = operator(
        *least_relation(dict(enumerate(i.coefficients)) for i in images), shift=shift
    )
    assert admits_period(disguised, period)
    dimensions = {m: s.dimension for m, s in interlaced_solutions(disguised)}
    assert (dimensions[1], dimensions[period]) == (0, 2)


def test_reduction_of_order_leaves_the_differences():
    harmonic = operator(n + 1, -(2 * n + 3), n + 2)
    assert reduced_order(harmonic, ONE) == operator(-(n + 1), n + 2)


def test_a_polynomial_in_harmonic_numbers():
    difference = operator(-1, 1)
    twice = difference * operator(n + 1) * difference
    thrice = difference * operator(n + 2) * twice
    found = solutions_in_sums(
        thrice, [1 / (n + 1), 1 / (n + 1) ** 2], monomials_up_to([1, 2], 2, 2)
    )
    (square,) = [s for s in found if (2, 0) in s]
    assert len(found) == 3
    assert square[2, 0] == square[0, 1]

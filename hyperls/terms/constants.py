"""Constants that are no rational functions, as symbols: radicals, x^a, ln(2), BesselJ(a,x).

A zero test that takes such symbols as independent can miss a zero, but never invents one.
Their names are in braces, and `definition` tells what each stands for.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import fmpz, fmpz_poly

from hyperls.algebra.actions import power_parts, power_symbol
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, adjoin, product
from hyperls.errors import TooLarge
from hyperls.syntax.build import call
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Name, Node

MAX_ROOT = 360


class Power(NamedTuple):
    """The principal value of base^exponent."""

    base: RatFun
    exponent: RatFun


_DEFINITIONS: dict[str, Node | Power] = {}


def definition(symbol: str) -> Node | Power | None:
    return _DEFINITIONS.get(symbol)


def as_power(symbol: str) -> Power | None:
    if parts := power_parts(symbol):
        return Power(*map(RatFun.symbol, parts))
    meaning = definition(symbol)
    return meaning if isinstance(meaning, Power) else None


@cache
def as_any_power(symbol: str) -> Power:
    """Any symbol as a power, if only of itself to the exponent 1."""
    return as_power(symbol) or Power(RatFun.symbol(symbol), ONE)


def is_opaque(symbol: str) -> bool:
    """Whether the symbol may obey relations with others that are not known here."""
    return symbol.startswith("{")


def named(tree: Node, minimal_polynomial: list[RatFun] | None = None) -> RatFun:
    """A symbol for the value of a formula, which must be free of integer variables."""
    name = "{" + to_hyp(tree) + "}"
    _DEFINITIONS[name] = tree
    return RatFun.symbol(name) if minimal_polynomial is None else adjoin(name, minimal_polynomial)


PI = RatFun.symbol("Pi")  # transcendental, so as good as a parameter
E = named(call("exp", 1))
IMAGINARY_UNIT = named(Name("I"), [ONE, ZERO, ONE])


def radical(value: RatFun, degree: int) -> RatFun:
    """The principal root."""
    return constant_power(value, RatFun.of(Fraction(1, degree))) if value else ZERO


def constant_power(base: RatFun, exponent: RatFun) -> RatFun:
    """The principal value of base^exponent, for a base that is not 0."""
    if (whole := exponent.as_integer()) is not None:
        return base**whole
    return product(
        _monomial_power(part, monomial, weight * multiplicity)
        for part, multiplicity in _positive_parts(base)
        for monomial, weight in monomials(exponent)
    )


def monomials(function: RatFun) -> list[tuple[RatFun, Fraction]]:
    """The function as a rational combination of monomials over its primitive denominator."""
    context = function.num.context()
    scale, below = function.den.primitive()
    return [
        (RatFun.quotient(context.term(exp_vec=exponents), below), Fraction(int(c), int(scale)))
        for exponents, c in function.num.terms()
    ]


def prime_powers(number: Fraction) -> list[tuple[int, int]]:
    """Of a positive number. A huge cofactor is left whole."""
    return [
        (int(prime), sign * int(count))
        for sign, whole in ((1, number.numerator), (-1, number.denominator))
        for prime, count in fmpz(whole).factor_smooth(32)
    ]


def root_of_unity(turns: Fraction) -> RatFun:
    """exp(I*Pi*turns): in square roots where it has a simple form in them."""
    turns %= 2
    if turns >= 1:
        return -root_of_unity(turns - 1)
    if turns >= Fraction(1, 2) and 12 % turns.denominator == 0:
        return IMAGINARY_UNIT * root_of_unity(turns - Fraction(1, 2))
    order = turns.denominator
    if order == 1:
        return ONE
    if order == 4:
        return (1 + IMAGINARY_UNIT) * radical(RatFun.of(2), 2) / 2
    if order in (3, 6):
        return ((radical(RatFun.of(3), 2) + IMAGINARY_UNIT) / 2) ** int(turns * 6)
    if order == 12:
        first = root_of_unity(Fraction(1, 3)) / root_of_unity(Fraction(1, 4))
        return first**turns.numerator
    _check_degree(order)
    cyclotomic = [RatFun.of(int(c)) for c in fmpz_poly.cyclotomic(2 * order).coeffs()]
    return _power_symbol(E, IMAGINARY_UNIT * PI / order, cyclotomic) ** turns.numerator


def _positive_parts(base: RatFun) -> list[tuple[RatFun, int]]:
    """Only positive factors may be split off a base without changing the branch."""
    size = base.content()
    parts = [(RatFun.of(prime), count) for prime, count in prime_powers(size)]
    return parts if base == size else [*parts, (base / size, 1)]


def _monomial_power(base: RatFun, monomial: RatFun, weight: Fraction) -> RatFun:
    if (base, monomial) in ((-ONE, ONE), (E, IMAGINARY_UNIT * PI)):
        return root_of_unity(weight)
    whole = base if monomial == 1 else _power_symbol(base, monomial)
    degree = weight.denominator
    if degree == 1:
        return whole**weight.numerator
    _check_degree(degree)
    root = _power_symbol(base, monomial / degree, [-whole, *[ZERO] * (degree - 1), ONE])
    return whole ** (weight.numerator // degree) * root ** (weight.numerator % degree)


def _power_symbol(base: RatFun, exponent: RatFun, minimal: list[RatFun] | None = None) -> RatFun:
    if minimal is None and base.key.isidentifier() and exponent.key.isidentifier():
        return RatFun.symbol(power_symbol(base.key, exponent.key))
    name = f"{{({base.key})^({exponent.key})}}"
    _DEFINITIONS[name] = Power(base, exponent)
    return RatFun.symbol(name) if minimal is None else adjoin(name, minimal)


def _check_degree(degree: int) -> None:
    if degree > MAX_ROOT:
        raise TooLarge(f"a root of degree {degree} is past the limit of {MAX_ROOT}")

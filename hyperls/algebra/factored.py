"""Rational functions kept as products of irreducible polynomials."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from math import lcm

from flint import fmpq_mpoly_ctx, fmpz

from hyperls.algebra.polynomials import Poly
from hyperls.algebra.ratfun import RatFun, product

_LARGE = 30  # terms; past this, factoring costs more than the cancellations that it finds


@dataclass(frozen=True)
class Factored:
    """unit * prod factor^exponent. Factors are primitive, with a positive leading coefficient.

    Algebraic symbols count as indeterminates here: x^2 - 5 does not split over sqrt(5).
    """

    unit: Fraction = Fraction(1)
    factors: Mapping[RatFun, int] = field(default_factory=dict)

    def __hash__(self) -> int:
        return hash((self.unit, frozenset(self.factors.items())))

    def __mul__(self, other: "Factored") -> "Factored":
        return multiply((self, other))

    def __truediv__(self, other: "Factored") -> "Factored":
        return multiply((self, other**-1))

    def __pow__(self, exponent: int) -> "Factored":
        if exponent == 1:
            return self
        powers = {f: e * exponent for f, e in self.factors.items() if exponent}
        return Factored(self.unit**exponent, powers)

    def sorted(self) -> list[tuple[RatFun, int]]:
        return sorted(self.factors.items(), key=lambda item: (item[0].size, item[0].key))

    def above(self) -> "Factored":
        powers = {f: e for f, e in self.factors.items() if e > 0}
        return Factored(Fraction(self.unit.numerator), powers)

    def below(self) -> "Factored":
        powers = {f: -e for f, e in self.factors.items() if e < 0}
        return Factored(Fraction(self.unit.denominator), powers)

    def part_in(self, *symbols: str) -> "Factored":
        """The factors that hold one of the symbols."""
        wanted = set(symbols)
        return Factored(factors={f: e for f, e in self.factors.items() if f.symbols & wanted})

    @property
    def symbols(self) -> set[str]:
        return set().union(*(f.symbols for f in self.factors))

    def mapped(self, image: Callable[[RatFun], RatFun]) -> "Factored":
        """The image under a ring homomorphism, such as a shift."""
        parts = [factor(image(f)) ** e for f, e in self.factors.items()]
        return multiply([Factored(self.unit), *parts])

    def expand(self) -> RatFun:
        above = product(f**e for f, e in self.factors.items() if e > 0)
        below = product(f**-e for f, e in self.factors.items() if e < 0)
        return above * self.unit / below


def multiply(parts: Iterable[Factored]) -> Factored:
    unit = Fraction(1)
    powers: dict[RatFun, int] = {}
    for part in parts:
        unit = unit if part.unit == 1 else unit * part.unit
        for polynomial, exponent in part.factors.items():
            powers[polynomial] = powers.get(polynomial, 0) + exponent
    return Factored(unit, {f: e for f, e in powers.items() if e and unit})


def common_denominator(parts: Iterable[Factored]) -> Factored:
    powers: dict[RatFun, int] = {}
    for part in parts:
        for polynomial, exponent in part.factors.items():
            if -exponent > powers.get(polynomial, 0):
                powers[polynomial] = -exponent
    return Factored(factors=powers)


@lru_cache(maxsize=2048)
def factor(function: RatFun) -> Factored:
    above = _factor_polynomial(function.num)
    return above if function.den.is_one() else above / _factor_polynomial(function.den)


def factor_lazily(function: RatFun) -> Factored:
    """Like `factor`, but a large numerator stays in one piece."""
    if len(function.num) <= _LARGE:
        return factor(function)
    return Factored(factors={function.numerator: 1}) / factor(function.denominator)


def _factor_polynomial(poly: Poly) -> Factored:
    if poly.is_constant():
        return Factored(Fraction(int(poly.leading_coefficient())))
    one = poly.context().constant(1)
    try:
        content, parts = poly.factor() if poly.total_degree() > 1 else _as_irreducible(poly)
    except OverflowError:  # python-flint sorts the factors with a C int, but not over Q
        content, parts = _factor_over_rationals(poly)
    unit, powers = int(content), {}
    for part, exponent in parts:
        if part.leading_coefficient() < 0:
            part, unit = -part, unit * (-1) ** int(exponent)
        powers[RatFun(part, one)] = int(exponent)
    return Factored(Fraction(unit), powers)


def _as_irreducible(poly: Poly) -> tuple[fmpz, list[tuple[Poly, int]]]:
    content, part = poly.primitive()
    return content, [(part, 1)]


def _factor_over_rationals(poly: Poly) -> tuple[fmpz, list[tuple[Poly, int]]]:
    context = poly.context()
    rational = fmpq_mpoly_ctx.get(context.names(), "lex").from_dict(poly.to_dict())
    parts, rest = [], poly
    for part, exponent in rational.factor()[1]:
        scale = lcm(*(int(c.q) for c in part.coeffs()))
        whole = context.from_dict({m: (c * scale).p for m, c in part.terms()}).primitive()[1]
        parts.append((whole, int(exponent)))
        rest /= whole ** int(exponent)
    return rest.leading_coefficient(), parts

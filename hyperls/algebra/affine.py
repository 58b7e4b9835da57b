"""Linear forms with rational coefficients, such as n - 2*k + 1."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import floor, gcd, lcm
from typing import TypeAlias

from hyperls.algebra.polynomials import context_for, symbols_of
from hyperls.algebra.ratfun import RatFun

Rational: TypeAlias = int | Fraction


@dataclass(frozen=True, order=True, slots=True)
class Affine:
    terms: tuple[tuple[str, Rational], ...] = ()  # sorted, without zeros
    constant: Rational = 0

    @staticmethod
    def of(slopes: Mapping[str, Rational], constant: Rational = 0) -> "Affine":
        terms = sorted((name, _plain(slope)) for name, slope in slopes.items() if slope)
        return Affine(tuple(terms), _plain(constant))

    @staticmethod
    def variable(name: str) -> "Affine":
        return Affine(((name, 1),))

    @staticmethod
    def number(value: Rational) -> "Affine":
        return Affine((), _plain(value))

    @property
    def variables(self) -> list[str]:
        return [name for name, _ in self.terms]

    @property
    def linear_part(self) -> "Affine":
        return Affine(self.terms)

    @property
    def is_integral(self) -> bool:
        return self.constant.denominator == 1 and all(s.denominator == 1 for _, s in self.terms)

    def slope(self, name: str) -> Rational:
        for variable, slope in self.terms:
            if variable == name:
                return slope
        return 0

    def content(self) -> Fraction:
        """The positive gcd of the slopes."""
        slopes = [slope for _, slope in self.terms]
        above, below = (s.numerator for s in slopes), (s.denominator for s in slopes)
        return Fraction(gcd(*above), lcm(*below))

    def tightened(self) -> "Affine":
        """The form with coprime integer slopes that is >= 0 at the same integer points."""
        if len(self.terms) == 1 and self.terms[0][1] in (1, -1) and type(self.constant) is int:
            return self
        return _tightened(self)

    def __add__(self, other: "Affine | Rational") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.terms, _plain(self.constant + other))
        slopes = dict(self.terms)
        for name, slope in other.terms:
            slopes[name] = slopes.get(name, 0) + slope
        return Affine.of(slopes, self.constant + other.constant)

    def __neg__(self) -> "Affine":
        return Affine(tuple((name, -slope) for name, slope in self.terms), -self.constant)

    def __sub__(self, other: "Affine | Rational") -> "Affine":
        return self + -other

    def __mul__(self, scale: Rational) -> "Affine":
        return Affine.of({name: slope * scale for name, slope in self.terms}, self.constant * scale)

    def subs(self, values: Mapping[str, "Affine"]) -> "Affine":
        total = Affine(tuple(term for term in self.terms if term[0] not in values), self.constant)
        for name, slope in self.terms:
            if name in values:
                total += values[name] * slope
        return total

    def as_function(self) -> RatFun:
        return _as_function(self)


@lru_cache(maxsize=2048)
def _tightened(form: Affine) -> Affine:
    scaled = form * (1 / form.content()) if form.terms else form
    return Affine(scaled.terms, floor(scaled.constant))


@lru_cache(maxsize=2048)
def _as_function(form: Affine) -> RatFun:
    context = context_for(form.variables)
    scale = lcm(form.constant.denominator, *(slope.denominator for _, slope in form.terms))
    total = context.constant(int(form.constant * scale))
    for generator, (_, slope) in zip(context.gens(), form.terms, strict=False):
        total += int(slope * scale) * generator
    return RatFun(total, context.constant(scale))


def as_affine(function: RatFun) -> Affine | None:
    return _linear_form(function) if function.is_linear else None


@lru_cache(maxsize=2048)
def _linear_form(function: RatFun) -> Affine:
    names, scale = symbols_of(function.num.context()), int(function.den.leading_coefficient())
    slopes: dict[str, Rational] = {}
    for monomial, coefficient in function.num.terms():
        name = names[monomial.index(1)] if any(monomial) else ""
        slopes[name] = int(coefficient) if scale == 1 else Fraction(int(coefficient), scale)
    constant = slopes.pop("", 0)
    return Affine.of(slopes, constant)


def _plain(number: Rational) -> Rational:
    return number.numerator if number.denominator == 1 else number

"""Rational functions over the rationals, or over a tower of algebraic extensions.

A value is kept in lowest terms. A symbol declared by `adjoin` is reduced by its minimal
polynomial and never stays in a denominator, so equal values have equal representations.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from typing import TypeAlias

from flint import fmpz

from hyperls.algebra import euclid, extensions, polynomials
from hyperls.algebra.polynomials import Context, Poly, context_for, lift, one, symbols_of
from hyperls.errors import TooLarge, Unsupported

Scalar: TypeAlias = "RatFun | int | Fraction"

MAX_POWER_BITS = 10**8
MAX_DEGREE = 10**5

_NUMBERS = context_for(())


class RatFun:
    __slots__ = ("_key", "_symbols", "den", "num")

    def __init__(self, num: Poly, den: Poly) -> None:
        """Trusts that the fraction is in normal form; `quotient` brings it there."""
        self.num = num
        self.den = den
        self._key: str | None = None
        self._symbols: frozenset[str] | None = None

    @staticmethod
    def of(value: Scalar) -> "RatFun":
        if isinstance(value, RatFun):
            return value
        if value.denominator == 1 and 0 <= value.numerator <= 1:
            return ONE if value else ZERO
        return _number(value.numerator, value.denominator)

    @staticmethod
    @cache
    def symbol(name: str) -> "RatFun":
        context = context_for([name])
        return RatFun(context.gen(0), context.constant(1))

    @staticmethod
    def quotient(num: Poly, den: Poly | None = None) -> "RatFun":
        """num/den, for polynomials of one context."""
        if den is None:
            den = one(num.context())
        elif den.is_zero():
            raise ZeroDivisionError
        elif not den.is_one():
            common = num.gcd(den)
            if den.leading_coefficient() < 0:
                common = -common
            if not common.is_one():
                num, den = num / common, den / common
        return _reduced(num, den)

    # Inspection

    @property
    def key(self) -> str:
        """A text that identifies the value, for hashing and for a stable order."""
        if self._key is None:
            self._key = str(self.num) if self.den.is_one() else f"({self.num})/({self.den})"
        return self._key

    @property
    def symbols(self) -> set[str]:
        if self._symbols is None:
            used = polynomials.used_symbols
            self._symbols = frozenset(
                used(self.num) | (set() if self.den.is_one() else used(self.den))
            )
        return set(self._symbols)

    @property
    def numerator(self) -> "RatFun":
        return RatFun(self.num, one(self.num.context()))

    @property
    def denominator(self) -> "RatFun":
        return RatFun(self.den, one(self.num.context()))

    @property
    def size(self) -> int:
        return len(self.num) + len(self.den)

    @property
    def is_linear(self) -> bool:
        return self.den.is_constant() and self.num.total_degree() <= 1

    @property
    def looks_negative(self) -> bool:
        """Whether it is written with a minus in front. Of f and -f, just one is."""
        return bool(self.num.leading_coefficient() < 0)

    def content(self) -> Fraction:
        """The positive number that leaves numerator and denominator primitive."""
        return Fraction(int(self.num.primitive()[0]), int(self.den.primitive()[0]))

    def as_fraction(self) -> Fraction | None:
        if not (self.num.is_constant() and self.den.is_constant()):
            return None
        return Fraction(int(self.num.leading_coefficient()), int(self.den.leading_coefficient()))

    def as_integer(self) -> int | None:
        if self.num.is_constant() and self.den.is_one():
            return int(self.num.leading_coefficient())
        return None

    def degree(self, symbol: str) -> int:
        """Degree of the numerator less that of the denominator; -1 for 0."""
        return polynomials.degree(self.num, symbol) - polynomials.degree(self.den, symbol)

    def coefficients(self, symbol: str) -> list["RatFun"]:
        """Of 1, symbol, symbol^2, ..., where the denominator is free of the symbol."""
        if polynomials.degree(self.den, symbol):
            raise ValueError(f"{self} is no polynomial in {symbol}")
        parts = polynomials.coefficients(self.num, symbol)
        return [RatFun.quotient(part, self.den) for part in parts]

    def __bool__(self) -> bool:
        return not self.num.is_zero()

    def __eq__(self, other: object) -> bool:
        if isinstance(other, RatFun):
            if self._key and other._key:
                return self._key == other._key
        elif isinstance(other, int):
            return self.as_integer() == other
        elif not isinstance(other, Fraction):
            return NotImplemented
        a, b, c, d = self._with(other)
        return a == c and b == d

    def __hash__(self) -> int:
        return hash(self._key or self.key)

    def __repr__(self) -> str:
        return self.key

    # Arithmetic

    def lifted(self, context: Context) -> "RatFun":
        return RatFun(*self._in(context))

    def _with(self, other: Scalar) -> tuple[Poly, Poly, Poly, Poly]:
        mine = self.num.context()
        if not isinstance(other, RatFun):
            num, den = mine.constant(other.numerator), mine.constant(other.denominator)
            return self.num, self.den, num, den
        theirs = other.num.context()
        if mine is theirs:
            return self.num, self.den, other.num, other.den
        joint = polynomials.joint_context(mine, theirs)
        return (*self._in(joint), *other._in(joint))

    def _in(self, context: Context) -> tuple[Poly, Poly]:
        if self.num.context() is context:
            return self.num, self.den
        den = one(context) if self.den.is_one() else lift(self.den, context)
        return lift(self.num, context), den

    def __neg__(self) -> "RatFun":
        return RatFun(-self.num, self.den)

    def __add__(self, other: Scalar) -> "RatFun":
        if other is ZERO or self is ZERO:
            return self if other is ZERO else RatFun.of(other)
        a, b, c, d = self._with(other)
        if d.is_one():
            return RatFun(a + c if b.is_one() else a + c * b, b)
        if b.is_one():
            return RatFun(a * d + c, d)
        shared = b.gcd(d)
        b, d = b / shared, d / shared
        total = a * d + c * b
        if total.is_zero():
            return ZERO
        common = total.gcd(shared)
        return RatFun(total / common, b * d * (shared / common))

    __radd__ = __add__

    def __sub__(self, other: Scalar) -> "RatFun":
        return self + -other

    def __rsub__(self, other: Scalar) -> "RatFun":
        return -self + other

    def __mul__(self, other: Scalar) -> "RatFun":
        if other is ONE or self is ONE:
            return self if other is ONE else RatFun.of(other)
        a, b, c, d = self._with(other)
        if not (d.is_one() or (common := a.gcd(d)).is_one()):
            a, d = a / common, d / common
        if not (b.is_one() or (common := c.gcd(b)).is_one()):
            c, b = c / common, b / common
        return _reduced(a * c, b if d.is_one() else b * d)

    __rmul__ = __mul__

    def inverse(self) -> "RatFun":
        if self is ONE:
            return self
        if not self:
            raise ZeroDivisionError
        if self.num.leading_coefficient() < 0:
            return _reduced(-self.den, -self.num)
        return _reduced(self.den, self.num)

    def __truediv__(self, other: Scalar) -> "RatFun":
        return self * RatFun.of(other).inverse()

    def __rtruediv__(self, other: Scalar) -> "RatFun":
        return self.inverse() * other

    def __pow__(self, exponent: int) -> "RatFun":
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent <= 1 or self is ONE:
            return self if exponent else ONE
        if exponent > 200:
            _check_power(self, exponent)
        if exponent > 3 and algebraic_symbols(self):
            half = self ** (exponent // 2)
            return half * half * self ** (exponent % 2)
        return _reduced(self.num**exponent, self.den**exponent)

    def subs(self, values: Mapping[str, Scalar]) -> "RatFun":
        """Substitute all at once. Raises ZeroDivisionError at a pole."""
        present = self.symbols
        images = {name: RatFun.of(value) for name, value in values.items() if name in present}
        if not images:
            return self
        if len(images) == 1:
            ((name, image),) = images.items()
            if (whole := image.as_integer()) is not None:
                point: dict[str | int, int] = {symbols_of(self.num.context()).index(name): whole}
                return RatFun.quotient(self.num.subs(point), self.den.subs(point))
        target = context_for(
            (present - set(images)).union(*(image.symbols for image in images.values()))
        )
        pairs = {name: image._in(target) for name, image in images.items()}
        num, num_scale = polynomials.composed(self.num, pairs, target)
        den, den_scale = polynomials.composed(self.den, pairs, target)
        return RatFun.quotient(num * den_scale, den * num_scale)

    def remainder(self, divisor: "RatFun", symbol: str) -> "RatFun":
        """On division as polynomials in one symbol."""
        rest = euclid.divide(self.coefficients(symbol), divisor.coefficients(symbol))[1]
        return horner(rest, RatFun.symbol(symbol))

    def partial(self, symbol: str) -> "RatFun":
        """The derivative, all other symbols held fixed."""
        if symbol not in self.symbols:
            return ZERO
        index = symbols_of(self.num.context()).index(symbol)
        if self.den.is_constant():
            return RatFun.quotient(self.num.derivative(index), self.den)
        top = self.num.derivative(index) * self.den - self.num * self.den.derivative(index)
        return RatFun.quotient(top, self.den**2)

    def derivative(self, symbol: str) -> "RatFun":
        """The derivative, with the chain rule through algebraic symbols."""
        total = self.partial(symbol)
        for name in algebraic_symbols(self):
            root, minimal = RatFun.symbol(name), _monic_modulus(name)
            drift = horner([c.derivative(symbol) for c in minimal], root)
            if drift:
                slope = horner([i * c for i, c in enumerate(minimal)][1:], root)
                total -= self.partial(name) * drift / slope
        return total


@lru_cache(maxsize=1000)
def _number(numerator: int, denominator: int) -> RatFun:
    return RatFun(_NUMBERS.constant(numerator), _NUMBERS.constant(denominator))


ZERO = _number(0, 1)
ONE = _number(1, 1)


def horner(coefficients: Sequence[RatFun], value: Scalar) -> RatFun:
    total = ZERO
    for coefficient in reversed(coefficients):
        total = total * value + coefficient
    return total


def product(factors: Iterable[Scalar]) -> RatFun:
    """Multiplies in a balanced tree, which keeps long products cheap."""
    level = [RatFun.of(factor) for factor in factors] or [ONE]
    while len(level) > 1:
        paired = [a * b for a, b in zip(level[::2], level[1::2], strict=False)]
        level = paired + level[2 * len(paired) :]
    return level[0]


def symbols_in(functions: Iterable[RatFun]) -> set[str]:
    return set().union(*(function.symbols for function in functions))


def common_context(functions: Iterable[RatFun], *extra: str) -> Context:
    return context_for(symbols_in(functions).union(extra))


def _check_power(base: RatFun, exponent: int) -> None:
    if base in (0, 1, -1):
        return
    height = max(fmpz(c).bit_length() for p in (base.num, base.den) for c in p.coeffs())
    degree = max(base.num.total_degree(), base.den.total_degree())
    if height * exponent > MAX_POWER_BITS or degree * exponent > MAX_DEGREE:
        raise TooLarge("this power is too large to write out")


def adjoin(name: str, coefficients: Sequence[RatFun]) -> RatFun:
    """A root of the polynomial with these coefficients (of 1, x, ...). Its name must determine it.

    If the polynomial has a factor, zero tests stay sound, and a division may raise Unsupported.
    """
    if extensions.modulus(name) is None:
        monic = [c / coefficients[-1] for c in coefficients]
        scale = product(c.denominator for c in monic)
        cleared = [c * scale for c in monic]
        context = common_context(cleared)
        extensions.declare(name, [lift(c.num, context) for c in cleared])
    return RatFun.symbol(name)


def minimal_polynomial(name: str) -> tuple[RatFun, ...] | None:
    return _monic_modulus(name) if extensions.modulus(name) else None


def algebraic_symbols(function: RatFun) -> list[str]:
    """The algebraic symbols in use, each before those that its minimal polynomial holds."""
    candidates = extensions.algebraic_in(function.num.context())
    return [name for name in candidates if name in function.symbols]


@cache
def _monic_modulus(name: str) -> tuple[RatFun, ...]:
    coefficients = extensions.modulus(name) or ()
    return tuple(RatFun.quotient(c, coefficients[-1]) for c in coefficients)


def _reduced(num: Poly, den: Poly) -> RatFun:
    """For coprime polynomials."""
    for name in extensions.algebraic_in(num.context()):
        if not den.is_constant() and polynomials.degree(den, name) > 0:
            return RatFun.quotient(num) * _inverse(RatFun(den, one(den.context())), name)
        if not (num.is_constant() or extensions.is_reduced(num, name)):
            return RatFun.quotient(*extensions.with_lower_powers(num, den, name))
    return RatFun(num, den)


@lru_cache(maxsize=512)
def _inverse(polynomial: RatFun, name: str) -> RatFun:
    minimal = _monic_modulus(name)
    element = euclid.divide(polynomial.coefficients(name), minimal)[1]
    if not element:
        raise ZeroDivisionError
    inverse = euclid.invert(element, minimal, ONE)
    if inverse is None:
        raise Unsupported("the radicals here depend on one another")
    return horner(inverse, RatFun.symbol(name))

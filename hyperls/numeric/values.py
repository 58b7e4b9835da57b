"""Numbers that are exact where they can be and rigorous balls otherwise, and their arithmetic."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from flint import acb, arb, fmpq, fmpz

from hyperls.errors import TooLarge, Undefined, Unsupported

Value: TypeAlias = fmpq | acb

ZERO = fmpq(0)
ONE = fmpq(1)
MAX_BITS = 1 << 24


class Pole(Undefined):
    """A pole of GAMMA or of a Pochhammer symbol. Unlike 1/0, its reciprocal is 0."""


class Diverges(Undefined):
    """A series diverges at this point, which says nothing of other values of its parameters."""


class Imprecise(Unsupported):
    """A ball is too wide to go on with. More precision may help."""

    def __init__(self) -> None:
        super().__init__("The value is too close to a singularity to be enclosed.")


def exact(number: Fraction | int) -> fmpq:
    return fmpq(number.numerator, number.denominator)


def fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def ball(number: Value) -> acb:
    return number if isinstance(number, acb) else acb(number)


def disc(radius: arb) -> acb:
    """A ball that holds every complex number of at most this size."""
    error = arb(0, radius.abs_upper())
    return acb(error, error)


def settled(enclosure: acb) -> Value:
    """The ball, or the rational number that it pins down."""
    if not enclosure.is_finite():
        raise Imprecise
    if enclosure.is_exact() and enclosure.imag.is_zero():
        mantissa, exponent = enclosure.real.man_exp()
        if abs(exponent) < MAX_BITS:
            return mantissa * fmpq(2) ** int(exponent)
    return enclosure


def integer(number: Value) -> int | None:
    return int(number.p) if isinstance(number, fmpq) and number.q == 1 else None


def is_nonpositive_integer(number: Value) -> bool:
    return isinstance(number, fmpq) and number.q == 1 and number.p <= 0


def is_zero(number: Value | arb) -> bool:
    """Whether it is certain to be 0. In python-flint 0.9, fmpq(0).is_zero() is False."""
    return number == 0


def is_nonzero(number: Value) -> bool:
    """Whether it is certain not to be 0."""
    return not is_zero(number) if isinstance(number, fmpq) else not number.contains(acb(0))


def real(number: Value) -> fmpq | arb:
    if isinstance(number, fmpq):
        return number
    if not number.imag.is_zero():
        raise Unsupported("A real number is needed here.")
    return number.real


def floor(number: Value) -> fmpq:
    part = real(number)
    whole = part.floor() if isinstance(part, fmpq) else part.floor().unique_fmpz()
    if whole is None:
        raise Imprecise
    return fmpq(whole)


def ceiling(bound: arb) -> int:
    """An integer that no point of the ball exceeds."""
    if not abs(bound) < 1 << 60:
        raise Imprecise
    return int(bound.upper().ceil().fmpz())


def check_size(bits: int) -> None:
    if bits > MAX_BITS:
        raise TooLarge("The number has millions of digits, which is past the limit.")


def product(factors: Iterable[Value]) -> Value:
    result: Value = ONE
    for factor in factors:
        result = result * factor
    return ZERO if is_zero(result) else result


def divide(above: Value, below: Value) -> Value:
    if is_zero(below):
        raise Undefined("divides by zero")
    quotient = above / below
    return quotient if isinstance(quotient, fmpq) else settled(quotient)


def power(base: Value, exponent: Value) -> Value:
    """The principal value, with 0^0 = 1."""
    whole = integer(exponent)
    if whole is not None:
        return integer_power(base, whole)
    if is_zero(base):
        if ball(exponent).real > 0:
            return ZERO
        raise Undefined("divides by zero") if ball(exponent).real < 0 else Imprecise()
    if isinstance(base, fmpq) and isinstance(exponent, fmpq):
        root = _exact_root(base, exponent.q)
        if root is not None:
            return integer_power(root, int(exponent.p))
    return settled(ball(base) ** ball(exponent))


def integer_power(base: Value, exponent: int) -> Value:
    if exponent < 0:
        return divide(ONE, integer_power(base, -exponent))
    if isinstance(base, acb):
        check_size(exponent.bit_length() << 10)
        return settled(base**exponent)
    height = base.height_bits()
    if height <= 1:  # 0, 1 and -1 stay small, whatever the exponent
        return base ** (2 - exponent % 2) if exponent else ONE
    check_size((height - 1) * exponent)
    return base**exponent


def _exact_root(base: fmpq, degree: fmpz) -> fmpq | None:
    if base == 1:
        return ONE
    if base < 0 or degree > base.height_bits():
        return None
    root = fmpq(base.p.root(int(degree)), base.q.root(int(degree)))
    return root if root ** int(degree) == base else None

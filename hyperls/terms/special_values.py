"""Functions at constant arguments: the classical values, and symbols for the others."""

from fractions import Fraction
from math import factorial

from flint import fmpq

from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.values import fraction
from hyperls.syntax import build
from hyperls.syntax.tree import Call, Name
from hyperls.terms.constants import IMAGINARY_UNIT, PI, E, Power, definition, named, prime_powers
from hyperls.terms.function_writer import write_function
from hyperls.terms.zeros import sample_values

EULER_GAMMA = named(Name("EulerGamma"))
CONSTANTS = {
    "Pi": PI,
    "I": IMAGINARY_UNIT,
    "EulerGamma": EULER_GAMMA,
    "Catalan": named(Name("Catalan")),
}

_ZERO_AT_ZERO = {"arcsin", "arctan", "arcsinh", "arctanh", "erf", "erfi", "Si", "sin", "tan"}
_IN_HALF_TURNS = {
    ("arctan", Fraction(1)): Fraction(1, 4),
    ("arcsin", Fraction(1)): Fraction(1, 2),
    ("arcsin", Fraction(1, 2)): Fraction(1, 6),
    ("arccos", Fraction(0)): Fraction(1, 2),
    ("arccos", Fraction(1, 2)): Fraction(1, 3),
    ("arccos", Fraction(1)): Fraction(0),
}


def function_value(head: str, arguments: list[RatFun]) -> RatFun:
    """For arguments that are free of the integer variables."""
    numbers = [argument.as_fraction() for argument in arguments]
    if head == "ln":
        return _logarithm(arguments[0])
    if len(numbers) == 1 and (x := numbers[0]) is not None:
        if head == "Zeta" and x.denominator == 1 and x != 1 and abs(x) < 1000:
            return _zeta(int(x))
        if head in _ZERO_AT_ZERO and not x:
            return ZERO
        if (head, x) in _IN_HALF_TURNS:
            return PI * _IN_HALF_TURNS[head, x]
    if head == "Psi" and (order := arguments[0].as_integer()) is not None and order >= 0:
        return _polygamma(order, arguments[1])
    return _symbol(head, arguments)


def _symbol(head: str, arguments: list[RatFun]) -> RatFun:
    tree = Call(head, tuple(map(write_function, arguments)))
    try:
        sample_values(tree)
    except Undefined as error:
        if any(argument.as_fraction() is None for argument in arguments):
            raise Unsupported(f"`{head}` may have no value here") from error
        raise
    return named(tree)


def _logarithm(argument: RatFun) -> RatFun:
    if argument == E:
        return RatFun.of(1)
    root = definition(argument.key)
    if isinstance(root, Power) and (root.base.as_integer() or 0) > 0 and not root.exponent.symbols:
        return root.exponent * _logarithm(root.base)
    if not argument:
        raise Undefined("the logarithm of 0 has no value")
    size = argument.content()
    parts = [count * named(build.call("ln", prime)) for prime, count in prime_powers(size)]
    return sum(parts, ZERO if argument == size else _symbol("ln", [argument / size]))


def _zeta(s: int) -> RatFun:
    if s <= 0:
        return RatFun.of((-1) ** -s * fraction(fmpq.bernoulli(1 - s)) / (1 - s))
    if s % 2:
        return named(build.call("Zeta", s))
    return (2 * PI) ** s * abs(fraction(fmpq.bernoulli(s))) / (2 * factorial(s))


def _polygamma(order: int, x: RatFun) -> RatFun:
    if x not in (1, Fraction(1, 2)):
        return _symbol("Psi", [RatFun.of(order), x] if order else [x])
    if order == 0:
        return -EULER_GAMMA - (0 if x == 1 else 2 * _logarithm(RatFun.of(2)))
    scale = 1 if x == 1 else 2 ** (order + 1) - 1
    return _zeta(order + 1) * int((-1) ** (order + 1) * factorial(order) * scale)

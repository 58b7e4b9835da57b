"""The Gamma function and its q-analogue g(x) = 1/(x;q)_infinity, as one notion.

Gamma(x + 1) = x*Gamma(x) and g(q*x) = (1 - x)*g(x): both climb a ladder of arguments, gaining a
rational factor on each rung. Their poles are at x = 0, -1, ... and at x = 1, 1/q, ...
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

from hyperls.algebra.actions import power_symbol, variables_of
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor, multiply
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.errors import TooLarge, Unsupported
from hyperls.terms.constants import constant_power

MAX_RUNGS = 3000


@lru_cache(maxsize=2048)
def q_power(base: str, exponent: Affine) -> RatFun:
    """base^exponent as a monomial in the symbols for base^k."""
    if not exponent.linear_part.is_integral:
        raise Unsupported(f"a fractional power of `{base}` depends on an index")
    constant = constant_power(RatFun.symbol(base), RatFun.of(exponent.constant))
    powers = (RatFun.symbol(power_symbol(base, k)) ** int(slope) for k, slope in exponent.terms)
    return product([constant, *powers])


@dataclass(frozen=True)
class Ladder:
    """Ordinary if there is no `base`; else the rungs are a factor base^stride apart."""

    base: str | None = None
    stride: int = 1

    def climb(self, argument: RatFun, rungs: Affine | int) -> RatFun:
        return _climbed(self, argument, rungs) if rungs != 0 else argument

    def rung(self, position: Affine | int) -> RatFun:
        """The argument at a position of the ladder that has the poles: x, or q^x."""
        return self.climb(ZERO if self.base is None else ONE, position)

    def gain(self, argument: RatFun) -> RatFun:
        return argument if self.base is None else 1 - argument

    def gains(self, argument: RatFun, count: int) -> list[RatFun]:
        """The factors of the Pochhammer symbol of this length."""
        if count > MAX_RUNGS:
            raise TooLarge(f"a product of {count} factors is past the limit of {MAX_RUNGS}")
        return [self.gain(self.climb(argument, i)) for i in range(count)]

    def mirror(self, argument: RatFun) -> RatFun:
        """The partner in the reflection formula: 1 - x, or q/x."""
        return 1 - argument if self.base is None else self.rung(1) / argument


ORDINARY = Ladder()


@dataclass(frozen=True)
class Gamma:
    """The Gamma functions of all arguments a whole number of rungs from `anchor`."""

    anchor: RatFun
    ladder: Ladder = ORDINARY

    def __hash__(self) -> int:
        return hash(self.anchor)

    def argument(self, offset: int) -> RatFun:
        return self.ladder.climb(self.anchor, offset)

    @cached_property
    def variables(self) -> set[str]:
        return variables_of(self.anchor)

    def quotient(self, upper: int, lower: int) -> Factored:
        """The function at offset `upper` over that at offset `lower`."""
        return _quotient(self, upper, lower)


@lru_cache(maxsize=2048)
def locate(argument: RatFun, ladder: Ladder = ORDINARY) -> tuple[Gamma, int]:
    """The class of an argument, and its offset there."""
    if ladder.base is not None:
        offset = argument.degree(ladder.base) // ladder.stride
    else:
        leading = argument.den.monomial(0)
        offset = Fraction(int(argument.num[leading]), int(argument.den[leading])) // 1
    return Gamma(ladder.climb(argument, -offset), ladder), offset


@lru_cache(maxsize=2048)
def _climbed(ladder: Ladder, argument: RatFun, rungs: Affine | int) -> RatFun:
    rungs = Affine.number(rungs) if isinstance(rungs, int) else rungs
    if ladder.base is None:
        return argument + rungs.as_function()
    return argument * q_power(ladder.base, rungs * ladder.stride)


@lru_cache(maxsize=2048)
def _quotient(gamma: Gamma, upper: int, lower: int) -> Factored:
    gains = gamma.ladder.gains(gamma.argument(min(upper, lower)), abs(upper - lower))
    return multiply(map(factor, gains)) ** (1 if upper > lower else -1)

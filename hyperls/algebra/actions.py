"""How an operator acts on rational functions: shift, q-shift or derivation.

A term F is known by its *step*: the ratio F(k+1)/F(k), or the logarithmic derivative F'/F.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TypeAlias

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Unsupported


def power_symbol(base: str, exponent: str) -> str:
    """The symbol that stands for q^k."""
    return f"{base}^{exponent}"


@cache
def power_parts(symbol: str) -> tuple[str, str] | None:
    """(q, k) of the symbol for q^k. Symbols in braces stand for constants, and have no parts."""
    base, caret, exponent = symbol.rpartition("^")
    return (base, exponent) if caret and not symbol.startswith("{") else None


def variables_of(function: RatFun) -> set[str]:
    """Its symbols, with k for q^k."""
    return {parts[1] if (parts := power_parts(s)) else s for s in function.symbols}


def logarithm(function: RatFun, base: str) -> int | None:
    """The integer e with function = base^e."""
    exponent = function.degree(base)
    return exponent if function == RatFun.symbol(base) ** exponent else None


@lru_cache(maxsize=2048)
def _shifted(function: RatFun, variable: str, times: int) -> RatFun:
    symbols = function.symbols
    if function.is_linear and not any(map(power_parts, symbols)):
        return function + function.partial(variable) * times
    images = {}
    for symbol in symbols:
        if symbol == variable:
            images[symbol] = RatFun.symbol(symbol) + times
        elif (parts := power_parts(symbol)) and parts[1] == variable:
            images[symbol] = RatFun.symbol(symbol) * RatFun.symbol(parts[0]) ** times
    return function.subs(images)


@dataclass(frozen=True)
class Shift:
    """k -> k + 1, and with it q^k -> q*q^k. With a `base`, polynomials are in q^k, not in k."""

    variable: str
    base: str | None = None

    @property
    def unknown(self) -> str:
        return self.variable if self.base is None else power_symbol(self.base, self.variable)

    def apply(self, function: RatFun, times: int = 1) -> RatFun:
        if not times or self.variable not in variables_of(function):
            return function
        return (_shifted if function.size < 12 else _shifted.__wrapped__)(
            function, self.variable, times
        )

    def leibniz(self, coefficient: RatFun) -> tuple[RatFun, RatFun]:
        """(a, b) with S*coefficient = a*S + b as operators."""
        return self.apply(coefficient), RatFun.of(0)

    def on_multiple(self, multiplier: RatFun, step: RatFun) -> RatFun:
        """S(multiplier*F)/F."""
        return self.apply(multiplier) * step

    def difference(self, multiplier: RatFun, step: RatFun) -> RatFun:
        """(G(k+1) - G(k))/F for G = multiplier*F."""
        return self.on_multiple(multiplier, step) - multiplier

    def distance(self, first: RatFun, second: RatFun) -> int | None:
        """The h with first(k + h) = const * second(k), for irreducible polynomials."""
        if first.symbols - {self.base} != second.symbols - {self.base}:
            return None
        degree = first.degree(self.unknown)
        if degree < 1 or degree != second.degree(self.unknown):
            return None
        if (
            self.base is None
            and first.is_linear
            and (gap := (second - first).as_fraction()) is not None
        ):
            return (gap / first.partial(self.variable)).as_integer()
        mine, theirs = first.coefficients(self.unknown), second.coefficients(self.unknown)
        if self.base is None:
            steps = ((theirs[-2] / theirs[-1] - mine[-2] / mine[-1]) / degree).as_integer()
        elif mine[0] and theirs[0]:
            total = logarithm(theirs[-1] * mine[0] / (theirs[0] * mine[-1]), self.base)
            steps = None if total is None or total % degree else total // degree
        else:
            return None
        if steps is None or degree == 1:
            return steps
        return None if self.unknown in (self.apply(first, steps) / second).symbols else steps

    def integer_roots(self, polynomial: RatFun) -> list[int]:
        """The integers k at which it vanishes for all values of its other symbols."""
        roots = []
        for part in factor(polynomial.numerator).part_in(self.unknown).factors:
            if part.degree(self.unknown) == 1:
                constant, slope = part.coefficients(self.unknown)
                root = -constant / slope
                roots.append(root.as_integer() if self.base is None else logarithm(root, self.base))
        return sorted(root for root in roots if root is not None)

    def at(self, function: RatFun, value: int) -> RatFun:
        """The value at k = value. Raises ZeroDivisionError at a pole."""
        point = {self.variable: RatFun.of(value)}
        if self.base is not None:
            point[self.unknown] = RatFun.symbol(self.base) ** value
        return function.subs(point)


@dataclass(frozen=True)
class Derivation:
    variable: str

    @property
    def unknown(self) -> str:
        return self.variable

    def apply(self, function: RatFun) -> RatFun:
        return function.derivative(self.variable)

    def leibniz(self, coefficient: RatFun) -> tuple[RatFun, RatFun]:
        """(a, b) with D*coefficient = a*D + b as operators."""
        return coefficient, self.apply(coefficient)

    def on_multiple(self, multiplier: RatFun, step: RatFun) -> RatFun:
        """D(multiplier*F)/F."""
        return self.apply(multiplier) + multiplier * step

    difference = on_multiple


Action: TypeAlias = Shift | Derivation


def shift_in(variable: str, symbols: Iterable[str]) -> Shift:
    """The ordinary shift or the q-shift, whichever suits functions of these symbols."""
    symbols = set(symbols)
    bases = sorted(p[0] for p in map(power_parts, symbols) if p and p[1] == variable)
    if len(bases) + (variable in symbols) > 1:
        other = f"powers of `{bases[1]}`" if len(bases) > 1 else "the variable itself"
        raise Unsupported(f"the term ratio holds both powers of `{bases[0]}` and {other}")
    return Shift(variable, bases[0] if bases else None)

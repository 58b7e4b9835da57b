"""What the symbols of a rational function stand for, and its terms in chosen symbols."""

from collections.abc import Collection
from functools import cache
from typing import TypeAlias

from hyperls.algebra.polynomials import symbols_of
from hyperls.algebra.ratfun import ZERO, RatFun, product
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import CONSTANTS, Call
from hyperls.terms.constants import IMAGINARY_UNIT, E, Power, as_power, definition

Monomial: TypeAlias = tuple[tuple[str, int], ...]


def as_call(symbol: str) -> Call | None:
    meaning = definition(symbol)
    return meaning if isinstance(meaning, Call) else None


def angle_of(symbol: str) -> RatFun | None:
    """The a of a symbol for exp(I*a)."""
    power = as_power(symbol)
    is_wave = power and power.base == E and IMAGINARY_UNIT.key in power.exponent.symbols
    return power.exponent / IMAGINARY_UNIT if power and is_wave else None


def names_in(function: RatFun) -> set[str]:
    """The names of the statement that it depends on."""
    return set().union(*map(names_behind, function.symbols))


@cache
def names_behind(symbol: str) -> frozenset[str]:
    if (power := as_power(symbol)) is not None:
        return frozenset(names_in(power.base) | names_in(power.exponent))
    meaning = definition(symbol)
    if meaning is None:
        return frozenset({symbol}) - CONSTANTS
    assert not isinstance(meaning, Power)
    return frozenset(free_names(meaning))


def split(function: RatFun, symbols: Collection[str]) -> dict[Monomial, RatFun] | None:
    """The coefficient of each monomial in the symbols, whose exponents may be negative.

    None if the denominator is no such monomial times something free of them.
    """
    context = function.num.context()
    names = symbols_of(context)
    chosen = [i for i, name in enumerate(names) if name in symbols]
    if not chosen:
        return {(): function} if function else {}
    groups: list[dict[tuple[int, ...], dict[tuple[int, ...], int]]] = [{}, {}]
    for group, polynomial in zip(groups, (function.num, function.den), strict=True):
        for exponents, number in polynomial.terms():
            rest = tuple(0 if i in chosen else int(e) for i, e in enumerate(exponents))
            group.setdefault(tuple(int(exponents[i]) for i in chosen), {})[rest] = int(number)
    if len(groups[1]) > 1:
        return None
    ((lowered, below),) = groups[1].items()
    return {
        tuple(
            (names[i], e - low) for i, e, low in zip(chosen, key, lowered, strict=True) if e != low
        ): RatFun.quotient(context.from_dict(above), context.from_dict(below))
        for key, above in groups[0].items()
    }


def joined(parts: dict[Monomial, RatFun]) -> RatFun:
    """The inverse of `split`."""
    return sum((c * monomial_value(monomial) for monomial, c in parts.items()), ZERO)


def monomial_value(monomial: Monomial) -> RatFun:
    return product(RatFun.symbol(symbol) ** count for symbol, count in monomial)


def is_rational(function: RatFun, *variables: str) -> bool:
    """Whether no other symbol depends on these variables."""
    return all(names_behind(s).isdisjoint(variables) for s in function.symbols - set(variables))

"""Euclid's algorithm on lists of coefficients of 1, x, ..., over any field."""

from collections.abc import Sequence
from typing import Protocol, Self, TypeVar


class _FieldElement(Protocol):
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...
    def __truediv__(self, other: Self, /) -> Self: ...


Element = TypeVar("Element", bound=_FieldElement)


def divide(
    dividend: Sequence[Element], divisor: Sequence[Element]
) -> tuple[list[Element], list[Element]]:
    """The quotient and the remainder."""
    rest, quotient = list(dividend), []
    while len(rest) >= len(divisor):
        factor = rest.pop() / divisor[-1]
        quotient.append(factor)
        for offset, coefficient in enumerate(divisor[:-1], len(rest) + 1 - len(divisor)):
            rest[offset] -= factor * coefficient
    while rest and not rest[-1]:
        rest.pop()
    return quotient[::-1], rest


def invert(
    element: Sequence[Element], modulus: Sequence[Element], one: Element
) -> list[Element] | None:
    """The u with u*element = 1 modulo the modulus. None if the two share a factor."""
    zero = one - one
    previous, current = list(modulus), list(element)
    before, cofactor = [zero], [one]
    while len(current) > 1:
        quotient, rest = divide(previous, current)
        following = before + [zero] * (len(quotient) + len(cofactor) - 1 - len(before))
        for i, a in enumerate(quotient):
            for j, b in enumerate(cofactor):
                following[i + j] -= a * b
        previous, current, before, cofactor = current, rest, cofactor, following
    return [c / current[0] for c in cofactor] if current else None

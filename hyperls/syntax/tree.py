"""The tree of a formula. Nodes are immutable, and compare and hash without their spans.

Operators are calls with these heads:

    "+", "*"            any number of operands; a - b is +(a, neg(b))
    "neg", "/", "^"     -a*b is neg(*(a, b)); a*b/c*d is *(/(*(a, b), c), d)
    "factorial", "doublefactorial"
    "=", "<>", "<", "<=", ">", ">=", "and", "or", "::", "..", "$"
    "list", "set"
    "apply"             a computed function: D(y)(0) is apply(D(y), 0)

So sum(f, k=a..b) is sum(f, =(k, ..(a, b))). A Number is never negative, and is a fraction only
where the user wrote a decimal. Constants such as Pi are Names. Heads are canonical: the parser
resolves aliases.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeGuard


class Span(NamedTuple):
    """Code-point offsets into the document, the end excluded."""

    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Number:
    value: Fraction
    span: Span | None = field(default=None, compare=False, repr=False)

    def __hash__(self) -> int:
        return hash(self.value.numerator)  # that of a Fraction takes a modular inverse


@dataclass(frozen=True, slots=True)
class Name:
    name: str
    span: Span | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Call:
    head: str
    args: tuple["Node", ...]
    span: Span | None = field(default=None, compare=False, repr=False)


Node: TypeAlias = Number | Name | Call

CONSTANTS = frozenset({"Pi", "I", "infinity", "EulerGamma", "Catalan"})
ARITHMETIC = frozenset({"+", "*", "/", "^", "neg"})
RELATIONS = frozenset({"=", "<>", "<", "<=", ">", ">="})


def is_call(node: object, *heads: str) -> TypeGuard[Call]:
    return isinstance(node, Call) and node.head in heads


def walk(node: Node) -> Iterator[Node]:
    """Every subtree, parents first, from left to right."""
    pending = [node]
    while pending:
        current = pending.pop()
        yield current
        if isinstance(current, Call):
            pending += current.args[::-1]


def calls(node: Node, *heads: str) -> list[Call]:
    return [part for part in walk(node) if isinstance(part, Call) and part.head in heads]

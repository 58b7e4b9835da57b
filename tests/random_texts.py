"""Seeded random trees and documents, sound and broken, for the fuzz tests."""

import os
from fractions import Fraction

from hyperls.syntax.build import call, over
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Number

SCALE = int(os.environ.get("HYPERLS_FUZZ", "1"))

_NAMES = ["n", "n", "k", "k", "x", "q", "a", "alpha", "F", "Pi", "I", "infinity", "x_1"]
_BINARY = ["/", "^", "=", "<>", "<", "<=", ">", ">=", "..", "$", "::"]
_CHAINS = ["+", "*", "and", "or", "union"]
_SCRAPS = [
    *"()[]{},;:=+-*/^!'|$#\\`\"\0\t\r\n√²ⁿπΓ∞≥−·é😀",
    *(":=", "::", "..", "->", "!=", " for ", " and ", " mod ", "\n  ", "Sum_{", "(D@@2)", "1e9"),
    *("assume(", "sum(", "a(0) := ", "a(n+1) := ", "F := ", "f(x) := ", "a(n)", "f(", "D(", "0"),
]


def random_tree(rng, depth):
    """Any tree that the parser can give, whether or not it makes sense."""
    if depth == 0 or rng.random() < 0.15:
        if rng.random() < 0.6:
            return Name(rng.choice(_NAMES))
        return Number(Fraction(rng.randrange(6), rng.choice([1, 1, 1, 1, 8])))

    def parts(count):
        return tuple(random_tree(rng, depth - 1) for _ in range(count))

    match rng.randrange(8):
        case 0 | 1:
            return Call(rng.choice(_CHAINS[:2] * 6 + _CHAINS), parts(rng.randint(2, 3)))
        case 2 | 3:
            return Call(rng.choice(_BINARY[:2] * 10 + _BINARY), parts(2))
        case 4:
            return Call(rng.choice(["neg", "neg", "factorial", "doublefactorial"]), parts(1))
        case 5:
            body, low, high = parts(3)
            return over(rng.choice(["sum", "sum", "product", "int"]), body, "k", low, high)
        case 6:
            return Call(rng.choice(["list", "set", "binomial", "pochhammer"]), parts(2))
    return random_call(rng, depth)


def random_call(rng, depth):
    """A function or command with the right number of arguments, often of the right kinds."""
    entry = rng.choice(list(FUNCTIONS.values()))
    by_role = {
        "b": [Name("k"), call("=", "k", call("..", 0, "n"))],
        "v": [Name("k"), Name("n"), Name("x")],
        "o": [call("S", "n"), call("S", "x")],
        "u": [call("s", "n"), call("y", "x")],
        "w": [Name("hypergeom"), Name("factor")],
    }
    args = [
        rng.choice(by_role[entry.role(position)])
        if entry.role(position) in by_role and rng.random() < 0.8
        else random_tree(rng, depth - 1)
        for position in range(entry.least)
    ]
    return Call(entry.name, tuple(args))


def random_document(rng, lines):
    openings = ["", "", "", "", "F := ", "f(x) := ", "a(0) := ", "a(n+1) := a(n)*", "f(n) = ", "  "]
    return "".join(
        spoilt(rng, rng.choice(openings) + to_hyp(random_tree(rng, 3))) + "\n" for _ in range(lines)
    )


def spoilt(rng, text):
    for _ in range(rng.choice([0, 0, 1, 1, 3])):
        start = rng.randint(0, len(text))
        text = text[:start] + rng.choice(_SCRAPS) + text[start + rng.randrange(3) :]
    return text

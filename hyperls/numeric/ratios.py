"""The ratio of a hypergeometric term far out, once all its parameters are numbers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import lcm
from typing import Any, TypeAlias

from flint import fmpq, fmpq_poly

from hyperls.errors import Unsupported
from hyperls.numeric.derivative import GAMMA_FORMS, derivative
from hyperls.numeric.values import (
    ONE,
    ZERO,
    Value,
    ball,
    ceiling,
    integer,
    integer_power,
    is_zero,
    power,
)
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Call, Name, Node

Evaluate: TypeAlias = Callable[[Node, dict[str, Value]], Value]

MAX_DEGREE = 200


@dataclass(frozen=True)
class Summand:
    """The setting in which parts of a summand are read: its variable, and the other values."""

    variable: str
    evaluate: Evaluate

    def at(self, node: Node, k: int) -> Value:
        return self.evaluate(node, {self.variable: fmpq(k)})

    def is_constant(self, *nodes: Node) -> bool:
        return self.variable not in free_names(*nodes)

    def linear(self, node: Node) -> tuple[Value, Value] | None:
        """The slope and the offset."""
        degree = self.degree(node)
        if degree is None or degree > 1:
            return None
        return self.at(derivative(node, self.variable), 0), self.at(node, 0)

    def degree(self, node: Node) -> int | None:
        """A bound for the degree of a polynomial."""
        if self.is_constant(node) or not isinstance(node, Call):
            return int(node == Name(self.variable))
        parts = [degree for part in node.args if (degree := self.degree(part)) is not None]
        if len(parts) < len(node.args):
            return None
        if node.head in ("+", "neg") or (node.head == "/" and not parts[1]):
            return max(parts)
        if node.head == "^" and not parts[1]:
            exponent = integer(self.at(node.args[1], 0))
            return None if exponent is None or exponent < 0 else parts[0] * exponent
        return sum(parts) if node.head == "*" else None

    def rational(self, node: Node) -> tuple[fmpq_poly, fmpq_poly] | None:
        """Numerator and denominator, with no pole cancelled."""
        one = fmpq_poly([1])
        if self.is_constant(node):
            number = self.at(node, 0)
            return (one * number, one) if isinstance(number, fmpq) else None
        if not isinstance(node, Call):
            return fmpq_poly([0, 1]), one
        if node.head not in ("+", "*", "neg", "/", "^"):
            return None
        parts = [part for arg in node.args if (part := self.rational(arg)) is not None]
        if len(parts) < len(node.args):
            return None
        (above, below), *rest = parts
        if node.head == "^":
            exponent = integer(self.at(node.args[1], 0)) if self.is_constant(node.args[1]) else None
            if exponent is None or abs(exponent) > MAX_DEGREE:
                return None
            if exponent < 0:
                above, below = below * below, above * below
            return above ** abs(exponent), below ** abs(exponent)
        for top, bottom in rest:
            if node.head == "+":
                above, below = above * bottom + top * below, below * bottom
            elif node.head == "*":
                above, below = above * top, below * bottom
            else:
                above, below = above * bottom * bottom, below * top * bottom
        return -above if node.head == "neg" else above, below


@dataclass
class TermRatio:
    """t(k + stride)/t(k) = z * prod (k + a) / prod (k + b), for every k >= start."""

    stride: int
    z: Value = ONE
    upper: list[Value] = field(default_factory=list)
    lower: list[Value] = field(default_factory=list)
    start: int = 0

    def include(self, shift: Value, exponent: int) -> None:
        """Multiply by (k + shift)^exponent."""
        if len(self.upper) + len(self.lower) + abs(exponent) > 2 * MAX_DEGREE:
            raise Unsupported("The term ratio has too many factors.")
        self.start = max(self.start, ceiling(-ball(shift).real) + self.stride + 2)
        own, other = (self.upper, self.lower) if exponent > 0 else (self.lower, self.upper)
        for _ in range(abs(exponent)):
            if isinstance(shift, fmpq) and shift in other:
                other.remove(shift)
            else:
                own.append(shift)


def term_ratio(term: Node, summand: Summand) -> TermRatio | None:
    """Past `start` no Gamma argument changes sign, so the term is 0 throughout or nowhere."""
    factors = _Factors(summand)
    if not factors.read(term, 1):
        return None
    ratio = TermRatio(lcm(*(int(slope.q) for slope, _, _ in factors.gammas)))
    for base, slope in factors.powers:
        ratio.z = ratio.z * power(base, slope * ratio.stride)
    for root, exponent in factors.roots:
        ratio.include(ratio.stride - root, exponent)
        ratio.include(-root, -exponent)
    for slope, offset, exponent in factors.gammas:
        steps = int((slope * ratio.stride).p)
        ratio.z = ratio.z * integer_power(slope, steps * exponent)
        for i in range(min(steps, 0), max(steps, 0)):
            ratio.include((offset + i) / slope, exponent if steps > 0 else -exponent)
    return ratio


class _Factors:
    def __init__(self, summand: Summand) -> None:
        self._summand = summand
        self.gammas: list[tuple[fmpq, Value, int]] = []  # GAMMA(slope*k + offset)^exponent
        self.powers: list[tuple[Value, Value]] = []  # base^(slope*k)
        self.roots: list[tuple[Value, int]] = []  # (k - root)^exponent

    def read(self, node: Node, exponent: int) -> bool:
        if self._summand.is_constant(node):
            return True
        if not isinstance(node, Call) or node.head == "+":
            return self._read_rational(node, exponent)
        head, args = node.head, node.args
        if head in ("*", "neg"):
            return all(self.read(part, exponent) for part in args)
        if head == "/":
            return self.read(args[0], exponent) and self.read(args[1], -exponent)
        if head == "^" and self._summand.is_constant(args[1]):
            count = integer(self._summand.at(args[1], 0))
            return count is not None and self.read(args[0], exponent * count)
        if head in ("^", "exp"):
            return self._read_power(
                args[0] if head == "^" else build.call("exp", 1), args[-1], exponent
            )
        if head in GAMMA_FORMS:
            return all(self._read_gamma(z, exponent * s) for z, s in GAMMA_FORMS[head](*args))
        return head in _PRODUCTS and self.read(_PRODUCTS[head](*args), exponent)

    def _read_power(self, base: Node, height: Node, exponent: int) -> bool:
        line = self._summand.linear(height)
        if line is None or not self._summand.is_constant(base):
            return False
        number = self._summand.at(base, 0)
        if is_zero(number):  # 0^(k + c) changes at k = -c
            self.roots.append((-line[1] / line[0] if not is_zero(line[0]) else ZERO, 0))
        self.powers.append((number, line[0] * exponent))
        return True

    def _read_gamma(self, argument: Node, exponent: int) -> bool:
        line = self._summand.linear(argument)
        if line is None or not isinstance(slope := line[0], fmpq) or slope.height_bits() > 6:
            return False
        if slope:
            self.gammas.append((slope, line[1], exponent))
        return True

    def _read_rational(self, node: Node, exponent: int) -> bool:
        parts = self._summand.rational(node)
        if parts is None:
            line = self._summand.linear(node)
            if line is not None and not is_zero(line[0]):
                self.roots.append((-line[1] / line[0], exponent))
            return line is not None
        for polynomial, sign in zip(parts, (exponent, -exponent), strict=True):
            for factor, count in polynomial.factor()[1]:
                if factor.degree() == 1:
                    self.roots.append((-factor[0] / factor[1], sign * count))
                else:
                    roots: Any = factor.complex_roots()  # the stub omits the multiplicities
                    self.roots += [(root, sign * count) for root, _ in roots]
        return True


def _hyperterm(upper: Call, lower: Call, z: Node, k: Node) -> Node:
    above = [build.call("pochhammer", a, k) for a in upper.args]
    below = [build.call("pochhammer", b, k) for b in (*lower.args, build.ONE)]
    return build.call("/", build.call("*", build.call("^", z, k), *above), build.call("*", *below))


# Each has the ratio of the function that it stands for, in steps that keep to the integers.
_PRODUCTS: dict[str, Callable[..., Node]] = {
    "hyperterm": _hyperterm,
    "catalan": lambda n: build.div(build.call("binomial", build.mul(2, n), n), build.add(n, 1)),
}

"""Geometric bounds for a summand from some index on, from bounds for its parts."""

from typing import NamedTuple

from flint import arb, fmpq

from hyperls.numeric.derivative import derivative
from hyperls.numeric.ratios import Summand, term_ratio
from hyperls.numeric.values import Pole, Value, ball, integer
from hyperls.syntax import build
from hyperls.syntax.tree import Call, Node


class Envelope(NamedTuple):
    """low * fall^j <= |f(start + j)| <= high * rise^j for all j >= 0. NaN stands for no bound."""

    high: arb
    rise: arb
    low: arb = arb(0)
    fall: arb = arb(0)

    def times(self, other: "Envelope") -> "Envelope":
        if self is VANISHING or other is VANISHING:
            return VANISHING if (self.high + other.high).is_finite() else UNKNOWN
        return Envelope(*(a * b for a, b in zip(self, other, strict=True)))

    def raised(self, exponent: arb) -> "Envelope":
        if self is POLAR or self is VANISHING:
            return VANISHING if (exponent < 0 if self is POLAR else exponent > 0) else UNKNOWN
        if not exponent < 0:
            return Envelope(*(bound**exponent for bound in self)) if exponent > 0 else UNKNOWN
        return Envelope(*(bound**exponent for bound in (self.low, self.fall, self.high, self.rise)))


UNKNOWN = Envelope(arb.nan(), arb.nan())
POLAR = Envelope(arb.nan(), arb.nan())
VANISHING = Envelope(arb(0), arb(0))
_ONE = arb(1)


class Envelopes:
    def __init__(self, summand: Summand, start: int) -> None:
        self._summand = summand
        self._start = start

    def of(self, node: Node) -> Envelope:
        if self._summand.is_constant(node):
            return Envelope(self._size(node), _ONE, self._size(node), _ONE)
        if envelope := self._of_term(node):
            return envelope
        assert isinstance(node, Call)
        head, args = node.head, node.args
        if head in ("*", "neg"):
            return self._of_product(args)
        if head == "/":
            return self.of(args[0]).times(self._of_reciprocal(args[1]))
        if head == "+":
            return _of_sum([self.of(part) for part in args])
        if head in ("^", "exp", "sqrt"):
            written = {"exp": (build.call("exp", 1), *args), "sqrt": (*args, build.div(1, 2))}
            return self._of_power(node, *written.get(head, args))
        if head == "qpochhammer":
            if len(args) > 3:
                return self._of_product(tuple(Call(head, (a, *args[-2:])) for a in args[:-2]))
            return self._of_qpochhammer(node, *args)
        if head in ("qbinomial", "qfactorial", "qphihyperterm"):
            return self.of(_with_qpochhammers(node))
        return self._of_named(node)

    def _size(self, node: Node) -> arb:
        return abs(ball(self._summand.at(node, self._start)))

    def _of_term(self, node: Node) -> Envelope | None:
        """(k + a)/(k + b) moves steadily towards 1, and k + a steadily away from 0."""
        ratio = term_ratio(node, self._summand)
        if ratio is None:
            return None
        if ratio.stride > 1 or ratio.start > self._start:
            return UNKNOWN
        try:
            size = self._size(node)
        except Pole:
            return UNKNOWN
        rise = fall = abs(ball(ratio.z))
        for a in ratio.upper:
            spread = abs(ball(a)) / self._start
            rise, fall = rise * (1 + spread), fall * (1 - spread).nonnegative_part()
        for b in ratio.lower:
            spread = abs(ball(b)) / self._start
            rise, fall = rise / (1 - spread).nonnegative_part(), fall / (1 + spread)
        excess = len(ratio.upper) - len(ratio.lower)
        scale = arb(self._start) ** excess
        return Envelope(
            size, rise * scale if excess <= 0 else arb.nan(), size, fall * scale * (excess >= 0)
        )

    def _of_product(self, factors: tuple[Node, ...]) -> Envelope:
        result = self.of(factors[0])
        for factor in factors[1:]:
            result = result.times(self.of(factor))
        return result

    def _of_reciprocal(self, node: Node) -> Envelope:
        if not isinstance(node, Call) or node.head != "*":
            return self.of(node).raised(-_ONE)
        return self._of_product(tuple(Call("/", (build.ONE, part)) for part in node.args))

    def _of_power(self, node: Node, base: Node, exponent: Node) -> Envelope:
        summand, degree = self._summand, self._summand.degree(exponent)
        if degree == 0:
            height = summand.at(exponent, 0)
            return self.of(base).raised(arb(height)) if isinstance(height, fmpq) else UNKNOWN
        if degree != 2 or not summand.is_constant(base):
            return UNKNOWN
        bend = summand.at(derivative(derivative(exponent, summand.variable), summand.variable), 0)
        step = summand.at(exponent, self._start + 1) - summand.at(exponent, self._start)
        if not isinstance(bend, fmpq) or not isinstance(step, fmpq):
            return UNKNOWN
        size, ratio = self._size(node), self._size(base) ** arb(step)
        trend = self._size(base) ** arb(bend)
        return Envelope(size, ratio if trend <= 1 else arb.nan(), size, ratio * int(trend >= 1))

    def _of_qpochhammer(self, node: Node, a: Node, q: Node, length: Node) -> Envelope:
        """A product of factors 1 - b q^i lies between 1 - e and exp(e), for e = |b|/(1 - |q|)."""
        summand = self._summand
        line = (fmpq(1), fmpq(0)) if length == build.INFINITY else summand.linear(length)
        if line is None or not summand.is_constant(q) or not self._size(q) < 1:
            return UNKNOWN
        slope, gap = integer(line[0]), 1 - self._size(q)
        if slope is None:
            return UNKNOWN
        if not summand.is_constant(a):
            first = self.of(a)
            count = integer(line[0] * self._start + line[1])
            if slope < 0 or count is None or count < 0 or not first.rise <= 1:
                return UNKNOWN
            error = first.high / gap
            return Envelope(error.exp(), _ONE, (1 - error).nonnegative_part(), _ONE)
        try:
            size = self._size(node)
        except Pole:
            return POLAR if slope < 0 else UNKNOWN
        if slope < 0:
            return UNKNOWN
        error = self._size(a) * self._size(build.call("^", q, length)) / gap
        return Envelope(size * error.exp(), _ONE, size * (1 - error).nonnegative_part(), _ONE)

    def _of_named(self, node: Call) -> Envelope:
        line = self._summand.linear(node.args[0]) if len(node.args) == 1 else None
        if line is None or not all(map(_is_real, line)):
            return UNKNOWN
        if node.head in ("sin", "cos"):
            return Envelope(_ONE, _ONE)
        slope, first = ball(line[0]).real, ball(line[0] * self._start + line[1]).real
        if not (slope > 0 and first > 4):
            return UNKNOWN
        if node.head in ("harmonic", "ln", "Psi"):  # each lies between 1 and its argument
            return Envelope(first, 1 + slope / first, _ONE, _ONE)
        if node.head in ("fibonacci", "lucas") and None not in map(integer, line):
            golden = (1 + arb(5).sqrt()) / 2
            return Envelope(2 * golden**first, golden**slope, golden**first / 3, golden**slope)
        return UNKNOWN


def _is_real(number: Value) -> bool:
    return ball(number).imag.is_zero()


def _of_sum(parts: list[Envelope]) -> Envelope:
    high, rise = parts[0].high, parts[0].rise
    for part in parts[1:]:
        high, rise = high + part.high, rise.max(part.rise)
    for i, leader in enumerate(parts):
        others = parts[:i] + parts[i + 1 :]
        low = leader.low - sum((part.high for part in others), arb(0))
        if low > 0 and all(part.rise <= leader.fall for part in others):
            return Envelope(high, rise, low, leader.fall)
    return Envelope(high, rise)


def _with_qpochhammers(node: Call) -> Node:
    """The same function, for |q| < 1, wherever the new form has a value."""

    def symbol(*args: Node) -> Node:
        return Call("qpochhammer", args)

    if node.head == "qfactorial":
        k, q = node.args
        return build.div(symbol(q, q, k), build.power(build.sub(1, q), k))
    if node.head == "qbinomial":
        n, k, q = node.args
        return build.div(symbol(q, q, n), build.mul(symbol(q, q, k), symbol(q, q, build.sub(n, k))))
    upper, lower, q, z, k = node.args
    assert isinstance(upper, Call) and isinstance(lower, Call)
    excess = 1 + len(lower.args) - len(upper.args)
    balance = build.power(q, build.div(build.mul(excess, k, build.sub(k, 1)), 2))
    above = build.mul(build.power(z, k), balance, *(symbol(a, q, k) for a in upper.args))
    return build.div(above, build.mul(*(symbol(b, q, k) for b in (*lower.args, q))))

"""Infinite sums: a partial sum, and an enclosure of the rest."""

from collections.abc import Callable
from itertools import product

from flint import arb, ctx

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.envelopes import VANISHING, Envelopes
from hyperls.numeric.hypergeometric import hypergeom
from hyperls.numeric.ratios import Summand, TermRatio, term_ratio
from hyperls.numeric.values import ONE, ZERO, Diverges, Imprecise, Value, disc, is_nonzero, is_zero
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.table import Q_FUNCTIONS
from hyperls.syntax.tree import Call, Node, calls, is_call

MAX_PARTS = 64


def infinite_sum(
    body: Node,
    summand: Summand,
    ends: tuple[int | None, int | None],
    partial: Callable[[int, int], Value],
) -> Value:
    """The sum between two ends, where None is infinity. `partial` adds up finitely many terms."""
    first, last = ends
    tails = []
    if last is None:
        start, tail = _tail(body, summand, first or 0)
        last = start - 1
        tails.append(tail)
    if first is None:
        mirrored = substitute(body, {summand.variable: build.neg(summand.variable)})
        start, tail = _tail(mirrored, summand, -min(last, 0))
        first = 1 - start
        tails.append(tail)
    total = partial(first, last)  # first, so that a pole is reported before divergence
    return sum((tail() for tail in tails), total)


def _tail(body: Node, summand: Summand, least: int) -> tuple[int, Callable[[], Value]]:
    """An index past `least`, and how to get the sum from there on."""
    parts = _expanded(body, summand)
    ratios = [ratio for part in parts if (ratio := term_ratio(part, summand))]
    if len(ratios) < len(parts):
        start, rest = _bounded_tail(body, summand, least)
        return start, lambda: rest
    start = max(least + 1, *(ratio.start for ratio in ratios))
    return start, lambda: _hypergeometric_tail(
        list(zip(parts, ratios, strict=True)), summand, start
    )


def _expanded(node: Node, summand: Summand) -> list[Node]:
    """Terms that add up to the node. Rational functions are left whole."""
    if not is_call(node, "+", "*", "neg", "/") or term_ratio(node, summand):
        return [node]
    if node.head == "+":
        return [term for part in node.args for term in _expanded(part, summand)]
    choices = [_expanded(part, summand) for part in node.args[: 1 if node.head == "/" else None]]
    terms: list[Node] = []
    for choice in product(*choices):
        terms.append(Call(node.head, (*choice, *node.args[len(choice) :])))
        if len(terms) > MAX_PARTS:
            return [node]
    return terms


def _hypergeometric_tail(
    parts: list[tuple[Node, TermRatio]], summand: Summand, start: int
) -> Value:
    total: Value = ZERO
    divergent = []
    for term, ratio in parts:
        stride = ratio.stride
        z = ratio.z * (ONE * stride) ** (len(ratio.upper) - len(ratio.lower))
        for k in range(start, start + stride):
            leading = summand.at(term, k)
            if is_zero(leading):
                continue
            upper, lower = ([(a + k) / stride for a in row] for row in (ratio.upper, ratio.lower))
            try:
                total = total + leading * hypergeom([*upper, ONE], lower, z)
            except Diverges:
                divergent.append(leading)
    if not divergent:
        return total
    # Two divergent parts might cancel.
    raise Diverges("diverges") if len(divergent) == 1 and is_nonzero(divergent[0]) else Imprecise()


def _bounded_tail(body: Node, summand: Summand, least: int) -> tuple[int, Value]:
    best = None
    # Exact q-products grow quadratically, and their series converge fast.
    for count in (24, 64) if calls(body, *Q_FUNCTIONS) else (32, 128, 512):
        start = max(least, 0) + count
        try:
            envelope = Envelopes(summand, start).of(body)
        except Undefined:
            continue
        if envelope is VANISHING:
            return start, ZERO
        if envelope.rise < 1 and envelope.high.is_finite():
            bound = envelope.high / (1 - envelope.rise)
            best = start, disc(bound)
            if bound < arb(2) ** (-ctx.prec // 2):
                break
        elif envelope.fall >= 1 and envelope.low > 0:
            raise Diverges("diverges")
    if best is None:
        raise Unsupported("No bound was found for the tail of the series.")
    return best

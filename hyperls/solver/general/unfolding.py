"""Sums, products and polynomials of a fixed length, written out."""

from fractions import Fraction

from hyperls.errors import TooLarge
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.build import add, call, div, mul, power, sub
from hyperls.syntax.table import ORTHOGONAL
from hyperls.syntax.tree import Call, Node
from hyperls.terms.expansions import expansion, integer_expansion

MAX_LENGTH = 20_000


def written_out(head: str, body: Node, variable: str, first: int, last: int) -> Node:
    """A sum or a product, term by term."""
    terms = [substitute(body, {variable: build.node(k)}) for k in _range(first, last + 1)]
    return call("+", 0, *terms) if head == "sum" else call("*", 1, *terms)


def unfolded(node: Call) -> Node | None:
    """The call as a rational function of its other arguments, if its length is a number."""
    head, args = node.head, node.args
    if head in ORTHOGONAL and (degree := _count(args[0])) is not None:
        _check_length(degree**2 // 10)
        as_sum = integer_expansion(node)
        return as_sum[0] if as_sum else expansion(node)
    if head == "hypergeom" and isinstance(upper := args[0], Call):
        ends = [end for a in upper.args if (end := _count(build.neg(a))) is not None]
        ends += [0] * (args[2] == build.ZERO)
        return (
            add(*(call("hyperterm", *args, k) for k in _range(0, min(ends) + 1))) if ends else None
        )
    k = _count(args[1 if head == "qbinomial" else -1]) if len(args) > 1 else None
    if k is None:
        return None
    if head == "pochhammer":
        return call("*", 1, *(add(args[0], i) for i in _range(0, k)))
    if head == "binomial":
        return div(call("pochhammer", add(args[0], 1 - k), k), call("factorial", k))
    if head == "qpochhammer":
        *bases, q, _ = args
        return call("*", 1, *(sub(1, mul(a, power(q, i))) for a in bases for i in _range(0, k)))
    if head == "qbinomial":
        n, _, q = args
        if q == build.ONE:
            return call("binomial", n, k)
        return div(call("qpochhammer", power(q, add(n, 1 - k)), q, k), call("qpochhammer", q, q, k))
    if head == "hyperterm" and isinstance(args[0], Call) and isinstance(args[1], Call):
        above, below = ([call("pochhammer", a, k) for a in row.args] for row in (args[0], args[1]))
        return call("/", mul(power(args[2], k), *above), mul(call("factorial", k), *below))
    return None


def _count(node: Node) -> int | None:
    number: Fraction | None = build.rational_value(node)
    return int(number) if number is not None and number >= 0 and number.denominator == 1 else None


def _range(start: int, stop: int) -> range:
    _check_length(stop - start)
    return range(start, stop)


def _check_length(length: int) -> None:
    if length > MAX_LENGTH:
        raise TooLarge(f"This has more than {MAX_LENGTH} terms, which is too many to write out.")

"""Sums of z^k/(k + a)^s, where s is no fixed integer, so that the term is not hypergeometric."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.convergence import Asymptotics, Convergence, convergence_of_size
from hyperls.records import Step
from hyperls.solver.general.special_values import MAX_SHIFT
from hyperls.solver.infinite.series import Summed
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.build import add, call, div, mul, power, sub
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read, read_function
from hyperls.terms.scope import Scope


@dataclass(frozen=True)
class DirichletSeries:
    """scale * sum z^k/(k + start)^s over k >= 0, with start > 0."""

    scale: Node
    z: RatFun
    start: Fraction
    s: RatFun

    def convergence(self, k: str, given: Sequence[Node]) -> Convergence:
        return convergence_of_size(Asymptotics(0, self.z, -self.s), k, given)

    def summed(self, *, has_index: bool) -> Summed:
        s, z, skipped = write_expanded(self.s), write_function(self.z), ceil(self.start) - 1
        base = self.start - skipped
        whole: Node
        if self.z == 1 and base.denominator <= 2:
            whole = mul(1 if base == 1 else sub(power(2, s), 1), call("Zeta", s))
        elif self.z == -1 and base == 1 and not has_index:  # an index could meet the pole s = 1
            whole = mul(sub(1, power(2, sub(1, s))), call("Zeta", s))
        elif base == 1:
            whole = div(call("polylog", s, z), z)
        else:
            raise Unsupported("its sum is a value of Lerch's function, which has no name here")
        passed = (div(power(z, i), power(base + i, s)) for i in range(skipped))
        value = div(mul(self.scale, sub(whole, add(*passed))), power(z, skipped))
        return Summed(value, (Step("This is the series that defines `Zeta` or `polylog`."),))


def as_dirichlet_series(node: Node) -> DirichletSeries | None:
    span = bound_range(node)
    if not is_call(node, "sum") or span is None or span.high != build.INFINITY:
        return None
    low, k = build.rational_value(span.low), span.variable
    if low is None:
        return None
    body = substitute(node.args[0], {k: add(k, ceil(low))})
    scales: list[Node] = []
    z, s, starts = ONE, ZERO, set()
    try:
        for base, exponent in _powers(body, build.ONE):
            if k not in free_names(base):
                slope, offset = _line(exponent, k)
                z *= read_function(power(base, write_expanded(slope)))
                scales.append(power(base, write_expanded(offset)))
                continue
            stride, first = (part.as_fraction() for part in _line(base, k))
            if k in free_names(exponent) or not stride or not first or min(stride, first) < 0:
                return None
            starts.add(first / stride)
            s -= read_function(exponent)
            scales.append(power(stride, exponent))
    except Obstacle:
        return None
    if len(starts) != 1 or max(starts) > MAX_SHIFT or s.as_integer() is not None or not z:
        return None
    return DirichletSeries(mul(*scales), z, starts.pop(), s) if _is_nonzero(mul(*scales)) else None


def _is_nonzero(scale: Node) -> bool:
    try:
        return bool(read(scale, Scope()))
    except Obstacle:
        return False


def _line(node: Node, k: str) -> tuple[RatFun, RatFun]:
    function = read_function(node)
    slope, offset = function.partial(k), function - function.partial(k) * RatFun.symbol(k)
    if any(k in free_names(write_function(part)) for part in (slope, offset)):
        raise Unsupported("it is not linear")
    return slope, offset


def _powers(node: Node, sign: Node) -> Iterator[tuple[Node, Node]]:
    """The factors, each with its exponent."""
    if is_call(node, "*", "/"):
        for i, part in enumerate(node.args):
            yield from _powers(part, build.neg(sign) if node.head == "/" and i else sign)
    elif is_call(node, "neg"):
        yield build.node(-1), build.ONE
        yield from _powers(node.args[0], sign)
    elif is_call(node, "^", "sqrt"):
        yield node.args[0], mul(sign, node.args[1] if node.head == "^" else Fraction(1, 2))
    else:
        yield node, sign

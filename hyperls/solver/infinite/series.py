"""A term as a rational function times a quotient of Pochhammer symbols, ordinary or basic."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from math import gcd
from typing import NamedTuple

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor, multiply
from hyperls.algebra.ratfun import ONE, RatFun, horner
from hyperls.errors import Unsupported
from hyperls.records import Step
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.gamma import ORDINARY, Gamma, Ladder, locate


class Summed(NamedTuple):
    value: Node
    steps: tuple[Step, ...]
    methods: tuple[str, ...] = ()  # each can follow the word "by"


@dataclass(frozen=True)
class Pochhammers:
    """prod (a)_k / prod (b)_k * z^k, times p^(excess*k*(k-1)/2) if the symbols have a base p."""

    shift: Shift
    ladder: Ladder
    upper: tuple[RatFun, ...]
    lower: tuple[RatFun, ...]
    z: RatFun
    excess: int = 0

    @cached_property
    def classes(self) -> dict[Gamma, int]:
        """How often each parameter occurs, up to whole shifts."""
        counts = Counter(locate(a, self.ladder)[0] for a in self.upper)
        counts.subtract(locate(b, self.ladder)[0] for b in self.lower)
        return {gamma: count for gamma, count in counts.items() if count}

    @property
    def has_pole_or_end(self) -> bool:
        places = (locate(a, self.ladder) for a in self.upper + self.lower)
        return any(gamma.anchor == self.ladder.rung(0) and offset <= 0 for gamma, offset in places)

    @cached_property
    def ratio(self) -> Factored:
        k = Affine.variable(self.shift.variable)
        above, below = (
            multiply(factor(self.ladder.gain(self.ladder.climb(a, k))) for a in row)
            for row in (self.upper, self.lower)
        )
        return factor(self.z) * above / below * factor(self.ladder.rung(k)) ** self.excess

    def over(self, other: "Pochhammers") -> Factored | None:
        """The quotient of the terms, if it is a rational function."""
        if (self.classes, self.excess) != (other.classes, other.excess):
            return None
        scale, base = self.z / other.z, self.ladder.base
        steps = scale.degree(base) if base else 0
        if scale != (RatFun.symbol(base) ** steps if base else ONE):
            return None
        parts = [factor(RatFun.symbol(self.shift.unknown)) ** steps]
        references: dict[Gamma, int] = {}
        for row, sign in ((self.upper + other.lower, 1), (self.lower + other.upper, -1)):
            for gamma, offset in (locate(a, self.ladder) for a in row):
                reference = references.setdefault(gamma, offset)
                moving = self.ladder.climb(gamma.anchor, Affine.variable(self.shift.variable))
                gain = Gamma(moving, self.ladder).quotient(offset, reference)
                parts.append((gain / gamma.quotient(offset, reference)) ** sign)
        return multiply(parts)

    def limit_factor(self) -> Node:
        """The limit of the term over z^k k^g, with g the excess of the upper parameters."""
        if self.ladder.base is None:
            above, below = (
                [build.call("GAMMA", write_expanded(a)) for a in row]
                for row in (self.lower, self.upper)
            )
        else:
            base = write_function(self.ladder.rung(1))
            above, below = (
                [build.call("qpochhammer", write_function(a), base, build.INFINITY) for a in row]
                for row in (self.upper, self.lower)
            )
        return build.div(build.mul(*above), build.mul(*below))


def pochhammers_of(shift: Shift, ratio: Factored, ladder: Ladder | None = None) -> Pochhammers:
    """From the term ratio. If a ladder is given, factors that do not fit it are passed over."""
    x = shift.unknown
    excess = ratio.factors.get(RatFun.symbol(x), 0) if shift.base else 0
    ratio /= factor(RatFun.symbol(x)) ** excess
    is_strict = ladder is None
    if ladder is None:
        ladder = ORDINARY if shift.base is None else Ladder(shift.base, _stride(ratio, x, excess))
    if ladder.stride > 1 and _stride(ratio, x, excess) % ladder.stride == 0:
        ratio = _deflated(ratio.above(), x, ladder.stride) / _deflated(
            ratio.below(), x, ladder.stride
        )
    z = (ratio / ratio.part_in(x)).expand()
    rows: dict[bool, list[RatFun]] = {True: [], False: []}
    for polynomial, exponent in ratio.part_in(x).sorted():
        constant, slope, *higher = polynomial.coefficients(x)
        if higher and is_strict:
            raise Unsupported("the term ratio has a factor that is not linear")
        z *= (constant if shift.base else [slope, *higher][-1]) ** exponent
        if not higher:
            parameter = -slope / constant if shift.base else constant / slope
            rows[exponent > 0] += [parameter] * abs(exponent)
    upper, lower = tuple(rows[True]), tuple(rows[False])
    return Pochhammers(shift, ladder, upper, lower, z, excess // ladder.stride)


def _stride(ratio: Factored, x: str, excess: int) -> int:
    """The greatest s such that the ratio is a function of x^s."""
    parts = (side.part_in(x).expand().coefficients(x) for side in (ratio.above(), ratio.below()))
    return gcd(excess, *(i for part in parts for i, c in enumerate(part) if c)) or 1


def _deflated(polynomial: Factored, x: str, stride: int) -> Factored:
    return factor(horner(polynomial.expand().coefficients(x)[::stride], RatFun.symbol(x)))

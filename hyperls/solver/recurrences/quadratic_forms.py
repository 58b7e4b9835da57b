"""g*z^n plus its conjugate, for a quadratic z: as Fibonacci numbers, cosines and the like."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from hyperls.algebra.ratfun import ONE, RatFun, algebraic_symbols
from hyperls.algorithms.field_extensions import trace
from hyperls.solver.recurrences.radicals import conjugates, square_root, write_base
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.term import Term

_MAX_OFFSET = 8
_MAX_GOLDEN_POWER = 12
# The angles, in half turns, by the squares of their cosines.
_ANGLES = {Fraction(i, 4): Fraction(1, d) for i, d in enumerate((2, 3, 4, 6))}

Summands = list[tuple[Combination, Node]]


@dataclass(frozen=True)
class Pair:
    """z^n = scale^n * unit^(speed*n), and the two named sequences that powers of the unit make.

    With `delta` an element of trace 0, the traces of unit^x and delta*unit^x are `even(x)` and
    `odd(x)`. Each gives a constant and a tree, or None where it has no value for some n >= 0.
    """

    root: str
    scale: RatFun
    unit: RatFun
    speed: int
    delta: RatFun
    even: Callable[[RatFun], tuple[RatFun, Node] | None]
    odd: Callable[[RatFun], tuple[RatFun, Node] | None]
    allows_both: bool = True
    allows_neighbours: bool = False  # odd(x) and odd(x+1), in place of even(x) and odd(x)

    def shortest(self, coefficient: Combination, n: str) -> Summands | None:
        """The trace of coefficient*unit^(speed*n): with one sequence if a shift allows that."""
        plain = self._spelling(coefficient, n, 0)
        inverse, lowered, raised = self.unit.inverse(), coefficient, coefficient
        found, offset = plain, 0
        while not (found and len(found) == 1) and offset < _MAX_OFFSET:
            offset += 1
            lowered, raised = lowered.scaled(inverse), raised.scaled(self.unit)
            shifted = (self._spelling(lowered, n, offset), self._spelling(raised, n, -offset))
            found = next((s for s in shifted if s and len(s) == 1), None)
        if found or not (plain and self.allows_both):
            return found
        offsets = range(-1, 4) if self.allows_neighbours else ()
        return min([plain, *(self._neighbours(coefficient, n, i) for i in offsets)], key=_size)

    def _neighbours(self, coefficient: Combination, n: str, offset: int) -> Summands:
        moved = coefficient.scaled(self.unit**-offset)
        upper = _traced(moved, self.root).scaled(1 / trace(self.unit * self.delta, [self.root]))
        lower = moved.scaled(1 / self.delta) - upper.scaled(self.unit)
        index = RatFun.symbol(n) * self.speed + offset
        halves = [(upper, self.odd(index + 1)), (lower, self.odd(index))]
        return [(weight.scaled(named[0]), named[1]) for weight, named in halves if named]

    def _spelling(self, coefficient: Combination, n: str, offset: int) -> Summands | None:
        index = RatFun.symbol(n) * self.speed + offset
        weights = [
            _traced(coefficient.scaled(part), self.root)
            for part in (ONE / 2, self.delta / (2 * self.delta**2))
        ]
        if offset and all(weights):
            return None
        halves = [(w, f(index)) for w, f in zip(weights, (self.even, self.odd), strict=True) if w]
        summands = [(weight.scaled(named[0]), named[1]) for weight, named in halves if named]
        return summands if len(summands) == len(halves) else None


def pair_for(z: RatFun, root: str) -> Pair:
    total = trace(z, [root])
    delta = 2 * z - total
    discriminant, norm = delta**2, z * (total - z)
    size = square_root(discriminant / 5)
    for root_five in () if algebraic_symbols(size) else (delta / size, -delta / size):
        if golden := _golden(z, root, root_five):
            return golden
    squared_cosine = (total**2 / (4 * norm)).as_fraction()
    if squared_cosine in _ANGLES and (norm.as_fraction() or 0) > 0:
        angle = _ANGLES[squared_cosine]
        angle = angle if (total.as_fraction() or 0) >= 0 else 1 - angle
        return _circular(z, root, delta, norm, angle)
    if norm == 1 and total.symbols:
        return _chebyshev(z, root, delta, total / 2)
    return _powers(z, root, delta)


def _size(summands: Summands) -> int:
    return sum(len(term.coefficient.key) for weight, _ in summands for term in weight)


def _traced(value: Combination, root: str) -> Combination:
    return Combination(t.kernel * Term(trace(t.coefficient, [root])) for t in value)


def _golden(z: RatFun, root: str, root_five: RatFun) -> Pair | None:
    golden = (1 + root_five) / 2
    for speed in range(1, _MAX_GOLDEN_POWER + 1):
        if root not in (scale := z / golden**speed).symbols:
            return Pair(
                root,
                scale,
                golden,
                speed,
                root_five,
                lambda x: (ONE, build.call("lucas", write_expanded(x))),
                lambda x: (RatFun.of(5), build.call("fibonacci", write_expanded(x))),
                allows_neighbours=True,
            )
    return None


def _circular(z: RatFun, root: str, delta: RatFun, norm: RatFun, angle: Fraction) -> Pair:
    modulus = square_root(norm)
    base, share = (norm, Fraction(1, 2)) if modulus.symbols else (modulus, Fraction(1))

    def wave(head: str, x: RatFun) -> Node:
        phase = build.mul(angle, write_expanded(x), write_function(PI))
        growth = (
            build.ONE if base == 1 else build.power(write_function(base), write_function(x * share))
        )
        return build.mul(growth, build.call(head, phase))

    height = -2 * square_root(-(delta**2))
    return Pair(
        root,
        ONE,
        z,
        1,
        delta,
        lambda x: (RatFun.of(2), wave("cos", x)),
        lambda x: (height, wave("sin", x)),
    )


def _powers(z: RatFun, root: str, delta: RatFun) -> Pair:
    values = conjugates([root])

    def both(x: RatFun, sign: int) -> Node:
        first, second = (build.power(write_base(z.subs(v)), write_expanded(x)) for v in values)
        return build.add(first, build.mul(sign, second))

    return Pair(
        root,
        ONE,
        z,
        1,
        delta,
        lambda x: (ONE, both(x, 1)),
        lambda x: (delta.subs(values[0]), both(x, -1)),
        allows_both=False,
    )


def _chebyshev(z: RatFun, root: str, delta: RatFun, argument: RatFun) -> Pair:
    def polynomial(head: str, scale: RatFun, degree: RatFun) -> tuple[RatFun, Node] | None:
        least = degree.subs(dict.fromkeys(degree.symbols, 0)).as_integer() or 0
        tree = build.call(head, write_expanded(degree), write_function(argument))
        return None if least < 0 else (scale, tree)

    return Pair(
        root,
        ONE,
        z,
        1,
        delta,
        lambda x: polynomial("ChebyshevT", RatFun.of(2), x),
        lambda x: polynomial("ChebyshevU", delta**2, x - 1),
    )

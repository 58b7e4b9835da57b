"""The finite singularities of a recurrence, and what they allow a term solution to do.

Fix an irreducible polynomial p, and let v(i) be the order in p of y(x + i), counted so that it is
0 far to the left. Far to the right it is a constant, the *growth* of y. The recurrence lets v
fall only where its leading coefficient vanishes, and rise only where its first one does.
Source: van Hoeij, Finite singularities and hypergeometric solutions of linear recurrence
equations (1999).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import clear_denominators
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, common_context
from hyperls.algorithms.field_extensions import Field, multiplicity, truncated
from hyperls.algorithms.recurrence_operators import distance, shift_of

Multiplicities = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Singularity:
    """The shifts of a monic irreducible p.

    (i, m) in `leading` or `trailing` says that p^m divides that coefficient, shifted by i.
    The growth of every term solution lies in `growths`.
    """

    polynomial: RatFun
    leading: Multiplicities
    trailing: Multiplicities
    growths: range
    divides: tuple[RatFun, ...] = ()  # the polynomials of smaller fields that p came from

    @property
    def positions(self) -> range:
        occupied = [i for i, _ in self.leading + self.trailing]
        return range(min(occupied), max(occupied) + 1)

    def least_order(self, position: int, growth: int, order: int) -> int:
        """A lower bound of v(position) for solutions of this growth."""
        from_left = -sum(m for i, m in self.leading if i + order <= position)
        from_right = growth - sum(m for i, m in self.trailing if i >= position)
        return max(from_left, from_right)

    def ratio_factors(self, operator: Operator, growth: int) -> list[tuple[RatFun, int]]:
        """The ratio of a term that has the least orders, so that solutions are its multiples."""
        shift, order = shift_of(operator), operator.order
        jumps = {i + order - 1 for i, _ in self.leading} | {i for i, _ in self.trailing}
        return [
            (shift.apply(self.polynomial, -i), rise)
            for i in sorted(jumps)
            if (rise := self.least_order(i + 1, growth, order) - self.least_order(i, growth, order))
        ]

    def narrowed(self, operator: Operator) -> "Singularity":
        """With the least and the greatest growth of all solutions as its bounds."""
        shift = shift_of(operator)
        x, unknown = shift.unknown, RatFun.symbol(shift.unknown)
        falls, rises = (sum(m for _, m in side) for side in (self.leading, self.trailing))
        # Around a rational point, a few terms of each power series are enough.
        is_linear = self.polynomial.degree(x) == 1
        local = {x: 2 * unknown - self.polynomial} if is_linear else {}
        prime, length = (unknown, max(falls, rises)) if is_linear else (self.polynomial, None)
        steps = []
        for i in self.positions:
            image = {x: shift.apply(unknown, i).subs(local)}
            step = [c.subs(image) for c in operator.coefficients]
            context = common_context(step)
            cleared = clear_denominators([c.lifted(context) for c in step])
            steps.append([RatFun.quotient(c) for c in cleared])
        gain = _least_order(steps, prime, x, length)
        # The growths of a basis add up to rises - falls, so the least may settle the greatest.
        if (gain - falls) * operator.order == rises - falls:
            return replace(self, growths=range(gain - falls, gain - falls + 1))
        loss = _least_order([step[::-1] for step in reversed(steps)], prime, x, length)
        return replace(self, growths=range(gain - falls, rises - loss + 1))


def _least_order(
    steps: Sequence[Sequence[RatFun]], prime: RatFun, x: str, length: int | None
) -> int:
    """The least order of the entries of the product of companion matrices without denominators.

    With a `length`, the prime is x, and the order is at most that.
    """

    def cut(entry: RatFun) -> RatFun:
        return entry if length is None else truncated(entry, x, length)

    order = len(steps[0]) - 1
    windows = [[ONE if i == j else ZERO for j in range(order)] for i in range(order)]
    for step in steps:
        *lower, leading = map(cut, step)
        for window in windows:
            following = -sum((c * y for c, y in zip(lower, window, strict=True) if y), ZERO)
            window[:] = [*(y and cut(leading * y) for y in window[1:]), cut(following)]
    orders = (multiplicity(prime, y, x) for window in windows for y in window if y)
    return min(orders, default=length or 0)


def singularities(operator: Operator, field: Field) -> list[Singularity]:
    """Those of an operator with polynomial coefficients, with Petkovsek's bounds on the growth."""
    shift = shift_of(operator)
    x = shift.unknown
    classes: dict[RatFun, tuple[list[tuple[int, int]], list[tuple[int, int]]]] = {}
    for side, coefficient in enumerate((operator.leading, operator.coefficients[0])):
        for part, count in field.factors(coefficient, x).items():
            if shift.base is None or part != RatFun.symbol(x):
                representative, position = _locate(shift, part, list(classes))
                classes.setdefault(representative, ([], []))[side].append((position, count))
    return [
        Singularity(
            polynomial,
            tuple(leading),
            tuple(trailing),
            range(-sum(m for _, m in leading), sum(m for _, m in trailing) + 1),
        )
        for polynomial, (leading, trailing) in classes.items()
    ]


def _locate(shift: Shift, part: RatFun, known: Sequence[RatFun]) -> tuple[RatFun, int]:
    for representative in known:
        if (position := distance(shift, part, representative)) is not None:
            return representative, position
    return part, 0

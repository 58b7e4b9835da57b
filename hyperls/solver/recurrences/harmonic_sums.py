"""Sums of inverse powers over an arithmetic progression: harmonic numbers, and Psi differences."""

from dataclasses import dataclass, replace
from math import factorial

from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_expanded


@dataclass(frozen=True)
class HarmonicSum:
    """The sum of 1/x^power for x = low + 1, low + 2, ..., high. Only `high` holds the index."""

    power: int
    low: RatFun
    high: RatFun

    def increment(self, n: str) -> RatFun:
        return self._between(self.high, self.high.subs({n: RatFun.symbol(n) + 1}))

    def moved(self, low: int, high: int) -> tuple["HarmonicSum", RatFun]:
        """The sum with its ends moved by so much, and by how much this one exceeds it."""
        other = replace(self, low=self.low + low, high=self.high + high)
        return other, self._between(other.high, self.high) - self._between(other.low, self.low)

    def tree(self) -> Node:
        if self.power == 0:
            return write_expanded(self.high - self.low)
        if not self.low:
            orders = [self.power] if self.power > 1 else []
            return build.call("harmonic", write_expanded(self.high), *orders)
        orders = [self.power - 1] if self.power > 1 else []
        ends = [build.call("Psi", *orders, write_expanded(x + 1)) for x in (self.high, self.low)]
        difference = build.sub(*(ends if self.power % 2 else ends[::-1]))
        return build.div(difference, factorial(self.power - 1))

    def _between(self, low: RatFun, high: RatFun) -> RatFun:
        count = (high - low).as_integer()
        assert count is not None
        if count < 0:
            return -self._between(high, low)
        return sum(((low + i) ** -self.power for i in range(1, count + 1)), ZERO)

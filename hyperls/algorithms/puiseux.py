"""Truncated expansions at s = 0: sums of c * s^(sigma + e) * ln(s)^j * exp(q(1/s)).

The exponent e is a rational number, and sigma is its symbolic part. The terms with one sigma, j
and q form a block. Every block is known up to the same e, the order of the series.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Unsupported

Block: TypeAlias = Mapping[Fraction, RatFun]


class Growth(NamedTuple):
    """s^power * ln(s)^logs * exp(sum c*s^e), with the pairs (e, c) sorted and every e < 0."""

    power: RatFun = ZERO
    logs: int = 0
    exponential: tuple[tuple[Fraction, RatFun], ...] = ()

    def times(self, other: "Growth") -> "Growth":
        if other is PLAIN or self is PLAIN:
            return self if other is PLAIN else other
        exponential = _gathered([*self.exponential, *other.exponential])
        pairs = tuple((e, exponential[e]) for e in sorted(exponential))
        return Growth(self.power + other.power, self.logs + other.logs, pairs)


PLAIN = Growth()


@dataclass(frozen=True)
class Series:
    """A block without terms still tells the growth of an error term."""

    blocks: Mapping[Growth, Block]
    order: Fraction

    @staticmethod
    def monomial(
        coefficient: RatFun, exponent: Fraction | int, length: Fraction, growth: Growth = PLAIN
    ) -> "Series":
        block = {Fraction(exponent): coefficient} if coefficient else {}
        return Series({growth: block}, exponent + length)

    @property
    def valuation(self) -> Fraction:
        return min((e for block in self.blocks.values() for e in block), default=self.order)

    def terms(self) -> Iterator[tuple[Growth, Fraction, RatFun]]:
        for growth, block in self.blocks.items():
            for exponent in sorted(block):
                yield growth, exponent, block[exponent]

    def coefficient(self, exponent: Fraction | int, growth: Growth = PLAIN) -> RatFun:
        return self.blocks.get(growth, {}).get(Fraction(exponent), ZERO)

    def part(self, low: Fraction | None, high: Fraction) -> "Series":
        """The terms with low < e < high, as a series of order `high` at most."""
        blocks = {
            growth: {e: c for e, c in block.items() if e < high and (low is None or e > low)}
            for growth, block in self.blocks.items()
        }
        return Series(blocks, min(high, self.order))

    def scaled(self, scale: RatFun, shift: Fraction | int = 0, growth: Growth = PLAIN) -> "Series":
        """The product with scale * s^shift * growth."""
        blocks = {
            own.times(growth): {e + shift: c * scale for e, c in block.items() if scale}
            for own, block in self.blocks.items()
        }
        return Series(blocks, self.order + shift)

    def __add__(self, other: "Series") -> "Series":
        pieces = [*self.blocks.items(), *other.blocks.items()]
        return _assembled(((g, b.items()) for g, b in pieces), min(self.order, other.order))

    def __neg__(self) -> "Series":
        return self.scaled(-ONE)

    def __mul__(self, other: "Series") -> "Series":
        order = min(self.order + other.valuation, other.order + self.valuation)
        pieces = (
            (
                mine.times(theirs),
                [
                    (e + f, a * b)
                    for e, a in left.items()
                    for f, b in right.items()
                    if e + f < order
                ],
            )
            for mine, left in self.blocks.items()
            for theirs, right in other.blocks.items()
        )
        return _assembled(pieces, order)

    def __pow__(self, exponent: int) -> "Series":
        """For an exponent >= 1."""
        if exponent == 1:
            return self
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def substituted_into(self, coefficients: Iterable[RatFun]) -> "Series":
        """sum c_j * self^j. This series must tend to 0."""
        if self.valuation <= 0 or any(g.power or g.exponential for g in self.blocks):
            raise Unsupported("A series with a symbolic exponent cannot go into a function.")
        power = Series.monomial(ONE, 0, self.order)
        pieces = []
        for coefficient in coefficients:
            pieces += [(g, b.items()) for g, b in power.scaled(coefficient).blocks.items()]
            power = (power * self).part(None, self.order)
            if power.valuation >= self.order:
                break
        return _assembled(pieces, self.order)

    def derivative(self) -> "Series":
        pieces = []
        steepest = Fraction(0)
        for growth, block in self.blocks.items():
            pieces.append((growth, [(e - 1, c * (growth.power + e)) for e, c in block.items()]))
            if growth.logs:
                lower = growth._replace(logs=growth.logs - 1)
                pieces.append((lower, [(e - 1, c * growth.logs) for e, c in block.items()]))
            for f, slope in growth.exponential:
                pieces.append((growth, [(e + f - 1, c * slope * f) for e, c in block.items()]))
                steepest = min(steepest, f)
        return _assembled(pieces, self.order + steepest - 1)

    def integral(self) -> "Series":
        """From 0 to s."""
        if self.valuation <= -1 or any(g.power or g.exponential for g in self.blocks):
            raise Unsupported("This series cannot be integrated term by term from its centre.")
        pieces = []
        for growth, block in self.blocks.items():
            terms = [(e + 1, c / (e + 1)) for e, c in block.items()]
            for logs in range(growth.logs, -1, -1):  # by parts
                pieces.append((Growth(logs=logs), terms))
                terms = [(e, -c * logs / e) for e, c in terms]
        return _assembled(pieces, self.order + 1)


def _assembled(
    pieces: Iterable[tuple[Growth, Iterable[tuple[Fraction, RatFun]]]], order: Fraction
) -> Series:
    terms: dict[Growth, list[tuple[Fraction, RatFun]]] = {}
    for growth, pairs in pieces:
        terms.setdefault(growth, []).extend(pair for pair in pairs if pair[0] < order)
    return Series({growth: _gathered(pairs) for growth, pairs in terms.items()}, order)


def _gathered(pairs: Iterable[tuple[Fraction, RatFun]]) -> dict[Fraction, RatFun]:
    sums: dict[Fraction, RatFun] = {}
    for exponent, coefficient in pairs:
        sums[exponent] = sums[exponent] + coefficient if exponent in sums else coefficient
    return {exponent: total for exponent, total in sums.items() if total}

"""Finds a sequence among known solutions of its recurrence, or shows that it is none of them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.algorithms.dalembert import Monomial, Polynomial
from hyperls.algorithms.field_extensions import power_basis, trace
from hyperls.algorithms.petkovsek import Family
from hyperls.algorithms.recurrence_operators import shift_of
from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.values import is_nonzero
from hyperls.solver.recurrences.harmonic_sums import HarmonicSum
from hyperls.terms.combination import Combination
from hyperls.terms.constants import is_opaque
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.term import substitute_integers
from hyperls.terms.writer import write
from hyperls.terms.zeros import sample_values

MAX_STEPS = 2000


class Solution:
    """A sequence that satisfies the operator from `start` on, where it has no singularity."""

    def __init__(self, operator: Operator, start: int, values: Callable[[int], Combination]):
        self.operator = operator
        self.shift = shift_of(operator)
        self.start = start
        self._given = values
        self._known: dict[int, Combination] = {}

    def __call__(self, index: int) -> Combination:
        """Only the initial values are asked for; the recurrence gives the others."""
        order = self.operator.order
        if index - self.start > MAX_STEPS:
            raise Unsupported(f"the recurrence is singular as late as at the index {index}")
        if index not in self._known and index < self.start + order:
            self._known[index] = self._given(index)
        for n in range(self.start, index - order + 1):
            if n + order not in self._known:
                *lower, leading = (self.shift.at(c, n) for c in self.operator.coefficients)
                parts = [self(n + i).scaled(-c / leading) for i, c in enumerate(lower) if c]
                self._known[n + order] = Combination.total(parts)
        return self._known[index]

    def first_regular(self, *functions: RatFun) -> int:
        """An index >= 0 past the zeros and poles of these and of the operator's ends."""
        ends = (self.operator.coefficients[0], self.operator.leading)
        parts = [p for f in (*ends, *functions) for p in (f.numerator, f.denominator)]
        roots = [root for part in parts for root in self.shift.integer_roots(part)]
        return max(0, self.start, *(root + 1 for root in roots))


@dataclass(frozen=True)
class Block:
    """Solutions h*P, for a term h with the ratio `kernel` and polynomials P in the `sums`.

    Each of the sums is empty at n = 0.
    """

    kernel: RatFun
    roots: tuple[str, ...]
    polynomials: tuple[Polynomial, ...]
    sums: tuple[HarmonicSum, ...] = ()

    @staticmethod
    def of(family: Family, period: int = 1, residue: int = 0) -> "Block":
        """The family at the indices period*n + residue."""
        n = family.shift.variable
        image = {n: Affine.variable(n) * period + residue}
        kernel, *multipliers = (
            substitute_integers(f, image) for f in (family.kernel, *family.multipliers)
        )
        return Block(kernel, family.roots, tuple({(): p} for p in multipliers))

    @property
    def singular_parts(self) -> list[RatFun]:
        return [self.kernel, *(c.denominator for p in self.polynomials for c in p.values())]


@dataclass(frozen=True)
class Share:
    """The sum over all conjugates of h * sum coefficients[m]*m, where h(first) = 1."""

    block: Block
    first: int
    coefficients: Mapping[Monomial, Combination]


@dataclass(frozen=True)
class Match:
    """If there are no `shares`, the values at `indices` fit no combination of the solutions."""

    indices: range
    shares: tuple[Share, ...] | None


def match(sequence: Solution, blocks: Sequence[Block]) -> Match:
    """Two solutions that agree at as many regular indices as the order agree at all later ones.

    A mismatch is certain. A match may rest on a zero that was only seen numerically.
    """
    first = sequence.first_regular(*(part for block in blocks for part in block.singular_parts))
    indices = range(first, first + sequence.operator.order)
    columns = [_values(sequence, block, first) for block in blocks]
    pivots: dict[int, tuple[list[RatFun], Combination]] = {}
    for index in indices:
        row, value = [entry for column in columns for entry in next(column)], sequence(index)
        for position, (pivot, side) in pivots.items():
            row, value = _eliminated(row, value, position, pivot, side)
        free = next((i for i, entry in enumerate(row) if entry), None)
        if free is not None:
            scale = row[free].inverse()
            row, value = [entry * scale for entry in row], value.scaled(scale)
            pivots = {i: _eliminated(*pair, free, row, value) for i, pair in pivots.items()}
            pivots[free] = row, value
        elif is_certainly_nonzero(value):
            return Match(indices, None)
    weights = (unified(pivots[i][1], Scope()) if i in pivots else Combination() for i in count())
    shares = [_share(block, first, weights) for block in blocks]
    return Match(indices, tuple(share for share in shares if share.coefficients))


def is_certainly_nonzero(constant: Combination) -> bool:
    """For generic parameters. Gamma functions and opaque constants may hide a zero."""
    constant = unified(constant, Scope())
    if not constant:
        return False
    term, *others = constant
    if not (others or term.atoms or any(map(is_opaque, term.coefficient.symbols))):
        return True
    try:
        return all(map(is_nonzero, sample_values(write(constant))))
    except Obstacle:
        return False


def _values(sequence: Solution, block: Block, first: int) -> Iterator[list[RatFun]]:
    """At each index from `first` on, the traces of the solutions times each basis element."""
    at, basis = sequence.shift.at, power_basis(block.roots)
    term = ONE
    increments = [s.increment(sequence.shift.variable) for s in block.sums]
    sums = [sum((at(increment, i) for i in range(first)), ZERO) for increment in increments]
    for n in count(first):
        values = [
            sum((at(c, n) * product(map(pow, sums, m)) for m, c in polynomial.items()), ZERO)
            for polynomial in block.polynomials
        ]
        yield [trace(term * value * element, block.roots) for value in values for element in basis]
        term *= at(block.kernel, n)
        sums = [total + at(step, n) for total, step in zip(sums, increments, strict=True)]


def _eliminated(
    row: list[RatFun], value: Combination, position: int, pivot: list[RatFun], side: Combination
) -> tuple[list[RatFun], Combination]:
    scale = row[position]
    return [a - scale * b for a, b in zip(row, pivot, strict=True)], value - side.scaled(scale)


def _share(block: Block, first: int, weights: Iterator[Combination]) -> Share:
    coefficients: dict[Monomial, Combination] = {}
    for polynomial in block.polynomials:
        weight = Combination.total([next(weights).scaled(e) for e in power_basis(block.roots)])
        for monomial, c in polynomial.items():
            coefficients[monomial] = coefficients.get(monomial, Combination()) + weight.scaled(c)
    return Share(block, first, {m: c for m, c in coefficients.items() if c})

"""The search for a point at which the two sides of a claim differ, or one has no value."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import TypeAlias

from flint import arb, ctx, fmpq

from hyperls.errors import BadInput, Obstacle, TooLarge, Undefined
from hyperls.numeric.decimals import decimal_tree, exact_tree
from hyperls.numeric.evaluate import MAX_WORK, PRECISION, Evaluator
from hyperls.numeric.sampling import Sample, Sampler
from hyperls.numeric.values import Diverges, Imprecise, Value, ball, ceiling, is_nonzero
from hyperls.records import Job, Outcome, Status
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node, walk

BUDGET = 300_000  # in nodes evaluated: some tenths of a second
FINE_PRECISION = 1024
FINEST_PRECISION = 8192
MAX_VARIANTS = 12
MAX_FAILURES = 6
MAX_EXACT_BITS = 160


@dataclass(frozen=True)
class Counterexample:
    point: Sample
    left: Value
    right: Value


@dataclass(frozen=True)
class Singularity:
    """A point at which a side is certain to have no value."""

    point: Sample
    error: Undefined


@dataclass(frozen=True)
class Agreement:
    """No difference was found. `obstacle` is what last prevented a comparison, if anything did."""

    points: tuple[Sample, ...]
    sentence: str
    obstacle: Obstacle | None = None


Finding: TypeAlias = Counterexample | Singularity | Agreement


def search(
    lhs: Node,
    rhs: Node,
    job: Job,
    *,
    limit: int,
    hints: Iterable[Mapping[str, Fraction | int]] = (),
    budget: int = BUDGET,
    finest: int = FINE_PRECISION,
) -> Finding:
    """Compare the sides at the first `limit` choices of the indices, then at the hints.

    The job gives the conditions and sequences, and tells which names are indices. A hint gives
    values of some indices; if it is a counterexample, smaller ones are looked for. The first
    point and the hints are tried whatever the budget. The first point is compared to `finest`
    bits, as a tiny difference is worth looking for once.
    """
    comparison = _Comparison(lhs, rhs, job, finest)
    remaining = comparison.sampler.index_points()
    if finding := comparison.scan(islice(remaining, limit), budget):
        return finding
    for hint in hints:
        for indices in islice(comparison.index_points_with(hint), MAX_FAILURES):
            if finding := comparison.at(indices):
                smaller = comparison.index_points_before(indices)
                return comparison.scan(smaller, comparison.evaluator.work + 3 * budget) or finding
    return comparison.agreement()


def outcome_of(finding: Counterexample | Singularity) -> Outcome:
    """The `refuted` or `undefined` verdict."""
    place = f"At {describe(finding.point)}" if finding.point else ""
    point = tuple((name, build.node(number)) for name, number in finding.point.items())
    if isinstance(finding, Singularity):
        message, culprit = finding.error.message, finding.error.culprit
        return Outcome(
            Status.UNDEFINED,
            f"{place}: {message}" if place else message,
            counterexample=point,
            culprit=culprit if isinstance(culprit, Node) else None,
        )
    (left, left_text), (right, right_text) = _shown(finding.left, finding.right)
    opening = f"{place} the" if place else "The"
    message = f"{opening} left side is {left_text} and the right side is {right_text}."
    return Outcome(Status.REFUTED, message, counterexample=point, sides=(left, right))


def describe(point: Mapping[str, Fraction]) -> str:
    return ", ".join(f"`{name} = {number}`" for name, number in point.items())


class _Comparison:
    def __init__(self, lhs: Node, rhs: Node, job: Job, finest: int) -> None:
        self.sides = lhs, rhs
        self._finest = finest
        self.sampler = Sampler(job, lhs, rhs)
        self.evaluator = Evaluator(job.sequences)
        self._size = sum(1 for side in self.sides for _ in walk(side))
        self._seen: set[tuple[Fraction, ...]] = set()
        self._agreed: list[Sample] = []
        self._is_exact = True
        self._obstacle: Obstacle | None = None

    def scan(self, index_points: Iterable[Sample], budget: int) -> Finding | None:
        failures = 0
        for indices in index_points:
            agreed = len(self._agreed)
            if finding := self.at(indices):
                return finding
            failures = 0 if len(self._agreed) > agreed else failures + 1
            if self.evaluator.work > budget or failures >= MAX_FAILURES:
                break
        return None

    def index_points_with(self, hint: Mapping[str, Fraction | int]) -> Iterable[Sample]:
        fixed = {name: Fraction(hint[name]) for name in self.sampler.indices if name in hint}
        highest = max(map(abs, fixed.values()), default=Fraction(0))
        for small in islice(self.sampler.index_points(), MAX_FAILURES):
            for lift in (0, highest):  # the other indices may have to keep up, as in m <= n
                point = {name: fixed.get(name, least + lift) for name, least in small.items()}
                if self.sampler.allows_indices(point):
                    yield point

    def index_points_before(self, last: Sample) -> Iterable[Sample]:
        for point in self.sampler.index_points():
            if point == last:
                return
            if tuple(point.values()) not in self._seen:
                yield point

    def at(self, indices: Sample) -> Counterexample | Singularity | None:
        """Compare at the first choice of the parameters for which the sides can be enclosed."""
        if tuple(indices.values()) in self._seen:
            return None
        self._seen.add(tuple(indices.values()))
        wanted = 1 if self.sampler.indices else 2
        for point in islice(self.sampler.completions(indices), MAX_VARIANTS):
            try:
                finding = self._compare(point, PRECISION if self._agreed else self._finest)
                if finding and self._is_generic(finding):
                    return finding
            except (Diverges, Imprecise) as error:
                self._obstacle = error
                continue
            except Obstacle as error:
                if isinstance(error, BadInput) and not isinstance(error, TooLarge):
                    raise
                self._obstacle = error
                return None
            if finding is None:
                self._agreed.append(point)
                if not (wanted := wanted - 1):
                    break
        return None

    def _is_generic(self, finding: Counterexample | Singularity) -> bool:
        """Whether the failure is neither a coincidence nor due to the distance from a centre."""
        neighbour = self.sampler.neighbour(finding.point) if self.sampler.parameters else None
        if neighbour is None or neighbour == finding.point:
            return True
        return type(self._compare(neighbour, FINEST_PRECISION)) is type(finding)

    def _compare(self, point: Sample, finest: int) -> Counterexample | Singularity | None:
        precision = PRECISION
        while True:
            self.evaluator.work += self._size
            self.evaluator.max_work = self.evaluator.work + MAX_WORK // 10
            try:
                left, right = (self.evaluator.value(side, point, precision) for side in self.sides)
            except Undefined as error:
                if isinstance(error, Diverges) and self.sampler.parameters:
                    raise
                return Singularity(point, error)
            with ctx.workprec(precision):
                difference = left - right
            if is_nonzero(difference):
                return Counterexample(point, left, right)
            if isinstance(difference, fmpq):
                return None
            accuracy = min(ball(left).rel_one_accuracy_bits(), difference.rel_one_accuracy_bits())
            if precision >= finest and (accuracy > 30 or precision >= FINE_PRECISION):
                if difference.rad() > 1e-6 * (1 + abs(ball(left))):
                    raise Imprecise
                self._is_exact = False
                return None
            precision *= 8

    def agreement(self) -> Agreement:
        points, indices = tuple(self._agreed), list(self.sampler.indices)
        if not points:
            return Agreement(points, "The sides could not be compared numerically.", self._obstacle)
        sentence = "The sides agree exactly" if self._is_exact else "The sides agree numerically"
        tried = sorted({point[indices[0]] for point in points}) if len(indices) == 1 else []
        if len(tried) > 1 and tried[-1] - tried[0] == len(tried) - 1:
            sentence += f" for `{indices[0]} = {tried[0]}..{tried[-1]}`"
        elif len(points) > 1:
            sentence += f" at {len(points)} points"
        elif points[0]:
            return Agreement(points, f"{sentence} at {describe(points[0])}.", self._obstacle)
        if self.sampler.parameters:
            sentence += ", with sample values of the parameters"
        return Agreement(points, f"{sentence}.", self._obstacle)


def _shown(left: Value, right: Value) -> list[tuple[Node, str]]:
    """Both values as trees and in words, with enough digits to tell them apart."""
    with ctx.workprec(FINEST_PRECISION):
        closeness = (abs(ball(left)) + abs(ball(right))) / abs(ball(left - right)).lower()
        digits = max(6, ceiling(closeness.log() / arb(10).log()) + 2)
    shown = []
    for number in (left, right):
        if isinstance(number, fmpq) and number.height_bits() <= max(MAX_EXACT_BITS, 4 * digits):
            tree, hedge = exact_tree(number), ""
        else:
            tree, hedge = decimal_tree(number, digits), "about "
        shown.append((tree, f"{hedge}`{to_hyp(tree)}`"))
    return shown

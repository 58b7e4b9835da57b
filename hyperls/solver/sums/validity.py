"""Finds the indices at which a proposed identity holds, and proves it there."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice, permutations

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric.evaluate import MAX_WORK, Evaluator
from hyperls.numeric.sampling import Sampler
from hyperls.numeric.values import Value, is_nonzero
from hyperls.proofs.induction import Failure
from hyperls.records import Job
from hyperls.solver.jobs import assuming, index_bounds
from hyperls.solver.sums.identities import Proof, prove_identity
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_affine, write_inequality

POINT_WORK = 500_000  # a point only guides the search, so a costly one is passed over
GRID_SIZES = (1, 10, 45, 120, 200)  # points tried, by the number of indices
MAX_ROUNDS = 8
MAX_EXCEPTIONS = 3

Point = tuple[int, ...]


@dataclass(frozen=True)
class _Limit:
    """form >= 0, or form <> 0."""

    form: Affine
    is_exception: bool = False

    def tree(self) -> Node:
        if not self.is_exception:
            return write_inequality(self.form)
        above = Affine.of({name: slope for name, slope in self.form.terms if slope > 0})
        return build.call("<>", write_affine(above), write_affine(above - self.form))


def prove_where_true(
    left: Node, right: Node, job: Job, core: Region | None = None, **options: bool
) -> Proof:
    """A proof whose conditions leave out the indices that fail, and as few others as may be.

    The identity is expected to hold deep inside `core`, by default for all large indices.
    """
    try:
        return prove_identity(left, right, job, **options)
    except Failure as failure:
        failed = failure.region
    grid = _Grid(left, right, job, options.get("lenient", False))
    if core is None and len(grid.failing) > 2 * len(grid.passing) + 4:
        raise Unsupported("the formula that was found fails at most indices")
    core = core or Region.of(dict.fromkeys(grid.names, 0))
    for _ in range(MAX_ROUNDS):
        point = failed.point()
        if point is None or not grid.names:
            break
        grid.add_failure(tuple(point[name] for name in grid.names), core)
        conditions = [limit.tree() for limit in grid.limits(core)]
        if not conditions:
            break
        try:
            proof = prove_identity(left, right, assuming(job, conditions), **options)
        except Failure as failure:
            failed = failure.region
        else:
            return replace(proof, conditions=(*conditions, *proof.conditions))
    raise Unsupported("the formula that was found could not be proved")


def share_of_failures(left: Node, right: Node, job: Job) -> Fraction:
    """Among small indices, by direct evaluation."""
    grid = _Grid(left, right, job, lenient=False, thinning=2)
    return Fraction(len(grid.failing), len(grid.failing) + len(grid.passing) or 1)


def in_indices(region: Region) -> Region | None:
    """The region without its congruences, in the indices themselves, if it has full dimension."""
    back = inverse_map(region)
    if back is None:
        return None
    whole = Region.of(dict.fromkeys(region.variables))
    return whole.where(*(form.subs(back) for form in region.constraints))


def inverse_map(region: Region) -> dict[str, Affine] | None:
    """Each variable by its index, where every index is m*variable + r."""
    if any(value.variables != [name] for name, value in region.indices):
        return None
    return {
        name: (Affine.variable(name) - value.constant) * (1 / Fraction(value.slope(name)))
        for name, value in region.indices
    }


class _Grid:
    """Small indices, sorted by direct evaluation into those that pass and those that fail."""

    def __init__(self, left: Node, right: Node, job: Job, lenient: bool, thinning: int = 1) -> None:
        self.names = list(index_bounds(job))
        self.sides, self.lenient = (left, right), lenient
        self.sampler = Sampler(job, left, right)
        self.evaluator = Evaluator(job.sequences)
        self.passing: set[Point] = set()
        self.failing: set[Point] = set()
        size = GRID_SIZES[min(len(self.names), len(GRID_SIZES) - 1)]
        for point in islice(self.sampler.index_points(), size // thinning):
            self._try(tuple(int(point[name]) for name in self.names))

    def add_failure(self, point: Point, core: Region) -> None:
        self.passing.discard(point)
        self.failing.add(point)
        if len(point) == 1:
            # The failure may go on up to where the core begins.
            start = core.minimum(Affine.variable(self.names[0])) or 0
            for n in {*range(point[0] + 1, point[0] + 5), *range(start - 4, start + 3)}:
                if self.sampler.allows_indices({self.names[0]: Fraction(n)}):
                    self._try((n,))

    def limits(self, core: Region) -> list[_Limit]:
        """A greedy cover of the failing points that spares the passing ones."""
        chosen: list[_Limit] = []
        failing, passing = self.failing, self.passing
        while failing:
            options = []
            for limit in self._options(core, failing, chosen):
                caught, lost = (len(p) - len(self._kept(limit, p)) for p in (failing, passing))
                rank = (
                    Fraction(caught, 1 + 4 * lost),
                    not limit.is_exception,
                    -len(limit.form.terms),
                )
                options.append((rank, limit))
            if not options:
                return []
            limit = max(options, key=lambda option: option[0])[1]
            chosen.append(limit)
            failing, passing = self._kept(limit, failing), self._kept(limit, passing)
        for limit in list(chosen):
            others = [other for other in chosen if other is not limit]
            if not any(all(self._kept(o, {p}) for o in others) for p in self.failing):
                chosen = others
        return sorted(chosen, key=lambda limit: (limit.is_exception, len(limit.form.terms)))

    def _options(
        self, core: Region, failing: set[Point], chosen: Sequence[_Limit]
    ) -> Iterator[_Limit]:
        variables = [Affine.variable(name) for name in self.names]
        slopes = [*variables, *(form.linear_part for form in sorted(core.constraints))]
        slopes += [a - b for a, b in permutations(variables, 2)]
        for slope in dict.fromkeys(slopes):
            levels = sorted({self._value(slope, point) for point in failing})
            if (least := core.minimum(slope)) is not None:
                reach = max(least + 3, 0) if len(self.names) > 1 else max(levels)
                yield from (_Limit(slope - level - 1) for level in levels if level <= reach)
            if sum(limit.is_exception for limit in chosen) < MAX_EXCEPTIONS >= len(levels):
                yield from (_Limit(slope - level, is_exception=True) for level in levels)

    def _kept(self, limit: _Limit, points: Iterable[Point]) -> set[Point]:
        values = ((point, self._value(limit.form, point)) for point in points)
        return {point for point, v in values if (v != 0 if limit.is_exception else v >= 0)}

    def _value(self, form: Affine, point: Point) -> int:
        return int(form.constant + sum(s * point[self.names.index(name)] for name, s in form.terms))

    def _try(self, point: Point) -> None:
        if point in self.failing or point in self.passing:
            return
        chosen = {name: Fraction(value) for name, value in zip(self.names, point, strict=True)}
        self.evaluator.max_work = min(self.evaluator.work + POINT_WORK, MAX_WORK)
        for sample in islice(self.sampler.completions(chosen), 1):
            try:
                left, right = (self.evaluator.value(side, sample) for side in self.sides)
            except Undefined:
                if not self.lenient:
                    self.failing.add(point)
            except Obstacle:
                return
            else:
                (self.failing if _differ(left, right) else self.passing).add(point)


def _differ(left: Value, right: Value) -> bool:
    return is_nonzero(left - right)

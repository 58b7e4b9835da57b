"""Seeded points that meet a job's conditions: small indices, and generic parameters."""

import random
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import count, islice
from math import ceil
from typing import TypeAlias

from flint import fmpq, fmpz

from hyperls.errors import Obstacle
from hyperls.numeric.evaluate import Evaluator
from hyperls.numeric.sequences import parameters_of
from hyperls.numeric.values import fraction
from hyperls.records import Job
from hyperls.syntax import binding
from hyperls.syntax.build import rational_value, sub
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk

Sample: TypeAlias = dict[str, Fraction]

MAX_CANDIDATES = 5_000
MAX_ATTEMPTS = 200
MAX_WORK = 200_000  # on conditions that are costly to test, and seldom met
_BRANCHED = ("sqrt", "ln", "polylog", "arcsin", "arccos", "arctan", "arcsinh", "arctanh")


def points(job: Job) -> Iterator[Sample]:
    """One generic point for each choice of the indices, the smallest first."""
    sampler = Sampler(job)
    failures = 0
    for indices in sampler.index_points():
        point = next(sampler.completions(indices), None)
        failures = 0 if point is not None else failures + 1
        if point is not None:
            yield point
        elif failures > 8:
            return


class Sampler:
    """Chooses values for the free names of a job, and of the `extra` formulas.

    A parameter gets a fraction whose denominator is a prime of its own, so that no small integer
    combination of parameters is an integer. The variable of a series stays close to its centre.
    """

    def __init__(self, job: Job, *extra: Node) -> None:
        whole = Call("list", (job.formula, *extra))
        conditions = binding.conjuncts(job.conditions)
        self._evaluator = Evaluator(job.sequences)
        self._tests = [test for test in conditions if not is_call(test, "::", "near")]
        self.indices = _with_lower_bounds(binding.indices(whole, conditions), self._tests)
        names = binding.free_names(whole, *conditions) | parameters_of(job.sequences)
        self.parameters = sorted(names - set(self.indices))
        self._index_tests = [t for t in self._tests if binding.free_names(t) <= set(self.indices)]
        self._centres = self._expansion_points(whole)
        self._confined = set()
        for near in (test for test in conditions if is_call(test, "near")):
            centre = rational_value(near.args[1])
            if isinstance(near.args[0], Name) and centre is not None:
                self._centres[near.args[0].name] = centre
                self._confined.add(near.args[0].name)
            else:
                self._tests.append(near)  # never certain, so that no point is offered
        literals = (rational_value(part) for test in self._tests for part in walk(test))
        self._anchors = [number for number in literals if number is not None]

    def index_points(self) -> Iterator[Sample]:
        """The values of the indices that the conditions allow, in graded order."""
        size = len(self.indices)
        offsets = (split for total in count() for split in _compositions(total, size))
        for split in islice(offsets, MAX_CANDIDATES if size else 1):
            point = {
                name: Fraction(_zigzag(offset) if least is None else least + offset)
                for (name, least), offset in zip(self.indices.items(), split, strict=True)
            }
            if self.allows_indices(point):
                yield point
            elif self._evaluator.work > MAX_WORK:
                return

    def allows_indices(self, point: Mapping[str, Fraction]) -> bool:
        return all(
            least is None or point[name] >= least for name, least in self.indices.items()
        ) and all(self._evaluator.holds(test, point) for test in self._index_tests)

    def completions(self, indices: Mapping[str, Fraction]) -> Iterator[Sample]:
        """Points with these indices, the plainest parameters first."""
        for attempt in range(MAX_ATTEMPTS if self.parameters else 1):
            point = self._admitted({**indices, **self._parameter_values(attempt)})
            if point is not None:
                yield point
            elif self._evaluator.work > MAX_WORK:
                return

    def neighbour(self, point: Sample) -> Sample | None:
        """A second generic point, far closer to the centres of the series if that is allowed."""
        primes = dict(zip(self.parameters, _primes_from(1009), strict=False))
        nudged = {**point, **{x: point[x] * (1 + Fraction(1, p)) for x, p in primes.items()}}
        drawn_in = {
            x: centre + (point[x] - centre) / primes[x]
            if abs(point[x] - centre) < 1
            else point[x] * primes[x]  # a series in 1/x
            for x, centre in self._centres.items()
            if x in primes
        }
        return self._admitted({**nudged, **drawn_in}) or self._admitted(nudged)

    def _parameter_values(self, attempt: int) -> Sample:
        generator = random.Random(attempt)
        found = {}
        for name, prime in zip(self.parameters, _primes_from(7), strict=False):
            unit = Fraction(generator.randrange(2, prime - 1), prime)
            sign = generator.choice((1, -1)) if attempt >= 12 else 1
            if name in self._confined:
                found[name] = self._centres[name] + sign * unit / 2 ** (5 + attempt % 8)
            elif name in self._centres and (attempt < 6 or attempt % 2):
                found[name] = self._centres[name] + Fraction(sign, prime * 4 ** (attempt % 6))
            elif name == "q" and attempt < MAX_ATTEMPTS // 2:
                found[name] = sign * unit / (1 + attempt % 2)
            elif self._anchors and attempt >= 12 and generator.random() < 0.5:
                anchor = generator.choice(self._anchors)
                found[name] = anchor + sign * unit / 10 ** generator.randrange(4)
            else:
                found[name] = sign * (
                    unit + generator.randrange(1 + attempt) ** (1 + attempt // 50)
                )
        return found

    def _admitted(self, point: Sample) -> Sample | None:
        """The point, moved onto the equations among the conditions, if it then meets them all."""
        free = list(self.parameters)
        for equation in (test for test in self._tests if is_call(test, "=")):
            unknowns = [name for name in free if name in binding.free_names(equation)]
            for name in sorted(unknowns, key=lambda name: Name(name) not in equation.args):
                root = self._linear_root(sub(*equation.args), name, point)
                if root is not None:
                    point = {**point, name: root}
                    free.remove(name)
                    break
        return point if all(self._evaluator.holds(test, point) for test in self._tests) else None

    def _linear_root(self, residual: Node, name: str, point: Sample) -> Fraction | None:
        here, there = (self._rational(residual, {**point, name: point[name] + h}) for h in (0, 1))
        if here is None or there is None or here == there:
            return None
        root = point[name] - here / (there - here)
        return root if self._rational(residual, {**point, name: root}) == 0 else None

    def _rational(self, node: Node, point: Sample) -> Fraction | None:
        try:
            number = self._evaluator.value(node, point)
        except Obstacle:
            return None
        return fraction(number) if isinstance(number, fmpq) else None

    def _expansion_points(self, formula: Node) -> Sample:
        """The centre for each variable of a series or of a function with a branch cut."""
        arguments = [part.args[-1] for part in calls(formula, "hypergeom", "qhypergeom")]
        for part in calls(formula, "sum"):
            span = binding.bound_range(part)
            if span and not span.is_finite:
                powers = calls(part, "^")
                arguments += [p.args[0] for p in powers if Name(span.variable) in walk(p.args[1])]
                arguments += [term.args[-2] for term in calls(part, "hyperterm", "qphihyperterm")]
        branched = [part.args[-1] for part in calls(formula, *_BRANCHED)]
        branched += [p.args[0] for p in calls(formula, "^") if not self._is_integral(p.args[1])]
        centres = {}
        for name in sorted(binding.free_names(*arguments, *branched) & set(self.parameters)):
            own = [z for z in arguments if binding.free_names(z) == {name}]
            vanishing = (
                centre
                for centre in map(Fraction, (0, 1, -1))
                if all(self._rational(z, {name: centre}) == 0 for z in own)
            )
            centres[name] = next(vanishing, Fraction(0))
        return centres

    def _is_integral(self, exponent: Node) -> bool:
        return not calls(exponent, "/") and binding.free_names(exponent).isdisjoint(self.parameters)


def _with_lower_bounds(indices: dict[str, int | None], tests: list[Node]) -> dict[str, int | None]:
    """Start at 1000 for `n >= 1000`, so that the search need not count up to it."""
    least = dict(indices)
    for test in (test for test in tests if is_call(test, "=", "<", "<=", ">", ">=")):
        pairs = [test.args[::-1] if "<" in test.head else test.args]
        for larger, smaller in pairs + [test.args[::-1]] * (test.head == "="):
            bound = rational_value(smaller)
            if isinstance(larger, Name) and larger.name in least and bound is not None:
                known = least[larger.name]
                least[larger.name] = ceil(bound) if known is None else max(ceil(bound), known)
    return least


def _compositions(total: int, size: int) -> Iterator[tuple[int, ...]]:
    if size <= 1:
        yield (total,) * size
        return
    for first in range(total + 1):
        for rest in _compositions(total - first, size - 1):
            yield (first, *rest)


def _zigzag(offset: int) -> int:
    """0, 1, -1, 2, -2, ..."""
    return (offset + 1) // 2 if offset % 2 else -offset // 2


def _primes_from(start: int) -> Iterator[int]:
    return (number for number in count(start) if fmpz(number).is_prime())

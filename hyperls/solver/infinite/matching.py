"""The cases of known theorems whose terms are rational multiples of a given term."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import islice, permutations, product

from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.solver.general.quotients import Quotients
from hyperls.solver.infinite.series import Pochhammers
from hyperls.solver.infinite.theorems import Theorem, theorems
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Name, Node
from hyperls.terms.function_writer import write_expanded, write_factored, write_function

Assignment = dict[str, RatFun]

MAX_MATCHES = 3  # of one theorem; further ones mostly differ by a symmetry


@dataclass(frozen=True)
class Instance:
    theorem: Theorem
    assignment: Assignment
    series: Pochhammers
    multiplier: Factored  # its term over the given one
    weight: RatFun  # a factor of its term, beside those of the series

    @cached_property
    def parameters(self) -> dict[str, Node]:
        series, argument = self.series, _pattern(self.theorem).argument
        write = write_function if series.ladder.base else write_expanded
        trees = {name: write(value) for name, value in sorted(self.assignment.items())}
        if series.ladder.base is not None:
            trees["q"] = write(series.ladder.rung(1))
        elif "z" in argument.symbols:
            trees["z"] = write_function(series.z)
        elif "w" in argument.symbols:
            trees["w"] = any_root(series.z * factor(argument).unit, argument.degree("w"))
        return trees

    @property
    def value(self) -> Node:
        return substitute(self.theorem.value, self.parameters)


@dataclass(frozen=True)
class Match:
    """Parameters at which, or next to which, a theorem's term is similar to the kernel."""

    theorem: Theorem
    assignment: Assignment
    kernel: Pochhammers

    def exact(self) -> Instance | None:
        return _pattern(self.theorem).instance(self.assignment, self.kernel)

    def neighbours(self, reach: int) -> Iterator[Instance]:
        """A positive `reach` gives those that lie so many steps off, in each parameter."""
        for moved in _neighbours(self.assignment, self.kernel, reach):
            if instance := _pattern(self.theorem).instance(moved, self.kernel):
                yield instance


def matches(kernel: Pochhammers, whole: Pochhammers) -> Iterator[Match]:
    """With parameters taken from `whole`, the kernel times its rational factor, or the kernel."""
    for theorem in theorems(is_basic=kernel.ladder.base is not None):
        if _pattern(theorem).can_fit(kernel):
            for assignment in islice(_pattern(theorem).assignments(kernel, whole), MAX_MATCHES):
                yield Match(theorem, assignment, kernel)


def _neighbours(assignment: Assignment, kernel: Pochhammers, reach: int) -> Iterator[Assignment]:
    size = len(assignment)
    jumps = [(i, step) for i in range(size) for step in (reach, -reach)] if reach else [(0, 0)]
    nearby = [steps for steps in product((0, 1, -1, 2), repeat=size) if sum(map(abs, steps)) <= 2]
    for (position, jump), steps in product(jumps, nearby):
        yield {
            name: kernel.ladder.climb(value, step + jump * (i == position))
            for i, ((name, value), step) in enumerate(zip(assignment.items(), steps, strict=True))
        }


@cache
def _pattern(theorem: Theorem) -> "_Pattern":
    return _Pattern(theorem)


class _Pattern:
    def __init__(self, theorem: Theorem) -> None:
        read = Quotients().read
        self._theorem = theorem
        self._upper, self._lower = [*map(read, theorem.upper)], [*map(read, theorem.lower)]
        self.argument = read(theorem.argument)
        self._free = [
            [part.name for part in row if isinstance(part, Name) and part.name != "q"]
            for row in (theorem.upper, theorem.lower)
        ]

    def can_fit(self, kernel: Pochhammers) -> bool:
        above = sum(count for count in kernel.classes.values() if count > 0)
        if above > len(self._upper) or kernel.excess != self._theorem.excess:
            return False
        if kernel.ladder.base is not None:
            return sum(kernel.classes.values()) - len(self._upper) + len(self._lower) == 0
        if len(kernel.upper) - len(kernel.lower) != len(self._upper) - len(self._lower):
            return False
        if "w" in self.argument.symbols:
            return factor(self.argument).unit > 0 or factor(kernel.z).unit < 0
        return bool(self.argument.symbols) or self.argument == kernel.z

    def assignments(self, kernel: Pochhammers, whole: Pochhammers) -> Iterator[Assignment]:
        """A parameter of the theorem can be hidden by cancelling k!, so 1 is a candidate too."""
        first, (upper_names, lower_names) = kernel.ladder.rung(1), self._free
        for source in dict.fromkeys((whole, kernel)):
            choices = product(
                dict.fromkeys(permutations([*source.upper, first], len(upper_names))),
                dict.fromkeys(permutations([*source.lower, first], len(lower_names))),
            )
            for above, below in choices:
                values = dict(zip(upper_names + lower_names, above + below, strict=True))
                if kernel.ladder.base is not None and "z" in self.argument.symbols:
                    values["z"] = source.z
                # A step in the first parameter settles the parity in (a + b + 1)/2.
                stepped = {name: kernel.ladder.climb(values[name], 1) for name in upper_names[:1]}
                if any(self._fits(values | step, kernel) for step in ({}, stepped)):
                    yield values

    def instance(self, assignment: Assignment, kernel: Pochhammers) -> Instance | None:
        series = self._series(assignment, kernel)
        multiplier = None if series.has_pole_or_end else series.over(kernel)
        if multiplier is None:
            return None
        weight = ONE
        if self._theorem.is_very_well_poised:
            a, step = assignment["a"], kernel.ladder.rung(Affine.variable(kernel.shift.variable))
            weight = (1 - a * step**2) / (1 - a)
        return Instance(self._theorem, assignment, series, multiplier * factor(weight), weight)

    def _fits(self, assignment: Assignment, kernel: Pochhammers) -> bool:
        series = self._series(assignment, kernel)
        if series.classes != kernel.classes:
            return False
        bare = replace(kernel, upper=(), lower=())
        return replace(bare, z=series.z).over(bare) is not None

    def _series(self, assignment: Assignment, kernel: Pochhammers) -> Pochhammers:
        values = {**assignment, "q": kernel.ladder.rung(1)}
        upper, lower = (tuple(a.subs(values) for a in row) for row in (self._upper, self._lower))
        z = self.argument.subs(values) if kernel.ladder.base else kernel.z
        return replace(kernel, upper=upper, lower=lower, z=z)


def any_root(radicand: RatFun, degree: int) -> Node:
    """A w with w^degree = radicand, with as much as possible outside the radical."""
    parts = factor(radicand)
    outside = Factored(factors={f: int(e / degree) for f, e in parts.factors.items()})
    inside = parts / outside**degree
    sign: Node = build.ONE
    if inside.unit < 0 and (degree == 2 or degree % 2):
        sign, inside = (
            build.node("I" if degree == 2 else -1),
            Factored(-inside.unit, inside.factors),
        )
    root = build.power(write_factored(inside), build.div(1, degree))
    return build.mul(sign, write_function(outside.expand()), root)

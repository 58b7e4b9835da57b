"""Sets of integer points cut out by linear inequalities, and reasoning by cases on them.

A computation asks its region questions, such as whether n - k >= 0. Where the answer varies,
the region raises Undecided, and `by_cases` runs the computation again on each part.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from math import floor
from typing import TypeVar

from hyperls.algebra.affine import Affine, Rational
from hyperls.errors import Unsupported

Result = TypeVar("Result")

THIN = 3  # a region with at most this many layers is taken layer by layer
MAX_CASES = 3000
MAX_MODULUS = 60

_AUXILIARY = "~"


class Undecided(Exception):
    """The region must be split: by the sign of `form`, or by its residues if there is a modulus."""

    def __init__(self, form: Affine, modulus: int | None = None) -> None:
        super().__init__(form, modulus)
        if modulus is not None and modulus > MAX_MODULUS:
            raise Unsupported(f"it would take a case for each residue modulo {modulus}")
        self.form = form
        self.modulus = modulus


@dataclass(frozen=True)
class Region:
    """The integer points with all constraints >= 0.

    `indices` gives each index of the statement in terms of the variables. They differ once a
    case fixes an index, or takes n = 2*n + 1.
    """

    variables: tuple[str, ...] = ()
    constraints: frozenset[Affine] = frozenset()
    indices: tuple[tuple[str, Affine], ...] = ()

    @staticmethod
    def of(least: Mapping[str, int | None]) -> "Region":
        bounds = [Affine.variable(name) - low for name, low in least.items() if low is not None]
        identity = tuple((name, Affine.variable(name)) for name in least)
        return Region(tuple(least), frozenset(bounds), identity)

    # Questions. "Empty" and "implies" are certain; their negations are not.

    @property
    def is_empty(self) -> bool:
        return _project(self.constraints, self.variables) is None

    def implies(self, form: Affine) -> bool:
        """Whether form >= 0 throughout."""
        if not form.terms:
            return form.constant >= 0
        form = form.tightened()
        if any(c.terms == form.terms and c.constant <= form.constant for c in self.constraints):
            return True
        opposite = -form - 1
        return _project(self.constraints | {opposite}, self.variables) is None

    def decide(self, form: Affine) -> bool:
        """Whether form >= 0, which must be the same throughout."""
        if self.implies(form):
            return True
        if self.implies(-form.tightened() - 1):
            return False
        raise Undecided(form.tightened())

    def minimum(self, form: Affine) -> int | None:
        """A lower bound of a form with integer coefficients, None if there is none."""
        above = self.where(Affine.variable(_AUXILIARY) - form)
        bounds = _project(above.constraints, self.variables)
        return 0 if bounds is None else max((int(-b.constant) for b in bounds), default=None)

    def maximum(self, form: Affine) -> int | None:
        least = self.minimum(-form)
        return None if least is None else -least

    def largest(self, forms: Sequence[Affine]) -> Affine:
        """The form that is the largest throughout."""
        best = forms[0]
        for form in forms[1:]:
            if not self.implies(best - form) and self.decide(form - best):
                best = form
        return best

    def floor(self, form: Affine) -> Affine:
        for name in reversed(self.variables):
            if (modulus := form.slope(name).denominator) > 1:
                raise Undecided(Affine.variable(name), modulus)
        return Affine(form.terms, floor(form.constant))

    def ceiling(self, form: Affine) -> Affine:
        return -self.floor(-form)

    def is_integer(self, form: Affine) -> bool:
        lattice = form.content().denominator if form.terms else 1
        return (form.constant * lattice).denominator == 1 and self.floor(form) == form

    def avoids(self, form: Affine) -> bool:
        """Whether the form is certain to have no zero here."""
        if not form.terms:
            return form.constant != 0
        form *= 1 / form.content()
        return not form.is_integral or self.implies(form - 1) or self.implies(-form - 1)

    def point(self) -> dict[str, int] | None:
        """The indices at a small point, if a short search finds one."""
        if not self.variables:
            return {name: int(value.constant) for name, value in self.indices}
        variable = Affine.variable(self.variables[0])
        low, high = self.minimum(variable), self.maximum(variable)
        nearest = min(max(0, 0 if low is None else low), 10**100 if high is None else high)
        for step in (0, 1, -1, 2, -2, 3, -3, 4, -4):
            for part in self.on(variable - (nearest + step)):
                if (found := part.point()) is not None:
                    return found
        return None

    # Parts

    def where(self, *forms: Affine) -> "Region":
        added = {form.tightened() for form in forms}
        return Region(self.variables, self.constraints | added, self.indices)

    def with_variable(self, name: str, *constraints: Affine) -> "Region":
        return replace(self, variables=(*self.variables, name)).where(*constraints)

    def on(self, form: Affine) -> list["Region"]:
        """The part with form = 0 in one variable less, unless it is empty."""
        if not form.terms:
            return [] if form.constant else [self]
        form *= 1 / form.content()
        if not form.is_integral:
            return []
        name, slope = min(reversed(form.terms), key=lambda term: abs(int(term[1])))
        variable = Affine.variable(name)
        if abs(slope) == 1:
            others = tuple(other for other in self.variables if other != name)
            part = replace(self._substituted(name, variable - form * slope), variables=others)
            return [] if part.is_empty else [part]
        # A step of Euclid's algorithm, as a change of variables that keeps the lattice.
        image = variable - Affine.of({v: s // slope for v, s in form.terms if v != name})
        return self._substituted(name, image).on(form.subs({name: image}))

    def split(self, question: Undecided) -> list["Region"]:
        """Disjoint parts that answer the question, those with smaller indices first."""
        form, modulus = question.form, question.modulus
        if modulus is None:
            parts = [self.where(-form - 1), self.where(form)][:: 1 if form.terms[0][1] > 0 else -1]
        else:
            name = form.variables[0]
            parts = [self._substituted(name, form * modulus + rest) for rest in range(modulus)]
        return [part for part in parts if not part.is_empty]

    def layers(self) -> list["Region"] | None:
        """The slices of a thin region."""
        for form in sorted(self.constraints) if len(self.constraints) > 1 else ():
            top = self.maximum(form)
            if top is not None and top < THIN:
                return [part for level in range(top + 1) for part in self.on(form - level)]
        return None

    def pruned(self) -> "Region":
        """The same points, without redundant constraints."""
        if len(self.constraints) == 1 and all(form.terms for form in self.constraints):
            return self
        region = self
        for form in sorted(self.constraints):
            rest = replace(region, constraints=region.constraints - {form})
            if rest.implies(form):
                region = rest
        return region

    def _substituted(self, name: str, image: Affine) -> "Region":
        values = {name: image}
        constraints = frozenset(form.subs(values).tightened() for form in self.constraints)
        indices = tuple((index, value.subs(values)) for index, value in self.indices)
        return Region(self.variables, constraints, indices)


def by_cases(
    region: Region, compute: Callable[[Region], Result]
) -> Iterator[tuple[Region, Result]]:
    """Disjoint parts that cover the region, each with the result of the computation there."""
    pending = [] if region.is_empty else [region]
    for _ in range(MAX_CASES):
        if not pending:
            return
        part = pending.pop().pruned()
        if (layers := part.layers()) is not None:
            pending += reversed(layers)
            continue
        try:
            result = compute(part)
        except Undecided as question:
            pending += reversed(part.split(question))
        else:
            yield part, result
    raise Unsupported(f"it would take more than {MAX_CASES} cases")


@lru_cache(maxsize=2048)
def _project(
    constraints: frozenset[Affine], variables: tuple[str, ...]
) -> frozenset[Affine] | None:
    """Fourier-Motzkin elimination, rounded to integers. None if a contradiction appears."""
    tightest: dict[Affine, Affine] = {}
    for form in constraints:
        if not form.terms:
            if form.constant < 0:
                return None
        elif form.constant <= tightest.get(form.linear_part, form).constant:
            tightest[form.linear_part] = form
    if not variables:
        return frozenset(tightest.values())
    slopes = [(form, form.slope(variables[-1])) for form in tightest.values()]
    kept = {form for form, slope in slopes if not slope}
    kept |= {
        _combined(lower, -down, upper, up)
        for lower, up in slopes
        if up > 0
        for upper, down in slopes
        if down < 0
    }
    return _project(frozenset(kept), variables[:-1])


@lru_cache(maxsize=4096)
def _combined(first: Affine, a: Rational, second: Affine, b: Rational) -> Affine:
    return (first * a + second * b).tightened()

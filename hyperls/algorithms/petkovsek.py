"""All hypergeometric and q-hypergeometric term solutions of a linear recurrence.

Up to a rational factor, a term is known by its *type*: the constant z and the power of x to which
its ratio tends at infinity, and its growth at each singularity. The growths must add up to what
the formal solutions at infinity (and at 0, for a q-shift) allow; these are the Fuchs relations.
Each type that is left takes one search for polynomial solutions.

Sources: Petkovsek (1992); Abramov, Paule and Petkovsek, q-Hypergeometric solutions of
q-difference equations (1998); van Hoeij (1999); Cluzeau and van Hoeij, Computing hypergeometric
solutions of linear recurrence equations (2006).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from math import floor, prod

from hyperls.algebra.actions import Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, product
from hyperls.algorithms.field_extensions import Field, monic
from hyperls.algorithms.rational_solutions import polynomial_solutions
from hyperls.algorithms.recurrence_operators import (
    distance,
    edges_at_infinity,
    edges_at_zero,
    indicial_at_infinity,
    length_of,
    lowest_term,
    shift_of,
    size_of,
    trimmed,
    twisted,
)
from hyperls.algorithms.singularities import Singularity, singularities
from hyperls.errors import TooLarge

MAX_FIELD_DEGREE = 12
MAX_FIELD_DEGREE_WITH_PARAMETERS = 4
# Past these distances between the zeros of a singularity, its exact growths cost too much.
_MAX_SPREAD = 60
_MAX_SPREAD_WITH_PARAMETERS = 8
_MAX_WORK = 10_000  # that distance times the operator's size
# Up to so many, trying them all is quicker than ruling some out.
_FEW_CHOICES = 100_000
_FEW_TYPES = 6

Growths = tuple[int, ...]
End = tuple[int, Field, RatFun, list[tuple[int, RatFun]]]  # a constant at infinity and its targets
Split = tuple[RatFun, ...]  # the polynomials whose roots were adjoined


@dataclass(frozen=True)
class Family:
    """The solutions multiplier*h of one type, where the term h has the ratio `kernel`.

    `roots` are the algebraic symbols that the search adjoined, oldest first. Every choice of their
    values gives solutions; two choices, or two families with roots, may give the same ones.
    """

    shift: Shift
    kernel: RatFun
    multipliers: tuple[RatFun, ...]
    roots: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        """How many solutions it stands for, with those of all choices of the roots."""
        return len(self.multipliers) * Field(self.roots).degree

    @property
    def ratios(self) -> list[RatFun]:
        return [self.kernel * self.shift.apply(p) / p for p in self.multipliers]


@dataclass(frozen=True)
class TermSolutions:
    """If there is no `gap`, the families and their conjugates span all term solutions."""

    families: tuple[Family, ...]
    dimension: int  # at least so many are linearly independent
    gap: str | None = None  # why the search is not complete


@lru_cache(maxsize=256)
def term_solutions(operator: Operator) -> TermSolutions:
    operator = trimmed(operator)
    if operator.order == 0:
        return TermSolutions((), 0)
    if operator.order == 1:
        ratio = -operator.coefficients[0] / operator.leading
        return TermSolutions((Family(shift_of(operator), ratio, (ONE,)),), 1)
    return _Search(operator).run()


class _Search:
    def __init__(self, operator: Operator) -> None:
        self.operator = operator
        self.shift = shift_of(operator)
        self.x = self.shift.unknown
        self.ground = Field.of(operator.coefficients)
        self.fuchs = _FuchsRelations(self.shift)
        self.edges = [edge for edge in edges_at_infinity(operator) if edge.slope.denominator == 1]
        self.has_parameters = bool(operator.symbols - {self.x, *self.ground.generators})
        self.gap: str | None = None
        self._ends: dict[tuple[Field, int], list[End]] = {}

    def run(self) -> TermSolutions:
        room = sum(len(edge.characteristic) - 1 for edge in self.edges)
        places = self._singularities(room) if room else []
        families, dimension = [], 0
        for family in self._over(self.ground, places, room):
            families.append(family)
            dimension += family.size
            if dimension == room:
                break
        families += self._over_extensions(self.ground, places, room - dimension)
        return TermSolutions(tuple(families), dimension, self.gap if dimension < room else None)

    def _singularities(self, room: int) -> list[Singularity]:
        """Exact growths spare extensions of the field; elsewhere they pay only with many types."""
        places = [
            self._narrowed(place) if place.polynomial.degree(self.x) > 1 else place
            for place in singularities(self.operator, self.ground)
        ]
        is_small = prod(len(place.growths) for place in places) <= _FEW_CHOICES
        if is_small and not any(islice(self._types(self.ground, places, room), _FEW_TYPES, None)):
            return places
        return [self._narrowed(p) if p.polynomial.degree(self.x) == 1 else p for p in places]

    def _narrowed(self, place: Singularity) -> Singularity:
        limit = _MAX_SPREAD_WITH_PARAMETERS if self.has_parameters else _MAX_SPREAD
        spread = len(place.positions)
        is_affordable = spread <= limit and spread * size_of(self.operator) <= _MAX_WORK
        return place.narrowed(self.operator) if is_affordable else place

    def _over_extensions(
        self, field: Field, places: Sequence[Singularity], room: int, split: Split = ()
    ) -> Iterator[Family]:
        """The types with unequal growths at conjugate points, and at most `room` conjugates.

        A polynomial of degree d splits over a field of degree e only if d and e share a prime.
        Of the conjugate types, at most half have the rarest growth at any one point.
        """
        limit = MAX_FIELD_DEGREE_WITH_PARAMETERS if self.has_parameters else MAX_FIELD_DEGREE
        for chosen in places:
            degree = chosen.polynomial.degree(self.x)
            if len(chosen.growths) < 2 or all(degree % p for p in range(2, room + 1)):
                continue
            if degree * field.degree > limit * self.ground.degree:
                self.gap = f"a term solution may need algebraic numbers of degree {degree} or more"
                continue
            wider, _ = field.with_root(chosen.polynomial, self.x)
            finer = [piece for place in places for piece in self._pieces(place, wider)]
            yield from self._over(wider, finer, room // 2, (*split, chosen.polynomial))
            yield from self._over_extensions(wider, finer, room // 2, (*split, chosen.polynomial))

    def _pieces(self, place: Singularity, field: Field) -> list[Singularity]:
        if len(place.growths) < 2:
            return [place]
        return [
            replace(place, polynomial=part, divides=(*place.divides, place.polynomial))
            for part in field.factors(place.polynomial, self.x)
        ]

    def _over(
        self, field: Field, places: Sequence[Singularity], room: int, split: Split = ()
    ) -> Iterator[Family]:
        """The types with these singularities, but for those that need fewer of the roots."""
        for wider, monomial, growths in self._types(field, places, room):
            if _tells_apart(split, places, growths):
                factors = [(monomial.numerator, 1), (monomial.denominator, -1)]
                for place, growth in zip(places, growths, strict=True):
                    rises = place.ratio_factors(self.operator, growth)
                    factors += [(monic(p, self.x), exponent) for p, exponent in rises]
                yield from self._of_type(factors, wider)

    def _types(
        self, field: Field, places: Sequence[Singularity], room: int
    ) -> Iterator[tuple[Field, RatFun, Growths]]:
        """Those that meet the Fuchs relations: the field, z times a power of q^n, the growths."""
        choices = _Choices(self.fuchs, places)
        if (field, room) not in self._ends:
            self._ends[field, room] = [
                (slope, wider, z, self._targets(slope, wider, z))
                for slope, wider, z in self._constants(field, room)
            ]
        for slope, wider, z, targets in self._ends[field, room]:
            for power, invariant in targets:
                for growths in choices.adding_up_to(slope - power, invariant):
                    yield wider, z * RatFun.symbol(self.x) ** power, growths

    def _constants(self, field: Field, room: int) -> Iterator[tuple[int, Field, RatFun]]:
        """Each behaviour z*x^slope at infinity, up to conjugation and to powers of q."""
        for edge in self.edges:
            characteristic = horner(edge.characteristic, RatFun.symbol(self.x))
            kept: list[RatFun] = []
            for part in field.factors(characteristic, self.x):
                is_known = self.shift.base and any(
                    distance(self.shift, part, other) is not None for other in kept
                )
                if part.degree(self.x) <= room and not is_known:
                    kept.append(part)
                    yield int(edge.slope), *field.with_root(part, self.x)

    def _targets(self, slope: int, field: Field, constant: RatFun) -> list[tuple[int, RatFun]]:
        """Each power of q^n that the ratio may hold, with the invariant of its other factors."""
        unknown = RatFun.symbol(self.x)
        if self.shift.base is None:
            above, below = constant * unknown ** max(slope, 0), unknown ** max(-slope, 0)
            _, indicial = indicial_at_infinity(twisted(self.operator, above, below))
            found = [(0, root * length_of(self.shift)) for root in field.roots(indicial, self.x)]
        else:
            found = [
                (int(edge.slope), root / constant)
                for edge in edges_at_zero(self.operator)
                if edge.slope.denominator == 1
                for root in field.roots(horner(edge.characteristic, unknown), self.x)
            ]
        neutral = self.fuchs.neutral
        return list(dict.fromkeys((i, self.fuchs.combined(neutral, c, 1)) for i, c in found))

    def _of_type(self, factors: Sequence[tuple[RatFun, int]], field: Field) -> Iterator[Family]:
        above = product(p**exponent for p, exponent in factors if exponent > 0)
        below = product(p**-exponent for p, exponent in factors if exponent < 0)
        above, below = (f * above.denominator * below.denominator for f in (above, below))
        try:
            found = polynomial_solutions(twisted(self.operator, above, below))
        except TooLarge as obstacle:
            self.gap = obstacle.message
            return
        if found:
            multipliers = tuple(
                monic(s.value.numerator, self.x) / s.value.denominator for s in found
            )
            roots = field.generators[len(self.ground.generators) :]
            yield Family(self.shift, above / below, multipliers, roots)


def _tells_apart(split: Split, places: Sequence[Singularity], growths: Growths) -> bool:
    """Whether the growths at the roots of each of the polynomials are not all equal."""
    pairs = list(zip(places, growths, strict=True))
    return all(len({g for place, g in pairs if whole in place.divides}) > 1 for whole in split)


@dataclass(frozen=True)
class _FuchsRelations:
    """The invariant of a monic ratio, which a rational factor of the term does not change.

    It is the second coefficient at infinity, up to integers; or, for a q-shift, the value at 0,
    up to powers of q.
    """

    shift: Shift

    @property
    def neutral(self) -> RatFun:
        return ZERO if self.shift.base is None else ONE

    def of(self, polynomial: RatFun) -> RatFun:
        return polynomial.coefficients(self.shift.unknown)[-2 if self.shift.base is None else 0]

    def combined(self, first: RatFun, second: RatFun, times: int) -> RatFun:
        """The invariant of a*b^times, from those of a and b, in a canonical form."""
        length = length_of(self.shift)
        if self.shift.base is None:
            total = first + second * times
            monomial, scale = next(iter(total.den.terms()))
            whole = Fraction(int(total.num[monomial]), int(scale))
            return total - floor(whole / length) * length
        total, base = first * second**times, self.shift.base
        order = lowest_term(total.numerator, base)[0] - lowest_term(total.denominator, base)[0]
        return total / RatFun.symbol(base) ** (order // length * length)


class _Choices:
    """The choices of a growth at each singularity, searched by meeting in the middle."""

    def __init__(self, fuchs: _FuchsRelations, places: Sequence[Singularity]) -> None:
        self.fuchs = fuchs
        middle = len(places) // 2
        self.left, self.right = self._table(places[:middle]), self._table(places[middle:])

    def _table(self, places: Sequence[Singularity]) -> dict[tuple[int, RatFun], list[Growths]]:
        table: dict[tuple[int, RatFun], list[Growths]] = {(0, self.fuchs.neutral): [()]}
        for place in places:
            size = place.polynomial.degree(self.fuchs.shift.unknown)
            part = self.fuchs.of(place.polynomial)
            earlier, table = table, {}
            for (degree, invariant), choices in earlier.items():
                for growth in place.growths:
                    key = (degree + size * growth, self.fuchs.combined(invariant, part, growth))
                    table.setdefault(key, []).extend((*choice, growth) for choice in choices)
        return table

    def adding_up_to(self, degree: int, invariant: RatFun) -> Iterator[Growths]:
        for (own_degree, own_invariant), choices in self.left.items():
            missing = (degree - own_degree, self.fuchs.combined(invariant, own_invariant, -1))
            for rest in self.right.get(missing, ()):
                yield from (choice + rest for choice in choices)

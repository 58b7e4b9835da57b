"""Factoring over algebraic extensions of the rational functions, and adjoining roots.

Source: Trager, Algebraic factoring and rational function integration (1976). The norm of a
polynomial, after a shift that makes it squarefree, has one rational factor for each factor over
the extension.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod

from hyperls.algebra import polynomials
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import (
    ONE,
    ZERO,
    RatFun,
    adjoin,
    algebraic_symbols,
    common_context,
    horner,
    minimal_polynomial,
)
from hyperls.errors import Unsupported

_SHIFTS = 8  # almost every shift serves, unless the generators do not make a field
UNKNOWN = "{z}"  # of a polynomial in which no name of the user may play that part


@dataclass(frozen=True)
class Field:
    """The rational functions of all parameters, with these algebraic symbols, oldest first."""

    generators: tuple[str, ...] = ()

    @staticmethod
    def of(functions: Iterable[RatFun]) -> "Field":
        """The least one that holds the functions. Raises Unsupported if it has zero divisors."""
        field = Field()
        for name in sorted({name for f in functions for name in algebraic_symbols(f)}):
            field = field._including(name)
        return field

    def _including(self, name: str) -> "Field":
        if name in self.generators:
            return self
        field = self
        for older in sorted({s for c in defining_coefficients(name) for s in algebraic_symbols(c)}):
            field = field._including(older)
        defining = horner(defining_coefficients(name), RatFun.symbol(UNKNOWN))
        if list(field.factors(defining, UNKNOWN).values()) != [1]:
            raise Unsupported("the radicals here depend on one another")
        return Field((*field.generators, name))

    @property
    def degree(self) -> int:
        return prod(len(defining_coefficients(name)) - 1 for name in self.generators)

    def with_root(self, irreducible: RatFun, x: str) -> tuple["Field", RatFun]:
        """A field in which the polynomial has a root, and that root."""
        coefficients = monic(irreducible, x).coefficients(x)
        if len(coefficients) == 2:
            return self, -coefficients[0]
        name = f"{{root of {coefficients}}}"
        return Field((*self.generators, name)), adjoin(name, coefficients)

    def factors(self, polynomial: RatFun, x: str) -> dict[RatFun, int]:
        """The monic irreducible factors in x, with their multiplicities."""
        found: dict[RatFun, int] = {}
        for part, exponent in factor(polynomial.numerator).part_in(x).sorted():
            is_irreducible = not self.generators or part.degree(x) == 1
            pieces = {monic(part, x): 1} if is_irreducible else self._split(part, x)
            for piece, count in pieces.items():
                found[piece] = found.get(piece, 0) + count * exponent
        return found

    def roots(self, polynomial: RatFun, x: str) -> list[RatFun]:
        """Those that lie in this field."""
        return [-f.coefficients(x)[0] for f in self.factors(polynomial, x) if f.degree(x) == 1]

    def _split(self, polynomial: RatFun, x: str) -> dict[RatFun, int]:
        symbols = [RatFun.symbol(name) for name in self.generators]
        for attempt in range(1, _SHIFTS + 1):
            offset = horner([ZERO, *symbols], attempt + 1)
            moved = polynomial.subs({x: RatFun.symbol(x) + offset})
            norms = [part for part, _ in factor(self._norm(moved)).part_in(x).sorted()]
            if [norm.degree(x) for norm in norms] == [self.degree * polynomial.degree(x)]:
                return {monic(polynomial, x): 1}
            pieces = [gcd(moved, norm, x) for norm in norms]
            if [self.degree * p.degree(x) for p in pieces] == [n.degree(x) for n in norms]:
                pieces = [piece.subs({x: RatFun.symbol(x) - offset}) for piece in pieces]
                return {piece: multiplicity(piece, polynomial, x) for piece in pieces}
        raise Unsupported("the radicals here depend on one another")

    def _norm(self, function: RatFun) -> RatFun:
        stand_in = "{y}"
        for name in reversed(self.generators):
            defining = horner(defining_coefficients(name), RatFun.symbol(stand_in))
            function = function.subs({name: RatFun.symbol(stand_in)})
            context = common_context([function, defining])
            first, second = (f.lifted(context).num for f in (function, defining))
            position = polynomials.symbols_of(context).index(stand_in)
            function = RatFun.quotient(first.resultant(second, position))
        return function


def defining_coefficients(name: str) -> tuple[RatFun, ...]:
    coefficients = minimal_polynomial(name)
    assert coefficients is not None
    return coefficients


def coordinates(element: RatFun, generators: Sequence[str]) -> list[RatFun]:
    """Its coefficients in the basis of the generators' powers, over the field below them."""
    parts = [element]
    for name in generators:
        size = len(defining_coefficients(name)) - 1
        parts = [c for part in parts for c in [*part.coefficients(name), *[ZERO] * size][:size]]
    return parts


def power_basis(generators: Sequence[str]) -> list[RatFun]:
    """The basis of `coordinates`."""
    basis = [ONE]
    for name in generators:
        powers = range(len(defining_coefficients(name)) - 1)
        basis = [element * RatFun.symbol(name) ** i for element in basis for i in powers]
    return basis


def trace(element: RatFun, generators: Sequence[str]) -> RatFun:
    """The sum of its conjugates over the field below the generators."""
    for name in reversed(generators):
        powers = enumerate(power_basis([name]))
        element = sum((coordinates(element * power, [name])[i] for i, power in powers), ZERO)
    return element


def top_coefficient(polynomial: RatFun, x: str, degree: int) -> RatFun:
    """The quotient by x^degree: its coefficient, if the polynomial has no higher power."""
    if polynomials.degree(polynomial.num, x) < degree:
        return ZERO
    if degree == 0:
        return polynomial
    power = polynomials.generator(polynomial.num.context(), x) ** degree
    return RatFun.quotient(divmod(polynomial.num, power)[0], polynomial.den)


def monic(polynomial: RatFun, x: str) -> RatFun:
    return polynomial / top_coefficient(polynomial, x, polynomial.degree(x))


def gcd(first: RatFun, second: RatFun, x: str) -> RatFun:
    """The monic one, by Euclid's algorithm, which is also right with algebraic symbols."""
    while second:
        first, second = second, first.remainder(monic(second, x), x)
    return monic(first, x) if first else ONE


def multiplicity(divisor: RatFun, polynomial: RatFun, x: str) -> int:
    """How often it divides a polynomial other than 0."""
    count, inverse = 0, divisor.inverse()
    while polynomial.degree(x) >= divisor.degree(x):
        polynomial *= inverse
        if polynomials.degree(polynomial.den, x):
            break
        count += 1
    return count


def truncated(polynomial: RatFun, x: str, length: int) -> RatFun:
    """Without the powers from x^length on."""
    if polynomials.degree(polynomial.num, x) < length:
        return polynomial
    power = polynomials.generator(polynomial.num.context(), x) ** length
    return RatFun.quotient(polynomial.num % power, polynomial.den)

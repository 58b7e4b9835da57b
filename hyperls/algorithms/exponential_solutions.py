"""Solutions y of a linear differential equation for which y'/y is a rational function.

The principal part of y'/y at each singularity, and at infinity, is one of a few that the equation
allows there. For each choice of them, what is left of y is a polynomial (Beke, 1894). Only parts
with coefficients in the field of the equation are tried, so a solution may be missed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice, zip_longest
from itertools import product as cartesian

from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, product
from hyperls.algorithms.field_extensions import UNKNOWN, multiplicity, top_coefficient

MAX_CHOICES = 200
MAX_DEGREE = 60

Leading = Callable[[RatFun], RatFun]  # the first coefficient of a polynomial at some place


@dataclass(frozen=True)
class Exponential:
    """exp(exponent) * prod base^powers[base], a function of x."""

    x: str
    exponent: RatFun
    powers: Mapping[RatFun, RatFun]

    @property
    def rate(self) -> RatFun:
        """The logarithmic derivative."""
        parts = (e * base.derivative(self.x) / base for base, e in self.powers.items())
        return sum(parts, self.exponent.derivative(self.x))

    def times(self, other: "Exponential", count: int = 1) -> "Exponential":
        powers = dict(self.powers)
        for base, e in other.powers.items():
            powers[base] = powers.get(base, ZERO) + count * e
        exponent = self.exponent + count * other.exponent
        return Exponential(self.x, exponent, {base: e for base, e in powers.items() if e})

    def scaled(self, function: RatFun) -> "Exponential":
        """Up to a constant factor."""
        parts = factor(function).part_in(self.x).factors
        return self.times(Exponential(self.x, ZERO, {p: RatFun.of(e) for p, e in parts.items()}))


def exponential_solutions(operator: Operator) -> list[Exponential]:
    """Linearly independent ones."""
    operator, x = operator.primitive(), operator.action.variable
    variable = RatFun.symbol(x)
    slope = max(c.degree(x) for c in operator.coefficients) - operator.leading.degree(x)
    growing = [variable**k for k in range(slope + 1, 0, -1)]
    choices = [[Exponential(x, e, {}) for e in _exponents(operator, growing, _at_infinity(x))]]
    choices += [_near(operator, p) for p, _ in factor(operator.leading).part_in(x).sorted()]
    found: list[Exponential] = []
    for first, *others in islice(cartesian(*choices), MAX_CHOICES):
        for other in others:
            first = first.times(other)
        found += map(first.scaled, _polynomial_factors(operator, first.rate))
    return found


def _at_infinity(x: str) -> Leading:
    return lambda polynomial: top_coefficient(polynomial, x, polynomial.degree(x))


def _near(operator: Operator, prime: RatFun) -> list[Exponential]:
    """The behaviours at a finite singularity. Of powers that differ by integers, the least."""
    x = operator.action.variable

    def leading(polynomial: RatFun) -> RatFun:
        unit = polynomial / prime ** multiplicity(prime, polynomial, x)
        return unit.remainder(prime, x).numerator

    poles = [prime**-k for k in range(multiplicity(prime, operator.leading, x) - 1, 0, -1)]
    found = []
    for exponent in _exponents(operator, poles, leading):
        heights = _weights(operator, exponent.derivative(x), prime.derivative(x) / prime, leading)
        least = [e for e in heights if not any(((e - f).as_integer() or 0) > 0 for f in heights)]
        found += [Exponential(x, exponent, {prime: e}) for e in least]
    return found


def _exponents(operator: Operator, terms: Sequence[RatFun], leading: Leading) -> list[RatFun]:
    """The combinations of the terms, the largest first, whose exp may start a solution."""
    x, found = operator.action.variable, [ZERO]
    for term in terms:
        found = [
            start + weight * term
            for start in found
            for weight in _weights(operator, start.derivative(x), term.derivative(x), leading)
        ]
    return found


def _weights(operator: Operator, rate: RatFun, term: RatFun, leading: Leading) -> list[RatFun]:
    """The constants c for which the logarithmic derivative rate + c*term cancels at first order."""
    image = operator.on_term(rate + RatFun.symbol(UNKNOWN) * term).numerator
    parts = (part for part, _ in factor(leading(image)).part_in(UNKNOWN).sorted())
    lines = [p.coefficients(UNKNOWN) for p in parts if operator.action.variable not in p.symbols]
    return [-line[0] / line[1] for line in lines if len(line) == 2]


def _polynomial_factors(operator: Operator, rate: RatFun) -> Iterator[RatFun]:
    """A basis of the polynomials p for which p*y is a solution, where y has this rate."""
    x = operator.action.variable
    variable = RatFun.symbol(x)
    degrees = [w.as_integer() for w in _weights(operator, rate, ONE / variable, _at_infinity(x))]
    size = max((d + 1 for d in degrees if d is not None and d <= MAX_DEGREE), default=0)
    images = [operator.on_term(rate + i / variable) * variable**i for i in range(size)]
    scale = product(dict.fromkeys(image.denominator for image in images))
    columns = [(image * scale).coefficients(x) for image in images]
    rows = list(zip_longest(*columns, fillvalue=ZERO))
    return (horner(vector, variable) for vector in nullspace(rows, len(images)))

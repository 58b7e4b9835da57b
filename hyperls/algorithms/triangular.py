"""Solves Gosper's equation image(x) = sum c_j*targets[j] for a polynomial x and the c_j.

The equation is triangular in the coefficients of x, but for at most one degree. So each target
is reduced from the top degree down, and only the remainders enter a linear system.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from flint import nmod_mat, nmod_poly

from hyperls.algebra import polynomials
from hyperls.algebra.actions import Shift
from hyperls.algebra.extensions import with_reductions
from hyperls.algebra.factored import Factored
from hyperls.algebra.linear_systems import (
    PRIME,
    Element,
    clear_denominators,
    content,
    nullspace,
    polynomial_nullspace,
    primitive,
)
from hyperls.algebra.polynomials import Context, Poly, context_for, lift
from hyperls.algebra.ratfun import RatFun, minimal_polynomial
from hyperls.algorithms.normal_forms import GosperForm
from hyperls.errors import TooLarge

MAX_DEGREE_BOUND = 2000
MIN_SCREENED = 4  # below this many unknowns, the exact solution is as quick as a modular test


@dataclass
class _Reduction:
    """scale*polynomial = image(quotient) + rest, as lists of coefficients."""

    scale: Element
    rest: list[Element]
    quotient: list[Element]


class GosperEquation:
    """It is multiplied by the power of the unknown X that makes x a polynomial."""

    def __init__(self, form: GosperForm, targets: Sequence[Factored]) -> None:
        self.form, self.targets, self.unknown = form, targets, form.action.unknown
        symbols = form.q.symbols.union(form.r.symbols, *(target.symbols for target in targets))
        self.base = form.action.base if isinstance(form.action, Shift) else None
        own = {self.unknown, *filter(None, [self.base])}
        self.context = context_for(with_reductions(own | symbols))
        self.is_algebraic = any(map(minimal_polynomial, symbols))
        self.low = form.least_exponent()
        self.gain, exceptional = form.degree_gain()
        degrees = (sum(f.degree(self.unknown) * e for f, e in t.factors.items()) for t in targets)
        self.degree_bound = max(degrees) - self.gain
        if exceptional is not None and exceptional >= self.low:
            self.degree_bound = max(self.degree_bound, exceptional)
        if self.degree_bound - self.low > MAX_DEGREE_BOUND:
            raise TooLarge(f"Gosper's degree bound is {self.degree_bound}")

    def solve(self) -> tuple[list[Poly], RatFun] | None:
        """The c_j, not all zero, and x."""
        is_screened = self.degree_bound >= MIN_SCREENED and len(self.targets) > 1
        if is_screened and not self.is_algebraic and self._is_independent_modulo_prime():
            return None
        x = polynomials.generator(self.context, self.unknown)
        q, r = (lift(f.num, self.context) for f in (self.form.q, self.form.r))
        base = polynomials.generator(self.context, self.base) if self.base else None
        monomials, images = (
            zip(*self._images(x, q, r, base), strict=True) if self._size else ((), ())
        )
        lifter = x**-self.low
        targets = [_expanded(target, self.context) * lifter for target in self.targets]
        ring = polynomials.Coefficients(
            self.context, self.unknown, is_dense=self._size > 12 and not self.is_algebraic
        )
        system = _Triangle([ring.split(image) for image in images], self.gain, ring.zero)
        columns = [system.images[i] for i in system.spare] + [ring.split(t) for t in targets]
        reduced = [system.reduce(column) for column in columns]
        weights = self._relation(reduced, len(system.spare), ring)
        if weights is None:
            return None
        final = system.preimage(weights, columns)
        pairs = zip(final.quotient, monomials, strict=True)
        solution = sum((ring.as_poly(c) * monomial for c, monomial in pairs), x * 0)
        found = [ring.as_poly(weight) for weight in weights[len(system.spare) :]]
        return found, RatFun.quotient(solution, ring.as_poly(final.scale) * lifter)

    @property
    def _size(self) -> int:
        return max(self.degree_bound - self.low + 1, 0)

    def _images(
        self, x: Element, q: Element, r: Element, base: Element
    ) -> Iterator[tuple[Element, Element]]:
        """Polynomials m of degree 0, 1, ..., each with image(m*X^low)/X^low."""
        # The powers of X - 1 keep the dense part of each image on the side of r.
        is_lowered = self.form.q.size > self.form.r.size
        lower = x - int(is_lowered)
        ahead, behind = q, r
        for i in range(self._size):
            monomial = x**i
            if not isinstance(self.form.action, Shift):
                yield monomial, q * monomial + i * r * x ** max(i - 1, 0)
            elif base is None:
                yield lower**i, ahead - behind
                ahead, behind = ahead * (lower + 1), behind * lower
            else:
                weight = base ** max(-i - self.low, 0)
                yield monomial * weight, (q * base ** max(i + self.low, 0) - r * weight) * monomial

    def _is_independent_modulo_prime(self) -> bool:
        """A rank can only drop at a point, so full rank there proves that there is no solution."""
        chance = random.Random(self._size)
        point = {
            name: chance.randrange(2**10, 2**20) for name in polynomials.symbols_of(self.context)
        }

        def at_point(function: RatFun) -> nmod_poly:
            values = [point.get(name, 0) for name in polynomials.symbols_of(function.num.context())]
            parts = polynomials.coefficients(function.num, self.unknown)
            return nmod_poly([int(part(*values or [0]) % PRIME) for part in parts], PRIME)

        x = nmod_poly([0, 1], PRIME)
        base = nmod_poly([point[self.base]], PRIME) if self.base else None
        columns = [
            i for _, i in self._images(x, at_point(self.form.q), at_point(self.form.r), base)
        ]
        for target in self.targets:
            columns.append(x**-self.low * bool(target.unit))
            for part, exponent in target.factors.items():
                columns[-1] *= at_point(part) ** exponent
        height = max(1, *map(len, columns))
        rows = [[*column.coeffs(), *[0] * (height - len(column))] for column in columns]
        return bool(nmod_mat(rows, PRIME).rank() == len(columns))

    def _relation(
        self, reduced: list[_Reduction], spare: int, ring: polynomials.Coefficients
    ) -> list[Element] | None:
        """Weights that cancel the remainders, and are not 0 on all the targets."""
        height = max(1, *(len(r.rest) for r in reduced))
        rests = [[*r.rest, *[ring.zero] * (height - len(r.rest))] for r in reduced]
        if self.is_algebraic:
            # A remainder may vanish only because I^2 = -1.
            pairs = zip(rests, reduced, strict=True)
            exact = [[RatFun.quotient(c, r.scale) for c in rest] for rest, r in pairs]
            basis = nullspace(list(zip(*exact, strict=True)), len(rests))
            found = next((v for v in basis if any(v[spare:])), None)
            return found and clear_denominators([entry.lifted(self.context) for entry in found])
        rows = [row for row in zip(*map(primitive, rests), strict=True) if any(row)]
        kernel = polynomial_nullspace(rows or [(ring.zero,) * len(rests)], len(rests))
        vector = next((v for v in kernel if any(v[spare:])), None)
        return vector and _rescaled(vector, reduced)


class _Triangle:
    """The images of the powers of X. All but the spare ones have a degree of their own."""

    def __init__(self, images: list[list[Element]], gain: int, zero: Element) -> None:
        self.images, self.gain, self.zero = images, gain, zero
        regular = [len(image) - 1 == i + gain >= 0 for i, image in enumerate(images)]
        self.pivots = [i for i in reversed(range(len(images))) if regular[i]]
        self.spare = [i for i in range(len(images)) if not regular[i]]

    def reduce(self, polynomial: list[Element], quotient: Sequence[Element] = ()) -> _Reduction:
        """Tracks the quotient only if it is given room for it."""
        result = _Reduction(self.zero + 1, list(polynomial), list(quotient))
        for i in self.pivots:
            degree, image = i + self.gain, self.images[i]
            if degree >= len(result.rest) or result.rest[degree].is_zero():
                continue
            keep, remove = primitive([image[-1], result.rest[degree]])
            if not keep.is_one():
                result.scale *= keep
                result.rest = [keep * c for c in result.rest]
                result.quotient = [keep * c for c in result.quotient]
            for j, coefficient in enumerate(image):
                result.rest[j] -= remove * coefficient
            if quotient:
                result.quotient[i] = remove
        return result

    def preimage(self, weights: Sequence[Element], columns: Sequence[list[Element]]) -> _Reduction:
        """Of the weighted targets. The spare images come first among the columns."""
        combined = [self.zero] * max(map(len, columns))
        for weight, column in zip(weights, columns, strict=True):
            for i, coefficient in enumerate(column):
                combined[i] += weight * coefficient
        result = self.reduce(combined, [self.zero] * len(self.images))
        for i, weight in zip(self.spare, weights, strict=False):
            result.quotient[i] -= weight * result.scale
        return result


def _expanded(polynomial: Factored, context: Context) -> Poly:
    total = context.constant(int(bool(polynomial.unit)))
    for part, exponent in polynomial.factors.items():
        total *= lift(part.num, context) ** exponent
    return total


def _rescaled(vector: list[Element], reduced: list[_Reduction]) -> list[Element]:
    """From weights of the primitive remainders to weights of the polynomials themselves."""
    fractions = []
    for weight, reduction in zip(vector, reduced, strict=True):
        divisor = content(reduction.rest) if any(reduction.rest) else reduction.scale
        fractions.append(primitive([weight * reduction.scale, divisor]))
    multiple = fractions[0][1]
    for _, divisor in fractions:
        multiple *= divisor / divisor.gcd(multiple)
    return primitive([weight * (multiple / divisor) for weight, divisor in fractions])

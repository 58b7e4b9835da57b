"""Sums and products over a range, cut into stretches on which the body is regular."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from hyperls.algebra.actions import shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import Unsupported
from hyperls.terms.atoms import Summation, summed, symmetrized
from hyperls.terms.combination import Combination
from hyperls.terms.constants import radical
from hyperls.terms.factorials import Value, pochhammer, quotient, times
from hyperls.terms.gamma import ORDINARY, Ladder
from hyperls.terms.powers import power
from hyperls.terms.scope import Scope
from hyperls.terms.term import Term

MAX_WRITTEN_OUT = 45  # a longer stretch of fixed length is first tried as a whole


@dataclass(frozen=True)
class Stretch:
    """`body` is the formula's value for variable = low..high, which is not empty."""

    body: Combination
    variable: str
    low: Affine
    high: Affine | None


@dataclass(frozen=True)
class Sweep:
    """A formula in `name`, read at name = origin + stride*variable."""

    read: Callable[[Scope], Combination]
    name: str
    scope: Scope
    stride: int = 1
    origin: int = 0

    def stretches(self, low: Affine, high: Affine | None) -> Iterator[Stretch | Combination]:
        """Single values and stretches that make up the range."""
        region = self.scope.region
        if high is not None and not region.decide(high - low):
            return
        if high is not None and not (high - low).terms and (high - low).constant < MAX_WRITTEN_OUT:
            for step in range(int((high - low).constant) + 1):
                yield self.read(self.scope.binding(self.name, self._value(low + step)))
            return
        variable = f"@{len(region.variables)}"
        k = Affine.variable(variable)
        inner = region.with_variable(variable, k - low, *([] if high is None else [high - k]))
        try:
            body = self.read(self.scope.binding(self.name, self._value(k), inner))
        except Undecided as question:
            if not question.form.slope(variable):
                raise
            asked = question
        else:
            yield Stretch(body, variable, low, high)
            return
        if asked.modulus is not None:
            yield from self._by_residues(asked.modulus, low, high)
            return
        slope = asked.form.slope(variable)
        root = k - asked.form * Fraction(1, int(slope))
        cut = region.ceiling(root) if slope > 0 else region.floor(root) + 1
        if not region.decide(cut - low - 1) or (high is not None and not region.decide(high - cut)):
            raise Unsupported(f"the range of `{self.name}` could not be cut into regular stretches")
        yield from self.stretches(low, cut - 1)
        yield from self.stretches(cut, high)

    def _value(self, variable: Affine) -> Affine:
        return variable * self.stride + self.origin

    def _by_residues(
        self, modulus: int, low: Affine, high: Affine | None
    ) -> Iterator[Stretch | Combination]:
        region, step = self.scope.region, Fraction(1, modulus)
        for rest in range(modulus):
            part = replace(
                self, stride=self.stride * modulus, origin=self.origin + self.stride * rest
            )
            last = None if high is None else region.floor((high - rest) * step)
            yield from part.stretches(region.ceiling((low - rest) * step), last)


def sum_over(sweep: Sweep, low: Affine | None, high: Affine | None) -> Combination:
    """None stands for an infinite bound."""
    if low is None:
        downwards = replace(sweep, stride=-1)
        if high is not None:
            return sum_over(downwards, -high, None)
        return sum_over(downwards, Affine.number(1), None) + sum_over(sweep, Affine(), None)
    parts = sweep.stretches(low, high)
    return Combination.total(_stretch_sum(p, sweep) if isinstance(p, Stretch) else p for p in parts)


def _stretch_sum(stretch: Stretch, sweep: Sweep) -> Combination:
    body, k = stretch.body, stretch.variable
    if stretch.high is not None:
        body = Combination(symmetrized(term, k, stretch.low + stretch.high) for term in body)
    total = summed(body, k, stretch.low, stretch.high, sweep.name)
    for atom in total.atoms if stretch.high is None else ():
        if isinstance(atom, Summation) and atom.last is None:
            sweep.scope.admit_series(atom.term, atom.variable, sweep.scope.region, True)
    return total


def product_over(sweep: Sweep, low: Affine, high: Affine) -> Value:
    scope = sweep.scope
    if scope.is_formal and (high - low).terms:
        scope.supports(high - low + 1)
        sweep = replace(sweep, scope=replace(scope, region=scope.region.where(high - low)))
    result: Value = Combination.of(1)
    for part in sweep.stretches(low, high):
        factor_value = _stretch_product(part, sweep.scope) if isinstance(part, Stretch) else part
        result = times(result, factor_value, scope)
    return result


def _stretch_product(stretch: Stretch, scope: Scope) -> Value:
    if not stretch.body:
        return stretch.body
    assert stretch.high is not None
    k, length = stretch.variable, (stretch.high - stretch.low + 1).as_function()
    body = next(iter(stretch.body)).substitute({k: Affine.variable(k) + stretch.low})
    constant, varying = body.separated(k)
    if len(stretch.body) > 1 or varying.gammas or varying.atoms or varying.q_powers:
        raise Unsupported("this product is not hypergeometric")
    growth = varying.kernel_step(k).expand()
    result: Value = Combination.of(
        power(constant, length, scope) * power(Term(growth), length * (length - 1) / 2, scope)
    )
    above = polynomial_product(varying.coefficient.numerator, k, length, scope)
    below = polynomial_product(varying.coefficient.denominator, k, length, scope)
    return times(result, quotient(above, below, scope), scope)


def polynomial_product(polynomial: RatFun, k: str, length: RatFun, scope: Scope) -> Value:
    """The product over k = 0..length-1."""
    shift = shift_in(k, polynomial.symbols)
    parts = polynomial.coefficients(shift.unknown)
    low = next(i for i, part in enumerate(parts) if part)
    if len(parts) == 1:
        return Combination.of(power(Term(polynomial), length, scope))
    if shift.base is None and len(parts) == 2:
        rising = pochhammer(parts[0] / parts[1], length, ORDINARY, scope)
        return times(Combination.of(power(Term(parts[1]), length, scope)), rising, scope)
    if shift.base is not None and not any(parts[low + 1 : -1]):
        triangle = Term.q_power(shift.base, length * (length - 1) * low / 2)
        scale = Combination.of(power(Term(parts[low]), length, scope) * triangle)
        if low == len(parts) - 1:
            return scale
        ladder = Ladder(shift.base, len(parts) - 1 - low)
        return times(scale, pochhammer(-parts[-1] / parts[low], length, ladder, scope), scope)
    result: Value = Combination.of(1)
    for part in _proper_factors(polynomial, shift.unknown, scope):
        result = times(result, polynomial_product(part, k, length, scope), scope)
    return result


def _proper_factors(polynomial: RatFun, unknown: str, scope: Scope) -> list[RatFun]:
    factored = factor(polynomial)
    if sum(factored.factors.values()) > 1:
        repeated = [part for part, count in factored.factors.items() for _ in range(count)]
        return [RatFun.of(factored.unit), *repeated]
    if polynomial.degree(unknown) == 2:
        c, b, a = polynomial.coefficients(unknown)
        if scope.is_constant(discriminant := b * b - 4 * a * c):
            x, root = RatFun.symbol(unknown) + b / (2 * a), radical(discriminant, 2) / (2 * a)
            return [a, x - root, x + root]
    raise Unsupported("a factor of this product has roots that are not known")

"""Fourier integrals of rational functions, by the residue theorem and Jordan's lemma.

The integrand is a sum of terms R(t) * exp(I*w*t). The sum has no pole on the real line, so the path
may pass below the real poles of the terms. It closes in the upper half-plane if w >= 0, and else in
the lower one.
"""

from collections.abc import Iterator
from math import factorial

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Unsupported
from hyperls.solver.functions.field import Field
from hyperls.solver.infinite.rational import principal_part
from hyperls.solver.integrals.antiderivatives import Summand, summands
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.pieces import Piece
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Node
from hyperls.terms.constants import IMAGINARY_UNIT, PI
from hyperls.terms.function_writer import write_function


class NotFourier(Unsupported):
    def __init__(self) -> None:
        super().__init__("The integral is no Fourier integral of a rational function.")


def by_residues(piece: Piece, demands: Demands) -> Node:
    """For an integral that converges: over the whole line, or from 0 on of an even function."""
    t, low = piece.variable, piece.interval.low
    if piece.interval.high is not None or low:
        raise NotFourier
    field = Field(t, demands.facts)
    integrand = field.element(piece.integrand)
    is_half = low is not None
    if is_half and integrand != field.element(substitute(piece.integrand, {t: build.neg(t)})):
        raise NotFourier
    total = sum((_along_line(part, field, demands) for part in summands(integrand, field)), ZERO)
    return write_function(total / 2 if is_half else total)


def _along_line(summand: Summand, field: Field, demands: Demands) -> RatFun:
    wave = summand.value / summand.coefficient
    frequency = field.derivative(wave) / (wave * IMAGINARY_UNIT)
    if summand.cofactor or field.moves(frequency) or not demands.facts.is_real(frequency):
        raise NotFourier
    if wave != field.exponential(IMAGINARY_UNIT * frequency * RatFun.symbol(field.x)):
        raise NotFourier
    is_negative = frequency and frequency.looks_negative
    side = demands.facts.sign(frequency) or (-1 if is_negative else 1)
    if frequency and not demands.positive(frequency * side):
        raise NotFourier
    total, rate = ZERO, IMAGINARY_UNIT * frequency
    for pole, order in _poles(summand.coefficient.denominator, side, field):
        for s, weight in principal_part(summand.coefficient, field.x, pole, order).items():
            total += weight * rate ** (s - 1) / factorial(s - 1) * field.exponential(rate * pole)
    return 2 * PI * IMAGINARY_UNIT * side * total


def _poles(denominator: RatFun, side: int, field: Field) -> Iterator[tuple[RatFun, int]]:
    """Those on this side of the path, with their orders."""
    facts = field.facts
    for polynomial, order in factor(denominator).part_in(field.x).sorted():
        parts = polynomial.coefficients(field.x)
        if len(parts) > 3 or not all(map(facts.is_real, parts)):
            raise NotFourier
        if len(parts) == 2:
            yield from [(-parts[0] / parts[1], order)] if side > 0 else []
            continue
        centre = -parts[1] / (2 * parts[2])
        square = parts[0] / parts[2] - centre**2
        if facts.sign(square) != 1:
            raise NotFourier
        yield centre + side * IMAGINARY_UNIT * field.power(square, ONE / 2), order

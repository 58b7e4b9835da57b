"""Gosper's normal form of a term, for the shift, the q-shift and the derivation.

Each case writes the term as H = p*K with a polynomial p, so that every antidifference of a
polynomial multiple of K is x*r*K with a polynomial x (a Laurent polynomial in the q-case), and

    Delta(x*r*K) = image(x)*K.

Sources: Gosper (1978); Koornwinder (1993) for the q-case; Almkvist and Zeilberger (1990).
"""

from dataclasses import dataclass

from hyperls.algebra.actions import Action, Derivation, Shift, logarithm, shift_in
from hyperls.algebra.factored import Factored, factor, multiply
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.errors import TooLarge

MAX_DISPERSION = 2000


@dataclass(frozen=True)
class GosperForm:
    """image(x) = q*x(k+1) - r*x(k) for a shift, and r*x' + q*x for the derivation."""

    action: Action
    p: Factored
    q: RatFun
    r: RatFun

    def degree_gain(self) -> tuple[int, int | None]:
        """(d, e): the image of X^i has degree i + d, except that it is lower for i = e."""
        q, r = (f.coefficients(self.action.unknown) for f in (self.q, self.r))
        if isinstance(self.action, Shift) and self.action.base is not None:
            exceptional = logarithm(r[-1] / q[-1], self.action.base) if len(q) == len(r) else None
            return max(len(q), len(r)) - 1, exceptional
        if isinstance(self.action, Shift):
            # q*x(k+1) - r*x(k) = q*(x' + ...) + (q - r)*x
            q, r = (self.q - self.r).coefficients(self.action.unknown), q
        if len(q) >= len(r):
            return len(q) - 1, None
        balance = q[-1] if q and len(q) == len(r) - 1 else ZERO
        return len(r) - 2, (-balance / r[-1]).as_integer()

    def least_exponent(self) -> int:
        """No solution of image(x) = polynomial holds a lower power of the unknown."""
        if not isinstance(self.action, Shift) or self.action.base is None:
            return 0
        q, r = (f.coefficients(self.action.unknown)[0] for f in (self.q, self.r))
        return min(0, logarithm(r / q, self.action.base) or 0) if q and r else 0


def gosper_form(action: Action, step: Factored) -> GosperForm:
    if isinstance(action, Derivation):
        return _differential_form(action, step.expand())
    return _shift_form(action, step)


def is_rational_ratio(ratio: Factored, k: str) -> bool:
    """Whether this is R(k+1)/R(k) for a rational function R: whether two terms are similar."""
    shift = shift_in(k, ratio.symbols)
    rest = _shift_form(shift, ratio)
    rest = _shift_form(shift, factor(shift.apply(rest.r) / rest.q))
    left = rest.q / shift.apply(rest.r)
    if len(left.symbols) == 1 and left.size == 2 and left.content() == 1:
        return left.num.leading_coefficient() > 0  # a power of what may be the base q
    return left == 1


def divided_step(action: Action, step: Factored, divisor: Factored) -> Factored:
    """The step of F/divisor, from that of F."""
    if isinstance(action, Shift):
        return step * divisor / divisor.mapped(action.apply)
    parts = [e * action.apply(f) / f for f, e in divisor.factors.items()]
    return factor(step.expand() - sum(parts, ZERO))


def _shift_form(shift: Shift, ratio: Factored) -> GosperForm:
    """ratio = p(k+1)/p(k) * q(k)/r(k+1), with q(k) prime to r(k+j) for all j >= 1."""
    left = dict(ratio.part_in(shift.unknown).factors)
    pairs = [
        (distance, above.key, below.key, above, below)
        for above in left
        for below in left
        if left[above] > 0 > left[below] and (distance := shift.distance(below, above) or 0) > 0
    ]
    parts = []
    for distance, _, _, above, below in sorted(pairs):
        count = min(left[above], -left[below])
        if count and distance > MAX_DISPERSION:
            raise TooLarge(f"two factors of the term ratio lie {distance} steps apart")
        if count:
            left[above] -= count
            left[below] += count
            parts += [factor(shift.apply(below, i)) ** count for i in range(distance)]
    p = multiply(parts).part_in(shift.unknown)
    rest = divided_step(shift, ratio, p)
    q, r = rest.above().expand(), shift.apply(rest.below().expand(), -1)
    return GosperForm(shift, p, q * r.denominator, r.numerator)


def _differential_form(derivation: Derivation, step: RatFun) -> GosperForm:
    """step = p'/p + a/r, where a/r has no simple pole with a positive integer residue."""
    x = derivation.variable
    powers = {}
    for pole, order in factor(step.denominator).part_in(x).factors.items():
        if order == 1:
            slope = derivation.apply(pole) * step.denominator / pole
            residue = (step.numerator.remainder(pole, x) / slope.remainder(pole, x)).as_integer()
            if residue is not None and residue > 0:
                powers[pole] = residue
    p = Factored(factors=powers)
    rest = divided_step(derivation, factor(step), p).expand()
    r = rest.denominator
    return GosperForm(derivation, p, rest.numerator + derivation.apply(r), r)

"""All roots of a polynomial in one variable, in radicals or cosines."""

from fractions import Fraction
from math import gcd

from flint import fmpz_poly

from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.solver.general.checks import is_zero
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.syntax.build import ONE, ZERO, add, call, div, mul, neg, power, rational_value, sub
from hyperls.syntax.tree import Node


def roots_of(irreducible: RatFun, x: str, quotients: Quotients) -> list[Node]:
    """The roots of an irreducible polynomial."""
    return roots([quotients.shortest(c) for c in irreducible.coefficients(x)])


def roots(coefficients: list[Node]) -> list[Node]:
    """The roots with their multiplicities, for the coefficients of 1, x, ...; the last is not 0.

    Each formula is an identity for every choice of the radicals, so nothing needs checking.
    """
    degree = len(coefficients) - 1
    monic = [tidy(div(c, coefficients[-1])) for c in coefficients]
    if degree <= 1:
        return [tidy(neg(c)) for c in monic[:degree]]
    if degree == 2:
        return _quadratic(monic[1], monic[0])
    if order := _cyclotomic_order(monic):
        return [_turn(Fraction(j, order)) for j in range(order) if gcd(j, order) == 1]
    step = gcd(*(i for i, c in enumerate(monic) if c != ZERO))
    if step > 1:
        return [x for y in roots(monic[::step]) for x in _all_roots(y, step)]
    if degree == 3:
        return _cubic(monic[2], monic[1], monic[0])
    if degree == 4:
        return _quartic(*monic[3::-1])
    raise Unsupported(f"No formula is known for the roots of a factor of degree {degree}.")


def _quadratic(b: Node, c: Node) -> list[Node]:
    centre, radius = tidy(div(b, -2)), square_root(sub(power(div(b, 2), 2), c))
    return [shortest(tidy(x), x) for x in (sub(centre, radius), add(centre, radius))]


def square_root(square: Node) -> Node:
    """One of the two, with as much as possible outside the radical."""
    quotients = Quotients()
    parts = factor(quotients.read(square))
    outside = Factored(factors={f: e // 2 for f, e in parts.factors.items()})
    inside = quotients.root((parts / outside**2).expand(), 2)
    return mul(quotients.factored(outside.expand()), quotients.expanded(inside))


def _all_roots(radicand: Node, degree: int) -> list[Node]:
    root = _one_root(radicand, degree)
    return [tidy(mul(root, _turn(Fraction(j, degree)))) for j in range(degree)]


def _one_root(radicand: Node, degree: int) -> Node:
    """A real one, if there is one."""
    if degree % 2 and _is_positive(neg(radicand)):
        return neg(power(tidy(neg(radicand)), Fraction(1, degree)))
    return power(radicand, Fraction(1, degree))


def _is_positive(node: Node) -> bool:
    return bool(holds(call(">", node, 0), {}))


def _turn(share: Fraction) -> Node:
    angle = mul(2 * share, "Pi")
    if 24 % share.denominator:
        return call("exp", mul("I", angle))
    return tidy(add(call("cos", angle), mul("I", call("sin", angle))))


def _cyclotomic_order(monic: list[Node]) -> int:
    numbers = [Quotients().read(c).as_integer() for c in monic]
    whole = [number for number in numbers if number is not None]
    return int(fmpz_poly(whole).is_cyclotomic()) if len(whole) == len(monic) else 0


def _cubic(a: Node, b: Node, c: Node) -> list[Node]:
    """Cardano: x + a/3 = u - p/(3u) solves t^3 + p t + q = 0 if u^6 + q u^3 = p^3/27."""
    p = tidy(sub(b, div(power(a, 2), 3)))
    q = tidy(add(mul(Fraction(2, 27), power(a, 3)), neg(div(mul(a, b), 3)), c))
    shift = tidy(div(a, -3))
    if is_zero(p):
        return [add(t, shift) for t in _all_roots(neg(q), 3)]
    if _is_positive(neg(add(mul(4, power(p, 3)), mul(27, power(q, 2))))):
        # Three real roots, which radicals would write with I. This form is Viete's.
        radius = tidy(call("sqrt", div(p, -3)))
        angle = tidy(div(call("arccos", tidy(div(q, mul(-2, power(radius, 3))))), 3))
        angles = [add(angle, mul(Fraction(2 * j, 3), "Pi")) for j in (0, 1, -1)]
        return [add(mul(2, radius, _cosine(angle)), shift) for angle in angles]
    # Over the denominator of the shift, u^3 tends to have no fractions.
    scale = (rational_value(shift) or Fraction(1)).denominator
    cube = _quadratic(q, tidy(div(power(p, 3), -27)))[1]
    u, partner = _one_root(tidy(mul(scale**3, cube)), 3), tidy(mul(Fraction(-(scale**2), 3), p))
    turns: list[Node] = [ONE, *(call("exp", mul(Fraction(j, 3), "Pi", "I")) for j in (2, -2))]
    return [div(add(mul(w, u), div(partner, mul(w, u)), mul(scale, shift)), scale) for w in turns]


def _cosine(angle: Node) -> Node:
    return shortest(call("cos", angle), tidy(call("cos", angle)))


def _quartic(a: Node, b: Node, c: Node, d: Node) -> list[Node]:
    """Descartes: t^4 + p t^2 + q t + r has a factor t^2 + s t + ..., where s^2 solves a cubic."""
    shift = tidy(div(a, -4))
    p = tidy(add(mul(6, power(shift, 2)), mul(3, a, shift), b))
    q = tidy(add(mul(4, power(shift, 3)), mul(3, a, power(shift, 2)), mul(2, b, shift), c))
    r = tidy(add(*(mul(k, power(shift, i)) for i, k in enumerate((d, c, b, a))), power(shift, 4)))
    if is_zero(q):
        return [add(t, shift) for y in _quadratic(p, r) for t in _all_roots(y, 2)]
    square = _cubic(mul(2, p), tidy(sub(power(p, 2), mul(4, r))), tidy(neg(power(q, 2))))[0]
    found = []
    for s in (call("sqrt", square), neg(call("sqrt", square))):
        radical = call("sqrt", add(neg(square), mul(-2, p), div(mul(2, q), s)))
        found += [add(div(add(neg(s), mul(sign, radical)), 2), shift) for sign in (-1, 1)]
    return found

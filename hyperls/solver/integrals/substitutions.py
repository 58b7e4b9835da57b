"""Changes of variable that may make an integrand hyperexponential."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace as with_fields
from fractions import Fraction
from math import gcd
from typing import NamedTuple

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import is_rational, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.integrals.pieces import Piece
from hyperls.solver.integrals.waves import in_waves
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, replace, substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, Name, Node, calls
from hyperls.terms.function_writer import write_function


class _Curve(NamedTuple):
    """A rational parametrization of the square root of a polynomial in x. Here x rises with u."""

    x: str
    root: str
    u: str


_PARABOLA = _Curve("u^2", "u", "sqrt(x)")
# By the signs of x^2 and of 1 under the root.
_CONICS = {
    (-1, 1): _Curve("2*u/(1+u^2)", "(1-u^2)/(1+u^2)", "x/(1+sqrt(1-x^2))"),
    (1, 1): _Curve("(u-1/u)/2", "(u+1/u)/2", "x+sqrt(x^2+1)"),
    (1, -1): _Curve("(u+1/u)/2", "(u-1/u)/2", "x+sqrt(x^2-1)"),
}


def forms(piece: Piece, facts: Facts) -> Iterator[list[Piece]]:
    """The integral as it stands and after changes of variable, the likeliest to succeed first."""
    yield from in_waves(piece, is_round=True)
    yield [piece]
    yield from in_waves(piece, is_round=False)
    for change in _CHANGES:
        changed = None
        with suppress(Obstacle):
            if (raw := change(piece, facts)) is not None:
                field = raw.field(facts)  # to undo such pairs as ln(exp(u))
                changed = with_fields(raw, integrand=field.write(field.element(raw.integrand)))
        yield from [[changed]] if changed else []


def _in_logarithm(piece: Piece, facts: Facts) -> Piece | None:
    """t = exp(-u) below 1, or else t = exp(u)."""
    low, high = piece.interval.low, piece.interval.high
    if low is None or facts.sign(low) == -1 or not calls(piece.integrand, "ln"):
        return None
    side = -1 if high == 1 else 1
    ends = [Values().logarithm(end) * side if end else None for end in (low, high)][::side]
    image = build.call("exp", build.mul(side, piece.variable))
    return piece.changed(image, image, *ends, reverses=side < 0)


def _in_exponential(piece: Piece, facts: Facts) -> Piece | None:
    """t = -ln(u)."""
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    if not calls(piece.integrand, "exp", "cosh", "sinh", "tanh", "sech"):
        return None
    top = None if low is None else Values().exponential(-low)
    bottom = ZERO if high is None else Values().exponential(-high)
    image = build.neg(build.call("ln", t))
    return piece.changed(image, build.div(1, t), bottom, top, reverses=True)


def _in_power(piece: Piece, facts: Facts) -> Piece | None:
    """u = t^b, for a power that stands in a sum or in a function."""
    low, t = piece.interval.low, piece.variable
    holders = calls(piece.integrand, "+", "exp", "sin", "cos")
    powers = (p for holder in holders for p in calls(holder, "^", "sqrt") if p.args[0] == Name(t))
    heights = (Values().read(p.args[1]) if p.head == "^" else ONE / 2 for p in powers)
    height = next((h for h in heights if h.as_integer() is None and facts.sign(h) == 1), None)
    if height is None or low is None or facts.sign(low) == -1 or t in names_in(height):
        return None
    return _raised(piece, height, facts)


def _raised(piece: Piece, height: RatFun, facts: Facts) -> Piece:
    """u = t^height, where t and the height are positive."""
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    ends = [None if end is None else Values(facts).power(end, height) for end in (low, high)]
    image = build.power(t, write_function(1 / height))
    return piece.changed(image, build.div(image, build.mul(write_function(height), t)), *ends)


def _in_tangent(piece: Piece, facts: Facts) -> Piece | None:
    """t = u^2/(1 + u^2) on 0..1, which makes sqrt(t*(1 - t)) rational."""
    heights = [Values().read(power.args[1]) for power in calls(piece.integrand, "^")]
    has_root = calls(piece.integrand, "sqrt") or any(h.denominator == 2 for h in heights)
    if piece.interval.low is None or piece.interval.high is None or not has_root:
        return None
    u, below = piece.variable, build.add(build.power(piece.variable, 2), 1)
    image, slope = (
        build.div(build.power(u, 2), below),
        build.div(build.mul(2, u), build.power(below, 2)),
    )
    return piece.from_zero().changed(image, slope, ZERO, None)


def _in_reciprocal(piece: Piece, facts: Facts) -> Piece | None:
    """t = 1/u, which takes 1..infinity to 0..1."""
    low, t = piece.interval.low, piece.variable
    if low is None or piece.interval.high is not None or facts.sign(low) != 1:
        return None
    return piece.changed(build.div(1, t), build.power(t, -2), ZERO, 1 / low, reverses=True)


def _in_whole_power(piece: Piece, facts: Facts) -> Piece | None:
    """u = t^m, if the integrand is t^(m-1) times a rational function of that."""
    low, t = piece.interval.low, piece.variable
    function = Values().read(build.mul(t, piece.integrand))
    if low is None or facts.sign(low) == -1 or not is_rational(function, t):
        return None
    rows = (part.coefficients(t) for part in (function.numerator, function.denominator))
    m = gcd(*(i for row in rows for i, c in enumerate(row) if c))
    return _raised(piece, ONE * m, facts) if m > 1 else None


def _on_conic(piece: Piece, facts: Facts) -> Piece | None:
    """Euler's substitutions, for the square root of a linear or quadratic polynomial."""
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    roots = _square_roots(piece.integrand, t)
    radicands = {Values().read(root.args[0]) for root in roots}
    if low is None or len(radicands) != 1 or not (conic := _conic(radicands.pop(), t, facts)):
        return None
    curve, centre, radius, size = conic
    values = Values(facts)

    def at(formula: str, name: str, point: RatFun) -> RatFun:
        return values.read(substitute(parse_formula(formula), {name: write_function(point)}))

    ends = [
        None if end is None else at(curve.u, "x", (end - centre) / radius) for end in (low, high)
    ]
    is_real = all(end is None or facts.is_real(end) for end in ends)
    if not is_real or (curve is _CONICS[1, -1] and facts.sign(low - centre) != 1):
        return None
    if high is None and (curve is _CONICS[-1, 1] or facts.sign(radius) != 1):
        return None
    image = centre + radius * at(curve.x, "u", RatFun.symbol(t))
    root = write_function(size * at(curve.root, "u", RatFun.symbol(t)))
    marked = replace(piece.integrand, {r: build.power("#root", n) for r, n in roots.items()})
    side = facts.sign(radius) or 0
    slope = write_function(image.partial(t) * side)
    changed = with_fields(piece, integrand=marked).changed(
        write_function(image), slope, *ends[::side], reverses=side < 0
    )
    return with_fields(changed, integrand=substitute(changed.integrand, {"#root": root}))


def _square_roots(integrand: Node, t: str) -> dict[Call, int]:
    """The odd powers of square roots that hold t, with their exponents."""
    heights = {
        power: build.rational_value(power.args[1]) if power.head == "^" else Fraction(1, 2)
        for power in calls(integrand, "^", "sqrt")
        if t in free_names(power.args[0])
    }
    return {power: h.numerator for power, h in heights.items() if h and h.denominator == 2}


def _conic(radicand: RatFun, t: str, facts: Facts) -> tuple[_Curve, RatFun, RatFun, RatFun] | None:
    """With t = centre + radius*x, the root of the radicand is size times that of the curve."""
    if not is_rational(radicand, t) or t in radicand.denominator.symbols:
        return None
    parts, values = radicand.coefficients(t), Values(facts)
    if not all(map(facts.is_real, parts)) or not (sign := facts.sign(parts[-1])):
        return None
    if len(parts) == 2:
        return _PARABOLA, -parts[0] / parts[1], 1 / parts[1], ONE
    if len(parts) != 3:
        return None
    centre = -parts[1] / (2 * parts[2])
    height = radicand.subs({t: centre})
    side = facts.sign(height) or 0
    if (sign, side) not in _CONICS:
        return None
    size = values.power(height * side, ONE / 2)
    return _CONICS[sign, side], centre, size / values.power(parts[2] * sign, ONE / 2), size


_CHANGES = (
    _in_logarithm,
    _in_exponential,
    _in_power,
    _in_tangent,
    _in_reciprocal,
    _in_whole_power,
    _on_conic,
)

"""Changes of variable that may make an integrand hyperexponential."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace as with_fields
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle, Undefined
from hyperls.numeric.angles import TRIGONOMETRIC
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.signs import Interval
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general.exponential import QUOTIENT_FORMS
from hyperls.solver.integrals.pieces import Piece, at
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, replace, substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function

MAX_HALF_TURNS = 8
MAX_MULTIPLE = 12


class _Wave(NamedTuple):
    """A variable u that rises with the angle s, on a stretch of angles given in units of Pi.

    The next stretch lies `length` further on, where sine and cosine have the sign (-1)^length.
    """

    u: str
    start: Fraction
    length: int
    sine: str
    cosine: str
    slope: str  # ds/du


_SINE = _Wave("sin(s)", Fraction(-1, 2), 1, "u", "sqrt(1-u^2)", "1/sqrt(1-u^2)")
_COSINE = _Wave("-cos(s)", Fraction(0), 1, "sqrt(1-u^2)", "-u", "1/sqrt(1-u^2)")
_TANGENT = _Wave("tan(s)", Fraction(-1, 2), 1, "u/sqrt(1+u^2)", "1/sqrt(1+u^2)", "1/(1+u^2)")
_HALF_ANGLE = _Wave("tan(s/2)", Fraction(-1), 2, "2*u/(1+u^2)", "(1-u^2)/(1+u^2)", "2/(1+u^2)")


def forms(piece: Piece, facts: Facts) -> Iterator[list[Piece]]:
    """The integral as it stands and after changes of variable, the likeliest to succeed first."""
    yield from _in_waves(piece)
    yield [piece]
    for change in (_in_logarithm, _in_exponential, _in_power, _in_tangent):
        changed = None
        with suppress(Obstacle):
            if (raw := change(piece, facts)) is not None:
                field = raw.field(facts)  # to undo such pairs as ln(exp(u))
                changed = with_fields(raw, integrand=field.write(field.element(raw.integrand)))
        yield from [[changed]] if changed else []


def _in_waves(piece: Piece) -> Iterator[list[Piece]]:
    """For a function of sin(c*t) and cos(c*t) that is no polynomial in them."""
    t, low, high = piece.variable, piece.interval.low, piece.interval.high
    integrand = _without_quotients(piece.integrand)
    flat = (wave for wave in calls(integrand, "sin", "cos") if not Values().read(wave.args[0]))
    integrand = replace(integrand, {wave: Call(wave.head, (build.ZERO,)) for wave in flat})
    waves = [wave for wave in calls(integrand, "sin", "cos") if t in free_names(wave)]
    if low is None or high is None or _is_polynomial(integrand, t):
        return
    if t in free_names(replace(integrand, dict.fromkeys(waves, build.ONE))):
        return
    speeds = {wave: Values().read(wave.args[0]) / RatFun.symbol(t) for wave in waves}
    speed = _common_speed(list(speeds.values()))
    first, last = ((speed * end / PI).as_fraction() for end in (low, high))
    if first is None or last is None or not 0 < last - first <= MAX_HALF_TURNS:
        return
    simple: dict[Node, Node] = {
        wave: _of_multiple(wave.head, (own / speed).as_integer() or 1, t)
        for wave, own in speeds.items()
    }
    integrand = build.div(replace(integrand, simple), write_function(speed))
    prefers_tangent = bool(calls(piece.integrand, "tan", "cot")) or last.denominator == 4
    for wave in _ranked(integrand, t, prefers_tangent=prefers_tangent):
        below, above = ((end - wave.start) / wave.length for end in (first, last))
        inner = (wave.start + wave.length * i for i in range(floor(below) + 1, ceil(above)))
        yield [
            _stretch(integrand, t, wave, ends, speed) for ends in pairwise([first, *inner, last])
        ]


def _common_speed(speeds: list[RatFun]) -> RatFun:
    """The one of which the others are small multiples, or else 0."""
    for speed in speeds:
        if all((own / speed).as_integer() in range(1, MAX_MULTIPLE + 1) for own in speeds):
            return speed
    return ZERO


def _ranked(integrand: Node, t: str, *, prefers_tangent: bool) -> list[_Wave]:
    heights = (build.rational_value(power.args[1]) for power in calls(integrand, "^"))
    has_whole_powers = all(height and height.denominator == 1 for height in heights)
    if has_whole_powers and not calls(integrand, "sqrt", "exp", "hypergeom"):
        return [_HALF_ANGLE, _SINE, _COSINE]
    if prefers_tangent:
        return [_TANGENT, _SINE]
    return [_SINE, _COSINE] if build.call("sin", t) in walk(integrand) else [_COSINE, _SINE]


def _stretch(
    integrand: Node, t: str, wave: _Wave, ends: tuple[Fraction, Fraction], speed: RatFun
) -> Piece:
    moved = floor((ends[0] - wave.start) / wave.length) * wave.length
    sine, cosine, slope = (substitute(parse_formula(text), {"u": Name(t)}) for text in wave[3:])
    images: dict[Node, Node] = {
        build.call(head, t): build.mul((-1) ** (moved % 2), image)
        for head, image in (("sin", sine), ("cos", cosine))
    }
    low, high = (_bound(wave, end - moved) for end in ends)
    first, last = (at(t, write_expanded(PI * end / speed)) for end in ends)
    return Piece(
        Call("*", (slope, replace(integrand, images))), Interval(t, low, high), (first, last)
    )


def _bound(wave: _Wave, angle: Fraction) -> RatFun | None:
    try:
        return Values().read(substitute(parse_formula(wave.u), {"s": build.mul(angle, "Pi")}))
    except Undefined:  # a pole of the tangent
        return None


def _of_multiple(head: str, multiple: int, t: str) -> Node:
    sine, cosine = (build.call(name, t) for name in ("sin", "cos"))
    if multiple == 1:
        return sine if head == "sin" else cosine
    if head == "cos":
        return build.call("ChebyshevT", multiple, cosine)
    return build.mul(sine, build.call("ChebyshevU", multiple - 1, cosine))


def _is_polynomial(node: Node, t: str) -> bool:
    """In t and in its sines and cosines."""
    if not any(t in free_names(wave) for wave in calls(node, "sin", "cos")):
        return True
    assert isinstance(node, Call)
    if node.head in ("sin", "cos"):
        return not calls(node.args[0], "sin", "cos")
    if node.head in ("/", "^"):
        height = build.rational_value(node.args[1])
        is_natural = height is not None and height.denominator == 1 and height >= 0
        is_plain = is_natural if node.head == "^" else t not in free_names(node.args[1])
        return is_plain and _is_polynomial(node.args[0], t)
    return is_call(node, "+", "*", "neg") and all(_is_polynomial(arg, t) for arg in node.args)


def _without_quotients(node: Node) -> Node:
    if not isinstance(node, Call):
        return node
    args = tuple(map(_without_quotients, node.args))
    is_quotient = node.head in TRIGONOMETRIC and node.head in QUOTIENT_FORMS
    return QUOTIENT_FORMS[node.head](*args) if is_quotient else Call(node.head, args, node.span)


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
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    holders = calls(piece.integrand, "+", "exp", "sin", "cos")
    powers = (p for holder in holders for p in calls(holder, "^", "sqrt") if p.args[0] == Name(t))
    heights = (Values().read(p.args[1]) if p.head == "^" else ONE / 2 for p in powers)
    height = next((h for h in heights if h.as_integer() is None and facts.sign(h) == 1), None)
    if height is None or low is None or facts.sign(low) == -1 or t in names_in(height):
        return None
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

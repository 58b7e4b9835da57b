"""Changes of variable for functions of a sine and a cosine."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Undefined
from hyperls.numeric.angles import TRIGONOMETRIC
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.solver.functions.signs import Interval
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import NO_FACTS, Values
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


def in_waves(piece: Piece, *, is_round: bool) -> Iterator[list[Piece]]:
    """For a function of sin(c*t) and cos(c*t) that is no polynomial in them.

    `is_round` tells whether both ends must be angles that are rational multiples of Pi, or not.
    """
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
    first, last = (speed * end / PI for end in (low, high))
    if is_round != all(turns.as_fraction() is not None for turns in (first, last)):
        return
    below, above = (_as_number(turns) for turns in (first, last))
    if below is None or above is None or above - below > MAX_HALF_TURNS:
        return
    if NO_FACTS.sign(last - first) != 1:
        return
    simple: dict[Node, Node] = {
        wave: _of_multiple(wave.head, (own / speed).as_integer() or 1, t)
        for wave, own in speeds.items()
    }
    integrand = build.div(replace(integrand, simple), write_function(speed))
    prefers_tangent = bool(calls(piece.integrand, "tan", "cot")) or above.denominator == 4
    for wave in _ranked(integrand, t, prefers_tangent=prefers_tangent):
        start, stop = ((end - wave.start) / wave.length for end in (below, above))
        moves = [wave.length * i for i in range(floor(start), ceil(stop))]
        points = [first, *(ONE * (wave.start + moved) for moved in moves[1:]), last]
        stretches = zip(pairwise(points), moves, strict=True)
        yield [_stretch(integrand, t, wave, ends, moved, speed) for ends, moved in stretches]


def _as_number(turns: RatFun) -> Fraction | None:
    """The number itself, or else one between the same multiples of 1/2."""
    if (number := turns.as_fraction()) is not None or names_in(turns):
        return number
    halves = ball(value(write_function(2 * turns), {}))
    whole = halves.real.floor().unique_fmpz() if halves.imag.is_zero() else None
    return None if whole is None else Fraction(int(whole), 2) + Fraction(1, 5)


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
        return list(dict.fromkeys([*_by_symmetry(integrand, t), _HALF_ANGLE, _SINE, _COSINE]))
    if prefers_tangent:
        return [_TANGENT, _SINE]
    return [_SINE, _COSINE] if build.call("sin", t) in walk(integrand) else [_COSINE, _SINE]


def _by_symmetry(integrand: Node, t: str) -> Iterator[_Wave]:
    """Bioche's rules: these variables make it rational, and of half the degree."""
    waves = [build.call(head, t) for head in ("sin", "cos")]

    def signed(*signs: int) -> RatFun:
        images = (build.mul(sign, f"#{wave.head}") for sign, wave in zip(signs, waves, strict=True))
        return Values().read(replace(integrand, dict(zip(waves, images, strict=True))))

    plain = signed(1, 1)
    for wave, signs, factor in (
        (_COSINE, (-1, 1), -1),
        (_SINE, (1, -1), -1),
        (_TANGENT, (-1, -1), 1),
    ):
        if signed(*signs) == plain * factor:
            yield wave


def _stretch(
    integrand: Node, t: str, wave: _Wave, ends: tuple[RatFun, RatFun], moved: int, speed: RatFun
) -> Piece:
    """The part between two angles, which lie `moved` half turns beyond the wave's own stretch."""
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


def _bound(wave: _Wave, angle: RatFun) -> RatFun | None:
    try:
        return Values().read(substitute(parse_formula(wave.u), {"s": write_function(angle * PI)}))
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

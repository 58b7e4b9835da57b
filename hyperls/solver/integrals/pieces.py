"""An integral as pieces over real intervals, on each of which the integrand is analytic."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import BadInput, Obstacle, Undefined, Unsupported
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.paths import InteriorZero, Interval, Path
from hyperls.solver.functions.symbols import as_power, names_in
from hyperls.solver.functions.values import TRIGONOMETRIC, Values
from hyperls.solver.general.exponential import QUOTIENT_FORMS
from hyperls.solver.integrals.demands import Demands
from hyperls.syntax import build
from hyperls.syntax.binding import (
    all_names,
    bound_range,
    free_names,
    fresh_name,
    replace,
    substitute,
)
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.constants import PI, E
from hyperls.terms.function_writer import write_expanded, write_function

MAX_QUARTERS = 16


@dataclass(frozen=True)
class Piece:
    integrand: Node
    interval: Interval

    @property
    def variable(self) -> str:
        return self.interval.variable

    @property
    def tree(self) -> Call:
        low, high = self.interval.low, self.interval.high
        ends = (
            build.neg(build.INFINITY) if low is None else write_expanded(low),
            build.INFINITY if high is None else write_expanded(high),
        )
        return build.over("int", self.integrand, self.variable, *ends)

    def field(self, facts: Facts) -> Field:
        return Field(self.variable, facts.assuming(*self.interval.conditions))

    def changed(self, image: Node, slope: Node, low: RatFun | None, high: RatFun | None) -> "Piece":
        """With t = image, in the same name. The slope is the size of the derivative."""
        integrand = build.mul(slope, substitute(self.integrand, {self.variable: image}))
        return Piece(integrand, Interval(self.variable, low, high))

    def from_zero(self) -> "Piece":
        """Over 0..1 or 0..infinity. One end must be finite."""
        low, high, t = self.interval.low, self.interval.high, self.variable
        if low is not None and high is not None:
            width = write_function(high - low)
            return self.changed(
                build.add(write_expanded(low), build.mul(width, t)), width, ZERO, ONE
            )
        end, side = (low, 1) if low is not None else (high or ZERO, -1)
        return self.changed(
            build.add(write_expanded(end), build.mul(side, t)), build.ONE, ZERO, None
        )

    def split(self, point: RatFun) -> list["Piece"]:
        t, low, high = self.variable, self.interval.low, self.interval.high
        return [Piece(self.integrand, Interval(t, a, b)) for a, b in ((low, point), (point, high))]


def is_definite(node: Node) -> bool:
    return is_call(node, "int") and bound_range(node) is not None


def as_piece(node: Call, facts: Facts) -> Piece:
    """Between ends that have names, the path is the straight one."""
    span = bound_range(node)
    if span is None:
        raise BadInput("The integral needs bounds, such as `t=0..1`.", node)
    t = span.variable
    terms = [term for term in calls(node.args[0], "hyperterm") if t in free_names(term.args[2])]
    integrand = replace(node.args[0], {term: _with_power_apart(term) for term in terms})
    taken = free_names(span.low, span.high, *facts.conditions) | set(facts.indices)
    if t in taken:
        t = fresh_name(all_names(node) | taken, "u", "v", "w")
        integrand = substitute(integrand, {span.variable: Name(t)})
    infinities = {build.INFINITY: 1, build.neg(build.INFINITY): -1}
    ranks = [infinities.get(end, 0) for end in (span.low, span.high)]
    low, high = (
        None if end in infinities else Values(facts).read(end) for end in (span.low, span.high)
    )
    sign = (ranks[1] > ranks[0]) - (ranks[1] < ranks[0])
    if low is not None and high is not None:
        sign = (facts.sign(high - low) or 1) if high != low else 0
    if not sign:
        return Piece(build.ZERO, Interval(t, ZERO, ONE))
    interval = Interval(t, *(low, high)[::sign])
    piece = Piece(integrand if sign > 0 else Call("neg", (integrand,)), interval)
    is_plain = all(end is None or (not names_in(end) and facts.is_real(end)) for end in (low, high))
    return piece if is_plain else piece.from_zero()


def _with_power_apart(term: Call) -> Node:
    return Call(
        "*", (build.call("hyperterm", *term.args[:2], 1, term.args[3]), Call("^", term.args[2:]))
    )


def forms(piece: Piece, facts: Facts) -> Iterator[list[Piece]]:
    """The integral as it stands and after changes of variable, the likeliest to succeed first."""
    if (quarters := _in_sines(piece)) is not None:
        yield quarters
    changes = [change(piece, facts) for change in (_in_logarithm, _in_exponential, _in_square_root)]
    yield [piece]
    yield from ([changed] for changed in changes if changed is not None)


def analytic_pieces(piece: Piece, demands: Demands) -> list[Piece]:
    """Split at the singular points inside the range."""
    path = Path(piece.interval, demands.facts, demands.positive)
    try:
        path.require_analytic(piece.integrand)
    except InteriorZero as zero:
        if zero.root is None:
            _reject_pole(piece, zero, demands.facts)
            raise
        return [p for part in piece.split(zero.root) for p in analytic_pieces(part, demands)]
    sizes = [size for size in calls(piece.integrand, "abs") if piece.variable in free_names(size)]
    signed = {size: build.mul(path.sign(size.args[0]) or 0, size.args[0]) for size in sizes}
    return [Piece(replace(piece.integrand, signed), piece.interval)]


def _reject_pole(piece: Piece, zero: InteriorZero, facts: Facts) -> None:
    """If the integrand is a rational function times an exponential, and has a pole there."""
    terms = piece.field(facts).terms(piece.field(facts).element(piece.integrand))
    if len(terms) == 1:
        ((monomial, coefficient),) = terms.items()
        powers = [as_power(symbol) for symbol, _ in monomial]
        has_pole = not (coefficient.denominator / zero.polynomial).denominator.degree(
            piece.variable
        )
        if has_pole and all(power is not None and power.base == E for power in powers):
            where = to_hyp(write_expanded(zero.polynomial))
            raise Undefined(f"The integrand has a pole inside the range, where `{where} = 0`.")


# Changes of variable


def _in_sines(piece: Piece) -> list[Piece] | None:
    """Quarter by quarter, for a function of sin(c*t) and cos(c*t) that is no polynomial in them."""
    t, low, high = piece.variable, piece.interval.low, piece.interval.high
    integrand = _without_quotients(piece.integrand)
    waves = [wave for wave in calls(integrand, "sin", "cos") if t in free_names(wave)]
    if low is None or high is None or len({wave.args for wave in waves}) != 1:
        return None
    speed = Values().read(waves[0].args[0]) / RatFun.symbol(t)
    first, last = ((2 * speed * end / PI).as_fraction() for end in (low, high))
    if t in free_names(replace(integrand, dict.fromkeys(waves, build.ONE))):
        return None
    if first is None or last is None or not 0 < last - first <= MAX_QUARTERS:
        return None
    powers = [p for p in calls(integrand, "^", "sqrt") if t in free_names(p.args[0])]
    heights = [build.rational_value(p.args[-1]) if p.head == "^" else None for p in powers]
    is_rational = all(height is not None and height.denominator == 1 for height in heights)
    divides = any(t in free_names(quotient.args[1]) for quotient in calls(integrand, "/"))
    if is_rational and not divides and all((height or 0) >= 0 for height in heights):
        return None
    cuts = [first, *map(Fraction, range(floor(first) + 1, ceil(last))), last]
    scaled = build.div(integrand, write_function(speed))
    return [_quarter(scaled, waves[0].args[0], t, a, b, is_rational) for a, b in pairwise(cuts)]


def _quarter(
    integrand: Node, angle: Node, t: str, first: Fraction, last: Fraction, is_rational: bool
) -> Piece:
    """The angle runs between these multiples of Pi/2. The variable is sin(s), or tan(s/2)."""
    square = build.power(t, 2)
    sine: Node = Name(t)
    cosine: Node = build.call("sqrt", build.sub(1, square))
    slope = build.div(1, cosine)
    if is_rational:
        slope = build.div(2, build.add(square, 1))
        sine, cosine = build.mul(t, slope), build.div(build.sub(1, square), build.add(square, 1))
    turns = floor(first)
    for _ in range(turns % 4):
        sine, cosine = cosine, build.neg(sine)
    images: dict[Node, Node] = {build.call("sin", angle): sine, build.call("cos", angle): cosine}
    head, share = ("tan", 4) if is_rational else ("sin", 2)
    ends = (build.call(head, build.mul((end - turns) / share, "Pi")) for end in (first, last))
    low, high = map(Values().read, ends)
    return Piece(Call("*", (slope, replace(integrand, images))), Interval(t, low, high))


def _without_quotients(node: Node) -> Node:
    if not isinstance(node, Call):
        return node
    args = tuple(map(_without_quotients, node.args))
    is_quotient = node.head in TRIGONOMETRIC and node.head in QUOTIENT_FORMS
    return QUOTIENT_FORMS[node.head](*args) if is_quotient else Call(node.head, args, node.span)


def _in_logarithm(piece: Piece, facts: Facts) -> Piece | None:
    """t = exp(-u) on 0..1, and t = exp(u) on 1..infinity."""
    side = {(ZERO, ONE): -1, (ONE, None): 1}.get((piece.interval.low, piece.interval.high))
    if side is None or not calls(piece.integrand, "ln"):
        return None
    image = build.call("exp", build.mul(side, piece.variable))
    return _rewritten(piece.changed(image, image, ZERO, None), facts)


def _in_exponential(piece: Piece, facts: Facts) -> Piece | None:
    """t = -ln(u), for a function of exp(t)."""
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    if not calls(piece.integrand, "exp", "cosh", "sinh", "tanh", "sech"):
        return None
    top = None if low is None else Values().exponential(-low)
    bottom = ZERO if high is None else Values().exponential(-high)
    image = build.neg(build.call("ln", t))
    return _rewritten(piece.changed(image, build.div(1, t), bottom, top), facts)


def _in_square_root(piece: Piece, facts: Facts) -> Piece | None:
    """t = u^2."""
    low, high, t = piece.interval.low, piece.interval.high, piece.variable
    if (
        low is None
        or facts.sign(low) == -1
        or build.call("sqrt", t) not in calls(piece.integrand, "sqrt")
    ):
        return None
    root: Callable[[RatFun], RatFun] = lambda end: Values().power(end, ONE / 2)
    changed = piece.changed(
        build.power(t, 2), build.mul(2, t), root(low), None if high is None else root(high)
    )
    return _rewritten(changed, facts)


def _rewritten(piece: Piece, facts: Facts) -> Piece | None:
    """With such pairs as ln(exp(u)) undone."""
    try:
        field = piece.field(facts)
        return Piece(field.write(field.element(piece.integrand)), piece.interval)
    except Obstacle:
        return None

"""An integral as pieces over real intervals, on each of which the integrand is analytic."""

from dataclasses import dataclass
from typing import TypeGuard

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.records import Step
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.paths import Path
from hyperls.solver.functions.signs import InteriorZero, Interval
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.infinite.witnesses import require_witness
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
from hyperls.terms.constants import E, as_power
from hyperls.terms.function_writer import write_expanded, write_function


@dataclass(frozen=True)
class Piece:
    integrand: Node
    interval: Interval
    origin: tuple[str, str] | None = None  # what the ends are in the user's variable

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
        field = Field(self.variable, facts.assuming(*self.interval.conditions))
        field.choose_unknown(field.element(self.integrand))
        return field

    @property
    def places(self) -> tuple[str, str]:
        """The ends in words."""
        span = bound_range(self.tree)
        assert span is not None
        return self.origin or (at(span.variable, span.low), at(span.variable, span.high))

    def changed(
        self,
        image: Node,
        slope: Node,
        low: RatFun | None,
        high: RatFun | None,
        *,
        reverses: bool = False,
    ) -> "Piece":
        """With t = image, in the same name. The slope is the size of the derivative."""
        integrand = build.mul(slope, substitute(self.integrand, {self.variable: image}))
        first, last = self.places
        origin = (last, first) if reverses else (first, last)
        return Piece(integrand, Interval(self.variable, low, high), origin)

    def from_zero(self) -> "Piece":
        """Over 0..1 or 0..infinity. One end must be finite."""
        low, high, t = self.interval.low, self.interval.high, self.variable
        is_downwards = low is None or high == 0
        start, side = (high or ZERO, -1) if is_downwards else (low or ZERO, 1)
        is_finite = low is not None and high is not None
        width = write_function((high or ZERO) - (low or ZERO)) if is_finite else build.ONE
        image = build.add(write_expanded(start), build.mul(side, width, t))
        return self.changed(image, width, ZERO, ONE if is_finite else None, reverses=is_downwards)

    def split(self, point: RatFun) -> list["Piece"]:
        t, low, high = self.variable, self.interval.low, self.interval.high
        first, last = self.places
        middle = "a point inside the range" if self.origin else at(t, write_expanded(point))
        return [
            Piece(
                self.integrand, Interval(t, low, point), (first, middle) if self.origin else None
            ),
            Piece(
                self.integrand, Interval(t, point, high), (middle, last) if self.origin else None
            ),
        ]


def preparation(node: Node, pieces: list[Piece]) -> Step:
    """What was done to an integral before any method was applied."""
    trees = build.add(*(piece.tree for piece in pieces))
    text = "is analytic inside the range, and its expansions at the ends show convergence"
    if trees == node:
        return Step(f"The integrand {text}.")
    return Step(
        f"After a change of variable or a split, each integrand {text}:",
        build.call("=", node, trees),
    )


def at(variable: str, point: Node) -> str:
    return f"`{variable} = {to_hyp(point)}`"


def is_definite(node: Node) -> TypeGuard[Call]:
    return is_call(node, "int") and bound_range(node) is not None


def as_piece(node: Call, facts: Facts) -> Piece:
    """Between ends that have names, the path is the straight one."""
    span = bound_range(node)
    if span is None:
        raise BadInput("The integral needs bounds, such as `t=0..1`.", node)
    t = span.variable
    integrand = with_power_apart(node.args[0], t)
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
        sign = facts.sign(high - low) or int(not checks.is_zero(write_function(high - low)))
    if not sign:
        return Piece(build.ZERO, Interval(t, ZERO, ONE))
    interval = Interval(t, *(low, high)[::sign])
    piece = Piece(integrand if sign > 0 else Call("neg", (integrand,)), interval)
    is_plain = all(end is None or (not names_in(end) and facts.is_real(end)) for end in (low, high))
    return piece if is_plain else piece.from_zero()


def with_power_apart(node: Node, t: str) -> Node:
    """With each hyperterm(upper, lower, z(t), k) as a constant times z(t)^k."""
    images: dict[Node, Node] = {
        term: Call(
            "*", (build.call(term.head, *term.args[:2], 1, term.args[3]), Call("^", term.args[2:]))
        )
        for term in calls(node, "hyperterm")
        if t in free_names(term.args[2])
    }
    return replace(node, images)


def analytic_pieces(piece: Piece, demands: Demands) -> list[Piece]:
    """Split at the singular points inside the range."""
    path = Path(piece.interval, demands.facts, demands.positive)
    try:
        path.require_analytic(piece.integrand)
    except InteriorZero as zero:
        if zero.root is None:
            _reject_pole(piece, zero.polynomial, demands)
            raise
        return [p for part in piece.split(zero.root) for p in analytic_pieces(part, demands)]
    sizes = [size for size in calls(piece.integrand, "abs") if piece.variable in free_names(size)]
    signed: dict[Node, Node] = {
        size: build.mul(path.sign(size.args[0]) or 0, size.args[0]) for size in sizes
    }
    return [Piece(replace(piece.integrand, signed), piece.interval, piece.origin)]


def _reject_pole(piece: Piece, polynomial: RatFun, demands: Demands) -> None:
    """If the integrand is a rational function times an exponential, with a pole at the roots."""
    field, t = piece.field(demands.facts), piece.variable
    terms = field.terms(field.element(piece.integrand))
    if len(terms) != 1 or field.unknown != t:
        return
    ((monomial, coefficient),) = terms.items()
    powers = [as_power(symbol) for symbol, _ in monomial]
    moving = factor(coefficient.numerator).part_in(t).expand()
    # With rational coefficients, it shares a root with the polynomial only as its multiple.
    if (
        all(power is not None and power.base == E for power in powers)
        and not coefficient.denominator.remainder(polynomial, t)
        and moving.symbols == names_in(moving)
    ):
        rest = moving.remainder(polynomial, t).coefficients(t)[-1]
        weight = write_function(rest * coefficient.numerator / moving)
        require_witness([weight], demands.job(weight))
        where = "" if piece.origin else f", where `{to_hyp(write_expanded(polynomial))} = 0`"
        raise Undefined(f"The integrand has a pole inside the range{where}.")


def require_fixed_ends(pieces: list[Piece], name: str) -> None:
    """A shift or a derivative in the name passes under the integral sign only then."""
    ends = (end for piece in pieces for end in (piece.interval.low, piece.interval.high) if end)
    if any(name in names_in(end) for end in ends):
        raise Unsupported(f"A singular point of the integrand moves with `{name}`.")

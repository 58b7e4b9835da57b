"""Discs around a centre on which a formula has no branch cut, and its series converge.

An identity that holds near the centre holds on such a disc, by the identity theorem. A cut that
starts at the centre itself does no harm, since a slit disc is connected.
"""

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ZERO, RatFun, algebraic_symbols
from hyperls.numeric.derivative import GAMMA_FORMS
from hyperls.proofs.convergence import convergence
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Sequence
from hyperls.solver.functions import catalogue, power_series
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import names_behind, names_in, split
from hyperls.solver.functions.values import Values
from hyperls.solver.general.exponential import EXPONENTIAL_FORMS, QUOTIENT_FORMS
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_expanded

MEROMORPHIC = catalogue.ENTIRE | {
    "/",
    "KummerM",
    "LaguerreL",
    "Psi",
    *EXPONENTIAL_FORMS,
    *GAMMA_FORMS,
}
_CUT_OUTSIDE_UNIT_DISC = ("arcsin", "arccos", "arctan", "arcsinh", "arctanh", "polylog")


class _NoDisc(Exception):
    """No rule applies."""


def disc_conditions(
    node: Node, x: str, centre: RatFun, facts: Facts, sequences: tuple[Sequence, ...]
) -> tuple[Node, ...] | None:
    """For a formula whose expansion at the centre is not one-sided. None if no disc is known."""
    distance = build.sub(x, write_expanded(centre))
    moved = substitute(_without_derivatives(node), {x: build.add(x, write_expanded(centre))})
    try:
        found = _Discs(x, facts, sequences).conditions(moved)
    except _NoDisc:
        return None
    return without_implied([substitute(condition, {x: distance}) for condition in found], ())


def _without_derivatives(node: Node) -> Node:
    if is_call(node, "diff"):
        return _without_derivatives(node.args[0])
    return (
        Call(node.head, tuple(map(_without_derivatives, node.args)))
        if isinstance(node, Call)
        else node
    )


def _has_no_pole(node: Node) -> bool:
    """Except at the centre. Around a pole, an integral may have a branch cut."""
    divisors = [quotient.args[1] for quotient in calls(node, "/")]
    divisors += [p.args[0] for p in calls(node, "^") if (build.rational_value(p.args[1]) or -1) < 0]
    is_plain = all(isinstance(d, Name) or not free_names(d) for d in divisors)
    return is_plain and not calls(node, *QUOTIENT_FORMS, *GAMMA_FORMS, "Psi")


class _Discs:
    def __init__(self, x: str, facts: Facts, sequences: tuple[Sequence, ...]) -> None:
        self._x = x
        self._facts = facts
        self._sequences = sequences
        self._values = Values()

    def conditions(self, node: Node) -> list[Node]:
        if not isinstance(node, Call) or self._x not in free_names(node):
            return []
        head, args = node.head, node.args
        if span := bound_range(node):
            if head == "int" and span.low == build.ZERO and span.high == Name(self._x):
                if self._x in free_names(args[0]) - {span.variable} or not _has_no_pole(args[0]):
                    raise _NoDisc
                return self.conditions(substitute(args[0], {span.variable: span.high}))
            if head == "int" or self._x in free_names(span.low, span.high):
                raise _NoDisc
            return self.conditions(args[0])
        found = [condition for arg in args for condition in self.conditions(arg)]
        is_graded = head in ("^", "BesselJ", "BesselI", *catalogue.JACOBI_FAMILY)
        degree = args[1] if head == "^" else args[0]
        if head == "hyperterm" and self._facts.is_integer(self._values.read(args[3])):
            return found
        if head in MEROMORPHIC or (is_graded and self._facts.is_integer(self._values.read(degree))):
            return found
        if head in ("^", "sqrt", "ln", "Ci", *catalogue.BESSEL):
            return found + self._off_negative_axis(args[0] if head == "^" else args[-1])
        if head in power_series.HEADS:
            inside = power_series.domain(node, self._facts, self._sequences)
            if inside is None or (inside and not self._is_monomial(self._values.read(args[-1]))):
                raise _NoDisc
            return found + list(inside)
        if head in _CUT_OUTSIDE_UNIT_DISC:
            return found + self._inside(self._values.read(args[-1]))
        raise _NoDisc

    def _off_negative_axis(self, base: Node) -> list[Node]:
        function = self._values.read(base)
        if self._x not in names_in(function) or self._is_monomial(function):
            return []
        if self._has_positive_real_part(base):
            return []
        # The argument of each binomial 1 + u stays below Pi/2 in size.
        splittings = [
            [(function.numerator, 1), (function.denominator, -1)],
            factor(function).sorted(),
        ]
        for parts in splittings:
            moving = [(self._binomial(p), e) for p, e in parts if self._x in names_in(p)]
            if sum(abs(e) for _, e in moving) <= 2 and all(pair is not None for pair, _ in moving):
                at_centre = function
                for pair, exponent in moving:
                    at_centre /= (1 + (pair or ZERO)) ** exponent
                if self._facts.sign(at_centre) == 1:
                    return [c for u, _ in moving for c in self._inside(u or ZERO)]
        raise _NoDisc

    def _has_positive_real_part(self, node: Node) -> bool:
        """As a positive number plus a square root has."""
        if is_call(node, "/") and (build.rational_value(node.args[1]) or 0) > 0:
            return self._has_positive_real_part(node.args[0])
        if not is_call(node, "+"):
            return False
        others = [build.rational_value(arg) for arg in node.args if not is_call(arg, "sqrt")]
        return bool(others) and all(number is not None and number > 0 for number in others)

    def _binomial(self, polynomial: RatFun) -> RatFun | None:
        """The monomial u in polynomial = c*(1 + u)."""
        parts = split(polynomial, self._moving(polynomial)) or {}
        rest = polynomial / parts[()] - 1 if () in parts else None
        return rest if rest is not None and self._is_monomial(rest) else None

    def _is_monomial(self, function: RatFun) -> bool:
        return self._rational_power(function) is not None

    def _rational_power(self, function: RatFun) -> RatFun | None:
        """A power of the function that is a constant times a positive power of x."""
        for exponent in (1, 2, 3, 4, 6) if algebraic_symbols(function) else (1,):
            power = function**exponent
            parts = split(power, self._moving(power)) or {}
            if len(parts) == 1 and self._moving(power) == {self._x} and power.degree(self._x) > 0:
                return power
        return None

    def _moving(self, function: RatFun) -> set[str]:
        return {symbol for symbol in function.symbols if self._x in names_behind(symbol)}

    def _inside(self, function: RatFun) -> list[Node]:
        power = self._rational_power(function)
        if power is None:
            raise _NoDisc
        return list(convergence(Shift("#k"), factor(power), ()).conditions)

"""Formulas as rational functions of symbols for powers, logarithms and function values.

Each rule is an identity of principal values, so a formula that reads as 0 is 0.
"""

from fractions import Fraction

from flint import fmpq

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.errors import Unsupported
from hyperls.numeric.angles import TRIGONOMETRIC
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, fraction
from hyperls.solver.functions import catalogue
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import angle_of, as_call
from hyperls.solver.general.exponential import EXPONENTIAL_FORMS, LOGARITHMIC_FORMS
from hyperls.solver.general.quotients import Quotients, positive_content, symbol_of
from hyperls.solver.general.unfolding import unfolded
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.table import ORTHOGONAL, PARITIES
from hyperls.syntax.tree import Call, Name, Node, is_call
from hyperls.terms.constants import (
    IMAGINARY_UNIT,
    PI,
    E,
    as_power,
    constant_power,
    monomials,
    named,
    prime_powers,
    radical,
)
from hyperls.terms.expansions import expansion, integer_expansion
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.gamma import locate
from hyperls.terms.special_values import CONSTANTS, function_value

NO_FACTS = Facts((), {})
_LOGARITHMS = {
    ONE: ZERO,
    E: ONE,
    -ONE: IMAGINARY_UNIT * PI,
    IMAGINARY_UNIT: IMAGINARY_UNIT * PI / 2,
    -IMAGINARY_UNIT: -IMAGINARY_UNIT * PI / 2,
}
_INVERSES = {"arcsin": "sin", "arctan": "tan"}


class Values(Quotients):
    """It uses the signs and the integers that `facts` knows of."""

    def __init__(self, facts: Facts = NO_FACTS) -> None:
        super().__init__()
        self.facts = facts

    def read(self, node: Node) -> RatFun:
        if isinstance(node, Name) and node.name in CONSTANTS:
            return CONSTANTS[node.name]
        return super().read(node)

    def atom(self, node: Node) -> RatFun:
        return named(node)

    def normal(self, function: RatFun) -> Node:
        return write_expanded(function)

    def function(self, node: Call) -> RatFun:
        head = node.head
        if head in catalogue.SYNONYMS:
            return self.read(catalogue.SYNONYMS[head](*node.args))
        if head in ("exp", "ln"):
            argument = self.read(node.args[0])
            return self.exponential(argument) if head == "exp" else self.logarithm(argument)
        if head == "abs" and (sign := self.facts.sign(argument := self.read(node.args[0]))):
            return argument * sign
        tidied = Call(head, tuple(map(self._argument, node.args)))
        if head in PARITIES and is_call(tidied.args[0], "neg"):
            return self.read(Call(head, tidied.args[0].args)) * PARITIES[head]
        if head in ("sin", "cos") and self.facts.indices and self._is_at_half_turns(tidied.args[0]):
            return self._by_exponentials(head, tidied.args[0])
        if head in catalogue.BESSEL and self._is_mirrored(order := self.read(node.args[0])):
            mirrored = self.read(Call(head, (self.normal(-order), node.args[1])))
            return mirrored * (_sign(-order) if head in ("BesselJ", "BesselY") else ONE)
        if (other := _written_out(tidied)) is not None:
            return self.read(other)
        if not free_names(tidied) and (known := self._special_value(tidied)) is not None:
            return known
        return self.atom(tidied)

    def _is_mirrored(self, order: RatFun) -> bool:
        """Whether a Bessel function of this order is written as one of the opposite order."""
        return self.facts.is_count(-order) and not self.facts.is_count(order)

    def power(self, base: RatFun, exponent: RatFun) -> RatFun:
        """The principal value."""
        if exponent.as_integer() is not None:
            return super().power(base, exponent)
        if not base:
            if self.facts.has_positive_real_part(exponent):
                return ZERO
            raise Unsupported("A power of 0 has an exponent that may not be positive.")
        is_whole = self.facts.is_integer(exponent) and not any(map(angle_of, base.symbols))
        parts, rest = self._factors(base, every=is_whole)
        powers = [self._irreducible_power(part, exponent * count) for part, count in parts]
        if is_whole and rest.looks_negative:
            return product(powers) * self._irreducible_power(-rest, exponent) * _sign(exponent)
        return product(powers) * self._irreducible_power(rest, exponent)

    def exponential(self, exponent: RatFun) -> RatFun:
        terms = (monomial * weight for monomial, weight in monomials(exponent))
        return product(map(self._exponential_of_term, terms))

    def _exponential_of_term(self, term: RatFun) -> RatFun:
        logarithms = {s: call for s in term.symbols if is_call(call := as_call(s), "ln")}
        if len(logarithms) == 1:
            ((symbol, logarithm),) = logarithms.items()
            if symbol not in (height := term / RatFun.symbol(symbol)).symbols:
                return self.power(self.read(logarithm.args[0]), height)
        turns = term / (IMAGINARY_UNIT * PI)
        return _sign(turns) if self.facts.is_integer(turns) else constant_power(E, term)

    def logarithm(self, argument: RatFun) -> RatFun:
        if not argument:
            raise ZeroDivisionError
        parts, rest = self._factors(argument, every=False)
        size, rest = positive_content(rest)
        parts += [(RatFun.of(prime), count) for prime, count in prime_powers(size)]
        terms = (self._irreducible_logarithm(part) * count for part, count in parts)
        return sum(terms, self._irreducible_logarithm(rest))

    def _factors(self, base: RatFun, *, every: bool) -> tuple[list[tuple[RatFun, int]], RatFun]:
        """The irreducible factors that are positive, or all of them, and what is left."""
        parts = []
        for part, count in factor(base).sorted():
            sign = self.facts.sign(part)
            if sign or every:
                parts.append((part * (sign or 1), count))
            elif self.facts.sign(part * part) and count % 2 == 0:
                parts.append((part * part, count // 2))
        return parts, base / product(part**count for part, count in parts)

    def _irreducible_power(self, base: RatFun, exponent: RatFun) -> RatFun:
        if base in (E, IMAGINARY_UNIT, -IMAGINARY_UNIT):
            return self.exponential(exponent * _LOGARITHMS[base])
        inner = as_power(symbol_of(base) or "")
        if inner is not None and (self.facts.is_integer(exponent) or self.facts.sign(base) == 1):
            return self.power(inner.base, inner.exponent * exponent)
        return ONE if base == 1 else constant_power(base, exponent)

    def _irreducible_logarithm(self, argument: RatFun) -> RatFun:
        if argument in _LOGARITHMS:
            return _LOGARITHMS[argument]
        inner = as_power(symbol_of(argument) or "")
        if inner is not None and self.facts.sign(argument) == 1:
            return inner.exponent * self.logarithm(inner.base)
        return self.atom(build.call("ln", self.normal(argument)))

    def _special_value(self, node: Call) -> RatFun | None:
        """For a call without names."""
        head = node.head
        try:
            number = value(node, {})
        except Unsupported:
            return None
        if isinstance(number, fmpq):
            return RatFun.of(fraction(number))
        if any(is_call(arg, "list") for arg in node.args):
            return None
        arguments = [self.read(arg) for arg in node.args]
        last = arguments[-1]
        if head in TRIGONOMETRIC and (12 * last / PI).as_integer() is not None:
            return self._by_exponentials(head, node.args[0])
        if head in _INVERSES:
            twelfths = (ball(number).real * 12 / ball(number).pi().real).unique_fmpz()
            angle = PI * Fraction(int(twelfths or 0), 12)
            is_exact = self._by_exponentials(_INVERSES[head], write_function(angle)) == last
            return angle if is_exact else None
        if head in ("arctanh", "arcsinh", "arccosh") and ball(number).imag == 0:
            return self.read(LOGARITHMIC_FORMS[head](*node.args))
        if head in ("GAMMA", "factorial") and last.as_fraction() is not None:
            gamma, offset = locate(last + int(head == "factorial"))
            is_half = gamma.anchor == Fraction(1, 2)
            first = (
                radical(PI, 2) if is_half else named(build.call("GAMMA", self.normal(gamma.anchor)))
            )
            return first * gamma.quotient(offset, 0).expand()
        if head == "polylog" and last in (1, -1):
            scale = ONE if last == 1 else self.power(RatFun.of(2), 1 - arguments[0]) - 1
            return scale * function_value("Zeta", arguments[:1]) if arguments[0] != 1 else None
        if head == "Psi":
            return _polygamma(ZERO if len(arguments) == 1 else arguments[0], last)
        return function_value(head, arguments) if head == "Zeta" else None

    def _is_at_half_turns(self, angle: Node) -> bool:
        """Whether it is Pi times an integer, or Pi/2 more."""
        turns = self.read(angle) / PI
        return self.facts.is_integer(turns) or self.facts.is_integer(turns + Fraction(1, 2))

    def _by_exponentials(self, head: str, angle: Node) -> RatFun:
        turn = self.exponential(IMAGINARY_UNIT * self.read(angle))
        if head in ("sin", "cos"):
            return (
                (turn + 1 / turn) / 2 if head == "cos" else (turn - 1 / turn) / (2 * IMAGINARY_UNIT)
            )
        return self.read(EXPONENTIAL_FORMS[head](angle))


def _written_out(node: Call) -> Node | None:
    """The call without its head, if its length or degree is a number."""
    number = build.rational_value(node.args[0]) if node.args else None
    is_whole = number is not None and number.denominator == 1
    if node.head in ORTHOGONAL:
        if not is_whole or number is None or number < 0:
            return None
        # Unlike the hypergeometric forms, these have no pole at any value of a parameter.
        finite_sum = integer_expansion(node)
        return expansion(node) if finite_sum is None else finite_sum[0]
    if node.head == "polylog" and number == 1:
        return build.neg(build.call("ln", build.sub(1, node.args[1])))
    return unfolded(node)


def _sign(exponent: RatFun) -> RatFun:
    """(-1)^exponent, for a linear form in the indices with integer coefficients."""
    odd = [monomial for monomial, weight in monomials(exponent) if weight % 2]
    square_is_one = [-ONE, ZERO, ONE]
    return product(
        -ONE if m == 1 else named(build.power(-1, write_function(m)), square_is_one) for m in odd
    )


def _polygamma(order: RatFun, point: RatFun) -> RatFun | None:
    """By way of the point in (0, 1] that lies a whole number away."""
    m, x = order.as_integer(), point.as_fraction()
    if m is None or x is None or not 0 < x < 1000:
        return None
    steps = -(-x // 1) - 1
    change = sum((x - i - 1) ** (-m - 1) for i in range(steps)) * product(range(-m, 0))
    return function_value("Psi", [order, point - steps]) + change

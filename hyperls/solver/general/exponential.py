"""A sound test for zero among elementary functions: write everything with exp and ln.

Each exponent is split into monomials m, and exp(m/d) becomes an indeterminate, or a radical if m
is a logarithm. A rational function of these that vanishes is an identity. The converse can fail.
"""

from collections.abc import Callable
from math import floor, lcm

from hyperls.algebra.ratfun import ZERO, RatFun, product
from hyperls.errors import Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.solver.general.logarithms import Constant, dependence
from hyperls.solver.general.quotients import (
    MAX_ROOT_DEGREE,
    Quotients,
    positive_content,
    symbol_of,
)
from hyperls.syntax.binding import free_names, ranges_in
from hyperls.syntax.build import add, call, div, mul, neg, power, sub
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.constants import prime_powers

Rules = dict[str, Callable[[Node], Node]]


def _exp(*factors: Node | str | int) -> Node:
    return call("exp", mul(*factors))


def _ln(*terms: Node | int) -> Node:
    return call("ln", add(*terms))


QUOTIENT_FORMS: Rules = {
    "tan": lambda z: div(call("sin", z), call("cos", z)),
    "cot": lambda z: div(call("cos", z), call("sin", z)),
    "sec": lambda z: div(1, call("cos", z)),
    "csc": lambda z: div(1, call("sin", z)),
    "tanh": lambda z: div(call("sinh", z), call("cosh", z)),
    "coth": lambda z: div(call("cosh", z), call("sinh", z)),
    "sech": lambda z: div(1, call("cosh", z)),
    "csch": lambda z: div(1, call("sinh", z)),
}
EXPONENTIAL_FORMS: Rules = {
    **QUOTIENT_FORMS,
    "sin": lambda z: div(sub(_exp("I", z), _exp(-1, "I", z)), mul(2, "I")),
    "cos": lambda z: div(add(_exp("I", z), _exp(-1, "I", z)), 2),
    "sinh": lambda z: div(sub(_exp(z), _exp(-1, z)), 2),
    "cosh": lambda z: div(add(_exp(z), _exp(-1, z)), 2),
}
# Principal values, from DLMF 4.23(iv) and 4.37(iv).
LOGARITHMIC_FORMS: Rules = {
    "arcsin": lambda z: mul(-1, "I", _ln(call("sqrt", sub(1, power(z, 2))), mul("I", z))),
    "arccos": lambda z: sub(div("Pi", 2), call("arcsin", z)),
    "arctan": lambda z: mul(div("I", 2), sub(_ln(1, mul(-1, "I", z)), _ln(1, mul("I", z)))),
    "arcsinh": lambda z: _ln(z, call("sqrt", add(power(z, 2), 1))),
    "arccosh": lambda z: _ln(z, mul(call("sqrt", sub(z, 1)), call("sqrt", add(z, 1)))),
    "arctanh": lambda z: div(sub(_ln(1, z), _ln(1, neg(z))), 2),
    "arcsec": lambda z: call("arccos", div(1, z)),
    "arccsc": lambda z: call("arcsin", div(1, z)),
    "arccoth": lambda z: call("arctanh", div(1, z)),
    "arcsech": lambda z: call("arccosh", div(1, z)),
    "arccsch": lambda z: call("arcsinh", div(1, z)),
}
_FORMS: Rules = {
    **EXPONENTIAL_FORMS,
    **LOGARITHMIC_FORMS,
    "erfc": lambda z: sub(1, call("erf", z)),
}
# C(v-1) * first + C(v+1) * second = 2 v C(v) / z
_BESSEL_SIGNS = {"BesselJ": (1, 1), "BesselY": (1, 1), "BesselI": (1, -1), "BesselK": (-1, 1)}
MAX_BESSEL_SHIFT = 50
_STEPPED = ("floor", "ceil", "min", "max", "piecewise")


def is_identically_zero(node: Node) -> bool:
    """True proves that the formula is 0 wherever it has a value. False proves nothing."""
    if has_doubtful_divisor(node):
        return False
    denominators: dict[str, int] = {}
    try:
        while True:  # until exp(x) is read as the square of an exp(x/2) that was met after it
            before = dict(denominators)
            if not _ExponentialForm(denominators).read(node):
                return True
            if denominators == before:
                return False
    except Unsupported:
        return False


def has_doubtful_divisor(node: Node) -> bool:
    return any(map(_may_vanish_on_a_region, divisors_of(node)))


def divisors_of(node: Node) -> list[Node]:
    """The denominators, and the bases of negative powers."""
    powers = (power.args for power in calls(node, "^"))
    inverted = [base for base, e in powers if is_call(e, "neg") or holds(call("<", e, 0), {})]
    return [*(quotient.args[1] for quotient in calls(node, "/")), *inverted]


def _may_vanish_on_a_region(divisor: Node) -> bool:
    """As `abs(x) - x` does, though it is not 0 as a formula."""
    sums = calls(divisor, "+")
    parts = [*calls(divisor, *_STEPPED), *(p for s in sums for p in calls(s, "abs", "Re", "Im"))]
    return bool(free_names(*parts))


class _ExponentialForm(Quotients):
    def __init__(self, denominators: dict[str, int]) -> None:
        super().__init__()
        self._denominators = denominators
        self._constants: list[Constant] = []  # whose logarithms serve as a basis

    def atom(self, node: Node) -> RatFun:
        if not all(span.is_finite for span in ranges_in(node, "sum", "product")):
            raise Unsupported("An infinite sum or product may diverge.", node)
        return super().atom(node)

    def function(self, node: Call) -> RatFun:
        head, args = node.head, node.args
        if head == "exp":
            return self._exponential(self.read(args[0]))
        if head == "ln":
            return self._logarithm(self.read(args[0]))
        if head in _FORMS:
            return self.read(_FORMS[head](*args))
        if head in _BESSEL_SIGNS:
            return self._bessel(node)
        return super().function(node)

    def power(self, base: RatFun, exponent: RatFun) -> RatFun:
        if not base or exponent.as_integer() is not None:
            return super().power(base, exponent)
        return self._exponential(exponent * self._logarithm(base, relates=False))

    def _logarithm(self, argument: RatFun, *, relates: bool = True) -> RatFun:
        """A power keeps its own base, so that a radical is always written the same way."""
        if not argument:
            raise ZeroDivisionError
        size, rest = positive_content(argument)
        parts = [(RatFun.of(p), e) for p, e in prime_powers(size)] + [(rest, 1)] * (rest != 1)
        return sum((e * self._logarithm_of_factor(part, relates) for part, e in parts), ZERO)

    def _logarithm_of_factor(self, argument: RatFun, relates: bool) -> RatFun:
        half_turn, tree = self.read(mul("I", "Pi")), self.normal(argument)
        if argument == -1:
            return half_turn
        new = Constant(argument, tree)
        if not relates or free_names(tree) or new in self._constants:
            return self.atom(call("ln", tree))
        are_primes = not any(constant.function.symbols for constant in (new, *self._constants))
        found = None if are_primes else dependence(new, self._constants)
        if found is None:
            self._constants.append(new)
            return self.atom(call("ln", tree))
        pairs = zip(found.weights, self._constants, strict=True)
        return sum(
            (w * self.atom(call("ln", c.tree)) for w, c in pairs), found.half_turns * half_turn
        )

    def _exponential(self, exponent: RatFun) -> RatFun:
        context = exponent.num.context()
        terms = (context.from_dict({monomial: c}) for monomial, c in exponent.num.terms())
        return product(self._of_monomial(RatFun.quotient(term, exponent.den)) for term in terms)

    def _of_monomial(self, term: RatFun) -> RatFun:
        size, unit = positive_content(term)
        if unit.looks_negative:
            size, unit = -size, -unit
        if unit == self.read(mul("I", "Pi")) and 12 % size.denominator == 0:
            return self.read(_TWELFTH_OF_A_HALF_TURN) ** (int(12 * size) % 24)
        degree = lcm(self._denominators.get(unit.key, 1), size.denominator)
        if degree > MAX_ROOT_DEGREE**2:
            raise Unsupported("The exponents have too large a denominator.")
        self._denominators[unit.key] = degree
        logarithm = self.atoms.get(symbol_of(unit) or "")
        if is_call(logarithm, "ln") and degree <= MAX_ROOT_DEGREE:
            return self.root(self.read(logarithm.args[0]), degree) ** int(size * degree)
        return self.atom(call("exp", self.normal(unit / degree))) ** int(size * degree)

    def _bessel(self, node: Call) -> RatFun:
        """By way of the two orders whose constant parts lie in [0, 2)."""
        order, z = map(self.read, node.args)
        constant = (
            None if order.denominator.symbols else order.subs(dict.fromkeys(order.symbols, 0))
        )
        shift = floor(constant.as_fraction() or 0) if constant is not None else 0
        if shift in (0, 1) or abs(shift) > MAX_BESSEL_SHIFT or not z:
            return super().function(node)
        step = -1 if shift > 1 else 1
        near, far = (
            self.read(call(node.head, self.normal(order + j), node.args[1]))
            for j in (step, 2 * step)
        )
        own_sign, far_sign = _BESSEL_SIGNS[node.head][::step]
        return (2 * (order + step) / z * near - far_sign * far) * own_sign


_TWELFTH_OF_A_HALF_TURN = mul(
    call("sqrt", 2), div(add(call("sqrt", 3), 1, mul("I", sub(call("sqrt", 3), 1))), 4)
)

"""The logarithm of a product of powers and Gamma functions, for large arguments."""

from dataclasses import dataclass, field
from fractions import Fraction

from hyperls.numeric.derivative import GAMMA_FORMS
from hyperls.solver.general.quotients import Quotients
from hyperls.syntax.binding import free_names
from hyperls.syntax.build import add, call, mul, neg, power, rational_value, sub
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.expansions import expansion

HALF = Fraction(1, 2)


@dataclass
class Logarithm:
    """The product is prod(constants)*exp(sum(terms) + o(1)), if all `arguments` tend to infinity.

    This is Stirling's formula: ln(GAMMA(z)) = (z - 1/2)*ln(z) - z + ln(2*Pi)/2 + O(1/z).
    """

    x: str
    constants: list[Node] = field(default_factory=list)
    terms: list[Node] = field(default_factory=list)
    arguments: list[Node] = field(default_factory=list)
    bases: list[Node] = field(default_factory=list)  # none of them may be 0

    def include(self, factor: Node, count: int = 1) -> None:
        """Multiply the product by factor^count."""
        if self.x not in free_names(factor):
            self.constants.append(call("^", factor, count))
        elif is_call(factor, "*", "/", "neg"):
            self.constants += [call("^", -1, count)] * (factor.head == "neg")
            for position, part in enumerate(factor.args):
                self.include(part, -count if factor.head == "/" and position else count)
        elif is_call(factor, *GAMMA_FORMS):
            for z, sign in GAMMA_FORMS[factor.head](*factor.args):
                self._include_gamma(z, sign * count)
        elif is_call(factor, "^"):
            self._include_power(factor.args[0], factor.args[1], count)
        elif is_call(factor, "catalan", "hyperterm") and (product := expansion(factor)):
            self.include(product, count)
        else:
            logarithm = factor.args[0] if is_call(factor, "exp") else call("ln", factor)
            self.terms.append(mul(count, logarithm))

    def _include_power(self, base: Node, exponent: Node, count: int) -> None:
        number = rational_value(exponent)
        if number is not None and number.denominator == 1:
            self.include(base, count * int(number))
        else:
            self.terms.append(mul(count, exponent, call("ln", base)))
            self.bases.append(base)

    def _include_gamma(self, z: Node, count: int) -> None:
        if self.x in free_names(z):
            self.arguments.append(z)
            self.terms.append(mul(count, add(mul(sub(z, HALF), call("ln", z)), neg(z))))
        constant = call("sqrt", mul(2, "Pi")) if self.x in free_names(z) else call("GAMMA", z)
        self.constants.append(call("^", constant, count))


def exponential(exponent: Node) -> Node:
    """exp(exponent), with b^c for exp(c*ln(b))."""
    quotients, powers = Quotients(), []
    rest = quotients.read(exponent)
    for symbol in sorted(rest.symbols):
        atom, weight = quotients.atoms.get(symbol), rest.partial(symbol)
        if is_call(atom, "ln") and weight.symbols.isdisjoint(quotients.atoms):
            powers.append(power(atom.args[0], quotients.shortest(weight)))
            rest = rest.subs({symbol: 0})
    return mul(*powers, call("exp", quotients.shortest(rest)))

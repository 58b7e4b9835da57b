"""A solution of a differential equation is 0 if its expansion vanishes far enough.

The least exponent of a solution that is not 0 is a root of the indicial polynomial. That is so at
ordinary and singular points alike, and with logarithms too (Ince, Ordinary Differential
Equations, section 16.1).
"""

from fractions import Fraction

from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.coefficients import indicial_polynomial
from hyperls.algorithms.puiseux import Series
from hyperls.errors import Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, ceiling
from hyperls.solver.functions.expansion import Expander, Place, split_exponent
from hyperls.solver.functions.symbols import names_in
from hyperls.syntax.tree import Node
from hyperls.terms.constants import is_opaque
from hyperls.terms.function_writer import write_function

EXPONENT = "#e"
_MARGIN = Fraction(1, 1000)


def centred(equation: Operator, place: Place) -> Operator:
    """The equation of f(centre + side*x)."""
    assert place.centre is not None
    x = equation.action.variable
    moved = {x: RatFun.symbol(x) * place.side + place.centre}
    parts = (c.subs(moved) * place.side**order for order, c in enumerate(equation.coefficients))
    return Operator(equation.action, tuple(parts))


def deciding_terms(node: Node, equation: Operator, expander: Expander) -> tuple[Series, Fraction]:
    """The expansion of a solution through the last exponent that the equation leaves free."""
    last = last_exponent(centred(equation, expander.place), expander)
    series = expander.expand(node, last + _MARGIN).part(None, last + _MARGIN)
    for growth in series.blocks:
        power = growth.power
        if growth.exponential or len(power.den) > 1 or any(map(is_opaque, power.symbols)):
            raise Unsupported("The expansion has exponents that cannot be compared.", node)
    return series, last


def last_exponent(equation: Operator, expander: Expander) -> Fraction:
    """A bound for the rational parts of the exponents at 0, for generic parameters."""
    bounds = []
    for part in factor(indicial_polynomial(equation, EXPONENT)).factors:
        *lower, leading = part.coefficients(EXPONENT)
        if any(map(is_opaque, part.symbols)):
            if expander.is_zero(leading) or (lower and names_in(part) - {EXPONENT}):
                raise Unsupported("The exponents of the differential equation are not known.")
            sizes = [abs(ball(value(write_function(c / leading), {}))) for c in lower]
            bounds += [Fraction(ceiling(size) + 1) for size in sizes]  # Cauchy's bound
        elif len(lower) == 1:
            bounds.append(split_exponent(-lower[0] / leading)[0])
    return max(bounds, default=Fraction(0))

"""From a differential equation to the recurrence of a solution's coefficients, and back.

With theta = x*D, which multiplies x^k by k, the operator sum x^(r-i) * P_i(theta - i) acts on
sum a(k)*x^k as sum P_i(k)*a(k+i) acts on a(k), with the result placed at x^(k+r).
Source: Koepf, Power series in computer algebra (1992).
"""

from hyperls.algebra.actions import Derivation, Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product


def coefficient_recurrence(equation: Operator, k: str) -> Operator:
    """It holds at every exponent k of a solution sum a(k)*x^k, with a(k) = 0 off the series."""
    x, index = equation.action.variable, RatFun.symbol(k)
    by_drop: dict[int, RatFun] = {}
    for order, polynomial in enumerate(equation.primitive().coefficients):
        falling = product(index - i for i in range(order))
        for degree, coefficient in enumerate(polynomial.coefficients(x)):
            if coefficient:
                drop = order - degree
                by_drop[drop] = by_drop.get(drop, ZERO) + coefficient * falling
    shift, drops = Shift(k), range(min(by_drop), max(by_drop) + 1)
    return Operator.of(shift, [shift.apply(by_drop.get(d, ZERO), i) for i, d in enumerate(drops)])


def indicial_polynomial(equation: Operator, k: str) -> RatFun:
    """The least exponent of every series solution at 0, logarithms or not, is a root of it."""
    recurrence = coefficient_recurrence(equation, k)
    return Shift(k).apply(recurrence.leading, -recurrence.order)


def generating_operator(recurrence: Operator, x: str) -> Operator:
    """The operator above, for a recurrence with polynomial coefficients."""
    k, variable, derivation = recurrence.action.variable, RatFun.symbol(x), Derivation(x)
    theta = Operator(derivation, (ZERO, variable))
    total = Operator(derivation, ())
    for i, polynomial in enumerate(recurrence.coefficients):
        part, power = Operator(derivation, ()), Operator(derivation, (ONE,))
        for coefficient in Shift(k).apply(polynomial, -i).coefficients(k):
            part, power = part + power.scaled(coefficient), theta * power
        total += part.scaled(variable ** (recurrence.order - i))
    return total


def characteristic_polynomial(recurrence: Operator, x: str) -> RatFun:
    """The roots of this polynomial in x are the singularities of the generating functions.

    If it vanishes at 0, a solution may grow like a factorial. Otherwise every generating function
    converges up to the nearest root, by the theorem of Poincare and Perron.
    """
    k, variable = recurrence.action.variable, RatFun.symbol(x)
    top = max(polynomial.degree(k) for polynomial in recurrence.coefficients)
    return sum(
        (
            polynomial.coefficients(k)[top] * variable ** (recurrence.order - i)
            for i, polynomial in enumerate(recurrence.coefficients)
            if polynomial.degree(k) == top
        ),
        ZERO,
    )

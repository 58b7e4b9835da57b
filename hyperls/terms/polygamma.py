"""Psi at an argument that moves with the indices, as a constant and a harmonic sum."""

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.terms.combination import Combination
from hyperls.terms.factorials import single_nonzero
from hyperls.terms.gamma import locate
from hyperls.terms.ranges import Sweep, sum_over
from hyperls.terms.scope import Scope
from hyperls.terms.special_values import function_value
from hyperls.terms.term import Term
from hyperls.terms.zeros import split_linear


def polygamma(order: RatFun, argument: RatFun, scope: Scope) -> Combination | None:
    """Psi(m, x + N) = Psi(m, x) + (-1)^m m! sum 1/(x+j)^(m+1), and likewise downwards.

    None unless the order is a number and the argument is linear. Source: DLMF 5.15.5.
    """
    parts, m = split_linear(argument, scope.region.variables), order.as_integer()
    if parts is None or m is None or m < 0:
        return None
    steps = scope.region.floor(parts[0].linear_part)
    start = locate(argument - steps.as_function())[0].anchor or ONE
    steps += (argument - start - steps.as_function()).as_integer() or 0

    def summand(inner: Scope) -> Combination:
        base = single_nonzero(Combination.of(start + inner.values["j"]), inner)
        return Combination.of(base ** (-m - 1))

    sweep = Sweep(summand, "j", scope)
    change = sum_over(sweep, Affine(), steps - 1) - sum_over(sweep, steps, Affine.number(-1))
    scale = Term.gamma(order + 1).scaled((-1) ** m)
    return Combination.of(function_value("Psi", [order, start])) + change * scale

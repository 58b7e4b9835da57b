"""Formulas for named functions that suit an expansion at a given value of the argument."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import count
from math import factorial

from flint import arb

from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric import special
from hyperls.numeric.derivative import derivative
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, disc
from hyperls.solver.functions import catalogue, power_series
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.general.exponential import (
    LOGARITHMIC_FORMS,
)
from hyperls.solver.general.unfolding import unfolded
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.table import ORTHOGONAL
from hyperls.syntax.tree import Call, Name, Node
from hyperls.terms.function_writer import write_function

MAX_ORDER = 30


def near_point(node: Call, limit: RatFun, values: Values) -> Node | None:
    """An equal formula in simpler functions, if the point calls for one."""
    head, argument = node.head, node.args[-1]
    if head == "polylog" and build.rational_value(node.args[0]) == 1:
        return build.neg(build.call("ln", build.sub(1, argument)))
    if head in ("BesselY", "BesselK") and not limit:
        order = values.read(node.args[0])
        if values.facts.is_integer(order):
            return _logarithmic_bessel(head, order.as_integer(), argument)
    form = catalogue.hypergeometric_form(node)
    if head == "polylog" and form is None:
        raise Unsupported("The weight of `polylog` must be a small whole number.", node)
    if form is not None and limit == int(head in catalogue.JACOBI_FAMILY):
        return form
    if head == "GAMMA" and (whole := limit.as_integer()) is not None and whole <= 0:
        return build.div(build.call(head, build.add(argument, 1)), argument)
    if head == "arccosh" or (head == "arctanh" and limit in (1, -1)):
        return LOGARITHMIC_FORMS[head](argument)
    return None


def _logarithmic_bessel(head: str, n: int | None, z: Node) -> Node:
    """Of a whole order, by DLMF 10.8.1 and 10.31.1."""
    if n is None or abs(n) >= MAX_ORDER:
        raise Unsupported(f"A whole order of `{head}` must be a small number here.")
    if n < 0:
        return build.mul((-1) ** -n if head == "BesselY" else 1, _logarithmic_bessel(head, -n, z))
    k, sign = fresh_name(all_names(z), "k", "j"), -1 if head == "BesselY" else 1
    half, orders = build.div(z, 2), (Name(k), build.add(k, n))
    square = build.mul(sign, build.power(half, 2))
    digammas = build.add(*(build.call("Psi", build.add(i, 1)) for i in orders))
    term = build.div(digammas, build.mul(*(build.call("factorial", i) for i in orders)))
    series = build.call("powerseries", build.over("seq", term, k, 0, "infinity"), square)
    first_kind = build.call("BesselJ" if head == "BesselY" else "BesselI", n, z)
    regular = build.sub(
        build.mul(build.power(half, n), series), build.mul(2, build.call("ln", half), first_kind)
    )
    poles = (
        build.mul(
            Fraction((-sign) ** j * factorial(n - j - 1), factorial(j)),
            build.power(half, 2 * j - n),
        )
        for j in range(n)
    )
    total = build.add(*poles, build.mul((-sign) ** n, regular))
    return build.div(build.neg(total), "Pi") if head == "BesselY" else build.div(total, 2)


def near_infinity(node: Call, sign: int | None, length: int) -> Node:
    """For an argument of this sign. For `erf`, only the first `length` terms are the same."""
    head, z = node.head, node.args[-1]
    if head in ("arcsinh", "arctan", "erf") and sign == -1:
        return build.neg(build.call(head, build.neg(z)))
    if (head in ("arcsinh", "arccosh") and sign == 1) or (head == "arctanh" and sign):
        return LOGARITHMIC_FORMS[head](z)
    if head in ("arctan", "arccot") and sign == 1:
        angle = build.call("arctan", build.div(1, z))
        return angle if head == "arccot" else build.sub(build.div("Pi", 2), angle)
    if head == "erf" and sign == 1:
        return build.sub(1, catalogue.erfc_asymptotics(z, length))
    raise Unsupported(f"The growth of `{to_hyp(power_series.unmarked(node))}` is not known.", node)


def as_polynomial(node: Call) -> Node | None:
    """For a call whose degree or length is a number."""
    if node.head not in ORTHOGONAL:
        return unfolded(node)
    degree, z = build.rational_value(node.args[0]), power_series.ARGUMENT
    if degree is None or degree < 0 or degree.denominator != 1:
        return None
    polynomial = Values().read(Call(node.head, (*node.args[:-1], Name(z))))
    return substitute(write_function(polynomial), {z: node.args[-1]})


def taylor_coefficients(at_point: Call, values: Values) -> Iterator[RatFun]:
    """In the last argument."""
    *parameters, point = at_point.args
    z = fresh_name(all_names(at_point), "z")
    function: Node = Call(at_point.head, (*parameters, Name(z)))
    for order in count(1):
        try:
            yield values.read(substitute(function, {z: point}))
        except Undefined:
            raise Unsupported("The derivatives cannot be evaluated here.", at_point) from None
        function = write_function(values.read(derivative(function, z)) / order)


def is_analytic(node: Call) -> bool:
    """Near the last argument, for generic parameters."""
    if node.head in power_series.HEADS:
        return False
    point = checks.generic_point(node)
    try:
        value(node, point)
        args = [value(arg, point) for arg in node.args]
    except Undefined:
        return False
    args[-1] = ball(args[-1]) + disc(arb(2) ** -40)
    is_legendre = node.head in catalogue.JACOBI_FAMILY and ball(args[-1]).real > -1
    return is_legendre or special.is_analytic(node.head, args)

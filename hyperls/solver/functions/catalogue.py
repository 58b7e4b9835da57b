"""What is known of each named function: its hypergeometric form and its differential equation.

The formulas are those of the DLMF, chapters 4, 6, 7, 9, 10, 15, 18 and 25.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.syntax.build import Operand, add, call, div, mul, neg, power, rational_value, sub
from hyperls.syntax.tree import Call, Node

HALF = Fraction(1, 2)
THIRD = Fraction(1, 3)
MAX_WEIGHT = 30

# Their derivatives are simpler functions.
PRIMITIVES = frozenset(
    {"ln", "arcsin", "arccos", "arctan", "arccot", "arcsinh", "arccosh", "arctanh"}
    | {"erf", "erfi", "Si", "Ci", "Ei", "polylog"}
)
AIRY = ("AiryAi", "AiryBi")
ENTIRE = frozenset(
    {"+", "*", "neg", "list", "diff", "$", "exp", "sin", "cos", "sinh", "cosh", "HermiteH"}
    | {"erf", "erfc", "erfi", "Si", *AIRY}
)
BESSEL = ("BesselJ", "BesselY", "BesselI", "BesselK")
# Their hypergeometric forms are series in 1 - z.
JACOBI_FAMILY = ("LegendreP", "ChebyshevT", "ChebyshevU", "JacobiP", "GegenbauerC")


def pfq(upper: Sequence[Operand], lower: Sequence[Operand], argument: Operand) -> Call:
    return call("hypergeom", call("list", *upper), call("list", *lower), argument)


def hypergeometric_form(node: Call) -> Node | None:
    """The call in terms of `hypergeom`. They are equal wherever the series converges."""
    rule = _FORMS.get(node.head)
    return None if rule is None else rule(*node.args)


def differential_equation(head: str, parameters: list[RatFun], z: RatFun) -> list[RatFun] | None:
    """The coefficients of y, y' and y'' in the equation of the function, at the point z."""
    rule = _EQUATIONS.get(head)
    return None if rule is None else rule(z, *parameters)


# Functions that are no more than another name for a formula.
SYNONYMS: dict[str, Callable[..., Node]] = {
    "KummerM": lambda a, b, z: pfq([a], [b], z),
    "erfc": lambda z: sub(1, call("erf", z)),
    "arccos": lambda z: sub(div("Pi", 2), call("arcsin", z)),
    "arcsec": lambda z: call("arccos", div(1, z)),
    "arccsc": lambda z: call("arcsin", div(1, z)),
    "arccoth": lambda z: call("arctanh", div(1, z)),
    "arcsech": lambda z: call("arccosh", div(1, z)),
    "arccsch": lambda z: call("arcsinh", div(1, z)),
}


def _square(z: Node, scale: Fraction | int) -> Node:
    return mul(scale, power(z, 2))


def _odd(
    upper: Sequence[Operand], lower: Sequence[Operand], scale: Fraction | int
) -> Callable[[Node], Node]:
    return lambda z: mul(z, pfq(upper, lower, _square(z, scale)))


def _error_function(sign: int) -> Callable[[Node], Node]:
    return lambda z: div(mul(2, _odd([HALF], [3 * HALF], sign)(z)), call("sqrt", "Pi"))


def _bessel(sign: int) -> Callable[[Node, Node], Node]:
    def form(order: Node, z: Node) -> Node:
        number = rational_value(order)
        if number is not None and number < 0 and number.denominator == 1:
            return mul(sign ** int(-number), form(neg(order), z))
        series = pfq([], [add(order, 1)], _square(z, Fraction(sign, 4)))
        return div(mul(power(div(z, 2), order), series), call("GAMMA", add(order, 1)))

    return form


def _second_kind(
    first: str, combine: Callable[[Node, Node, Node], Node]
) -> Callable[..., Node | None]:
    def form(order: Node, z: Node) -> Node | None:
        number = rational_value(order)
        if number is not None and number.denominator == 1:
            return None
        own, mirrored = (_FORMS[first](nu, z) for nu in (order, neg(order)))
        assert own is not None and mirrored is not None
        angle = mul("Pi", order)
        return div(combine(own, mirrored, angle), call("sin", angle))

    return form


def _airy(combine: Callable[[Node, Node], Node]) -> Callable[[Node], Node]:
    def form(z: Node) -> Node:
        cube = div(power(z, 3), 9)
        even = div(pfq([], [2 * THIRD], cube), mul(power(3, 2 * THIRD), call("GAMMA", 2 * THIRD)))
        odd = div(mul(z, pfq([], [4 * THIRD], cube)), mul(power(3, THIRD), call("GAMMA", THIRD)))
        return combine(even, odd)

    return form


def _cosine_integral(z: Node) -> Node:
    series = pfq([1, 1], [2, 2, 3 * HALF], _square(z, -HALF / 2))
    return add("EulerGamma", call("ln", z), mul(_square(z, -HALF / 2), series))


def _exponential_integral(z: Node) -> Node:
    """The mean of the two logarithms is real on the negative axis too."""
    logarithm = div(sub(call("ln", z), call("ln", div(1, z))), 2)
    return add("EulerGamma", logarithm, mul(z, pfq([1, 1], [2, 2], z)))


def _polylog(weight: Node, z: Node) -> Node | None:
    number = rational_value(weight)
    if number is None or number.denominator != 1 or abs(number) > MAX_WEIGHT:
        return None
    upper, lower = (1, 2) if number > 0 else (2, 1)
    count = abs(int(number))
    return mul(z, pfq([1, *[upper] * count], [lower] * count, z))


def _jacobi(scale: Operand, n: Node, rest: Operand, lower: Operand, z: Node) -> Node:
    return mul(scale, pfq([neg(n), add(n, rest)], [lower], div(sub(1, z), 2)))


def _laguerre(n: Node, *args: Node) -> Node:
    *shift, z = args
    scale = call("binomial", add(n, *shift), n) if shift else 1
    return mul(scale, pfq([neg(n)], [add(*shift, 1)], z))


def _hermite(n: Node, z: Node) -> Node:
    low, high = div(neg(n), 2), div(sub(1, n), 2)
    even = div(pfq([low], [HALF], power(z, 2)), call("GAMMA", high))
    odd = div(mul(2, z, pfq([high], [3 * HALF], power(z, 2))), call("GAMMA", low))
    return mul(power(2, n), call("sqrt", "Pi"), sub(even, odd))


_FORMS: dict[str, Callable[..., Node | None]] = {
    "KummerM": SYNONYMS["KummerM"],
    "exp": lambda z: pfq([], [], z),
    "ln": lambda z: mul(sub(z, 1), pfq([1, 1], [2], sub(1, z))),
    "sin": _odd([], [3 * HALF], -HALF / 2),
    "sinh": _odd([], [3 * HALF], HALF / 2),
    "cos": lambda z: pfq([], [HALF], _square(z, -HALF / 2)),
    "cosh": lambda z: pfq([], [HALF], _square(z, HALF / 2)),
    "arcsin": _odd([HALF, HALF], [3 * HALF], 1),
    "arcsinh": _odd([HALF, HALF], [3 * HALF], -1),
    "arctan": _odd([HALF, 1], [3 * HALF], -1),
    "arctanh": _odd([HALF, 1], [3 * HALF], 1),
    "erf": _error_function(-1),
    "erfi": _error_function(1),
    "Si": _odd([HALF], [3 * HALF, 3 * HALF], -HALF / 2),
    "polylog": _polylog,
    "Ci": _cosine_integral,
    "Ei": _exponential_integral,
    "AiryAi": _airy(sub),
    "AiryBi": _airy(lambda even, odd: mul(call("sqrt", 3), add(even, odd))),
    "BesselJ": _bessel(-1),
    "BesselI": _bessel(1),
    "BesselY": _second_kind("BesselJ", lambda own, other, a: sub(mul(call("cos", a), own), other)),
    "BesselK": _second_kind("BesselI", lambda own, other, a: div(mul("Pi", sub(other, own)), 2)),
    "LegendreP": lambda n, z: _jacobi(1, n, 1, 1, z),
    "ChebyshevT": lambda n, z: _jacobi(1, n, 0, HALF, z),
    "ChebyshevU": lambda n, z: _jacobi(add(n, 1), n, 2, 3 * HALF, z),
    "JacobiP": lambda n, a, b, z: _jacobi(
        call("binomial", add(n, a), n), n, add(a, b, 1), add(a, 1), z
    ),
    "GegenbauerC": lambda n, a, z: _jacobi(
        div(call("pochhammer", mul(2, a), n), call("factorial", n)), n, mul(2, a), add(a, HALF), z
    ),
    "LaguerreL": _laguerre,
    "HermiteH": _hermite,
}


def _jacobi_equation(z: RatFun, n: RatFun, a: RatFun, b: RatFun) -> list[RatFun]:
    return [n * (n + a + b + 1), b - a - (a + b + 2) * z, 1 - z * z]


def _bessel_equation(sign: int) -> Callable[[RatFun, RatFun], list[RatFun]]:
    return lambda z, order: [sign * z * z - order * order, z, z * z]


_EQUATIONS: dict[str, Callable[..., list[RatFun]]] = {
    **dict.fromkeys(AIRY, lambda z: [-z, ZERO, ONE]),
    "BesselJ": _bessel_equation(1),
    "BesselY": _bessel_equation(1),
    "BesselI": _bessel_equation(-1),
    "BesselK": _bessel_equation(-1),
    "LegendreP": lambda z, n: _jacobi_equation(z, n, ZERO, ZERO),
    "ChebyshevT": lambda z, n: _jacobi_equation(z, n, -ONE / 2, -ONE / 2),
    "ChebyshevU": lambda z, n: _jacobi_equation(z, n, ONE / 2, ONE / 2),
    "JacobiP": _jacobi_equation,
    "GegenbauerC": lambda z, n, a: _jacobi_equation(z, n, a - HALF, a - HALF),
    "LaguerreL": lambda z, n, a=ZERO: [n, a + 1 - z, z],
    "HermiteH": lambda z, n: [2 * n, -2 * z, ONE],
}


def erfc_asymptotics(z: Node, count: int) -> Node:
    """The first terms of the expansion of 1 - erf(z) for z -> infinity (DLMF 7.12.1)."""
    terms = (
        div(mul((-1) ** j, call("pochhammer", HALF, j)), power(z, 2 * j + 1))
        for j in range(count + 1)
    )
    return div(mul(call("exp", neg(power(z, 2))), add(*terms)), call("sqrt", "Pi"))

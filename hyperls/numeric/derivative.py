"""Derivatives of trees, by the rules of calculus."""

from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from hyperls.errors import BadInput, TooLarge, Unsupported
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.build import ONE, ZERO, add, call, div, mul, neg, power, rational_value, sub
from hyperls.syntax.roles import is_builtin
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk

MAX_ORDER = 1000
MAX_NODES = 200_000


def expand_diff(node: Call, *, formal: bool = False) -> Node:
    """Carry out `diff(f, x)`, `diff(f, x, y)` or `diff(f, x$2)`."""
    result = node.args[0]
    for variable in diff_variables(node):
        result = derivative(result, variable, formal=formal)
        if sum(1 for _ in walk(result)) > MAX_NODES:
            raise TooLarge("The derivative is too large to write out.", node)
    return result


def diff_variables(node: Call) -> list[str]:
    """The variables of a `diff`, each as often as its order."""
    variables = []
    for argument in node.args[1:]:
        variable, count = argument.args if is_call(argument, "$") else (argument, ONE)
        order = rational_value(count)
        if not isinstance(variable, Name):
            raise BadInput("`diff` needs the name of a variable here.", argument)
        if order is None or order.denominator != 1 or not 0 <= order <= MAX_ORDER:
            raise Unsupported(f"The order must be a number from 0 to {MAX_ORDER}.", count)
        variables += [variable.name] * int(order)
    return variables


def derivative(node: Node, x: str, *, formal: bool = False) -> Node:
    """The derivative where the formula is analytic. Series and integrals go term by term.

    With `formal`, that of an unknown function is written with `diff`.
    """
    if x not in free_names(node):
        return ZERO
    if not isinstance(node, Call):
        return ONE
    head, args, d = node.head, node.args, partial(derivative, x=x, formal=formal)
    if formal and (written := _of_unknown(node, x)):
        return written
    if head == "+":
        return add(*map(d, args))
    if head == "neg":
        return neg(d(args[0]))
    if head == "*":
        return add(*(mul(*args[:i], d(f), *args[i + 1 :]) for i, f in enumerate(args)))
    if head == "/":
        above, below = args
        return sub(div(d(above), below), div(mul(above, d(below)), power(below, 2)))
    if head == "^" and args[0] != ZERO:
        base, exponent = args
        through_base = mul(exponent, power(base, sub(exponent, 1)), d(base))
        return add(through_base, mul(node, call("ln", base), d(exponent)))
    if head == "diff":
        return d(expand_diff(node, formal=formal))
    if head in ("sum", "int") and bound_range(node):
        return _under_binder(node, x, d)
    if head in GAMMA_FORMS:
        parts = GAMMA_FORMS[head](*args)
        return mul(node, add(*(mul(s, call("Psi", z), d(z)) for z, s in parts)))
    if head == "hyperterm" and x not in free_names(*args[:2], args[3]):
        return mul(node, args[3], div(d(args[2]), args[2]))
    if head in _RULES and x not in free_names(*args[:-1]):
        return mul(_RULES[head](*args), d(args[-1]))
    raise Unsupported(f"The derivative of `{head}` in `{x}` is not known.", node)


def limits_under(node: Call) -> list[Call]:
    """The integrals and infinite sums that a `diff` acts on. The rules take them on trust."""
    variables = set(diff_variables(node))
    return [
        part
        for part in calls(node.args[0], "sum", "int")
        if (span := bound_range(part))
        and (part.head == "int" or not span.is_finite)
        and variables & free_names(part)
    ]


def _of_unknown(node: Call, x: str) -> Node | None:
    """For `f(x)` or a derivative of it, with the variables in one order."""
    function: Node = node
    orders = Counter([x])
    while is_call(function, "diff"):
        orders.update(diff_variables(function))
        function = function.args[0]
    if not isinstance(function, Call) or is_builtin(function.head):
        return None
    if any(not isinstance(arg, Name) and free_names(arg) & set(orders) for arg in function.args):
        return None
    steps = (call("$", y, count) if count > 1 else y for y, count in sorted(orders.items()))
    return call("diff", function, *steps)


def _under_binder(node: Call, x: str, d: Callable[[Node], Node]) -> Node:
    span = bound_range(node)
    assert span is not None
    if node.head == "sum" and x in free_names(span.low, span.high):
        raise Unsupported(f"The bounds of the sum depend on `{x}`.", node)
    body = node.args[0]
    inner = ZERO if span.variable == x else d(body)
    result: Node = ZERO if inner == ZERO else call(node.head, inner, node.args[1])
    for end, sign in ((span.high, 1), (span.low, -1)):
        result = add(result, mul(sign, substitute(body, {span.variable: end}), d(end)))
    return result


def _hypergeom(upper: Call, lower: Call, z: Node) -> Node:
    if ZERO in upper.args:
        return ZERO
    raised = [call("list", *(add(a, 1) for a in row.args)) for row in (upper, lower)]
    return mul(div(mul(*upper.args), mul(*lower.args)), call("hypergeom", *raised, z))


def _bessel(head: str, lower_sign: int, upper_sign: int) -> Callable[[Node, Node], Node]:
    return lambda v, z: div(
        add(mul(lower_sign, call(head, sub(v, 1), z)), mul(upper_sign, call(head, add(v, 1), z))), 2
    )


def _airy(head: str) -> Callable[[Node], Node]:
    """From the Maclaurin series, as the language has no name for these derivatives."""

    def series(lower: Fraction, z: Node) -> Node:
        return call("hypergeom", call("list"), call("list", lower), div(power(z, 3), 9))

    slope = div(1, mul(power(3, Fraction(1, 3)), call("GAMMA", Fraction(1, 3))))
    slope = neg(slope) if head == "AiryAi" else mul(call("sqrt", 3), slope)
    return lambda z: add(
        mul(call(head, 0), div(power(z, 2), 2), series(Fraction(5, 3), z)),
        mul(slope, series(Fraction(1, 3), z)),
    )


def _laguerre(n: Node, *args: Node) -> Node:
    return neg(call("LaguerreL", sub(n, 1), add(*args[:-1], 1), args[-1]))


def _root(*parts: Node | int) -> Node:
    return call("sqrt", add(*parts))


def _gaussian(exponent: Node) -> Node:
    return div(mul(2, call("exp", exponent)), call("sqrt", "Pi"))


# The arguments of GAMMA, each with its exponent.
GAMMA_FORMS: dict[str, Callable[..., list[tuple[Node, int]]]] = {
    "GAMMA": lambda z: [(z, 1)],
    "factorial": lambda z: [(add(z, 1), 1)],
    "pochhammer": lambda a, k: [(add(a, k), 1), (a, -1)],
    "binomial": lambda n, k: [(add(n, 1), 1), (add(k, 1), -1), (add(sub(n, k), 1), -1)],
    "Beta": lambda a, b: [(a, 1), (b, 1), (add(a, b), -1)],
}

# The derivative in the last argument.
_RULES: dict[str, Callable[..., Node]] = {
    "exp": lambda z: call("exp", z),
    "ln": lambda z: div(1, z),
    "sqrt": lambda z: div(1, mul(2, call("sqrt", z))),
    "sin": lambda z: call("cos", z),
    "cos": lambda z: neg(call("sin", z)),
    "tan": lambda z: add(power(call("tan", z), 2), 1),
    "cot": lambda z: sub(neg(power(call("cot", z), 2)), 1),
    "sec": lambda z: mul(call("sec", z), call("tan", z)),
    "csc": lambda z: mul(-1, call("csc", z), call("cot", z)),
    "sinh": lambda z: call("cosh", z),
    "cosh": lambda z: call("sinh", z),
    "tanh": lambda z: sub(1, power(call("tanh", z), 2)),
    "coth": lambda z: sub(1, power(call("coth", z), 2)),
    "sech": lambda z: mul(-1, call("sech", z), call("tanh", z)),
    "csch": lambda z: mul(-1, call("csch", z), call("coth", z)),
    "arcsin": lambda z: div(1, _root(1, neg(power(z, 2)))),
    "arccos": lambda z: div(-1, _root(1, neg(power(z, 2)))),
    "arctan": lambda z: div(1, add(power(z, 2), 1)),
    "arccot": lambda z: div(-1, add(power(z, 2), 1)),
    "arcsec": lambda z: div(1, mul(power(z, 2), _root(1, neg(power(z, -2))))),
    "arccsc": lambda z: div(-1, mul(power(z, 2), _root(1, neg(power(z, -2))))),
    "arcsinh": lambda z: div(1, _root(power(z, 2), 1)),
    "arccosh": lambda z: div(1, mul(_root(z, -1), _root(z, 1))),
    "arctanh": lambda z: div(1, sub(1, power(z, 2))),
    "arccoth": lambda z: div(1, sub(1, power(z, 2))),
    "arcsech": lambda z: div(-1, mul(power(z, 2), _root(div(1, z), -1), _root(div(1, z), 1))),
    "arccsch": lambda z: div(-1, mul(power(z, 2), _root(power(z, -2), 1))),
    "erf": lambda z: _gaussian(neg(power(z, 2))),
    "erfc": lambda z: neg(_gaussian(neg(power(z, 2)))),
    "erfi": lambda z: _gaussian(power(z, 2)),
    "Si": lambda z: div(call("sin", z), z),
    "Ci": lambda z: div(call("cos", z), z),
    "Ei": lambda z: div(call("exp", z), z),
    "Psi": lambda *args: call("Psi", add(*args[:-1], 1), args[-1]),
    "polylog": lambda s, z: div(call("polylog", sub(s, 1), z), z),
    "hypergeom": _hypergeom,
    "KummerM": lambda a, b, z: mul(div(a, b), call("KummerM", add(a, 1), add(b, 1), z)),
    "AiryAi": _airy("AiryAi"),
    "AiryBi": _airy("AiryBi"),
    "BesselJ": _bessel("BesselJ", 1, -1),
    "BesselY": _bessel("BesselY", 1, -1),
    "BesselI": _bessel("BesselI", 1, 1),
    "BesselK": _bessel("BesselK", -1, -1),
    "LegendreP": lambda n, z: call("GegenbauerC", sub(n, 1), Fraction(3, 2), z),
    "ChebyshevT": lambda n, z: mul(n, call("ChebyshevU", sub(n, 1), z)),
    "ChebyshevU": lambda n, z: mul(2, call("GegenbauerC", sub(n, 1), 2, z)),
    "HermiteH": lambda n, z: mul(2, n, call("HermiteH", sub(n, 1), z)),
    "LaguerreL": _laguerre,
    "JacobiP": lambda n, a, b, z: mul(
        div(add(n, a, b, 1), 2), call("JacobiP", sub(n, 1), add(a, 1), add(b, 1), z)
    ),
    "GegenbauerC": lambda n, a, z: mul(2, a, call("GegenbauerC", sub(n, 1), add(a, 1), z)),
}

"""A formula as a sum or a product of parts that are simpler to expand."""

from collections.abc import Iterator

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.solver.functions.symbols import is_rational
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_expanded


def as_product(function: Node, x: str, centre: RatFun, values: Values) -> Node:
    """With exp(a + b) and (p*q)^c taken apart. Near the centre, it is likely to be equal."""
    if is_call(function, "exp"):
        return build.mul(*(build.call("exp", term) for term in summands_of(function.args[0], x)))
    if not is_call(function, "^", "sqrt") or x in free_names(*function.args[1:]):
        return function
    base, at = values.read(function.args[0]), {x: centre}
    parts = factor(base).part_in(x).factors
    if len(parts) != 2 or not is_rational(base, x) or not all(p.subs(at) for p in parts):
        return function
    height = values.read(function.args[1]) if function.head == "^" else ONE / 2
    powers = [(base.subs(at), 1), *((p / p.subs(at), e) for p, e in parts.items())]
    return build.mul(
        *(build.power(write_expanded(p), write_expanded(height * e)) for p, e in powers)
    )


def factor_pairs(node: Node, x: str) -> Iterator[tuple[Node, Node]]:
    """Ways to write the formula as a product of two functions of x."""
    factors = factors_of(node)
    for i, part in enumerate(factors):
        rest = build.mul(*factors[:i], *factors[i + 1 :])
        if x in free_names(part) & free_names(rest):
            yield part, rest


def factors_of(node: Node) -> list[Node]:
    """A small power counts as one factor and the rest."""
    if is_call(node, "*", "neg"):
        sign = [build.node(-1)] * (node.head == "neg")
        return sign + [part for arg in node.args for part in factors_of(arg)]
    if is_call(node, "/"):
        above, below = map(factors_of, node.args)
        return above + [build.div(1, part) for part in below]
    if is_call(node, "^") and (count := build.rational_value(node.args[1])) in (2, 3, 4):
        return [node.args[0], build.power(node.args[0], (count or 0) - 1)]
    return [node]


def summands_of(node: Node, x: str) -> list[Node]:
    """With products multiplied out, as far as their factors are sums that hold x."""
    if x not in free_names(node) or not isinstance(node, Call):
        return [node]
    if node.head == "+":
        return [part for arg in node.args for part in summands_of(arg, x)]
    if node.head == "neg":
        return [build.neg(part) for part in summands_of(node.args[0], x)]
    if node.head == "/":
        return [build.div(part, node.args[1]) for part in summands_of(node.args[0], x)]
    if node.head != "*":
        return [node]
    products: list[Node] = [build.ONE]
    for arg in node.args:
        products = [build.mul(left, right) for left in products for right in summands_of(arg, x)]
    return products

"""A formula as a sum of products, without any simplification."""

from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Call, Node, is_call


def factors_of(node: Node) -> list[Node]:
    """A small power counts as one factor and the rest."""
    if is_call(node, "*", "neg"):
        sign = [build.node(-1)] * (node.head == "neg")
        return sign + [factor for arg in node.args for factor in factors_of(arg)]
    if is_call(node, "/"):
        above, below = map(factors_of, node.args)
        return above + [build.div(1, factor) for factor in below]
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

"""Constructors of tidy trees: no factor 1, no summand 0, signs in front, one fraction bar."""

from fractions import Fraction
from typing import TypeAlias

from hyperls.syntax.tree import Call, Name, Node, Number, is_call

Operand: TypeAlias = Node | int | Fraction | str

ZERO = Number(Fraction(0))
ONE = Number(Fraction(1))
INFINITY = Name("infinity")


def node(operand: Operand) -> Node:
    """A string stands for a name, and is never parsed."""
    if isinstance(operand, str):
        return Name(operand)
    if not isinstance(operand, int | Fraction):
        return operand
    size: Node = Number(Fraction(abs(operand.numerator)))
    if operand.denominator != 1:
        size = Call("/", (size, Number(Fraction(operand.denominator))))
    return Call("neg", (size,)) if operand < 0 else size


def call(head: str, *args: Operand) -> Call:
    return Call(head, tuple(map(node, args)))


def over(head: str, body: Operand, variable: str, low: Operand, high: Operand) -> Call:
    """A sum, product or integral with bounds."""
    return call(head, body, call("=", variable, call("..", low, high)))


def rational_value(tree: Node) -> Fraction | None:
    """The number that a literal such as -3/4 stands for."""
    if isinstance(tree, Number):
        return tree.value
    if is_call(tree, "neg"):
        size = rational_value(tree.args[0])
        return None if size is None else -size
    if is_call(tree, "/"):
        above, below = map(rational_value, tree.args)
        return above / below if above is not None and below else None
    return None


def neg(operand: Operand) -> Node:
    tree = node(operand)
    if is_call(tree, "neg"):
        return tree.args[0]
    return tree if tree == ZERO else Call("neg", (tree,))


def add(*operands: Operand) -> Node:
    """The sum, with its numbers added up at the end, unless 1 - x reads better."""
    parts: list[Node] = []
    constant = Fraction(0)
    for tree in map(node, operands):
        for part in tree.args if is_call(tree, "+") else (tree,):
            number = rational_value(part)
            if number is None:
                parts.append(part)
            else:
                constant += number
    if constant > 0 and parts and is_call(parts[0], "neg"):
        parts.insert(0, node(constant))
    elif constant or not parts:
        parts.append(node(constant))
    return parts[0] if len(parts) == 1 else Call("+", tuple(parts))


def sub(left: Operand, right: Operand) -> Node:
    return add(left, neg(right))


def mul(*operands: Operand) -> Node:
    """The product. A factor 0 makes it 0, so the other factors must have values."""
    return _fraction([(node(operand), 1) for operand in operands])


def div(above: Operand, below: Operand) -> Node:
    return _fraction([(node(above), 1), (node(below), -1)])


def power(base: Operand, exponent: Operand) -> Node:
    base, exponent = node(base), node(exponent)
    number = rational_value(exponent)
    if number == 0 or base == ONE:
        return ONE
    if number == 1:
        return base
    if number is not None and number < 0:
        return div(1, power(base, -number))
    return call("sqrt", base) if number == Fraction(1, 2) else Call("^", (base, exponent))


def _fraction(factors: list[tuple[Node, int]]) -> Node:
    number = Fraction(1)
    sides: dict[int, list[Node]] = {1: [], -1: []}
    pending = factors[::-1]
    while pending:
        factor, side = pending.pop()
        if isinstance(factor, Number) and (factor.value or side > 0):
            number *= factor.value**side
        elif is_call(factor, "neg"):
            number = -number
            pending.append((factor.args[0], side))
        elif is_call(factor, "*"):
            pending.extend((part, side) for part in reversed(factor.args))
        elif is_call(factor, "/"):
            pending += [(factor.args[1], -side), (factor.args[0], side)]
        else:
            sides[side].append(factor)
    if not number:
        return ZERO
    above = _product(abs(number.numerator), sides[1])
    below = _product(number.denominator, sides[-1])
    size = above if below == ONE else Call("/", (above, below))
    return neg(size) if number < 0 else size


def _product(number: int, factors: list[Node]) -> Node:
    parts = factors if number == 1 and factors else [node(number), *factors]
    return parts[0] if len(parts) == 1 else Call("*", tuple(parts))

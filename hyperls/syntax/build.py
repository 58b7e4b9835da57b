"""Constructors of tidy trees: no factor 1, no summand 0, signs in front, one fraction bar."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd
from typing import TypeAlias

from hyperls.syntax.tree import Call, Name, Node, Number, is_call

Operand: TypeAlias = Node | int | Fraction | str

_SMALL = [Number(Fraction(number)) for number in range(32)]
ZERO, ONE = _SMALL[:2]
INFINITY = Name("infinity")


def node(operand: Operand) -> Node:
    """A string stands for a name, and is never parsed."""
    if isinstance(operand, Node):
        return operand
    if isinstance(operand, str):
        return Name(operand)
    size: Node = _whole(abs(operand.numerator))
    if operand.denominator != 1:
        size = Call("/", (size, _whole(operand.denominator)))
    return Call("neg", (size,)) if operand.numerator < 0 else size


def _whole(number: int) -> Number:
    return _SMALL[number] if number < len(_SMALL) else Number(Fraction(number))


def call(head: str, *args: Operand) -> Call:
    return Call(head, tuple(map(node, args)))


def over(head: str, body: Operand, variable: str, low: Operand, high: Operand) -> Call:
    """A sum, product or integral with bounds."""
    return call(head, body, call("=", variable, call("..", low, high)))


def all_of(conditions: Sequence[Node]) -> Node:
    return conditions[0] if len(conditions) == 1 else Call("and", tuple(conditions))


def any_of(conditions: Sequence[Node]) -> Node:
    return conditions[0] if len(conditions) == 1 else Call("or", tuple(conditions))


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
    numbers = {1: 1, -1: 1}  # above and below the bar; a Fraction would take most of the time
    sides: dict[int, list[Node]] = {1: [], -1: []}
    is_negative, pending = False, factors[::-1]
    while pending:
        factor, side = pending.pop()
        head, args = (factor.head, factor.args) if isinstance(factor, Call) else ("", ())
        if isinstance(factor, Number) and (side > 0 or factor.value):
            numbers[side] *= factor.value.numerator
            numbers[-side] *= factor.value.denominator
        elif head == "neg":
            is_negative = not is_negative
            pending.append((args[0], side))
        elif head == "*":
            pending += [(part, side) for part in reversed(args)]
        elif head == "/":
            pending += [(args[1], -side), (args[0], side)]
        else:
            sides[side].append(factor)
    if not numbers[1]:
        return ZERO
    common = gcd(*numbers.values())
    above, below = (_product(numbers[side] // common, sides[side]) for side in (1, -1))
    size = above if below is ONE else Call("/", (above, below))
    return neg(size) if is_negative else size


def _product(number: int, factors: list[Node]) -> Node:
    parts = factors if number == 1 and factors else [node(number), *factors]
    return parts[0] if len(parts) == 1 else Call("*", tuple(parts))

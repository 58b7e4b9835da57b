"""Tree to .hyp text that parses back to the same tree.

Spacing follows the textbook: loose at the top of a formula and among the arguments of sums and
commands, tight inside brackets and the arguments of functions.
"""

import math
from collections.abc import Iterable
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal
from fractions import Fraction

from hyperls.syntax import parser
from hyperls.syntax.limits import allow_deep_trees
from hyperls.syntax.parser import ATOM, POWER, PRODUCT, RANGE, RELATION, SUM
from hyperls.syntax.table import COMMANDS
from hyperls.syntax.tree import Call, Name, Node, Number, is_call

LOOSE_HEADS = COMMANDS | {"sum", "product", "int", "diff", "piecewise", "near", "assume"}

_LEVELS = {
    **{head: level for head, level in parser.PRECEDENCE.items() if head != "mod"},
    "neg": SUM,
    "*": PRODUCT,
    "/": PRODUCT,
    "^": POWER,
}
_EXACT = Context(prec=MAX_PREC, Emax=MAX_EMAX)


def to_hyp(node: Node) -> str:
    allow_deep_trees()
    return HypPrinter().show(node)


def conditions_to_hyp(conditions: Iterable[Node]) -> str:
    """What would follow `for`."""
    return ", ".join(map(to_hyp, conditions))


def precedence(node: Node) -> int:
    if isinstance(node, Number):
        if node.value < 0:
            return SUM
        return PRODUCT if _decimal_places(node.value) is None else ATOM
    return _LEVELS.get(node.head, ATOM) if isinstance(node, Call) else ATOM


def numeral(value: Fraction) -> str:
    """An integer or an exact decimal if there is one, else a quotient."""
    if value < 0:
        return "-" + numeral(-value)
    places = _decimal_places(value)
    if places is None:
        return f"{_digits(value.numerator)}/{_digits(value.denominator)}"
    digits = _digits(value.numerator * 10**places // value.denominator).zfill(places + 1)
    return f"{digits[:-places]}.{digits[-places:]}" if places else digits


class HypPrinter:
    """Other linear notations override the parts in which they differ."""

    def show(self, node: Node, floor: int = 0, loose: bool = True) -> str:
        """The text of `node`, in brackets if it binds less tightly than `floor`."""
        if isinstance(node, Name):
            return self.name(node.name)
        if precedence(node) < floor:
            return f"({self.show(node, loose=False)})"
        if isinstance(node, Number):
            return numeral(node.value)
        return self.operation(node, loose) if node.head in _LEVELS else self.call(node, loose)

    def name(self, name: str) -> str:
        return name

    def sign(self, sign: str) -> str:
        return sign

    def operation(self, node: Call, loose: bool) -> str:
        head, args = node.head, node.args
        if head == "+":
            return self._sum(args, loose)
        if head == "neg":
            return self.sign("-") + self.show(args[0], PRODUCT, loose)
        if head == "*":
            return self.product(args, loose)
        if head == "/":
            return f"{self.show(args[0], PRODUCT, loose)}/{self.show(args[1], POWER, loose)}"
        if head == "^":
            return self.power(args[0], args[1], loose)
        level = _LEVELS[head]
        is_binder = head == "=" and isinstance(args[0], Name) and is_call(args[1], "..")
        is_tight = level == RANGE or head == "::" or is_binder
        joint = self.sign(head) if is_tight else f" {self.sign(head)} "
        inner = level < RELATION or (loose and not is_tight)
        return joint.join(self.show(arg, level + 1, inner) for arg in args)

    def product(self, factors: tuple[Node, ...], loose: bool) -> str:
        return "*".join(self.factors(factors, loose))

    def factors(self, factors: tuple[Node, ...], loose: bool) -> list[str]:
        first, *rest = factors
        leading = self.show(first, PRODUCT if is_call(first, "/") else POWER, loose)
        return [leading, *(self.show(factor, POWER, loose) for factor in rest)]

    def power(self, base: Node, exponent: Node, loose: bool) -> str:
        raised = self.show(exponent, ATOM, loose=False)
        if is_call(exponent, "factorial", "doublefactorial") or raised[0] == "{":
            raised = f"({raised})"
        return f"{self.show(base, ATOM, loose)}^{raised}"

    def call(self, node: Call, loose: bool) -> str:
        head, args = node.head, node.args
        if head in ("factorial", "doublefactorial") and len(args) == 1:
            operand = self.show(args[0], ATOM, loose=False)
            if operand.endswith("!"):
                operand = f"({operand})"
            return operand + ("!" if head == "factorial" else "!!")
        if head == "list":
            return f"[{self.items(args, loose)}]"
        if head == "set":
            return f"{{{self.items(args, loose)}}}"
        if head == "apply":
            return f"{self.show(args[0], ATOM, loose=False)}({self.items(args[1:], loose=False)})"
        return f"{self.name(head)}({self.items(args, loose and head in LOOSE_HEADS)})"

    def items(self, items: Iterable[Node], loose: bool) -> str:
        return (", " if loose else ",").join(self.show(item, loose=loose) for item in items)

    def _sum(self, terms: tuple[Node, ...], loose: bool) -> str:
        space = " " if loose else ""
        first, *rest = terms
        parts = [self.show(first, SUM if is_call(first, "neg") else PRODUCT, loose)]
        for term in rest:
            sign, size = ("-", term.args[0]) if is_call(term, "neg") else ("+", term)
            parts.append(f"{space}{self.sign(sign)}{space}{self.show(size, PRODUCT, loose)}")
        return "".join(parts)


def _decimal_places(value: Fraction) -> int | None:
    denominator = value.denominator
    if denominator == 1:
        return 0
    twos = (denominator & -denominator).bit_length() - 1
    fives = round(math.log(denominator >> twos, 5))
    return max(twos, fives) if 5**fives << twos == denominator else None


def _digits(number: int) -> str:
    return str(number) if number.bit_length() < 2000 else str(_as_decimal(number))


def _as_decimal(number: int) -> Decimal:
    """By halves, because str() refuses long integers and Decimal() takes quadratic time."""
    half = number.bit_length() // 2
    if half < 1000:
        return Decimal(number)
    high, low = _as_decimal(number >> half), _as_decimal(number & ((1 << half) - 1))
    return _EXACT.fma(high, _EXACT.power(2, half), low)

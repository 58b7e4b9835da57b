"""Tree to readable Unicode on one line, for hints and plain-text hovers."""

from hyperls.syntax.binding import bound_range
from hyperls.syntax.lexer import GREEK, SUPERSCRIPTS
from hyperls.syntax.limits import allow_deep_trees
from hyperls.syntax.parser import ATOM
from hyperls.syntax.printer import HypPrinter, to_hyp
from hyperls.syntax.tree import Call, Name, Node, Number, is_call

_NAMES = {name: letter for name, letter in GREEK.items() if name != "pi"} | {
    "Pi": "π",
    "infinity": "∞",
    "GAMMA": "Γ",
    "Psi": "ψ",
    "Zeta": "ζ",
}
_SIGNS = {"-": "−", "<=": "≤", ">=": "≥", "<>": "≠", "union": "∪"}
_BIG_OPERATORS = {"sum": "Σ", "product": "Π", "int": "∫"}


def to_unicode(node: Node) -> str:
    allow_deep_trees()
    return _UnicodePrinter().show(node)


class _UnicodePrinter(HypPrinter):
    def name(self, name: str) -> str:
        return _NAMES.get(name, name)

    def sign(self, sign: str) -> str:
        return _SIGNS.get(sign, sign)

    def product(self, factors: tuple[Node, ...], loose: bool) -> str:
        texts = self.factors(factors, loose)
        parts = texts[:1]
        for before, last, text in zip(factors, texts, texts[1:], strict=False):
            is_coefficient = isinstance(before, Number) and (text[0] == "(" or _is_letter(text))
            are_brackets = last[0] + last[-1] + text[0] == "()(" and not is_call(before, "/")
            parts.append(text if is_coefficient or are_brackets else "·" + text)
        return "".join(parts)

    def power(self, base: Node, exponent: Node, loose: bool) -> str:
        plain = to_hyp(exponent).replace(" ", "")
        is_short = len(plain) <= 5 and not any(map(str.isalpha, plain[1:]))
        if is_short and set(plain) <= SUPERSCRIPTS.keys():
            return self.show(base, ATOM, loose) + "".join(map(SUPERSCRIPTS.__getitem__, plain))
        return super().power(base, exponent, loose)

    def call(self, node: Call, loose: bool) -> str:
        if node.head in _BIG_OPERATORS and bound_range(node):
            return f"{_BIG_OPERATORS[node.head]}({self.items(node.args, loose)})"
        if node.head == "abs" and len(node.args) == 1:
            return f"|{self.show(node.args[0], loose=False)}|"
        if node.head == "sqrt" and len(node.args) == 1:
            radicand = self.show(node.args[0], loose=False)
            return f"√{radicand}" if isinstance(node.args[0], Name | Number) else f"√({radicand})"
        return super().call(node, loose)


def _is_letter(text: str) -> bool:
    """Whether the factor starts with a name of one letter."""
    return text[0].isalpha() and not (text[1:2].isascii() and text[1:2].isalpha())

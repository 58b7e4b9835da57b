"""Arguments of the wrong shape: a condition or a list where a number belongs, and the reverse."""

from typing import NamedTuple

from hyperls.syntax.table import COMMANDS, FUNCTIONS
from hyperls.syntax.tree import ARITHMETIC, RELATIONS, Call, Node, is_call, walk

_CONDITIONS = frozenset({*RELATIONS, "and", "or", "::", "near"})
_NO_NUMBERS = {
    **dict.fromkeys(_CONDITIONS, "a condition"),
    "=": "an equation",
    "..": "a range",
    "$": "a repetition",
    "list": "a list",
    "set": "a set",
}
_SERIES = frozenset({"hypergeom", "hyperterm", "qhypergeom", "qphihyperterm"})
# These may apply to both sides of an equation, or to the elements of a list.
_MAPPING = ARITHMETIC | {"diff", "min", "max"}


class Mistake(NamedTuple):
    message: str
    argument: Node


def misshapen(tree: Node) -> Mistake | None:
    for call in walk(tree):
        if not isinstance(call, Call) or call.head in COMMANDS:
            continue
        entry = FUNCTIONS.get(call.head)
        if entry is None and call.head not in ARITHMETIC and call.head != "..":
            continue
        for position, arg in enumerate(call.args):
            is_formula = entry is None or entry.role(position) == "."
            if is_formula and (message := _complaint(call, position, arg)):
                return Mistake(message, arg)
    return None


def _complaint(call: Call, position: int, arg: Node) -> str | None:
    if call.head in _SERIES and position < 2:
        if not is_call(arg, "list", *COMMANDS):
            return f"expected a list, as in `{FUNCTIONS[call.head].signature}`"
    elif call.head == "piecewise" and position % 2 == 0 and position + 1 < len(call.args):
        if not is_call(arg, *_CONDITIONS):
            return "expected a condition such as `n >= 1`"
    elif isinstance(arg, Call) and arg.head in _NO_NUMBERS:
        is_mapped = call.head in _MAPPING and arg.head in ("=", "list", "set")
        if not is_mapped:
            return f"expected a number or a formula, found {_NO_NUMBERS[arg.head]}"
    return None

"""Where an undefined function is an unknown such as s(n), and where it is a mistake."""

import re
from collections.abc import Iterable, Sequence

from hyperls.syntax.binding import free_names
from hyperls.syntax.lexer import GREEK
from hyperls.syntax.problems import Fix, TextError
from hyperls.syntax.table import ALIASES, FUNCTIONS
from hyperls.syntax.tree import Call, Node, Span, calls, is_call

# These treat s(n) as a symbol.
_FORMAL_COMMANDS = (
    *("collect", "coeff", "coeffs", "subs", "lhs", "rhs", "map", "diff"),
    *("expand", "normal", "factor", "simplify", "solve", "dsolve", "det"),
)
_SYMBOL = re.compile(rf"(?:[A-Za-z]{{1,2}}|{'|'.join(GREEK)})_?[0-9]*|[A-Za-z]_\w+")
_NOT_UNKNOWNS = frozenset({"tg", "lg", "sh", "ch", "th", "Li", "Ai", "Bi"})
_BY_AUTHOR = {"zeilberger": "sumrecursion", "petkovsek": "rechyper"}


def may_be_defined_later(uses: Sequence[Call], body: Node, in_recurrence: bool) -> bool:
    """In a definition. Sequences may call one another, so one of them has to come first."""
    return _looks_unknown(uses, body) or (in_recurrence and not _is_misspelling(uses[0].head))


def may_stay_undefined(uses: Sequence[Call], formula: Node) -> bool:
    """In a claim or question: the unknown of an equation, or a symbol in general algebra."""
    if not _looks_unknown(uses, formula):
        return False
    if is_call(formula, *_FORMAL_COMMANDS):
        return True
    is_equation = is_call(formula, "=") or (is_call(formula, "set") and bool(calls(formula, "=")))
    return is_equation and all(len(use.args) == 1 for use in uses) and bool(free_names(*uses))


def unknown_function(use: Call, span: Span | None, own_names: Iterable[str]) -> TextError:
    """`span` is that of the name, if it stands in the statement itself."""
    name = use.head
    message = f"unknown function `{name}`"
    guesses = ["binomial"] if name == "C" and len(use.args) == 2 else similar(name, own_names)
    fixes = [Fix(f"Change to {guess}", span, guess) for guess in guesses if span]
    if guesses:
        message += f"; did you mean `{guesses[0]}`?"
    elif _is_symbol(name) and len(use.args) == 1:
        message += f"; define it above with `:=`, or write `{name}*(...)` for a product"
        fixes += [Fix("Insert *", Span(span.end, span.end), "*")] if span else []
    return TextError(message, span, *fixes)


def similar(name: str, own_names: Iterable[str] = (), cutoff: float = 0.7) -> list[str]:
    """Up to three known functions that `name` may be a slip for, the likeliest first."""
    from difflib import get_close_matches  # only a mistake pays for the import

    if not 2 < len(name) < 50:
        return []
    known = _BY_AUTHOR | {w.lower(): w for w in (*ALIASES, *reversed(FUNCTIONS), *own_names)}
    matches = get_close_matches(name.lower(), known, 3, cutoff)
    return list(dict.fromkeys(ALIASES.get(known[match], known[match]) for match in matches))


def _is_symbol(name: str) -> bool:
    return bool(_SYMBOL.fullmatch(name)) and name not in _NOT_UNKNOWNS


def _is_misspelling(name: str) -> bool:
    return not _is_symbol(name) and bool(similar(name, cutoff=0.8))


def _looks_unknown(uses: Sequence[Call], formula: Node) -> bool:
    """A symbol does. A word does if it is shifted or differentiated, and no slip of the pen."""
    name = uses[0].head
    if _is_symbol(name):
        return True
    varies = len(set(uses)) > 1 or any(calls(part, name) for part in calls(formula, "diff"))
    return varies and not _is_misspelling(name)

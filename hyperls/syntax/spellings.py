"""Calls as other systems spell them, rewritten to their one form in the tree."""

from collections.abc import Callable
from fractions import Fraction

from hyperls.syntax.binding import as_range
from hyperls.syntax.table import ALIASES, FUNCTIONS
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, Number, Span, is_call

TUPLE = "tuple"  # (a, b, c), which may stand only among the arguments of a call

_ONE = Number(Fraction(1))
_SHORT_ALIASES = frozenset({"beta", "gamma", "psi", "zeta", "re", "im", "add", "mul"})

# Calls that have no entry of their own, by name and number of arguments.
_REWRITTEN: dict[tuple[str, int], Callable[..., Node]] = {
    ("Rational", 2): lambda a, b: Call("/", (a, b)),
    ("Eq", 2): lambda a, b: Call("=", (a, b)),
    ("pow", 2): lambda a, b: Call("^", (a, b)),
    ("Matrix", 1): lambda rows: rows,
    ("matrix", 1): lambda rows: rows,
    ("eval", 1): lambda formula: formula,
    ("eval", 2): lambda formula, point: Call("subs", (point, formula)),
    ("ln", 2): lambda x, base: Call("/", (Call("ln", (x,)), Call("ln", (base,)))),
    **{
        (name, 2): lambda x, k: Call("pochhammer", (Call("+", (x, Call("neg", (k,)), _ONE)), k))
        for name in ("ff", "FallingFactorial", "falling_factorial")
    },
}

RESPELLED = frozenset({*ALIASES, *(name for name, _ in _REWRITTEN), "D", "limit", "series"})


def canonical_call(name: str, args: tuple[Node, ...], span: Span) -> Node:
    head = ALIASES.get(name, name)
    if name in _SHORT_ALIASES and not FUNCTIONS[head].accepts(len(args)):
        head = name  # beta(n) is the user's own sequence
    args = tuple(Call("list", a.args, a.span) if is_call(a, TUPLE) else a for a in args)
    if rewrite := _REWRITTEN.get((head, len(args))):
        tree = rewrite(*args)
        return Call(tree.head, tree.args, span) if isinstance(tree, Call) else tree
    if head in ("sum", "product", "int") and len(args) > 1:
        return _with_ranges(head, args, span)
    if head == "frontend" and len(args) == 2 and isinstance(args[0], Name):
        inner = args[1].args if is_call(args[1], "list") else args[1:]
        return canonical_call(args[0].name, inner, span)
    if head == "diff" and len(args) == 3 and isinstance(args[2], Number):
        args = (args[0], Call("$", args[1:], span))
    elif head in ("limit", "series") and _is_variable_then_point(head, args):
        args = (args[0], Call("=", args[1:3], span), *args[3:])
    elif head == "qsimpcomb":
        # Maple's option assume=[k,integer]: lengths are integers here in any case.
        args = tuple(a for a in args if not (is_call(a, "=") and a.args[0] == Name("assume")))
    return Call(head, args, span)


def is_plainly_function(name: str) -> bool:
    """Whether nobody would take the name for a variable, as they might `gamma` or `D`."""
    is_known = name in FUNCTIONS or name in ALIASES
    return is_known and len(name) > 1 and name not in _SHORT_ALIASES and name not in CONSTANTS


def _is_variable_then_point(head: str, args: tuple[Node, ...]) -> bool:
    return len(args) == (3 if head == "limit" else 4) and isinstance(args[1], Name)


def _with_ranges(head: str, args: tuple[Node, ...], span: Span) -> Node:
    body, *ranges = args
    if len(ranges) == 3 and isinstance(ranges[0], Name):
        return Call(head, (body, range_of(*ranges)), span)
    ranges = [range_of(*r.args) if is_call(r, "list") and len(r.args) == 3 else r for r in ranges]
    if not all(map(as_range, ranges)):
        return Call(head, args, span)
    for binder in ranges:
        body = Call(head, (body, binder), span)
    return body


def range_of(variable: Node, low: Node, high: Node) -> Node:
    span = variable.span and high.span and Span(variable.span.start, high.span.end)
    return Call("=", (variable, Call("..", (low, high), span)), span)

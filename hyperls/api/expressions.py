"""The algorithms on SymPy expressions. They run in the caller's process, with no time limit."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from hyperls.errors import Unsupported
from hyperls.records import Job
from hyperls.solver.answer import answer
from hyperls.solver.general import bridge
from hyperls.syntax import build
from hyperls.syntax.table import COMMANDS, FUNCTIONS
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, calls, is_call

Expr: TypeAlias = Any  # SymPy ships no type information


@dataclass(frozen=True)
class Answer:
    """A status of the language, with its result and the conditions that were found."""

    status: str
    message: str
    result: Expr | None
    conditions: tuple[Expr, ...]
    counterexample: Mapping[Expr, Expr]


def gosper(term: Expr, k: Expr, *, given: Iterable[Expr] = ()) -> Answer:
    """An s with s(k+1) - s(k) = term, or the status `impossible` if no such term exists."""
    return _ask(given, "gosper", term, k)


def zeilberger(term: Expr, k: Expr, sequence: Expr, *, given: Iterable[Expr] = ()) -> Answer:
    """A recurrence in `sequence`, such as S(n), of the sum over k or over (k, low, high)."""
    return _ask(given, "sumrecursion", term, k, sequence)


def petkovsek(recurrence: Expr, sequence: Expr, *, given: Iterable[Expr] = ()) -> Answer:
    """The set of ratios s(n+1)/s(n) of a basis of the hypergeometric solutions."""
    return _ask(given, "rechyper", recurrence, sequence)


def closed_form(expression: Expr, *, given: Iterable[Expr] = ()) -> Answer:
    """The expression with its Sum, Product, Integral and hyper evaluated."""
    return _ask(given, None, expression)


def prove(left: Expr, right: Expr, *, given: Iterable[Expr] = ()) -> Answer:
    """Prove or refute left = right. The sides come apart, as SymPy evaluates an Eq."""
    return _ask(given, "=", left, right)


def _ask(given: Iterable[Expr], head: str | None, *operands: Expr) -> Answer:
    if not isinstance(given, Iterable):
        raise TypeError("`given` takes a list of conditions, such as `[n >= 1]`")
    arguments = [bridge.strict_expression(operand) for operand in operands]
    conditions = [c for c in map(bridge.strict_expression, given) if c != True]  # noqa: E712
    if False in conditions:
        raise ValueError("a condition is false as it stands; an equation is written `Eq(x, 1)`")
    symbols = _symbols([*arguments, *conditions])
    trees = [_tree(argument) for argument in arguments]
    if head in ("gosper", "sumrecursion"):
        trees[1] = _variable_or_range(trees[1])
    if any(is_call(tree, "list") for tree in trees):
        raise ValueError("a tuple can only give the range of k")
    if head == "rechyper" and not is_call(trees[0], "="):
        trees[0] = build.call("=", trees[0], 0)
    formula = trees[0] if head is None else Call(head, tuple(trees))
    bound = arguments[1:2] if head in ("gosper", "sumrecursion") else []
    free = {symbol for part in (*arguments, *conditions) for symbol in part.free_symbols}
    free -= {part if part.is_Symbol else part[0] for part in bound}
    facts = [fact for symbol in sorted(free, key=str) for fact in _assumptions(symbol)]
    outcome = answer(Job(formula, (*facts, *map(_tree, conditions))))

    def back(node: Node) -> Expr:
        return bridge.to_sympy(node, symbols)

    return Answer(
        status=outcome.status.value,
        message=outcome.message,
        result=None if outcome.result is None else back(outcome.result),
        conditions=tuple(map(back, outcome.conditions)),
        counterexample={back(build.node(name)): back(x) for name, x in outcome.counterexample},
    )


def _variable_or_range(tree: Node) -> Node:
    if is_call(tree, "list") and len(tree.args) == 3 and isinstance(tree.args[0], Name):
        return build.call("=", tree.args[0], Call("..", tree.args[1:]))
    if not isinstance(tree, Name):
        raise ValueError("k must be a symbol, or a tuple (symbol, low, high)")
    return tree


def _tree(expression: Expr) -> Node:
    try:
        tree = bridge.from_sympy(expression)
    except Unsupported as obstacle:
        raise ValueError(obstacle.message) from None
    for part in calls(tree, *FUNCTIONS):
        if part.head in COMMANDS or not FUNCTIONS[part.head].accepts(len(part.args)):
            raise ValueError(f"the function name {part.head} is reserved for another use")
    return tree


def _symbols(expressions: list[Expr]) -> dict[str, Expr]:
    found: dict[str, Expr] = {}
    for symbol in (symbol for part in expressions for symbol in bridge.symbols_in(part)):
        if symbol.name in CONSTANTS or not symbol.name.isidentifier():
            raise ValueError(f"a symbol cannot have the name {symbol.name!r}")
        if found.setdefault(symbol.name, symbol) != symbol:
            raise ValueError(f"two different symbols have the name {symbol.name!r}")
    return found


def _assumptions(symbol: Expr) -> Iterator[Node]:
    if symbol.is_integer:
        kind = (
            "posint" if symbol.is_positive else "nonnegint" if symbol.is_nonnegative else "integer"
        )
        yield build.call("::", symbol.name, kind)
    elif symbol.is_positive or symbol.is_nonnegative:
        yield build.call(">" if symbol.is_positive else ">=", symbol.name, 0)
    if symbol.is_negative or symbol.is_nonpositive:
        yield build.call("<" if symbol.is_negative else "<=", symbol.name, 0)

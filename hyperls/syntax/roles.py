"""Which names a command treats as its variables and as its unknown functions."""

from collections.abc import Iterator

from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, is_call

_OPERATORS = frozenset({"neg", "list", "set", "apply", "and", "or", "union"})


def is_builtin(head: str) -> bool:
    return head in FUNCTIONS or head in _OPERATORS or not head.isidentifier()


def arguments(call: Call, roles: str) -> list[Node]:
    """The arguments that have one of these roles; see `entries.Entry`."""
    entry = FUNCTIONS.get(call.head)
    if entry is None or entry.roles == ".":
        return []
    return [arg for position, arg in enumerate(call.args) if entry.role(position) in roles]


def variables(call: Call, roles: str = "bvou") -> set[str]:
    """The k of `k`, `k=a..b`, `k$2`, `{k, j}` and `S(k)`."""
    found = {
        part.name
        for arg in arguments(call, roles.replace("o", "").replace("u", ""))
        for item in elements(arg)
        if isinstance(part := item.args[0] if is_call(item, "=", "$") else item, Name)
    }
    for function in _functions(call, "".join(set(roles) & set("ou"))):
        if isinstance(function, Call):
            found |= {arg.name for arg in function.args if isinstance(arg, Name)}
    return found


def unknowns(call: Call, roles: str = "ou") -> set[str]:
    """The S of `S(n)` or `S`."""
    return {f.head if isinstance(f, Call) else f.name for f in _functions(call, roles)}


def elements(node: Node) -> tuple[Node, ...]:
    return node.args if is_call(node, "set", "list") else (node,)


def open_calls(node: Node) -> Iterator[Call]:
    """The calls of functions that are neither built in nor the unknown of a command."""
    pending: list[tuple[Node, frozenset[str]]] = [(node, frozenset())]
    while pending:
        current, hidden = pending.pop()
        if not isinstance(current, Call):
            continue
        if current.head in FUNCTIONS:
            written_in = arguments(current, "o")
            hidden |= unknowns(current, "u")
            args = [arg for arg in current.args if not any(arg is other for other in written_in)]
        else:
            args = list(current.args)
        is_plain_d = current.head == "D"  # only under `apply` is it the derivative
        if (is_plain_d or not is_builtin(current.head)) and current.head not in hidden:
            yield current
        pending += [(arg, hidden) for arg in reversed(args[current.head == "apply" :])]


def _functions(call: Call, roles: str) -> list[Call | Name]:
    return [
        item
        for arg in arguments(call, roles)
        for item in elements(arg)
        if isinstance(item, Name | Call)
    ]

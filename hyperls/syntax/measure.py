"""The size of a tree, found without recursion and without visiting a shared subtree twice."""

from typing import NamedTuple

from hyperls.syntax.limits import MAX_TREE_DEPTH
from hyperls.syntax.problems import TextError
from hyperls.syntax.tree import Call, Node


class Measure(NamedTuple):
    size: int
    depth: int


_LEAF = Measure(1, 1)


def measure(node: Node) -> Measure:
    known: dict[int, Measure] = {}
    pending = [node]
    while pending:
        current = pending[-1]
        if not isinstance(current, Call) or id(current) in known:
            pending.pop()
            continue
        missing = [arg for arg in current.args if isinstance(arg, Call) and id(arg) not in known]
        if missing:
            pending += missing
            continue
        parts = [known.get(id(arg), _LEAF) for arg in current.args]
        size = 1 + sum(part.size for part in parts)
        known[id(current)] = Measure(size, 1 + max((part.depth for part in parts), default=0))
    return known.get(id(node), _LEAF)


def check_depth(node: Node) -> None:
    if measure(node).depth > MAX_TREE_DEPTH:
        message = f"the formula has more than {MAX_TREE_DEPTH:,} operations inside one another"
        raise TextError(message, node.span)

"""Bound and free names, substitution, and which names are indices."""

from collections.abc import Collection, Iterable, Mapping
from itertools import count
from typing import NamedTuple

from hyperls.errors import BadInput
from hyperls.syntax.build import INFINITY, neg
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, calls, is_call, walk

BINDERS = ("sum", "product", "int", "seq")
INTEGER_TYPES = {"integer": None, "nonnegint": 0, "posint": 1}  # each with its least value
_LENGTH_LAST = ("pochhammer", "qpochhammer", "hyperterm", "qphihyperterm")


class Range(NamedTuple):
    variable: str
    low: Node
    high: Node

    @property
    def is_finite(self) -> bool:
        return not {self.low, self.high} & {INFINITY, neg(INFINITY)}


def as_range(node: Node) -> Range | None:
    """The parts of `k=a..b`."""
    if is_call(node, "="):
        variable, bounds = node.args
        if isinstance(variable, Name) and is_call(bounds, ".."):
            return Range(variable.name, *bounds.args)
    return None


def bound_range(node: Node) -> Range | None:
    """The range of a sum, product, integral or `seq` with bounds."""
    return as_range(node.args[1]) if is_call(node, *BINDERS) and len(node.args) == 2 else None


def ranges_in(node: Node, *heads: str) -> list[Range]:
    """Of all the sums, products or integrals with bounds in a formula."""
    return [span for call in calls(node, *heads) if (span := bound_range(call))]


def free_names(*nodes: Node) -> set[str]:
    """The free variables; constants and function names are none."""
    found: set[str] = set()
    pending = list(nodes)
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            found.add(node.name)
        elif isinstance(node, Call):
            if node.head in BINDERS and (span := bound_range(node)):
                found |= free_names(node.args[0]) - {span.variable}
                pending += [span.low, span.high]
            else:
                pending.extend(node.args[:1] if node.head == "::" else node.args)
    return found - CONSTANTS


def fresh_name(taken: Collection[str], *preferred: str) -> str:
    for name in preferred:
        if name not in taken:
            return name
    return next(name for i in count(1) if (name := f"{preferred[0]}{i}") not in taken)


def substitute(node: Node, values: Mapping[str, Node]) -> Node:
    """Replace free names all at once, renaming a bound variable that would capture."""
    if isinstance(node, Name):
        return values.get(node.name, node)
    if not isinstance(node, Call) or not values:
        return node
    span = bound_range(node)
    if span is None:
        return Call(node.head, tuple(substitute(arg, values) for arg in node.args), node.span)
    body, variable = node.args[0], span.variable
    used = free_names(body)
    inner = {name: value for name, value in values.items() if name in used - {variable}}
    incoming = free_names(*inner.values())
    if variable in incoming:
        variable = fresh_name(incoming | used, "j", "i", "l")
        inner[span.variable] = Name(variable)
    bounds = Call("..", (substitute(span.low, values), substitute(span.high, values)))
    binder = Call("=", (Name(variable), bounds), node.args[1].span)
    return Call(node.head, (substitute(body, inner), binder), node.span)


def replace(node: Node, values: Mapping[Node, Node]) -> Node:
    """Replace whole subtrees, outermost first, with no regard to binding."""
    if node in values or not isinstance(node, Call):
        return values.get(node, node)
    return Call(node.head, tuple(replace(arg, values) for arg in node.args), node.span)


def conjuncts(conditions: Iterable[Node]) -> list[Node]:
    return [
        part
        for condition in conditions
        for part in (conjuncts(condition.args) if is_call(condition, "and") else [condition])
    ]


def declaration(name: str, least: int | None) -> Node:
    """Of an integer with this least value, which is None, 0 or 1."""
    kind = next(kind for kind, value in INTEGER_TYPES.items() if value == least)
    return Call("::", (Name(name), Name(kind)))


def declarations(conditions: Iterable[Node]) -> dict[str, str]:
    """The declared type of each name. The last declaration counts."""
    found = {}
    for condition in conjuncts(conditions):
        if is_call(condition, "::"):
            name, kind = condition.args
            if isinstance(name, Name) and isinstance(kind, Name):
                found[name.name] = kind.name
    return found


def indices(formula: Node, conditions: Iterable[Node] = ()) -> dict[str, int | None]:
    """The free integer names of a statement, sorted, each with its least value if it has one."""
    conditions = tuple(conditions)
    names = {"n"}.union(*map(_counting_names, (formula, *conditions)))
    least: dict[str, int | None] = dict.fromkeys(names, 0)
    for name, kind in declarations(conditions).items():
        if kind in INTEGER_TYPES:
            least[name] = INTEGER_TYPES[kind]
        else:
            least.pop(name, None)
    return {name: least[name] for name in sorted(free_names(formula, *conditions) & set(least))}


def _counting_names(node: Node) -> set[str]:
    if not isinstance(node, Call):
        return set()
    found: set[str] = set()
    pending = [node]
    while pending:
        call = pending.pop()
        if call.head in BINDERS and (span := bound_range(call)):
            bounds = (span.low, span.high)
            found |= _counting_names(call.args[0]) - {span.variable}
            found |= set() if call.head == "int" else free_names(*bounds)
            pending += [bound for bound in bounds if isinstance(bound, Call)]
            continue
        if call.head in _LENGTH_LAST:
            found |= free_names(*call.args[-1:])
        pending += [arg for arg in call.args if isinstance(arg, Call)]
    return found


def all_names(*nodes: Node) -> set[str]:
    """Every name and head, bound or free: what a fresh name must avoid."""
    parts = [part for node in nodes for part in walk(node)]
    return {p.name for p in parts if isinstance(p, Name)} | {
        p.head for p in parts if isinstance(p, Call)
    }


def name_of(argument: Node) -> str:
    if not isinstance(argument, Name) or argument.name in CONSTANTS:
        raise BadInput("The name of a variable is needed here, such as `k` or `x`.", argument)
    return argument.name

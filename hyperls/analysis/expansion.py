"""Writing out definitions.

A formula's name is replaced as it stands, so a sum around it captures its k. The arguments of a
function are substituted without capture.
"""

import operator
from collections.abc import Mapping
from typing import NamedTuple

from hyperls.analysis.hidden_parameters import check_unchanged
from hyperls.analysis.scope import Body, Broken, Formula, Function, Lookup
from hyperls.syntax import build, roles
from hyperls.syntax.binding import (
    BINDERS,
    all_names,
    bound_range,
    free_names,
    fresh_name,
    substitute,
)
from hyperls.syntax.limits import MAX_TREE_DEPTH, MAX_TREE_SIZE
from hyperls.syntax.measure import measure
from hyperls.syntax.problems import TextError
from hyperls.syntax.table import COMMANDS, FUNCTIONS
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, Span, is_call, walk


class Hidden(NamedTuple):
    """The definitions that do not apply at a place, because a binder or command took the name."""

    names: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()


class Expander:
    """`origins` pairs each part of the result with the span of the text that it came from."""

    def __init__(self, lookup: Lookup) -> None:
        self._lookup = lookup
        self._inlined_size = 0
        self.origins: list[tuple[Node, Span]] = []

    def expand(self, node: Node, hidden: Hidden = Hidden()) -> Node:  # noqa: B008
        tree = self._expand(node, hidden)
        if self._inlined_size:
            _check_size(tree, node.span)
        return tree

    def refreshed(self, body: Body, span: Span | None, hidden: frozenset[str]) -> Node:
        """The body, with calls of functions that were defined after it written out."""
        late = {
            name: meaning
            for name in sorted(body.open_functions - hidden)
            if isinstance(meaning := self._lookup(name), Function) and meaning.is_inlined
        }
        if not late:
            return body.tree
        targets = {id(call) for call in roles.open_calls(body.tree) if call.head in late}

        def rewrite(node: Node) -> Node:
            if not isinstance(node, Call):
                return node
            call = Call(node.head, tuple(map(rewrite, node.args)), span)
            if id(node) not in targets:
                return call
            return self._inline(call, late[node.head], hidden | {node.head})

        return rewrite(body.tree)

    def _expand(self, node: Node, hidden: Hidden) -> Node:
        tree = node
        if isinstance(node, Name):
            tree = self._name(node, hidden)
        elif isinstance(node, Call):
            tree = self._call(node, hidden)
            if is_call(tree, node.head) and _are_same(tree.args, node.args):
                tree = node  # most statements use no definition, and need no second copy
        if node.span:
            self.origins.append((tree, node.span))
        return tree

    def _name(self, node: Name, hidden: Hidden) -> Node:
        meaning = None if node.name in hidden.names else self._lookup(node.name)
        if isinstance(meaning, Broken) and not meaning.is_function:
            raise broken_dependency(node.name, node.span)
        if not isinstance(meaning, Formula):
            return node
        return self._counted(self.refreshed(meaning.body, node.span, hidden.functions), node.span)

    def _call(self, node: Call, hidden: Hidden) -> Node:
        head = node.head
        is_own = head.isidentifier() and head not in hidden.functions
        meaning = self._lookup(head) if is_own else None
        if isinstance(meaning, Broken) and meaning.is_function:
            raise broken_dependency(head, node.span)
        if isinstance(meaning, Function):
            call = Call(head, tuple(self._expand(arg, hidden) for arg in node.args), node.span)
            return self._inline(call, meaning, hidden.functions)
        if head == "apply":
            return self._derivative_at(node, hidden)
        if head == "::":
            return node
        if head in FUNCTIONS and head not in hidden.functions:
            return self._builtin(node, hidden)
        args = tuple(self._expand(arg, hidden) for arg in node.args)
        if head == "union" and all(is_call(arg, "set") for arg in args):
            return Call("set", tuple(i for arg in args for i in roles.elements(arg)), node.span)
        return Call(head, args, node.span)

    def _builtin(self, node: Call, outer: Hidden) -> Node:
        entry = FUNCTIONS[node.head]
        if not entry.accepts(len(node.args)):
            raise wrong_count(node, entry.least, entry.most, f": `{entry.signature}`")
        if entry.roles == ".":
            return Call(node.head, tuple(self._expand(arg, outer) for arg in node.args), node.span)
        placed = tuple(
            self._variable(arg, outer) if entry.role(position) in "bv" else arg
            for position, arg in enumerate(node.args)
        )
        call = Call(node.head, placed)
        _check_variables(call, node)
        inner = Hidden(
            outer.names | roles.variables(call), outer.functions | roles.unknowns(call, "u")
        )
        args = tuple(
            self._expand(arg, inner) if entry.role(position) == "." else arg
            for position, arg in enumerate(placed)
        )
        return Call(node.head, args, node.span)

    def _variable(self, node: Node, hidden: Hidden) -> Node:
        """An argument in the place of a variable. A name stays, unless it stands for several."""
        if isinstance(node, Name):
            meaning = None if node.name in hidden.names else self._lookup(node.name)
            if isinstance(meaning, Formula):
                holds_variables = is_call(meaning.body.tree, "set", "list", "=", "solve")
                return self._expand(node, hidden) if holds_variables else node
            return node
        if is_call(node, "set", "list"):
            return Call(node.head, tuple(self._variable(a, hidden) for a in node.args), node.span)
        if is_call(node, "=", "$") and isinstance(node.args[0], Name):
            return Call(node.head, (node.args[0], self._expand(node.args[1], hidden)), node.span)
        return self._expand(node, hidden)

    def _derivative_at(self, node: Call, hidden: Hidden) -> Node:
        """D(f)(a), which is written out if the document defines f."""
        function, point = node.args[0], self._expand(node.args[1], hidden)
        order = 0
        while is_call(function, "D") and len(function.args) == 1:
            function, order = function.args[0], order + 1
        if not isinstance(function, Name):
            raise TextError("expected the name of a function, as in `D(y)(0)`", node.span)
        meaning = None if function.name in hidden.functions else self._lookup(function.name)
        if not (isinstance(meaning, Function) and meaning.body and meaning.is_inlined):
            return Call("apply", (node.args[0], point), node.span)
        variable = Name(fresh_name(all_names(meaning.body.tree, point), "x", "t"))
        value = self._inline(Call(function.name, (variable,), node.span), meaning, hidden.functions)
        derivative = build.call("diff", value, build.call("$", variable, order))
        return build.call("subs", build.call("=", variable, point), derivative)

    def _inline(self, call: Call, function: Function, hidden: frozenset[str]) -> Node:
        count = len(function.parameters) or 1
        if len(call.args) != count:
            raise wrong_count(call, count, count)
        index = build.rational_value(call.args[0])
        if index is not None and index in function.values:
            return self._counted(function.values[int(index)], call.span)
        if function.body is None or not function.is_inlined:
            return call
        args = (build.sub(call.args[0], function.shift),) if function.shift else call.args
        body = self.refreshed(function.body, call.span, hidden)
        pairs = zip(function.parameters, args, strict=True)
        values = {name: value for name, value in pairs if value != Name(name)}
        check_unchanged(function.body.open_functions - hidden, set(values), self._lookup, call.span)
        sizes = {name: measure(value).size for name, value in values.items()}
        if sum(sizes.get(p.name, 0) for p in walk(body) if isinstance(p, Name)) > MAX_TREE_SIZE:
            raise _too_large(call.span)
        value = _instantiate(body, values)
        if function.values and index is None:
            cases = [
                part
                for at, special in sorted(function.values.items())
                for part in (build.call("=", call.args[0], at), special)
            ]
            value = build.call("piecewise", *cases, value)
        return self._counted(value, call.span)

    def _counted(self, tree: Node, span: Span | None) -> Node:
        """Stop early at many large replacements. Nested calls count twice, hence the slack."""
        self._inlined_size += _check_size(tree, span)
        if self._inlined_size > 10 * MAX_TREE_SIZE:
            raise _too_large(span)
        return tree


def _check_variables(call: Call, written: Call) -> None:
    place = (roles.arguments(written, "bv") or [written])[0].span
    for constant in sorted(roles.variables(call, "bv") & CONSTANTS):
        raise TextError(f"`{constant}` is a constant, and cannot be a variable", place)
    if call.head in BINDERS and not (isinstance(call.args[1], Name) or bound_range(call)):
        raise TextError("expected a variable with its range, such as `k=0..n`", place)


def _are_same(first: tuple[Node, ...], second: tuple[Node, ...]) -> bool:
    return len(first) == len(second) and all(map(operator.is_, first, second))


def _instantiate(body: Node, values: Mapping[str, Node]) -> Node:
    """Substitute, but leave it to `subs` where a command has to see the variable first."""
    if not values:
        return body
    incoming = free_names(*values.values())

    def visit(node: Node) -> Node:
        used = {name: values[name] for name in sorted(free_names(node) & values.keys())}
        if not used or not _has_command(node):
            return substitute(node, used)
        assert isinstance(node, Call)
        if not _must_wait(node, used, incoming):
            return Call(node.head, tuple(map(visit, node.args)), node.span)
        equations = [build.call("=", name, value) for name, value in used.items()]
        return build.call("subs", build.call("set", *equations), node)

    return visit(body)


def _has_command(node: Node) -> bool:
    return any(
        isinstance(part, Call) and not bound_range(part) and roles.variables(part)
        for part in walk(node)
    )


def _must_wait(call: Call, values: Mapping[str, Node], incoming: set[str]) -> bool:
    own = roles.variables(call)
    is_binder = bound_range(call) is not None or call.head == "subs"
    bound = own if is_binder else roles.variables(call, "b") if call.head in COMMANDS else set()
    return bool(own & values.keys() or bound & incoming)


def _check_size(tree: Node, span: Span | None) -> int:
    size, depth = measure(tree)
    if size > MAX_TREE_SIZE:
        raise _too_large(span)
    if depth > MAX_TREE_DEPTH:
        message = f"with its definitions written out, this is over {MAX_TREE_DEPTH:,} levels deep"
        raise TextError(message, span)
    return size


def _too_large(span: Span | None) -> TextError:
    message = f"with its definitions written out, this has more than {MAX_TREE_SIZE:,} parts"
    return TextError(message, span)


def broken_dependency(name: str, span: Span | None) -> TextError:
    return TextError(f"`{name}` cannot be used, because its definition has an error", span)


def wrong_count(call: Call, least: int, most: int | None, hint: str = "") -> TextError:
    wanted = f"at least {least}" if most is None else f"{least} to {most}"
    wanted = str(least) if least == most else wanted
    noun = "argument" if (most or least) == 1 else "arguments"
    return TextError(f"`{call.head}` takes {wanted} {noun}, not {len(call.args)}{hint}", call.span)

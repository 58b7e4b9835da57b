"""With P(n+1) := x*P(n), the call P(n) depends on x without showing it.

Differentiating or substituting would take it for a constant, so that has to be refused.
"""

from collections.abc import Iterable

from hyperls.analysis.scope import Function, Lookup
from hyperls.syntax import roles
from hyperls.syntax.problems import TextError
from hyperls.syntax.tree import Call, Node, Span, walk


def check_unchanged(
    functions: Iterable[str], variables: set[str], lookup: Lookup, span: Span | None
) -> None:
    """No sequence among `functions`, and none that they call, may depend on the `variables`."""
    pending = sorted(functions)
    for name in pending:
        meaning = lookup(name)
        if not isinstance(meaning, Function):
            continue
        if clash := variables & meaning.constants:
            message = f"`{min(clash)}` is fixed in the sequence `{name}`, and cannot vary here"
            raise TextError(message, span)
        called = {
            call.head for value in meaning.values.values() for call in roles.open_calls(value)
        }
        called |= meaning.body.open_functions if meaning.body else set()
        pending += sorted(called - set(pending))


def check_commands(tree: Node, lookup: Lookup, span: Span | None) -> None:
    for part in walk(tree):
        if isinstance(part, Call) and (variables := roles.variables(part)):
            functions = {call.head for call in roles.open_calls(part)}
            check_unchanged(functions, variables, lookup, span)

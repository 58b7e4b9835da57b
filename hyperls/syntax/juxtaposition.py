"""Whether `n(n+1)` is a product or a call."""

from collections.abc import Collection, Sequence

from hyperls.syntax import roles
from hyperls.syntax.binding import free_names
from hyperls.syntax.table import lookup
from hyperls.syntax.tree import ARITHMETIC, Call, Name, Node, is_call, walk

_OF_NUMBERS = ARITHMETIC | {"..", "factorial", "binomial", "pochhammer"}
_SUMMING = ("sum", "product", "int", "gosper", "qgosper", "ratio")


def plain_variables(
    trees: Sequence[Node], target: Node | None, called: Collection[str]
) -> set[str]:
    """Those of the `called` names that are plainly variables of the statement.

    Such a name is bound, is a parameter of the definition, or occurs in its own brackets. Or it
    is an operand elsewhere (as `n` and `k` are taken to be) and its brackets all hold sums.
    """
    candidates = {name for name in called if lookup(name) is None}
    if not candidates:
        return set()
    calls = [part for tree in trees for part in walk(tree) if isinstance(part, Call)]
    certain = {"pi"} | (free_names(*target.args) if isinstance(target, Call) else set())
    operands = {"n", "k"}
    for call in calls:
        candidates -= roles.unknowns(call)
        certain |= roles.variables(call, "bv" if call.head in _SUMMING else "b")
        if call.head in _OF_NUMBERS:
            operands |= {arg.name for arg in call.args if isinstance(arg, Name)}
    found = set()
    for name in candidates & (certain | operands | free_names(*trees)):
        uses = [call.args for call in calls if call.head == name]
        if uses and all(len(args) == 1 for args in uses):
            inner = [args[0] for args in uses]
            holds_sums = name in operands and all(is_call(arg, "+") for arg in inner)
            if name in certain or holds_sums or name in free_names(*inner):
                found.add(name)
    return found

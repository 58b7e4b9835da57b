"""The meaning that a definition gives to its name."""

from dataclasses import replace

from hyperls.analysis.expansion import Expander, Hidden
from hyperls.analysis.scope import Body, Formula, Function, Lookup
from hyperls.syntax.binding import BINDERS, free_names
from hyperls.syntax.build import rational_value
from hyperls.syntax.problems import TextError
from hyperls.syntax.roles import open_calls
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, calls, is_call

# The parser and the expansion write these heads themselves.
_PROTECTED = frozenset({*BINDERS, "diff", "subs", "piecewise", "factorial", "doublefactorial"})
_MAX_INDEX = 10**6


def define(target: Name | Call, formula: Node, lookup: Lookup) -> Formula | Function:
    if isinstance(target, Name):
        return _formula(target, formula, lookup)
    if target.head in _PROTECTED:
        raise _built_in(target)
    earlier = lookup(target.head)
    earlier = earlier if isinstance(earlier, Function) else Function()
    index = _integer(target.args[0]) if len(target.args) == 1 else None
    if index is None:
        function = _with_body(earlier, target, formula, lookup)
    else:
        function = _with_value(earlier, index, Expander(lookup).expand(formula))
        if own := calls(function.values[index], target.head):
            raise _circular(target.head, own[0])
    if target.head in FUNCTIONS and target.head != "D" and not function.is_inlined:
        raise _built_in(target)
    return function


def shift_of(node: Node) -> tuple[str, int] | None:
    """The n and c of n + c."""
    terms = node.args if is_call(node, "+") else (node,)
    names = [term.name for term in terms if isinstance(term, Name)]
    numbers = [number for term in terms if (number := _integer(term)) is not None]
    if len(names) != 1 or len(numbers) != len(terms) - 1 or names[0] in CONSTANTS:
        return None
    return names[0], sum(numbers)


def _formula(target: Name, formula: Node, lookup: Lookup) -> Formula:
    name = target.name
    if name in CONSTANTS:
        raise TextError(f"`{name}` is a constant; choose another name", target.span)
    if name in free_names(formula) and not isinstance(lookup(name), Formula):
        Expander(lookup).expand(formula)  # a broken earlier definition is the better message
        raise _circular(name, target)
    return Formula(Body(Expander(lookup).expand(formula)))


def _with_value(earlier: Function, index: int, value: Node) -> Function:
    if len(earlier.parameters) > 1:
        earlier = Function()
    is_again = bool(earlier.renewed) or index in earlier.values
    renewed = earlier.renewed | {index} if is_again else frozenset()
    return _settled(replace(earlier, values={**earlier.values, index: value}, renewed=renewed))


def _with_body(earlier: Function, target: Call, formula: Node, lookup: Lookup) -> Function:
    name = target.head
    parameters, shift = _parameters(target)
    extends_earlier = earlier.is_inlined and all(
        call.args == target.args for call in calls(formula, name)
    )
    hidden = Hidden(frozenset(parameters), frozenset() if extends_earlier else frozenset({name}))
    body = Body(Expander(lookup).expand(formula, hidden))
    own = [call for call in open_calls(body.tree) if call.head == name]
    if name in FUNCTIONS and not extends_earlier and calls(formula, name):
        own = calls(body.tree, name)
    if own and len(parameters) > 1:
        raise TextError(
            "a recurrence takes one index; leave other names as parameters", target.span
        )
    order = _order(own, target, parameters[0], shift, formula)
    function = Function(parameters, body, shift, order, is_recursive=bool(own))
    if len(parameters) > 1 or (earlier.body and not own and not earlier.renewed):
        return function
    is_again = bool(earlier.renewed) or (earlier.body is not None and not earlier.is_inlined)
    renewed = earlier.renewed | {None} if is_again else frozenset()
    return _settled(replace(function, values=earlier.values, renewed=renewed))


def _settled(function: Function) -> Function:
    """Once a sequence has been given anew in full, the values left from before are dropped."""
    if None not in function.renewed or len(function.renewed) <= function.order:
        return function
    fresh = {index: value for index, value in function.values.items() if index in function.renewed}
    return replace(function, values=fresh, renewed=frozenset())


def _parameters(target: Call) -> tuple[tuple[str, ...], int]:
    shifts = [shift_of(arg) for arg in target.args]
    names = tuple(shift[0] for shift in shifts if shift)
    offsets = [shift[1] for shift in shifts if shift]
    if not names or len(set(names)) < len(shifts) or (len(names) > 1 and any(offsets)):
        message = "expected distinct names, as in `f(n,x)`, or one index, as in `a(0)` or `a(n+1)`"
        raise TextError(message, target.span)
    return names, offsets[0]


def _order(own: list[Call], target: Call, variable: str, shift: int, formula: Node) -> int:
    """How many steps back the recurrence looks."""
    order = 0
    for call in own:
        place = next((c for c in calls(formula, target.head) if c == call), target)
        if len(call.args) != 1:
            raise TextError(f"`{target.head}` takes 1 argument, not {len(call.args)}", place.span)
        found = shift_of(call.args[0])
        if found and found[0] == variable and found[1] >= shift:
            raise _circular(target.head, place)
        order = max(order, shift - found[1] if found and found[0] == variable else 1)
    return order


def _integer(node: Node) -> int | None:
    value = rational_value(node)
    if value is None or value.denominator != 1 or abs(value) > _MAX_INDEX:
        return None
    return value.numerator


def _circular(name: str, place: Node) -> TextError:
    return TextError(f"`{name}` is defined in terms of itself", place.span)


def _built_in(target: Call) -> TextError:
    return TextError(f"`{target.head}` is built in; choose another name", target.span)

"""Three-valued logic for conditions on exact numbers and balls."""

from collections.abc import Callable

from flint import fmpq

from hyperls.errors import Obstacle
from hyperls.numeric.values import Value, ball, integer, is_nonzero, is_zero
from hyperls.syntax.build import INFINITY, neg
from hyperls.syntax.tree import RELATIONS, Call, Name, Node

_SIGNS = {"<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}
_LEAST = {"nonnegint": 0, "posint": 1}


def decide(condition: Node, evaluate: Callable[[Node], Value]) -> bool | None:
    """True or False only when certain. `near` is certain at its centre alone."""
    if not isinstance(condition, Call):
        return None
    head, args = condition.head, condition.args
    if head in ("and", "or"):
        answers = {decide(part, evaluate) for part in args}
        decisive = head == "or"
        return decisive if decisive in answers else None if None in answers else not decisive
    try:
        if head == "::" and isinstance(args[1], Name):
            return _has_type(evaluate(args[0]), args[1].name)
        if head in _SIGNS and (args[1] == INFINITY or args[0] == neg(INFINITY)):
            return -1 in _SIGNS[head]
        if head in RELATIONS:
            return _compare(head, evaluate(args[0]) - evaluate(args[1]))
        if head == "near" and is_zero(evaluate(args[0]) - evaluate(args[1])):
            return True
    except Obstacle:
        return None
    return None


def _compare(relation: str, difference: Value) -> bool | None:
    if relation in ("=", "<>"):
        certain = is_zero(difference) or is_nonzero(difference)
        return is_zero(difference) == (relation == "=") if certain else None
    if not (is_real := _has_type(difference, "real")):
        return is_real
    size = difference if isinstance(difference, fmpq) else difference.real
    sign = 0 if is_zero(size) else 1 if size > 0 else -1 if size < 0 else None
    return None if sign is None else sign in _SIGNS[relation]


def _has_type(number: Value, kind: str) -> bool | None:
    if kind == "complex":
        return True
    if kind == "real":
        imaginary = ball(number).imag
        return True if is_zero(imaginary) else None if imaginary.contains(0) else False
    whole = integer(number)
    if whole is None:
        return False if isinstance(number, fmpq) or not number.contains_integer() else None
    return whole >= _LEAST.get(kind, whole)

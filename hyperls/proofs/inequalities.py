"""What conditions on parameters imply, by linear reasoning on real parts and absolute values.

Every answer True is certain. Conditions that cannot be read are left out, which only weakens.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from hyperls.algebra.affine import Affine
from hyperls.errors import Obstacle
from hyperls.numeric.evaluate import holds, value
from hyperls.numeric.values import ball, fraction
from hyperls.syntax.binding import conjuncts, declarations, free_names
from hyperls.syntax.build import call, rational_value
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call

MAX_BOUNDS = 400
ORDERS = ("<", "<=", ">", ">=")
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "<>", "<>": "="}


class _Bound(NamedTuple):
    """form > 0, or form >= 0. A name in the form stands for its real part."""

    form: Affine
    is_strict: bool


def implies(given: Iterable[Node], wanted: Node) -> bool:
    given = conjuncts(given)
    if wanted in given or (not free_names(wanted) and holds(wanted, {})):
        return True
    if is_call(wanted, "and", "or"):
        return (all if wanted.head == "and" else any)(implies(given, part) for part in wanted.args)
    if is_call(wanted, "<>"):
        parts = [call("Re", side) for side in wanted.args]
        return any(implies(given, call(order, *parts)) for order in "<>")
    if not is_call(wanted, *ORDERS):
        return False
    real = _real_names(given)
    if not all(_is_real(side, real) for side in wanted.args):
        return False
    if _holds_nearby(given, wanted):
        return True
    cases = [[*given, opposite(wanted)]]
    for size in dict.fromkeys(calls(wanted, "abs")):
        if _is_real(size.args[0], real):
            signs = [call("=", size, size.args[0]), call("=", size, call("neg", size.args[0]))]
            cases = [[*case, sign] for case in cases for sign in signs]
    return all(map(_is_contradictory, cases))


def is_real(node: Node, given: Iterable[Node]) -> bool:
    return _is_real(node, _real_names(conjuncts(given)))


def opposite(inequality: Call) -> Call:
    """The negation, for real sides."""
    return Call(_OPPOSITES[inequality.head], inequality.args)


def without_implied(found: Iterable[Node], given: Iterable[Node]) -> tuple[Node, ...]:
    """The conditions that add something to those given, and to one another."""
    kept, given = list(dict.fromkeys(found)), list(given)
    for condition in list(kept):
        if implies([*given, *(other for other in kept if other != condition)], condition):
            kept.remove(condition)
    return tuple(kept)


def _holds_nearby(given: list[Node], wanted: Call) -> bool:
    """A strict inequality between continuous functions that holds at the centre of `near`."""
    centres = {
        near.args[0].name: centre
        for near in given
        if is_call(near, "near")
        and isinstance(near.args[0], Name)
        and (centre := rational_value(near.args[1])) is not None
    }
    parts = [part for side in wanted.args for part in calls(side, "^")]
    is_continuous = all((rational_value(p.args[1]) or Fraction(1, 2)) % 1 == 0 for p in parts) and (
        _heads(wanted) <= {wanted.head, "+", "*", "/", "^", "neg", "abs", "Re", "exp"}
    )
    return (
        bool(centres) and is_continuous and "=" not in wanted.head and bool(holds(wanted, centres))
    )


def _heads(node: Node) -> set[str]:
    return {node.head}.union(*map(_heads, node.args)) if isinstance(node, Call) else set()


def _real_names(given: list[Node]) -> set[str]:
    """Those declared so, and those that an inequality such as `a + 1 > 0` needs to be real."""
    real = {name for name, kind in declarations(given).items() if kind != "complex"}
    for condition in given * 2:
        unknown = free_names(condition) - real
        if is_call(condition, "=", *ORDERS) and len(unknown) == 1:
            (name,) = unknown
            difference = call("+", condition.args[0], call("neg", condition.args[1]))
            form = _linear(difference)
            if form is not None and form.slope(name) and _is_real_but_for(name, difference, real):
                real.add(name)
    return real


def _is_real_but_for(name: str, node: Node, real: set[str]) -> bool:
    """Whether it is a rational multiple of the name, plus something real."""
    if name not in free_names(node):
        return _is_real(node, real)
    if is_call(node, "*", "/"):
        scale, rest = node.args[:2][:: 1 if node.head == "*" else -1]
        is_scaled = len(node.args) == 2 and rational_value(scale) is not None
        return is_scaled and _is_real_but_for(name, rest, real)
    if is_call(node, "+", "neg"):
        return all(_is_real_but_for(name, arg, real) for arg in node.args)
    return isinstance(node, Name)


def _is_real(node: Node, real: set[str]) -> bool:
    if isinstance(node, Name):
        return node.name in real or node.name == "Pi"
    if not isinstance(node, Call) or node.head in ("Re", "Im", "abs"):
        return True
    if not free_names(node):
        return bool(holds(call("::", node, "real"), {}))
    return node.head in ("+", "*", "/", "neg") and all(_is_real(arg, real) for arg in node.args)


def _linear(node: Node) -> Affine | None:
    """The real part, as a form in the real parts of names and in absolute values."""
    if (number := rational_value(node)) is not None:
        return Affine.number(number)
    if isinstance(node, Name):
        return None if node.name in ("I", "infinity") else Affine.variable(node.name)
    if not isinstance(node, Call):
        return None
    if node.head == "Re":
        return _linear(node.args[0])
    numbers = [rational_value(arg) for arg in node.args]
    if node.head in ("+", "neg"):
        parts = [part for arg in node.args if (part := _linear(arg)) is not None]
        total = sum(parts, Affine()) if len(parts) == len(node.args) else None
        return total if total is None or node.head == "+" else -total
    if node.head == "/" and numbers[1] and (above := _linear(node.args[0])) is not None:
        return above * (1 / numbers[1])
    if node.head == "*" and len(node.args) == 2 and numbers[0] is not None:
        rest = _linear(node.args[1])
        return None if rest is None else rest * numbers[0]
    return Affine.variable(to_hyp(node))


def _bounds(conditions: list[Node]) -> list[_Bound]:
    bounds = []
    for name, kind in declarations(conditions).items():
        if kind in ("nonnegint", "posint"):
            bounds.append(_Bound(Affine.variable(name) - int(kind == "posint"), False))
    for condition in (c for c in conditions if is_call(c, "=", *ORDERS)):
        left, right = map(_linear, condition.args)
        if left is not None and right is not None:
            signs = {"=": (1, -1), "<": (-1,), ">": (1,)}[condition.head[0]]
            bounds += [_Bound((left - right) * sign, "=" not in condition.head) for sign in signs]
        for side, form in zip(condition.args, (left, right), strict=True):
            if form is not None and form.terms and not free_names(side):
                bounds += _enclosure(side, form)
        for size in calls(condition, "abs"):
            whole, part = Affine.variable(to_hyp(size)), _linear(size.args[0]) or Affine()
            bounds += [_Bound(whole + part, False), _Bound(whole - part, False)]
    return bounds


def _enclosure(constant: Node, form: Affine) -> list[_Bound]:
    try:
        number = ball(value(constant, {})).real
    except Obstacle:
        return []
    low, high = (fraction(end.fmpq()) for end in (number.lower(), number.upper()))
    return [_Bound(form - low, False), _Bound(-form + high, False)]


def _is_contradictory(conditions: list[Node]) -> bool:
    """By Fourier-Motzkin elimination."""
    bounds = set(_bounds(conditions))
    for name in sorted({name for bound in bounds for name in bound.form.variables}):
        lower = [bound for bound in bounds if bound.form.slope(name) > 0]
        upper = [bound for bound in bounds if bound.form.slope(name) < 0]
        bounds -= {*lower, *upper}
        if len(lower) * len(upper) <= MAX_BOUNDS:
            bounds |= {
                _Bound(a * -b.slope(name) + b * a.slope(name), a_is_strict or b_is_strict)
                for a, a_is_strict in lower
                for b, b_is_strict in upper
            }
    return any(form.constant <= 0 if strict else form.constant < 0 for form, strict in bounds)

"""A linear recurrence or differential equation, read from its tree."""

from collections.abc import Collection
from dataclasses import dataclass

from hyperls.algebra.actions import Action, Derivation, shift_in
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, symbols_in
from hyperls.algebra.regions import Undecided
from hyperls.errors import BadInput, TooLarge, Unsupported
from hyperls.numeric.derivative import diff_variables
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_function
from hyperls.terms.reader import read_function
from hyperls.terms.scope import Scope, q_bases_of

MAX_ORDER = 200

LinearForm = dict[Node | None, Node]  # the coefficient of each unknown, and under None the rest


@dataclass(frozen=True)
class LinearEquation:
    """sum operator.coefficients[j]*s(n + lowest + j) = right_side, or the like in derivatives.

    No factor common to the coefficients has been cancelled, so its singularities are those given.
    """

    operator: Operator
    right_side: Node
    lowest: int = 0

    @property
    def regular_parts(self) -> list[Node]:
        """Wherever these have values, the equation can be solved for its last term."""
        functions = (*self.operator.coefficients, self.operator.leading.inverse())
        return [*map(write_function, functions), self.right_side]


def unknown_function(node: Node) -> tuple[str, str]:
    """The name and the variable of an argument such as s(n)."""
    if isinstance(node, Call) and node.head.isidentifier() and len(node.args) == 1:
        (variable,) = node.args
        if isinstance(variable, Name):
            return node.head, variable.name
    raise BadInput(f"`{to_hyp(node)}` must be a function of one name, such as `s(n)`", node)


def read_recurrence(
    equation: Node, name: str, variable: str, q_bases: Collection[str] = ()
) -> LinearEquation:
    """Coefficients are rational in n, or in q^n for one name q. A lone formula equals 0."""
    form = linear_form(equation, name)
    rest = form.pop(None, build.ZERO)
    bases = {*q_bases, *q_bases_of(*form.values()), *_power_bases(form.values(), variable)}
    scope = Scope.formal({variable: None}, bases)
    shifts: dict[int, RatFun] = {}
    for unknown, coefficient in form.items():
        assert unknown is not None
        offset = offset_of(unknown, name, variable)
        shifts[offset] = shifts.get(offset, ZERO) + _coefficient(coefficient, unknown, scope)
    shifts = {offset: c for offset, c in shifts.items() if c}
    action = shift_in(variable, symbols_in(shifts.values()))
    lowest = min(shifts, default=0)
    return LinearEquation(_operator(action, shifts, lowest, equation), build.neg(rest), lowest)


def read_differential_equation(equation: Node, name: str, variable: str) -> LinearEquation:
    """Coefficients are rational in the variable. A lone formula equals 0."""
    form = linear_form(equation, name)
    rest = form.pop(None, build.ZERO)
    orders: dict[int, RatFun] = {}
    for unknown, coefficient in form.items():
        assert unknown is not None
        order = _derivative_order(unknown, name, variable)
        function = _coefficient(coefficient, unknown, Scope())
        others = (write_function(RatFun.symbol(s)) for s in function.symbols - {variable})
        if variable in free_names(*others):
            raise _not_rational(unknown)
        orders[order] = orders.get(order, ZERO) + function
    return LinearEquation(_operator(Derivation(variable), orders, 0, equation), build.neg(rest))


def _coefficient(tree: Node, unknown: Node, scope: Scope) -> RatFun:
    try:
        return read_function(tree, scope)
    except (Unsupported, Undecided) as error:
        raise _not_rational(unknown) from error


def _not_rational(unknown: Node) -> Unsupported:
    message = f"the coefficient of `{to_hyp(unknown)}` is not a rational function"
    return Unsupported(message, unknown)


def _operator(action: Action, parts: dict[int, RatFun], lowest: int, equation: Node) -> Operator:
    if not any(parts.values()):
        raise BadInput("the unknown function does not occur in this equation", equation)
    if max(parts) - lowest > MAX_ORDER:
        raise TooLarge(f"an equation of order above {MAX_ORDER} is past the limit", equation)
    return Operator.of(action, [parts.get(j, ZERO) for j in range(lowest, max(parts) + 1)])


def linear_form(node: Node, name: str) -> LinearForm:
    """Of a formula, or of the difference of the sides of an equation."""
    if is_call(node, "="):
        node = Call("+", (node.args[0], build.neg(node.args[1])))
    if not calls(node, name):
        return {None: node}
    assert isinstance(node, Call)
    if node.head in (name, "diff"):
        return {node: build.ONE}
    if node.head == "+":
        total: LinearForm = {}
        for part in node.args:
            for unknown, coefficient in linear_form(part, name).items():
                total[unknown] = build.add(total.get(unknown, 0), coefficient)
        return total
    holder, *others = [i for i, part in enumerate(node.args) if calls(part, name)]
    if others or not (node.head in ("*", "neg") or (node.head == "/" and holder == 0)):
        raise Unsupported(f"the equation is not linear in `{name}`", node)
    return {
        unknown: Call(node.head, (*node.args[:holder], coefficient, *node.args[holder + 1 :]))
        for unknown, coefficient in linear_form(node.args[holder], name).items()
    }


def _power_bases(coefficients: Collection[Node], variable: str) -> set[str]:
    powers = [power for c in coefficients for power in calls(c, "^")]
    return free_names(*(p.args[0] for p in powers if variable in free_names(p.args[1])))


def offset_of(unknown: Node, name: str, variable: str) -> int:
    if is_call(unknown, name) and len(unknown.args) == 1 and not calls(unknown.args[0], name):
        offset = (read_function(unknown.args[0]) - RatFun.symbol(variable)).as_integer()
        if offset is not None:
            return offset
    raise Unsupported(f"`{to_hyp(unknown)}` is no shift of `{name}({variable})`", unknown)


def _derivative_order(unknown: Node, name: str, variable: str) -> int:
    if unknown == build.call(name, variable):
        return 0
    if is_call(unknown, "diff") and set(variables := diff_variables(unknown)) <= {variable}:
        return len(variables) + _derivative_order(unknown.args[0], name, variable)
    raise Unsupported(f"`{to_hyp(unknown)}` is no derivative of `{name}({variable})`", unknown)

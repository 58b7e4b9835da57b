"""A differential equation with its initial values, read from the arguments of a command."""

from dataclasses import dataclass
from functools import cached_property

from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.derivative import derivative, diff_variables
from hyperls.solver.general import checks
from hyperls.solver.general.derivatives import differentiated
from hyperls.solver.general.quotients import Quotients, tidy
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, name_of, replace, substitute
from hyperls.syntax.roles import elements
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk


@dataclass(frozen=True)
class InitialValue:
    order: int
    place: Node
    value: Node


@dataclass(frozen=True)
class Problem:
    """residual = 0, in the unknown function y(x)."""

    residual: Node
    unknown: Call
    variable: str
    initial: tuple[InitialValue, ...]

    @property
    def order(self) -> int:
        def depth(node: Node) -> int:
            if not isinstance(node, Call) or not calls(node, self.unknown.head):
                return 0
            own = len(diff_variables(node)) if node.head == "diff" else 0
            return own + max(map(depth, node.args))

        return depth(self.residual)

    def residual_of(self, solution: Node) -> Node:
        return replace(self.residual, {self.unknown: solution})

    def explicit_form(self) -> tuple[Node, list[str]]:
        """The highest derivative as a formula, and the names for x, y, y', ... in it."""
        residual, names = self._in_names()
        quotients = Quotients()
        parts = quotients.read(residual).numerator.coefficients(names[-1])
        formula = quotients.shortest(-parts[0] / parts[1]) if len(parts) == 2 else None
        if formula is None or names[-1] in free_names(formula):
            raise Unsupported("The equation must be linear in its highest derivative.")
        return formula, [self.variable, *names[:-1]]

    @property
    def leading_coefficient(self) -> Node:
        """The derivative of the residual in the highest derivative."""
        residual, names = self._in_names()
        return derivative(residual, names[-1])

    @property
    def regular_parts(self) -> list[Node]:
        """Wherever these have values, the equation has one, and keeps its order."""
        return [self._in_names()[0], build.div(1, self.leading_coefficient)]

    @property
    def is_unique(self) -> bool:
        """By Picard and Lindelof's theorem: the explicit form is smooth at the initial point."""
        return self.at_start is not None

    @cached_property
    def at_start(self) -> list[Node] | None:
        """The explicit form and its derivatives at the initial point, if all have values."""
        initial = sorted(self.initial, key=lambda given: given.order)
        is_complete = [given.order for given in initial] == list(range(self.order))
        if not is_complete or len({given.place for given in initial}) > 1:
            return None
        try:
            formula, names = self.explicit_form()
            start = [*(given.place for given in initial[:1]), *(given.value for given in initial)]
            point = dict(zip(names, start, strict=False))
            parts = [formula, *(derivative(formula, name) for name in names[1:])]
            # Whether 0^a has a value depends on a.
            bases = (
                p.args[0] for p in calls(formula, "^") if build.rational_value(p.args[1]) is None
            )
            parts += [build.div(1, base) for base in bases if free_names(base) & set(names[1:])]
            if free_names(leading := self.leading_coefficient) & set(names[1:]):
                parts.append(build.div(1, leading))  # y*y' = y has two solutions through y = 0
            parts = [substitute(part, point) for part in parts]
            for part in parts:
                tidy(part)
        except (Undefined, Unsupported):
            return None
        return parts

    def _in_names(self) -> tuple[Node, list[str]]:
        """The residual with the names y, y', ... for the derivatives."""
        names = [self.unknown.head + "'" * order for order in range(self.order + 1)]
        derivatives: dict[Node, Node] = {
            differentiated(build.call("diff", self.unknown, *[self.variable] * order)): Name(name)
            for order, name in enumerate(names)
        }
        return replace(self.residual, derivatives), names


def read_problem(equations: Node, unknown: Node | None) -> Problem:
    parts = elements(equations)
    if unknown is None:
        inside = (part.args[0] for part in calls(equations, "diff"))
        unknown = next((f for f in inside if not is_call(f, "diff")), equations)
    unknown, *more = elements(unknown) or (unknown,)
    if more or not isinstance(unknown, Call) or len(unknown.args) != 1 or unknown.head in FUNCTIONS:
        raise BadInput("One unknown function is needed here, such as `y(x)`.", unknown)
    x = name_of(unknown.args[0])
    differential = [part for part in parts if x in free_names(part)]
    if len(differential) != 1 or not calls(differential[0], unknown.head):
        raise BadInput(f"One differential equation in `{unknown.head}({x})` is needed.", equations)
    initial = [read_initial_value(part, unknown.head) for part in parts if part not in differential]
    residual = _with_diff(checks.difference(differential[0]))
    if other := next((f for f in calls(residual, unknown.head) if f != unknown), None):
        raise Unsupported(f"`{unknown.head}` may only be taken at `{x}` in the equation.", other)
    return Problem(residual, unknown, x, tuple(initial))


def read_initial_value(equation: Node, function: str) -> InitialValue:
    if is_call(equation, "=") and (found := _derivative_at(equation.args[0])):
        name, order, place = found
        if build.INFINITY in walk(place):
            raise Unsupported("Only values at finite points can be given.", equation)
        if function in all_names(place, equation.args[1]):
            raise Unsupported(f"An initial value must be free of `{function}`.", equation)
        if name == function:
            return InitialValue(order, place, equation.args[1])
    example = f"`{function}(0) = 1` or `D({function})(0) = 1`"
    raise BadInput(f"An initial value is needed here, such as {example}.", equation)


def _derivative_at(node: Node) -> tuple[str, int, Node] | None:
    """The function, the order and the argument of `y(0)` or `D(y)(0)`."""
    if not isinstance(node, Call):
        return None
    if node.head != "apply":
        return (node.head, 0, node.args[0]) if len(node.args) == 1 else None
    function, order = node.args[0], 0
    while is_call(function, "D"):
        function, order = function.args[0], order + 1
    return (function.name, order, node.args[1]) if isinstance(function, Name) else None


def _with_diff(node: Node) -> Node:
    """With `D(y)(x)` as `diff(y(x), x)`, and with derivatives of products carried out."""
    written: dict[Node, Node] = {}
    for part in calls(node, "apply"):
        if found := _derivative_at(part):
            name, order, x = found
            written[part] = build.call("diff", build.call(name, x), build.call("$", x, order))
    node = replace(node, written)
    return replace(node, {part: differentiated(part) for part in calls(node, "diff")})

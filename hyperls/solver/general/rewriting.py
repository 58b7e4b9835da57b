"""`subs`, `lhs`, `rhs`, `map`, `union`, `convert` and `simplify`."""

from collections.abc import Collection
from dataclasses import replace as changed

from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.derivative import diff_variables
from hyperls.numeric.evaluate import holds
from hyperls.records import Job, Outcome, Status, conditions_of
from hyperls.solver.general.checks import are_equal, ask, closed, elementwise, solved
from hyperls.solver.general.derivatives import diff
from hyperls.solver.general.exponential import (
    EXPONENTIAL_FORMS,
    LOGARITHMIC_FORMS,
    Rules,
    is_identically_zero,
)
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, replace, substitute
from hyperls.syntax.build import add, call, mul
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, calls, is_call

_FACTORIALS = ("GAMMA", "factorial", "binomial", "pochhammer", "qpochhammer", "qbinomial")


def subs(node: Call, job: Job) -> Outcome:
    *steps, formula = node.args
    conditions: list[Node] = []
    for step in steps:
        pairs = dict(map(_substitution, elements(step)))
        names = {old.name: new for old, new in pairs.items() if isinstance(old, Name)}
        formula = replace(formula, {old: pairs[old] for old in pairs if not isinstance(old, Name)})
        formula = substitute(_with_derivatives_taken(formula, names, conditions, job), names)
        conditions = [substitute(condition, names) for condition in conditions]
    for condition in conditions:
        if not free_names(condition) and not holds(condition, {}):
            raise Unsupported(f"The derivative is known only for `{to_hyp(condition)}`.", node)
    try:
        result = elementwise(_with_numbers_worked_out, formula)
    except Undefined as error:
        if not calls(node, "diff"):
            raise
        # The rules of differentiation can bring in removable singularities.
        raise Unsupported(f"The formula of the derivative fails here: {error.message}") from None
    return changed(solved(result), conditions=tuple(filter(free_names, conditions)))


def _substitution(equation: Node) -> tuple[Node, Node]:
    if is_call(equation, "="):
        old, new = equation.args
        if isinstance(old, Call) or free_names(old):
            return old, new
    raise BadInput("An equation such as `x = 1` is needed here.", equation)


def _with_derivatives_taken(
    node: Node, names: Collection[str], conditions: list[Node], job: Job
) -> Node:
    """A derivative in x must be taken before x gets a value. What it needs joins `conditions`."""
    if not isinstance(node, Call):
        return node
    if node.head != "diff":
        args = (_with_derivatives_taken(arg, names, conditions, job) for arg in node.args)
        return Call(node.head, tuple(args))
    outcome = diff(node, job)
    if outcome.result is None or outcome.status != Status.SOLVED:
        raise Unsupported(outcome.message, node)
    if any(x in names for part in calls(outcome.result, "diff") for x in diff_variables(part)):
        raise Unsupported("This derivative cannot be taken before the substitution.", node)
    conditions += outcome.conditions
    return outcome.result


def _with_numbers_worked_out(node: Node) -> Node:
    """Never 0/0: `tidy` raises Undefined for that."""
    try:
        tidied = tidy(node)
    except Unsupported:
        return node
    return shortest(tidied, node) if free_names(node) else tidied


def lhs(node: Call, job: Job) -> Outcome:
    if not is_call(node.args[0], "..", *RELATIONS):
        raise BadInput("An equation is needed here.", node.args[0])
    return solved(node.args[0].args[0])


def rhs(node: Call, job: Job) -> Outcome:
    """A formula is its own right-hand side, so that `rhs(dsolve(...))` works as in Maple."""
    (operand,) = node.args
    return solved(operand.args[1] if is_call(operand, "..", *RELATIONS) else operand)


def union(node: Call, job: Job) -> Outcome:
    for operand in node.args:
        if not is_call(operand, "set"):
            raise BadInput("A set is needed here, such as `{a, b}`.", operand)
    return solved(
        call("set", *dict.fromkeys(x for operand in node.args for x in elements(operand)))
    )


def map_(node: Call, job: Job) -> Outcome:
    function, operand = node.args
    entry = FUNCTIONS.get(function.name) if isinstance(function, Name) else None
    if entry is None or not entry.accepts(1):
        raise BadInput("The name of a function of one argument is needed here.", function)
    has_parts = is_call(operand, "+", "list", "set", *RELATIONS)
    parts = operand.args if isinstance(operand, Call) and has_parts else (operand,)
    outcomes = [ask(call(entry.name, part), job) for part in parts]
    results = [outcome.result for outcome in outcomes if outcome.result is not None]
    if len(results) < len(parts):
        return next(outcome for outcome in outcomes if outcome.result is None)
    weakest = next((o for o in outcomes if o.status != Status.SOLVED), Outcome(Status.SOLVED))
    whole = call(operand.head, *results) if isinstance(operand, Call) and has_parts else results[0]
    conditions = conditions_of(outcomes)
    return changed(weakest, result=whole, conditions=conditions)


def _trigonometric(z: Node) -> Node:
    """exp(u + I*v) = (cosh(u) + sinh(u))*(cos(v) + I*sin(v)), whatever u and v are."""
    quotients = Quotients()
    u, v, *_ = [*quotients.read(z).coefficients("I"), *[quotients.read(build.ZERO)] * 2]
    u_tree, v_tree = quotients.shortest(u), quotients.shortest(v)
    growth = add(call("cosh", u_tree), call("sinh", u_tree)) if u else build.ONE
    return mul(growth, add(call("cos", v_tree), mul("I", call("sin", v_tree))) if v else 1)


CONVERSIONS: dict[Node, Rules] = {
    Name("trig"): {"exp": _trigonometric},
    Name("exp"): EXPONENTIAL_FORMS,
    Name("ln"): LOGARITHMIC_FORMS,
}


def convert(node: Call, job: Job) -> Outcome:
    rules = CONVERSIONS.get(node.args[1])
    if rules is None:
        raise BadInput("This must be `hypergeom`, `trig`, `exp` or `ln`.", node.args[1])

    def converted(part: Node) -> Node:
        if not isinstance(part, Call):
            return part
        args = tuple(map(converted, part.args))
        return converted(rules[part.head](*args)) if part.head in rules else Call(part.head, args)

    return solved(elementwise(_with_numbers_worked_out, converted(node.args[0])))


def simplify(node: Call, job: Job) -> Outcome:
    guessed = []

    def simplified(formula: Node) -> Node:
        best = _shortest_proved(formula, job)
        if not calls(best, "^", *FUNCTIONS) or _is_rational(best):
            return best
        from hyperls.solver.general import bridge

        try:
            proposal = bridge.rewritten(best, lambda sympy, f: sympy.simplify(f), *job.conditions)
            if shortest(best, proposal) is not best and not are_equal(best, proposal, job):
                guessed.append(proposal)
        except Unsupported:
            return best
        return shortest(best, proposal)

    result = elementwise(simplified, closed(node.args[0], job))
    if guessed:
        return Outcome(Status.UNVERIFIED, "SymPy proposes this; it could not be proved.", result)
    return solved(result)


def _shortest_proved(formula: Node, job: Job) -> Node:
    candidates = [tidy(formula), formula]
    if is_identically_zero(formula):
        return build.ZERO
    if calls(formula, *_FACTORIALS):
        outcome = ask(call("simpcomb", formula), job)
        if outcome.status == Status.SOLVED and outcome.result and not outcome.conditions:
            candidates.insert(0, outcome.result)
    return shortest(*candidates)


def _is_rational(formula: Node) -> bool:
    return Quotients().read(formula).symbols <= free_names(formula)

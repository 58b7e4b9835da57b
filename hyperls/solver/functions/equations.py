"""`SimpleDE`, `SimpleRE`, `logdiff`, and the commands that turn equations into equations."""

from collections.abc import Callable

from hyperls.algebra.actions import Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.algorithms.closure import product_operator, sum_operator
from hyperls.algorithms.coefficients import coefficient_recurrence
from hyperls.errors import BadInput, Unsupported
from hyperls.numeric.derivative import derivative
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.equations import (
    LinearEquation,
    read_differential_equation,
    read_recurrence,
    unknown_function,
)
from hyperls.solver.functions import power_series
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field, real_form
from hyperls.solver.functions.frobenius import deciding_terms
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name, name_of, replace
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.function_writer import write_function, write_operator


def equation_tree(operator: Operator, name: str, right: Node = build.ZERO) -> Call:
    """With a positive highest term, where the right side is 0."""
    shown = Operator(operator.action, tuple(map(real_form, operator.coefficients)))
    top = shown.leading.coefficients(shown.action.variable)[-1]
    if right == build.ZERO and top.looks_negative:
        shown = shown.scaled(-ONE)
    return build.call("=", write_operator(shown, lambda at: build.call(name, at)), right)


def has_imaginary_unit(node: Node) -> bool:
    return Name("I") in walk(node)


def annihilator_of(function: Node, x: str, job: Job) -> Operator:
    """For a formula whose infinite sums are marked. Indices count as generic parameters."""
    field = Field(x, Facts.of(job).with_generic_indices(), job.sequences)
    return field.annihilator(field.element(function), is_real=not has_imaginary_unit(function))


def simple_de(node: Call, job: Job) -> Outcome:
    function, x, name = node.args[0], name_of(node.args[1]), _result_name(node, "F")
    span = bound_range(function)
    if span and is_call(function, "sum", "int") and x not in free_names(span.low, span.high):
        command = build.call(f"{function.head}diffeq", *function.args, build.call(name, x))
        if function.head == "int" or (span.is_finite and free_names(span.low, span.high)):
            return checks.ask(command, job)
    return equation_by_closure(function, x, name, job)


def equation_by_closure(node: Node, x: str, name: str, job: Job) -> Outcome:
    function = power_series.marked(node, x)
    equation = equation_tree(annihilator_of(function, x, job), name)
    proof = Step("The derivatives are linearly dependent over the rational functions:", equation)
    conditions = (*convergence_conditions(function, x, job), *_index_conditions(function, job))
    return Outcome(Status.SOLVED, result=equation, conditions=conditions, proof=(proof,))


def simple_re(node: Call, job: Job) -> Outcome:
    x = name_of(node.args[1])
    function, unknown = power_series.marked(node.args[0], x), node.args[2:]
    k = fresh_name(all_names(*node.args[:2]), "k", "j")
    if unknown and isinstance(unknown[0], Call):
        k = unknown_function(unknown[0])[1]
    if k in free_names(function):
        raise BadInput(f"`{k}` occurs in the function, so it cannot be the index.", unknown[0])
    name = _result_name(node, "a")
    equation = annihilator_of(function, x, job)
    series, _ = deciding_terms(function, equation, Expander(x, Place(), Values(), job.sequences))
    if any(growth.logs for growth, _, _ in series.terms()):
        raise Unsupported("The expansion has logarithms, so it is no sum of powers.", node.args[0])
    result = equation_tree(coefficient_recurrence(equation, k), name)
    proof = (
        Step("The function solves", equation_tree(equation, fresh_name(all_names(node), "F"))),
        Step(f"Compare the coefficients of each power of `{x}`:", result),
    )
    message = f"`{name}({k})` is the coefficient of `{x}^{k}`."
    return Outcome(Status.SOLVED, message, result, _index_conditions(function, job), proof=proof)


def logdiff(node: Call, job: Job) -> Outcome:
    span = node.args[1]
    x = name_of(span.args[0] if is_call(span, "=") else span)
    field = Field(x, Facts.of(job), job.sequences)
    function = field.element(node.args[0])
    if not function:
        raise BadInput("0 has no logarithmic derivative.", node.args[0])
    slope = field.derivative(function) / function
    if field.is_algebraic(slope):
        return Outcome(Status.SOLVED, result=field.write(slope))
    quotient = build.div(derivative(node.args[0], x), node.args[0])
    return Outcome(Status.SOLVED, result=write_function(Values().read(quotient), x))


def _closure(
    combine: Callable[[Operator, Operator], Operator], noun: str
) -> Callable[[Call, Job], Outcome]:
    def command(node: Call, job: Job) -> Outcome:
        name, x = unknown_function(node.args[2])
        first, second = (_differential_operator(e, name, x) for e in node.args[:2])
        message = f"The {noun} of any two solutions solves it."
        return Outcome(Status.SOLVED, message, equation_tree(combine(first, second), name))

    return command


diffeq_sum = _closure(sum_operator, "sum")
diffeq_product = _closure(product_operator, "product")


def diffeq_to_rec(node: Call, job: Job) -> Outcome:
    (function, x), (name, k) = map(unknown_function, node.args[1:])
    operator = _differential_operator(node.args[0], function, x)
    if k in operator.symbols - {x}:
        raise BadInput(f"`{k}` occurs in the equation, so it cannot be the index.", node.args[2])
    message = f"It holds for the coefficients `{name}({k})` of `{x}^{k}` in any series solution."
    return Outcome(Status.SOLVED, message, equation_tree(coefficient_recurrence(operator, k), name))


def rec_to_diffeq(node: Call, job: Job) -> Outcome:
    """The recurrence holds for k >= 0. Initial values that are not given stay as a(0), a(1), ..."""
    (name, k), (function, x) = map(unknown_function, node.args[1:])
    parts = elements(node.args[0])
    given = {p.args[0]: p.args[1] for p in parts if is_call(p, "=") and k not in free_names(p)}
    equation = read_recurrence(_only([p for p in parts if k in free_names(p)], node), name, k)
    recurrence = equation.operator
    if recurrence.action != Shift(k) or equation.right_side != build.ZERO:
        raise Unsupported(
            "The recurrence must be homogeneous, with rational coefficients.", node.args[0]
        )
    if x in recurrence.symbols - {k}:
        raise BadInput(
            f"`{x}` occurs in the recurrence, so it cannot be the variable.", node.args[2]
        )
    scale = RatFun.of(1)
    for coefficient in recurrence.coefficients:
        scale *= (coefficient * scale).denominator
    shifted = tuple(Shift(k).apply(c * scale, -equation.lowest) for c in recurrence.coefficients)
    start = max(equation.lowest, 0)
    unknown = power_series.PowerSeries(build.call(name, k), 0, Operator(Shift(k), shifted), start)
    operator, right = unknown.equation(Values(), x)
    right = Values().read(replace(write_function(right), given))
    tidy = operator.primitive()
    result = equation_tree(
        tidy, function, write_function(right * tidy.leading / operator.leading, x)
    )
    series = build.over("sum", build.mul(build.call(name, k), build.power(x, k)), k, 0, "infinity")
    return Outcome(Status.SOLVED, f"It holds for the formal series `{to_hyp(series)}`.", result)


def _only(equations: list[Node], node: Call) -> Node:
    if len(equations) != 1:
        raise BadInput("One equation is needed here.", node.args[0])
    return equations[0]


def _differential_operator(equations: Node, name: str, x: str) -> Operator:
    """Homogeneous, at the price of a higher order. Initial values are passed over."""
    general = [part for part in elements(equations) if x in free_names(part)]
    if len(general) != 1:
        raise BadInput(f"One differential equation in `{name}({x})` is needed here.", equations)
    return _homogeneous(read_differential_equation(general[0], name, x), x)


def _homogeneous(equation: LinearEquation, x: str) -> Operator:
    field = Field(x)
    right = field.element(equation.right_side)
    if not right:
        return equation.operator
    is_real = not has_imaginary_unit(equation.right_side)
    return (field.annihilator(right, is_real=is_real) * equation.operator).primitive()


def _result_name(node: Call, default: str) -> str:
    if len(node.args) < 3:
        return fresh_name(all_names(node), default)
    unknown = node.args[2]
    return unknown_function(unknown)[0] if isinstance(unknown, Call) else name_of(unknown)


def convergence_conditions(function: Node, x: str | None, job: Job) -> tuple[Node, ...]:
    """For the series in the formula that depend on x, or for all of them."""
    series = [s for s in calls(function, *power_series.HEADS) if x in {None, *free_names(s)}]
    domains = [power_series.domain(s, Facts.of(job), job.sequences) for s in series]
    if None in domains:
        raise Unsupported("It is not known where the series converges.", function)
    return tuple(dict.fromkeys(condition for domain in domains for condition in domain or ()))


def _index_conditions(function: Node, job: Job) -> tuple[Node, ...]:
    return past(exceptional_indices([function], Facts.of(job)))


def past(exceptions: list[tuple[str, int]]) -> tuple[Node, ...]:
    """Conditions that leave out these indices."""
    last = dict(sorted(exceptions))
    return tuple(build.call(">=", name, number + 1) for name, number in last.items())

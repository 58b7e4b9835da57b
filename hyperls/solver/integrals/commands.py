"""`intrecursion`, `intdiffeq`, and the certificates behind them."""

from collections.abc import Callable

from hyperls.algebra.actions import Action, Derivation, Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE
from hyperls.errors import BadInput
from hyperls.records import Job, Outcome, Status
from hyperls.solver.equations import unknown_function
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.equations import equation_tree, past
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.signs import Interval
from hyperls.solver.integrals.closed_forms import needed_bounds
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.formulas import equation_of
from hyperls.solver.integrals.pieces import Piece
from hyperls.solver.integrals.telescoping import antiderivative_of, telescoper, telescoping_step
from hyperls.syntax import build
from hyperls.syntax.binding import as_range, name_of, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node
from hyperls.terms.function_writer import write_operator


def intrecursion(node: Call, job: Job) -> Outcome:
    return _equation(node, job, Shift)


def intdiffeq(node: Call, job: Job) -> Outcome:
    return _equation(node, job, Derivation)


def intcertificate(node: Call, job: Job) -> Outcome:
    """The telescoping equation of the integrand in an index."""
    integrand, binder, index = node.args
    operator, piece, certificate = _telescoping(integrand, binder, Shift(name_of(index)), job)
    step = telescoping_step(operator, piece, certificate)
    conditions = past(exceptional_indices([integrand, certificate], Facts.of(job)))
    return Outcome(Status.SOLVED, result=step.formula, conditions=conditions)


def _equation(node: Call, job: Job, kind: Callable[[str], Action]) -> Outcome:
    integrand, binder, unknown = node.args
    name, variable = unknown_function(unknown)
    action, span = kind(variable), as_range(binder)
    if variable == (span.variable if span else name_of(binder)):
        raise BadInput(f"`{variable}` is the variable of integration.", unknown)
    if span is None:
        operator, piece, certificate = _telescoping(integrand, binder, action, job)
        message = f"It holds where `{to_hyp(certificate)}` vanishes at the ends of the range."
        proof = (telescoping_step(operator, piece, certificate),)
        conditions = past(exceptional_indices([integrand, certificate], Facts.of(job)))
        return Outcome(
            Status.SOLVED, message, equation_tree(operator, name), conditions, proof=proof
        )
    integral = build.call("int", integrand, binder)
    job = Job(build.call("list", integral, unknown), job.conditions, job.sequences)
    demands = Demands(Facts.of(job))
    equation = equation_of(integral, action, demands)
    left = write_operator(equation.operator, lambda at: substitute(integral, {variable: at}))
    conditions = (*demands.on_parameters, *needed_bounds(left, equation.right, job, demands))
    result = equation_tree(equation.operator, name, equation.right)
    return Outcome(Status.SOLVED, result=result, conditions=conditions, proof=equation.proof)


def _telescoping(
    integrand: Node, binder: Node, action: Action, job: Job
) -> tuple[Operator, Piece, Node]:
    """With no regard to the range."""
    span = as_range(binder)
    t = span.variable if span else name_of(binder)
    piece = Piece(integrand, Interval(t, None, None))
    field = Field(t, Facts.of(job))
    field.choose_unknown(field.element(integrand))
    operator = telescoper(integrand, field, Operator(action, (ONE,)))
    return operator, piece, antiderivative_of(operator, integrand, field)


COMMANDS: dict[str, Callable[[Call, Job], Outcome]] = {
    "intrecursion": intrecursion,
    "intdiffeq": intdiffeq,
    "intcertificate": intcertificate,
}

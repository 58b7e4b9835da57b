"""`sumdiffeq`: Zeilberger's algorithm with a derivative in place of the outer shift."""

from dataclasses import replace

from hyperls.algebra.actions import Derivation, Shift
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.algorithms.telescoper import zeilberger
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.proofs.certificates import check_certificate
from hyperls.proofs.convergence import Divergent, asymptotics, convergence
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.equations import unknown_function
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.equations import equation_by_closure, equation_tree, past
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.sequences import regular_terms
from hyperls.solver.functions.symbols import is_rational, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.sums.formal import formal_term
from hyperls.solver.sums.summation import DefiniteSum, definite_sum
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, substitute
from hyperls.syntax.tree import Call
from hyperls.terms.function_writer import write_function


def sumdiffeq(node: Call, job: Job) -> Outcome:
    name, x = unknown_function(node.args[2])
    total = definite_sum(node.args[0], node.args[1], job)
    if x == total.span.variable or x in Facts.of(total.job).indices:
        raise BadInput(f"`{x}` is an index, so there is no derivative in it.", node.args[2])
    try:
        outcome = _by_telescoper(total, name, x)
    except Unsupported:
        if total.span.is_finite and free_names(total.span.low, total.span.high):
            raise
        outcome = equation_by_closure(total.tree, x, name, total.job)
    return total.finish(outcome)


def _by_telescoper(total: DefiniteSum, name: str, x: str) -> Outcome:
    k, summand = total.span.variable, total.summand
    step = formal_term(summand, total.job, k).step(k)
    field = Field(x)
    term = field.element(summand)
    slope = field.derivative(term) / term
    if not (is_rational(slope, x, k) and is_rational(step.expand(), x, k)):
        raise Unsupported(f"The summand is not hyperexponential in `{x}`.", summand)
    operator, certificate = zeilberger(Shift(k), step, Derivation(x), factor(slope))
    check_certificate(Shift(k), step.expand(), operator, slope, certificate)
    image = operator.on_term(slope)
    if total.span.is_finite:
        boundary = _finite_boundary(total, image)
    else:
        boundary = _series_boundary(total, x, step, image, certificate)
    assert boundary.result is not None
    antidifference = build.mul(write_function(certificate, k), summand)
    proof = (
        Step(f"The operator turns the summand into the difference in `{k}` of", antidifference),
        *boundary.proof,
    )
    result = equation_tree(operator, name, boundary.result)
    return Outcome(Status.SOLVED, "", result, boundary.conditions, proof=proof)


def _finite_boundary(total: DefiniteSum, image: RatFun) -> Outcome:
    """The sum of the differences, with the boundary analysis that any finite sum gets."""
    differences = replace(total, summand=build.mul(write_function(image), total.summand)).tree
    outcome = checks.ask(differences, total.job) if image else checks.solved(build.ZERO)
    if outcome.status == Status.UNDEFINED:
        raise Undefined(outcome.message)
    if outcome.status != Status.SOLVED:
        raise Unsupported(f"The boundary terms were not found. {outcome.message}")
    return outcome


def _series_boundary(
    total: DefiniteSum, x: str, step: Factored, image: RatFun, certificate: RatFun
) -> Outcome:
    """Inside the region of convergence the terms fall geometrically, with any rational factor."""
    k, facts = total.span.variable, Facts.of(total.job)
    low = Values().read(total.span.low).as_integer()
    size = asymptotics(Shift(k), step)
    if low is None or (size.degree == 0 and x not in names_in(size.limit)):
        raise Unsupported(f"This is no power series in a function of `{x}`.", total.summand)
    try:
        inside = convergence(Shift(k), step, facts.given)
    except Divergent as error:
        if facts.indices:  # it may stop all the same
            raise Unsupported("The series is not known to converge.", total.summand) from None
        raise Undefined(f"The series diverges: {error.message}.", total.summand) from None
    poles = Shift(k).integer_roots(certificate.denominator * image.denominator)
    start = max([regular_terms(total.summand, k, low)[1], *(pole + 1 for pole in poles)])

    def at(multiplier: RatFun, place: int) -> RatFun:
        value = Values().read(substitute(total.summand, {k: build.node(place)}))
        try:
            return value * Shift(k).at(multiplier, place)
        except ZeroDivisionError:
            raise Unsupported(
                "A derivative of the summand has no formula at its first terms."
            ) from None

    first_terms = sum((at(image, place) for place in range(low, start)), ZERO)
    right = write_function(first_terms - at(certificate, start), x)
    conditions = (*inside.conditions, *past(exceptional_indices([total.tree, right], facts)))
    proof = Step(f"The series converges, as {inside.reason}. Its tail telescopes to 0.")
    return Outcome(Status.SOLVED, result=right, conditions=conditions, proof=(proof,))

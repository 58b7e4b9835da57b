"""The recurrence of a sum: `sumrecursion`, `Sumrecursion` and `certificate`."""

from collections.abc import Callable
from dataclasses import replace

from hyperls.algebra.actions import Shift, shift_in, variables_of
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.errors import BadInput, Obstacle, Unsupported
from hyperls.proofs.certificates import check_certificate
from hyperls.proofs.induction import Failure
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.solver.sums.closed_forms import close_finite
from hyperls.solver.sums.formal import formal_term
from hyperls.solver.sums.identities import cross_check, prove_identity
from hyperls.solver.sums.multiples import multiple_of
from hyperls.solver.sums.sequences import sequence_equation
from hyperls.solver.sums.summation import DefiniteSum, definite_sum
from hyperls.solver.sums.telescopers import shifted, telescope, telescoper_of
from hyperls.solver.sums.validity import prove_where_true
from hyperls.syntax import build
from hyperls.syntax.binding import name_of, substitute
from hyperls.syntax.binding import replace as replace_subtrees
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.function_writer import (
    tidy_operator,
    write_combination,
    write_function,
    write_operator,
)
from hyperls.terms.writer import length_of


def sumrecursion(call: Call, job: Job) -> Outcome:
    summand, binder, unknown = call.args
    n = _variables_of(unknown)[0]
    total = definite_sum(summand, binder, job, n)
    operator = _operator(total, n)
    left = write_operator(tidy_operator(operator), _caller(unknown))
    residual = _written_out(left, unknown, total.tree)
    task = about(residual, total.job)
    try:
        proof = prove_identity(residual, build.ZERO, task, series=True)
    except Failure:
        return total.finish(_inhomogeneous(left, task))
    cross_check(residual, build.ZERO, assuming(task, proof.conditions))
    equation = build.call("=", left, 0)
    message = f"A recurrence of order {operator.order}, with its boundary terms proved to cancel."
    return total.finish(
        Outcome(Status.SOLVED, message, equation, proof.conditions, proof=proof.steps)
    )


def three_term_form(call: Call, job: Job) -> Outcome:
    """phi(x)*W(n) = A*W(n+1) + B*W(n) + C*W(n-1), with A, B and C free of x."""
    summand, binder, unknown = call.args
    if len(names := _variables_of(unknown)) != 2:
        raise BadInput(
            "the three-term form needs a function of two names, such as `W(n,x)`", unknown
        )
    n, x = names
    total = definite_sum(summand, binder, job, n)
    operator = _operator(total, n)
    if operator.order != 2:
        raise Unsupported(f"the recurrence in `{n}` has order {operator.order}, not 2")
    scale = _part_in(operator.leading, x)
    below, middle, above = (Shift(n).apply(c / scale, -1) for c in operator.coefficients)
    is_balanced = n not in variables_of(_part_in(below + middle + above, x))
    moving = below + middle + above if is_balanced else middle - _free_of(middle, x)
    eigenvalue = _part_in(moving, x)
    if not moving or x in variables_of(below) or n in variables_of(eigenvalue):
        raise Unsupported(f"the recurrence in `{n}` has no form with `{x}` on the left only")
    if is_call(write_function(-above * eigenvalue / moving, n), "neg"):
        eigenvalue = -eigenvalue
    weights = [-c * eigenvalue / moving for c in (below, middle - moving, above)]
    values = [_caller(unknown)(build.add(n, j)) for j in (-1, 0, 1)]
    right = write_combination(weights, values, n)
    if is_balanced and weights[1].denominator != 1:
        ends = [write_function(weights[i], n) for i in (2, 0)]
        parts = [
            (ends[0], values[2]),
            (build.neg(build.add(*ends)), values[1]),
            (ends[1], values[0]),
        ]
        right = min(build.add(*(build.mul(*part) for part in parts)), right, key=length_of)
    equation = build.call("=", build.mul(write_function(eigenvalue, x), values[1]), right)
    sides = [_written_out(side, unknown, total.tree) for side in equation.args]
    first = [build.call(">=", n, 1)] if index_bounds(total.job).get(n) == 0 else []
    task = assuming(about(build.sub(*sides), total.job), first)
    proof = prove_where_true(sides[0], sides[1], task, series=True)
    cross_check(sides[0], sides[1], assuming(task, proof.conditions))
    conditions = (*first, *proof.conditions)
    return total.finish(
        Outcome(Status.SOLVED, proof.summary, equation, conditions, proof=proof.steps)
    )


def certificate(call: Call, job: Job) -> Outcome:
    """The telescoping equation, as an identity in generic n and k."""
    summand, binder, variable = call.args
    n = name_of(variable)
    k = name_of(binder.args[0] if isinstance(binder, Call) and binder.head == "=" else binder)
    term = formal_term(summand, job, k, n)
    operator, multiplier = telescope(term, k, n)
    ratio = term.step(k)
    check_certificate(
        shift_in(k, ratio.symbols), ratio.expand(), operator, term.step(n).expand(), multiplier
    )
    left = write_operator(operator, lambda index: substitute(summand, {n: index}))
    antidifference = multiple_of(summand, multiplier, job, k, n)
    equation = build.call("=", left, build.sub(shifted(antidifference, k, 1), antidifference))
    integers = sorted(index_bounds(replace(job, formula=equation)))
    generic = tuple(build.call("::", name, "complex") for name in integers)
    prove_identity(left, equation.args[1], Job(equation, (*job.conditions, *generic)))
    steps = (Step("The certificate is", write_function(multiplier, k, n)),)
    message = "Divided by the term, this is an identity of rational functions."
    return Outcome(Status.SOLVED, message, equation, generic, proof=steps)


def _operator(total: DefiniteSum, n: str) -> Operator:
    least = index_bounds(total.job)
    try:
        operator = telescoper_of(total.summand, total.span, n, total.job)[0]
    except Unsupported:
        if n not in least or not total.span.is_finite:
            raise
        return sequence_equation(total.tree, n, least[n] or 0, total.job)[0]
    if operator.order > 0:
        return operator
    # The sum telescopes by itself. Its value may be a term, with a recurrence of order 1.
    try:
        homogeneous = sequence_equation(total.tree, n, least.get(n) or 0, total.job)[0]
    except Obstacle:
        homogeneous = None
    if homogeneous is not None and homogeneous.order <= 1:
        return homogeneous
    return Operator(operator.action, (-ONE, ONE))


def _inhomogeneous(left: Node, task: Job) -> Outcome:
    """The right-hand side is the closed form of what the boundary leaves."""
    rest = close_finite(task, series=True)
    if rest.result is None:
        if rest.status == Status.UNDEFINED:
            return rest
        raise Unsupported("the boundary terms of the recurrence have no closed form")
    kind = "A recurrence" if rest.result == build.ZERO else "An inhomogeneous recurrence"
    message = f"{kind}, with its boundary terms worked out."
    return replace(rest, message=message, result=build.call("=", left, rest.result))


def _variables_of(unknown: Node) -> list[str]:
    if not (isinstance(unknown, Call) and unknown.head.isidentifier() and unknown.args):
        raise BadInput(f"`{to_hyp(unknown)}` must be a function such as `S(n)`", unknown)
    return [name_of(arg) for arg in unknown.args]


def _caller(unknown: Node) -> Callable[[Node], Node]:
    assert isinstance(unknown, Call)
    return lambda index: Call(unknown.head, (index, *unknown.args[1:]))


def _written_out(tree: Node, unknown: Node, meaning: Node) -> Node:
    assert isinstance(unknown, Call)
    n = name_of(unknown.args[0])
    uses: dict[Node, Node] = {
        use: substitute(meaning, {n: use.args[0]}) for use in calls(tree, unknown.head)
    }
    return replace_subtrees(tree, uses)


def _part_in(function: RatFun, x: str) -> RatFun:
    return (
        factor(function)
        .part_in(*(s for s in function.symbols if x in variables_of(RatFun.symbol(s))))
        .expand()
    )


def _free_of(function: RatFun, x: str) -> RatFun:
    """The constant term of a Laurent polynomial in x or q^x."""
    unknown = shift_in(x, function.symbols).unknown
    depth = function.denominator.degree(unknown)
    parts = function.numerator.coefficients(unknown)
    return (
        parts[depth] / function.denominator.coefficients(unknown)[-1]
        if depth < len(parts)
        else function * 0
    )

"""Claims that hold definite integrals.

The integrals are gathered under one sign, or replaced by their values, or a single one is shown
to obey the same recurrence as the rest. What is left is a claim without integrals.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.derivative import derivative, diff_variables
from hyperls.records import Job, Outcome, Status, Step, indented
from hyperls.solver.equations import linear_form
from hyperls.solver.functions import verdicts
from hyperls.solver.functions.claims import prove_identity
from hyperls.solver.functions.continuity import vanishing_indices
from hyperls.solver.functions.facts import Facts
from hyperls.solver.general import checks
from hyperls.solver.integrals import evaluation
from hyperls.solver.integrals.demands import Demands, few_values
from hyperls.solver.integrals.formulas import (
    equation_of,
    main_index,
    outermost_integrals,
    quick_value,
    require_convergence,
    with_values,
)
from hyperls.solver.integrals.pieces import as_piece, is_definite, require_fixed_ends
from hyperls.solver.jobs import assuming
from hyperls.syntax import binding, build
from hyperls.syntax.binding import (
    all_names,
    bound_range,
    free_names,
    fresh_name,
    ranges_in,
    substitute,
)
from hyperls.syntax.tree import Call, Name, Node, is_call, walk
from hyperls.terms.function_writer import write_combination


def prove_integrals(lhs: Node, rhs: Node, job: Job) -> Outcome:
    """Proved, refuted, undefined, or unproved with the reason."""
    job = replace(job, formula=build.call("=", lhs, rhs))
    obstacles = []
    for strategy in _STRATEGIES:
        demands = Demands(Facts.of(job))
        try:
            sides = [_differentiated(side, demands) for side in (lhs, rhs)]
            outcome = strategy(sides[0], sides[1], job, demands)
            if outcome.status == Status.UNPROVED:
                raise Unsupported(outcome.message)
            outcome = _with_remaining_indices(job, outcome, demands)
            return verdicts.guarded(lhs, rhs, job, outcome)
        except Undefined as error:
            return Outcome(
                Status.UNDEFINED,
                error.sentence,
                culprit=outermost_integrals(job.formula)[0],
            )
        except _NotApplicable:
            continue
        except Unsupported as obstacle:
            obstacles.append(obstacle)
    return verdicts.unproved(obstacles[0])


class _NotApplicable(Unsupported):
    def __init__(self) -> None:
        super().__init__("The method does not suit the claim.")


def _differentiated(node: Node, demands: Demands) -> Node:
    """Under the integral sign where that is allowed. Other derivatives wait for the values."""
    if not isinstance(node, Call) or not outermost_integrals(node):
        return node
    node = Call(node.head, tuple(_differentiated(arg, demands) for arg in node.args), node.span)
    if node.head != "diff":
        return node
    _mind_the_rest(node, demands)
    with suppress(Unsupported), demands.attempt() as trial:
        return _under_the_sign(node, trial)
    return node


def _under_the_sign(node: Call, demands: Demands) -> Node:
    """By Leibniz's rule: each integral must converge on an open set, and so must its derivative."""
    result = node.args[0]
    if not free_names(*outermost_integrals(result)) <= free_names(result):
        raise Unsupported("An integral depends on the variable of a sum.", node)
    for x in diff_variables(node):
        integrals = outermost_integrals(result)
        for integral in integrals:
            require_fixed_ends(require_convergence(integral, demands), x)
        straight: dict[Node, Node] = {i: as_piece(i, demands.facts).tree for i in integrals}
        result = derivative(binding.replace(result, straight), x)
        try:
            for integral in outermost_integrals(result):
                require_convergence(integral, demands)
        except Undefined:
            raise Unsupported("The derivative cannot be taken under the integral.", node) from None
    return result


def _mind_the_rest(node: Call, demands: Demands) -> None:
    """The derivative must not hide that a part outside the integrals has no value."""
    value = Name(fresh_name(all_names(node, *demands.facts.conditions), "c"))
    rest = binding.replace(node.args[0], dict.fromkeys(outermost_integrals(node), value))
    spans = ranges_in(rest, "sum", "product")
    if not all(span.is_finite for span in spans):
        raise Unsupported("A series beside an integral is not differentiated term by term.", node)
    if rest != value:
        claim = build.call("=", rest, rest)
        outcome = checks.ask(claim, demands.job(claim))
        if outcome.status != Status.PROVED:
            raise Unsupported(outcome.message, node)
        demands.require(*outcome.conditions)


def _ask(lhs: Node, rhs: Node, job: Job, demands: Demands, proof: tuple[Step, ...]) -> Outcome:
    """The claim that is left, under the conditions found so far."""
    claim = build.call("=", lhs, rhs)

    def verdict() -> Outcome:
        return checks.ask(claim, replace(job, conditions=demands.job(claim).conditions))

    outcome = verdict()
    if outcome.status == Status.REFUTED and _on_positive_side(outcome, demands):
        outcome = retried if (retried := verdict()).status == Status.PROVED else outcome
    if outcome.status == Status.UNDEFINED and outcome.culprit not in set(walk(job.formula)):
        raise Unsupported("The value that was found for an integral has a pole.")
    if outcome.status != Status.PROVED:
        return replace(outcome, repairs=(), culprit=None)
    steps = (*proof, Step("It remains to prove", claim), *indented(outcome.proof))
    message = "The integrals converge, and the claim reduces to one without them."
    return Outcome(Status.PROVED, message, conditions=outcome.conditions, proof=steps)


def _on_positive_side(refutation: Outcome, demands: Demands) -> bool:
    """Convergence for Re(a^2) > 0 leaves two regions. A formula may be meant for a > 0 alone."""
    found = free_names(*demands.conditions) - free_names(*demands.given.conditions)
    negative = [name for name, number in refutation.counterexample if is_call(number, "neg")]
    wanted = [name for name in negative if name in found - set(demands.facts.indices)]
    is_open = bool(wanted) and not any(
        demands.facts.imply(build.call("<", build.call("Re", name), 0)) for name in wanted
    )
    demands.require(*(build.call(">", name, 0) for name in wanted if is_open))
    return is_open


# Strategies


def _under_one_sign(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    integrals = outermost_integrals(build.call("list", lhs, rhs))
    if len(integrals) < 2:
        raise _NotApplicable
    coefficients, rest = _linear_parts(lhs, rhs)
    pieces = {node: as_piece(node, demands.facts) for node in coefficients}
    values = []
    for interval, group in groupby(
        sorted(pieces, key=lambda n: repr(pieces[n].interval)), lambda n: pieces[n].interval
    ):
        members = list(group)
        if interval.variable in free_names(*(coefficients[node] for node in members)):
            raise _NotApplicable
        for node in members:
            require_convergence(node, demands)
        terms = (build.mul(coefficients[node], pieces[node].integrand) for node in members)
        whole = replace(pieces[members[0]], integrand=build.add(*terms)).tree
        values.append(evaluation.evaluate(whole, demands, evaluation.by_antiderivative))
    proof = (
        Step("Each integral converges, so gather them under one sign."),
        *(s for v in values for s in v.proof),
    )
    outcome = _ask(
        build.add(*(value.tree for value in values)), build.neg(rest), job, demands, proof
    )
    if outcome.status == Status.REFUTED:
        return replace(outcome, message=_as_difference(outcome), sides=None)
    return outcome


def _as_difference(outcome: Outcome) -> str:
    return f"With the integrals on the left and the rest on the right: {outcome.message}"


def _by_values(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    left, right = (with_values(side, demands, quick_value) for side in (lhs, rhs))
    return _ask(left.tree, right.tree, job, demands, (*left.proof, *right.proof))


def _by_induction(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    coefficients, rest = _linear_parts(lhs, rhs)
    n = main_index(demands.facts, *coefficients)
    if len(coefficients) != 1 or n is None:
        raise _NotApplicable
    ((integral, coefficient),) = coefficients.items()
    equation = equation_of(integral, Shift(n), demands)
    operator, target = equation.operator, build.div(build.neg(rest), coefficient)
    demands.leave_out(vanishing_indices([operator.leading], demands.facts))
    start = demands.facts.region.minimum(Affine.variable(n))
    if start is None or not _has_no_gap(demands.facts, n, start):
        raise Unsupported(f"The conditions on `{n}` allow no induction.")
    shifted = [substitute(target, {n: build.add(n, j)}) for j in range(operator.order + 1)]
    proof = (*equation.proof, Step("The other side obeys the same recurrence, as follows."))
    outcome = _ask(
        write_combination(operator.coefficients, shifted, n), equation.right, job, demands, proof
    )
    if not _has_no_gap(demands.facts.assuming(*outcome.conditions), n, start):
        raise Unsupported(f"The recurrence needs conditions that allow no induction on `{n}`.")
    first = [(n, start + i) for i in range(operator.order + (outcome.status != Status.PROVED) * 3)]
    within = assuming(job, demands.on_parameters)
    checked = verdicts.with_exceptions(
        lhs, rhs, within, replace(outcome, status=Status.PROVED), first
    )
    if outcome.status != Status.PROVED and checked.status == Status.PROVED:
        raise Unsupported("The other side is not known to obey the recurrence of the integral.")
    return checked


def _has_no_gap(facts: Facts, n: str, start: int) -> bool:
    """Whether conditions that allow n + 1 allow n too, down to the start."""
    tests = [c for c in facts.conditions if n in free_names(c) and not is_call(c, "::")]
    later = [substitute(test, {n: build.add(n, 1)}) for test in tests]
    others = [c for c in facts.conditions if c not in tests]
    known = Facts((*others, *later, build.call(">=", n, start)), facts.indices)
    return all(map(known.imply, tests))


def _index_by_index(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    """For an index that has few values."""
    for name in sorted(set(demands.facts.indices) & free_names(lhs, rhs)):
        if values := few_values(demands.given.region, name):
            start = Outcome(Status.PROVED, f"Each value of `{name}` is proved on its own.")
            return verdicts.with_exceptions(lhs, rhs, job, start, [(name, i) for i in values])
    raise _NotApplicable


def _as_functions(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    """For integrals up to x."""
    for integral in outermost_integrals(job.formula):
        span = bound_range(integral)
        if (
            span is None
            or not free_names(span.high)
            or free_names(span.high) & free_names(integral.args[0]) - {span.variable}
        ):
            raise _NotApplicable
    original = job.formula
    assert isinstance(original, Call)
    for integral in outermost_integrals(original):
        require_convergence(integral, demands)
    return prove_identity(original.args[0], original.args[1], job)


_STRATEGIES = (_under_one_sign, _by_values, _by_induction, _as_functions, _index_by_index)


def _linear_parts(lhs: Node, rhs: Node) -> tuple[dict[Call, Node], Node]:
    """The coefficient of each integral in lhs - rhs, and the rest."""
    try:
        form = linear_form(Call("+", (lhs, build.neg(rhs))), "int")
    except Unsupported:
        raise _NotApplicable from None
    rest = form.pop(None, build.ZERO)
    is_nested = any(map(outermost_integrals, (rest, *form.values())))
    if is_nested or not all(node is not None and is_definite(node) for node in form):
        raise _NotApplicable
    return {node: c for node, c in form.items() if isinstance(node, Call)}, rest


def _with_remaining_indices(job: Job, outcome: Outcome, demands: Demands) -> Outcome:
    """Indices that the argument had to leave out are claims of their own."""
    assert isinstance(job.formula, Call)
    found = (*demands.on_parameters, *outcome.conditions)
    cases, is_complete = demands.left_out()
    within = assuming(job, demands.on_parameters)
    start = replace(outcome, status=Status.PROVED, conditions=found)
    checked = verdicts.with_exceptions(
        job.formula.args[0], job.formula.args[1], within, start, cases
    )
    if outcome.status != Status.PROVED:
        return checked if checked.status in (Status.REFUTED, Status.UNDEFINED) else outcome
    if checked.status == Status.PROVED and not is_complete:
        raise Unsupported("The integrals are not known to converge at every index.")
    return checked

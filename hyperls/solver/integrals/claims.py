"""Claims that hold definite integrals.

The integrals are gathered under one sign, or replaced by their values, or a single one is shown
to obey the same recurrence as the rest. What is left is a claim without integrals.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from hyperls.algebra.actions import Action, Shift
from hyperls.algebra.affine import Affine
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.derivative import derivative, diff_variables
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.equations import linear_form
from hyperls.solver.functions import verdicts
from hyperls.solver.functions.claims import prove_identity
from hyperls.solver.functions.continuity import vanishing_indices
from hyperls.solver.functions.facts import Facts
from hyperls.solver.general import checks
from hyperls.solver.integrals import evaluation
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.ends import convergent_pieces
from hyperls.solver.integrals.evaluation import Value
from hyperls.solver.integrals.finite_sums import interchanged
from hyperls.solver.integrals.pieces import as_piece, is_definite
from hyperls.solver.integrals.presentation import presentable
from hyperls.solver.integrals.substitutions import forms
from hyperls.solver.integrals.telescoping import Equation, integral_equation
from hyperls.syntax import binding, build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.function_writer import write_combination

MAX_SINGLE_CASES = 40

Strategy = Callable[[Node, Node, Job, Demands], Outcome]


def prove_integrals(lhs: Node, rhs: Node, job: Job) -> Outcome:
    """Proved, refuted, undefined, or unproved with the reason."""
    job = replace(job, formula=build.call("=", lhs, rhs))
    obstacles = []
    for strategy in (_under_one_sign, _by_values, _by_induction, _as_functions, _by_all_values):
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
                verdicts.sentence(error),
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


def outermost_integrals(node: Node) -> list[Call]:
    if not isinstance(node, Call):
        return []
    if is_definite(node):
        return [node]
    return list(dict.fromkeys(found for arg in node.args for found in outermost_integrals(arg)))


def with_values(node: Node, demands: Demands, evaluate: Callable[[Call, Demands], Value]) -> Value:
    """The formula with a value in place of each integral, from the inside out."""
    if not calls(node, "int"):
        return Value(node, ())
    assert isinstance(node, Call)
    if span := bound_range(node):
        inner = [part for part in outermost_integrals(node.args[0])]
        if any(span.variable in free_names(part) for part in inner):
            return _under_binder(node, demands, evaluate)
    parts = [with_values(arg, demands, evaluate) for arg in node.args]
    tree = Call(node.head, tuple(part.tree for part in parts), node.span)
    proof = tuple(step for part in parts for step in part.proof)
    own = _value_of(tree, demands, evaluate) if is_definite(tree) else Value(tree, ())
    return Value(own.tree, (*proof, *own.proof))


def _value_of(
    integral: Call, demands: Demands, evaluate: Callable[[Call, Demands], Value]
) -> Value:
    total = interchanged(integral, demands.facts)
    if total is None:
        return evaluate(integral, demands)
    try:
        value = with_values(total, demands, evaluate)
    except Undefined:
        raise Unsupported(
            "The terms of the sum cannot be integrated one by one.", integral
        ) from None
    step = Step("A finite sum is integrated term by term:", build.call("=", integral, total))
    return Value(value.tree, (step, *value.proof))


def _under_binder(
    node: Call, demands: Demands, evaluate: Callable[[Call, Demands], Value]
) -> Value:
    """The inner integrals must need no condition, on the whole range of the outer variable."""
    span = bound_range(node)
    assert span is not None
    facts = demands.facts
    if node.head == "int":
        piece = as_piece(node, facts)
        node, facts = piece.tree, facts.assuming(*piece.interval.conditions)
    elif (
        (build.rational_value(span.low) or 0) < 0
        or free_names(span.low)
        or span.variable in free_names(*facts.conditions)
    ):
        raise Unsupported("The integrals inside this sum cannot be evaluated one by one.", node)
    else:
        facts = Facts(
            facts.conditions, {**facts.indices, span.variable: int(span.low != build.ZERO)}
        )
    inner = Demands(facts)
    body = with_values(node.args[0], inner, evaluate)
    variable = (bound_range(node) or span).variable
    if inner.index_bounds or variable in free_names(*inner.conditions):
        raise Unsupported(f"An inner integral needs a condition on `{variable}`.", node)
    demands.require(*inner.conditions)
    outer = with_values(Call(node.head, (body.tree, node.args[1])), demands, evaluate)
    return Value(outer.tree, (*body.proof, *outer.proof))


def require_convergence(node: Call, demands: Demands) -> None:
    obstacles = []
    for pieces in forms(as_piece(node, demands.facts), demands.facts):
        trial = demands.copy()
        try:
            convergent_pieces(pieces, trial)
        except Unsupported as obstacle:
            obstacles.append(obstacle)
            continue
        return demands.adopt(trial)
    raise obstacles[0]


def equation_of(node: Call, action: Action, demands: Demands) -> Equation:
    obstacles = []
    for pieces in forms(as_piece(node, demands.facts), demands.facts):
        trial = demands.copy()
        try:
            equation = integral_equation(pieces, action, trial)
        except Unsupported as obstacle:
            obstacles.append(obstacle)
            continue
        demands.adopt(trial)
        return replace(equation, right=presentable(equation.right, demands.facts))
    raise obstacles[0]


def _differentiated(node: Node, demands: Demands) -> Node:
    """Under the integral sign, which is allowed where each integral converges on an open set."""
    if not isinstance(node, Call) or not outermost_integrals(node):
        return node
    node = Call(node.head, tuple(_differentiated(arg, demands) for arg in node.args), node.span)
    if node.head != "diff":
        return node
    result = node.args[0]
    for x in diff_variables(node):
        integrals = outermost_integrals(result)
        for integral in integrals:
            require_convergence(integral, demands)
        straight: dict[Node, Node] = {i: as_piece(i, demands.facts).tree for i in integrals}
        result = derivative(binding.replace(result, straight), x)
    return result


def _ask(lhs: Node, rhs: Node, job: Job, demands: Demands, proof: tuple[Step, ...]) -> Outcome:
    """The claim that is left, under the conditions found so far."""
    claim = build.call("=", lhs, rhs)
    declared = [c for c in Facts.of(job).given if is_call(c, "::")]
    outcome = checks.ask(claim, replace(job, conditions=(*demands.facts.conditions, *declared)))
    if outcome.status != Status.PROVED:
        return replace(outcome, repairs=(), culprit=None)
    steps = (*proof, Step("It remains to prove", claim), *verdicts.indented(outcome.proof))
    return Outcome(Status.PROVED, conditions=outcome.conditions, proof=steps)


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
        terms = (Call("*", (coefficients[node], pieces[node].integrand)) for node in members)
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
    return _by_evaluation(lhs, rhs, job, demands, quick_value)


def _by_all_values(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    return _by_evaluation(lhs, rhs, job, demands, any_value)


def _by_evaluation(
    lhs: Node, rhs: Node, job: Job, demands: Demands, evaluate: Callable[[Call, Demands], Value]
) -> Outcome:
    left, right = (with_values(side, demands, evaluate) for side in (lhs, rhs))
    return _ask(left.tree, right.tree, job, demands, (*left.proof, *right.proof))


def quick_value(node: Call, demands: Demands) -> Value:
    """It may hold `hypergeom`s."""
    try:
        return evaluation.evaluate(node, demands, evaluation.by_table, evaluation.by_antiderivative)
    except Unsupported as obstacle:
        try:
            return evaluation.term_by_term(node, demands)
        except Unsupported:
            raise obstacle from None


def any_value(node: Call, demands: Demands) -> Value:
    methods = evaluation.by_table, evaluation.by_antiderivative, evaluation.by_proposal
    return evaluation.evaluate(node, demands, *methods)


def _by_induction(lhs: Node, rhs: Node, job: Job, demands: Demands) -> Outcome:
    coefficients, rest = _linear_parts(lhs, rhs)
    names = [n for n in demands.facts.indices if n in free_names(*coefficients)]
    if len(coefficients) != 1 or not names:
        raise _NotApplicable
    ((integral, coefficient),) = coefficients.items()
    n = "n" if "n" in names else names[0]
    equation = equation_of(integral, Shift(n), demands)
    operator, target = equation.operator, build.div(build.neg(rest), coefficient)
    demands.leave_out(vanishing_indices([operator.leading], demands.facts))
    start = demands.facts.region.minimum(Affine.variable(n))
    about_n = [c for c in job.conditions if n in free_names(c) and not is_call(c, "::")]
    if start is None or not all(
        Facts((build.call(">=", n, start),), demands.facts.indices).imply(c) for c in about_n
    ):
        raise Unsupported(f"The conditions on `{n}` allow no induction.")
    shifted = [substitute(target, {n: build.add(n, j)}) for j in range(operator.order + 1)]
    proof = (*equation.proof, Step("The other side obeys the same recurrence, as follows."))
    outcome = _ask(
        write_combination(operator.coefficients, shifted, n), equation.right, job, demands, proof
    )
    first = [(n, start + i) for i in range(operator.order + (outcome.status != Status.PROVED) * 3)]
    within = replace(job, conditions=(*job.conditions, *demands.on_parameters))
    checked = verdicts.with_exceptions(
        lhs, rhs, within, replace(outcome, status=Status.PROVED), first
    )
    if outcome.status != Status.PROVED and checked.status == Status.PROVED:
        raise Unsupported("The other side is not known to obey the recurrence of the integral.")
    return checked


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


def _linear_parts(lhs: Node, rhs: Node) -> tuple[dict[Call, Node], Node]:
    """The coefficient of each integral in lhs - rhs, and the rest."""
    try:
        form = linear_form(Call("+", (lhs, build.neg(rhs))), "int")
    except Unsupported:
        raise _NotApplicable from None
    rest = form.pop(None, build.ZERO)
    if not all(node is not None and is_definite(node) for node in form):
        raise _NotApplicable
    return {node: c for node, c in form.items() if isinstance(node, Call)}, rest


def _with_remaining_indices(job: Job, outcome: Outcome, demands: Demands) -> Outcome:
    """Indices that the argument had to leave out are claims of their own."""
    assert isinstance(job.formula, Call)
    found = (*demands.on_parameters, *outcome.conditions)
    cases, is_complete = left_out(demands)
    within = replace(job, conditions=(*job.conditions, *demands.on_parameters))
    start = replace(outcome, status=Status.PROVED, conditions=found)
    checked = verdicts.with_exceptions(
        job.formula.args[0], job.formula.args[1], within, start, cases
    )
    if outcome.status != Status.PROVED:
        return checked if checked.status in (Status.REFUTED, Status.UNDEFINED) else outcome
    if checked.status == Status.PROVED and not is_complete:
        raise Unsupported("The integrals are not known to converge at every index.")
    return checked


def left_out(demands: Demands) -> tuple[list[tuple[str, int]], bool]:
    """Values of single indices that the bounds rule out, and whether these are all."""
    cases, is_complete, region = [], True, demands.given.region
    for form in demands.index_bounds:
        outside = region.where(-form - 1)
        variable = Affine.variable(form.variables[0])
        low, high = outside.minimum(variable), outside.maximum(variable)
        if low is not None and high is not None and high - low < MAX_SINGLE_CASES:
            cases += [(form.variables[0], number) for number in range(low, high + 1)]
        else:
            is_complete = False
            cases += list((outside.point() or {}).items())[:1]
    return sorted(set(cases)), is_complete

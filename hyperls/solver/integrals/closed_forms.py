"""The closed form of a formula with definite integrals."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.records import Job, Outcome, Status
from hyperls.solver.functions import verdicts
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.equations import equation_tree
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.sequences import coefficient_equation
from hyperls.solver.general import checks
from hyperls.solver.infinite.cases import excluding
from hyperls.solver.integrals import evaluation
from hyperls.solver.integrals.claims import prove_integrals
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.evaluation import Value
from hyperls.solver.integrals.formulas import (
    closed_value,
    equation_of,
    first_value,
    main_index,
    outermost_integrals,
    with_values,
)
from hyperls.solver.integrals.pieces import is_definite
from hyperls.solver.integrals.presentation import presentable
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope

MAX_NAMED = 2  # indices that a result leaves out one by one


def close_integral(node: Node, job: Job) -> Outcome:
    """Solved, undefined, or unsolved with the recurrence as an offer."""
    job = replace(job, formula=build.call("list", job.formula, node))
    demands = Demands(Facts.of(job))
    try:
        value = with_values(node, demands, _best_value)
    except Undefined as error:
        return Outcome(Status.UNDEFINED, error.sentence, culprit=outermost_integrals(node)[0])
    except Unsupported as obstacle:
        return _unsolved(node, job, obstacle)
    result = value.tree
    if calls(result, "sum", "hypergeom", "diff"):
        outcome = checks.ask(result, replace(job, conditions=demands.job(result).conditions))
        if outcome.status != Status.SOLVED or outcome.result is None:
            message = f"It equals `{to_hyp(result)}`, for which no closed form was found."
            return Outcome(Status.UNSOLVED, message, conditions=demands.on_parameters, offer=result)
        demands.require(*outcome.conditions)
        result, value = outcome.result, Value(result, (*value.proof, *outcome.proof))
    elif not is_definite(node):
        with suppress(Unsupported):  # then its poles must stay in sight
            demands.leave_out(exceptional_indices([result], demands.facts))
            result = presentable(result, demands.facts)
    conditions = (*demands.on_parameters, *needed_bounds(node, result, job, demands))
    outcome = Outcome(Status.SOLVED, result=result, conditions=conditions, proof=value.proof)
    return verdicts.guarded(node, result, job, outcome)


def as_hypergeom(node: Node, job: Job) -> Outcome:
    demands = Demands(Facts.of(job))
    value = with_values(node, demands, evaluation.term_by_term)
    if not calls(value.tree, "hypergeom"):
        raise Unsupported("The integral has a closed form, and no series is needed.", node)
    conditions = (*demands.on_parameters, *needed_bounds(node, value.tree, job, demands))
    outcome = Outcome(Status.SOLVED, result=value.tree, conditions=conditions, proof=value.proof)
    return verdicts.guarded(node, value.tree, job, outcome)


def needed_bounds(lhs: Node, rhs: Node, job: Job, demands: Demands) -> tuple[Node, ...]:
    """The conditions on indices, less those few indices at which the equation holds anyway."""
    cases, is_complete = demands.left_out()
    if not is_complete:
        return demands.on_indices
    within = assuming(job, demands.on_parameters)
    failing = list(islice((c for c in cases if not _holds_at(lhs, rhs, within, c)), MAX_NAMED + 1))
    if len(failing) > MAX_NAMED:
        return demands.on_indices
    whole = demands.given.region
    points = (Affine.variable(name) - number for name, number in failing)
    return tuple(excluding([part for point in points for part in whole.on(point)], whole))


def _holds_at(lhs: Node, rhs: Node, job: Job, case: tuple[str, int]) -> bool:
    with suppress(Obstacle):
        verdict = verdicts.with_exceptions(lhs, rhs, job, Outcome(Status.PROVED), [case])
        return verdict.status == Status.PROVED and not verdict.conditions
    return False


def _best_value(node: Call, demands: Demands) -> Value:
    """A series comes last, since it brings conditions of its own."""
    methods = closed_value, _by_recurrence, evaluation.term_by_term
    return first_value(methods, node, demands)


def _by_recurrence(node: Call, demands: Demands) -> Value:
    from hyperls.solver.recurrences.closed_form import fit_closed_form  # much to load

    if (n := main_index(demands.facts, node)) is None:
        raise Unsupported("The integral has no index.")
    equation = equation_of(node, Shift(n), demands)
    operator, start = equation.operator, demands.facts.region.minimum(Affine.variable(n)) or 0

    @cache
    def value_at(number: int) -> Combination:
        integral = substitute(node, {n: build.node(number)})
        assert isinstance(integral, Call)
        return read(closed_value(integral, demands).tree, Scope.formal(demands.facts.indices))

    value_at(start)  # without it, the costly search below is in vain
    if equation.right != build.ZERO:
        annihilator, start = coefficient_equation(equation.right, n, start, ())
        operator = (annihilator * operator).primitive()
    start = max([start, *(root + 1 for root in Shift(n).integer_roots(operator.leading))])
    for candidate in fit_closed_form(operator, start, value_at).candidates:
        trial = demands.copy()
        for first in (None, start):
            if first is not None:
                trial.bound(Affine.variable(n) - first)
            outcome = prove_integrals(node, candidate, trial.job(build.call("=", node, candidate)))
            if outcome.status == Status.PROVED:
                trial.require(*outcome.conditions)
                demands.adopt(trial)
                return Value(candidate, outcome.proof)
    raise Unsupported("The recurrence of the integral led to no closed form.")


def _unsolved(node: Node, job: Job, obstacle: Unsupported) -> Outcome:
    message, offer = obstacle.sentence, None
    demands = Demands(Facts.of(job))
    if is_definite(node) and (n := main_index(demands.facts, node)):
        with suppress(Obstacle):
            equation = equation_of(node, Shift(n), demands)
            offer = equation_tree(
                equation.operator, fresh_name(all_names(node), "S"), equation.right
            )
            where = ", ".join(map(to_hyp, (*demands.on_parameters, *demands.on_indices)))
            message += (
                f" The integral satisfies `{to_hyp(offer)}`{f' for `{where}`' * bool(where)}."
            )
    return Outcome(Status.UNSOLVED, message, offer=offer)

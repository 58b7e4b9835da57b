"""`diff`: the rules of calculus, and a check of what they take on trust."""

from dataclasses import replace

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.derivative import diff_variables, expand_diff, limits_under
from hyperls.numeric.evaluate import value
from hyperls.records import Job, Outcome, Status, conditions_of
from hyperls.solver.general import checks
from hyperls.solver.general.indices import at_every_index
from hyperls.solver.general.quotients import shortest, tidy
from hyperls.solver.general.unfolding import unfolded
from hyperls.syntax import binding, build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import Call, Node, calls, is_call

_ENTIRE = frozenset({"+", "*", "neg", "exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi"})
_UNEVALUATED = ("sum", "product", "int", "hypergeom", "qhypergeom")


def diff(node: Call, job: Job) -> Outcome:
    variables = diff_variables(node)
    outcome = checks.solved(differentiated(node))
    for inner in limits_under(node):
        conditions = _where_rules_apply(inner, set(variables), checks.varying(job, *variables))
        if conditions is None:
            message = f"It is not proved that this `{inner.head}` may be differentiated so."
            return replace(outcome, status=Status.UNVERIFIED, message=message, conditions=())
        outcome = replace(outcome, conditions=tuple(dict.fromkeys(outcome.conditions + conditions)))
    dropped = _constant_summands(node.args[0], set(variables))
    for part in (part for part in dropped if calls(part, *_UNEVALUATED)):
        if (found := checks.ask(part, job)).status == Status.UNDEFINED:
            return found
        if found.status != Status.SOLVED:  # without a closed form, it may still have a value
            found = checks.ask(build.call("=", part, part), job)
        if found.status not in (Status.SOLVED, Status.PROVED):
            message = f"It is not proved that `{to_hyp(part)}` has a value."
            return replace(outcome, status=Status.UNVERIFIED, message=message, conditions=())
        outcome = replace(outcome, conditions=conditions_of((outcome, found)))
    plain = [f for part in dropped if not calls(part, *_UNEVALUATED) for f in _with_poles(part)]
    return at_every_index(outcome, [*_needs_of_rules(node), *plain], variables, job)


def differentiated(node: Call) -> Node:
    """Of a formula, or of both sides. Derivatives of unknown functions stay as they are."""

    def derivative(formula: Node) -> Node:
        # Their rules, with Psi, have poles where these polynomials have zeros.
        products = calls(formula, "binomial", "pochhammer")
        formula = binding.replace(formula, {f: tidy(f) for f in products if unfolded(f)})
        for x in diff_variables(node):
            slope = expand_diff(build.call("diff", formula, x), formal=True)
            try:
                formula = shortest(tidy(slope), slope)
            except Undefined as error:
                tidy(formula)  # which raises if the pole is its own
                raise Unsupported(f"The rules for derivatives fail: {error.message}") from None
        return formula

    return checks.elementwise(derivative, node.args[0])


def _constant_summands(formula: Node, variables: set[str]) -> list[Node]:
    """They leave no trace in the derivative, but without their values there is none."""
    if variables.isdisjoint(free_names(formula)):
        return [formula]
    parts = formula.args if is_call(formula, "+", "neg") else ()
    return [found for part in parts for found in _constant_summands(part, variables)]


def _with_poles(formula: Node) -> list[Node]:
    """The parts of a formula that can lack a value."""
    reciprocals = [Call("/", (build.ONE, quotient.args[1])) for quotient in calls(formula, "/")]
    others = calls(formula, "^", "GAMMA", "factorial", "Psi", "ln", "tan", "cot")
    return [part for part in (*reciprocals, *others) if not _is_entire(part)]


def _needs_of_rules(node: Call) -> list[Node]:
    """What must have values: one over the base of an exponential, and over some parameters.

    The rule for `hypergeom` raises the parameters, so that a series may cease to terminate. That
    matters where a lower parameter passes 0, or an upper one of a divergent series does.
    """
    variables, parameters = diff_variables(node), list[Node]()
    for series in calls(node.args[0], "hypergeom"):
        upper, lower = map(elements, series.args[:2])
        if free_names(series.args[2]).intersection(variables):
            parameters += lower + (upper if len(upper) > len(lower) + 1 else ())
    powers = (power.args for power in calls(node.args[0], "^"))
    bases = [base for base, height in powers if free_names(height).intersection(variables)]
    raised = [build.add(a, i) for a in parameters for i in range(len(variables))]
    return [Call("/", (build.ONE, divisor)) for divisor in (*raised, *bases)]


def _where_rules_apply(limit: Call, variables: set[str], job: Job) -> tuple[Node, ...] | None:
    """Conditions for locally uniform convergence, which is enough by Weierstrass's theorem."""
    span, body = bound_range(limit), limit.args[0]
    assert span is not None
    if limit.head == "sum":
        from hyperls.solver.infinite.evaluate import convergence

        found = convergence(limit, job)
    elif variables & free_names(body) - {span.variable}:
        return () if span.is_finite and _is_entire(body) else None
    elif all(_has_value(substitute(body, {span.variable: end})) for end in (span.low, span.high)):
        return ()
    else:
        found = checks.ask(limit, job)
    if found.status == Status.UNDEFINED:
        raise Undefined(found.message, limit)
    return found.conditions if found.status == Status.SOLVED else None


def _has_value(node: Node) -> bool:
    try:
        value(node, checks.generic_point(node))
    except (Undefined, Unsupported):
        return False
    return True


def _is_entire(node: Node) -> bool:
    if not isinstance(node, Call) or not free_names(node):
        return True
    if is_call(node, "/", "^"):
        number = build.rational_value(node.args[1])
        is_count = number is not None and number.denominator == 1 and number > 0
        return is_count and _is_entire(node.args[0])
    return node.head in _ENTIRE and all(map(_is_entire, node.args))

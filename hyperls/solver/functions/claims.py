"""Claims between functions of a continuous variable.

Either the sides have one normal form, or their difference solves a differential equation and its
expansion at a centre vanishes far enough. Indices count as generic parameters, and those at which
a side is not continuous in them are claims of their own.
"""

from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.actions import Derivation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.derivative import diff_variables
from hyperls.numeric.sampling import points
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.functions import verdicts
from hyperls.solver.functions.equations import equation_tree, has_imaginary_unit
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field, NotHolonomic
from hyperls.solver.functions.frobenius import deciding_terms
from hyperls.solver.functions.regions import Claim, inverted, vanishes_at
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.general.exponential import has_doubtful_divisor
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls, walk
from hyperls.terms.function_writer import write_expanded, write_function

_USUAL_VARIABLES = ("x", "z", "t", "y", "w", "u", "s")
MAX_VARIABLES = 3


class _Mismatch(Unsupported):
    """The expansions differ, so another variable or centre will not help."""


def prove_functions(lhs: Node, rhs: Node, job: Job) -> Outcome:
    """Where the expansions differ it is unproved, and the caller finds the counterexample."""
    try:
        return verdicts.guarded(lhs, rhs, job, prove_identity(lhs, rhs, job))
    except (Unsupported, Undefined) as obstacle:
        return verdicts.unproved(obstacle)


def prove_identity(
    lhs: Node, rhs: Node, job: Job, x: str | None = None, centre: RatFun | None = None
) -> Outcome:
    """Without the numerical guard. It raises Unsupported in place of `unproved`."""
    sides = build.call("list", lhs, rhs)
    facts = Facts.of(replace(job, formula=build.call("list", job.formula, sides)))
    obstacles: list[Unsupported] = []
    for variable in [x] if x else variables_of(sides, facts)[:MAX_VARIABLES]:
        try:
            return _decide(Claim(lhs, rhs, variable, job), centre)
        except _Mismatch:
            raise
        except Unsupported as obstacle:
            obstacles.append(obstacle)
    raise obstacles[0] if obstacles else Unsupported("There is no variable to expand in.")


def variables_of(node: Node, facts: Facts) -> list[str]:
    """The names that may be the variable, the likeliest first."""
    derived = {name for call in calls(node, "diff") for name in diff_variables(call)}
    powered: set[str] = set()
    for part in calls(node, "sum"):
        if (span := bound_range(part)) and not span.is_finite:
            varying = (p for p in calls(part, "^") if span.variable in free_names(p.args[1]))
            powered |= free_names(*(p.args[0] for p in varying))
            powered |= free_names(*(term.args[2] for term in calls(part, "hyperterm")))
    powered |= free_names(*(series.args[2] for series in calls(node, "hypergeom")))
    functions = (part for part in walk(node) if isinstance(part, Call) and part.head.isalpha())
    inside = free_names(*(f.args[-1] for f in functions if f.args))

    def rank(name: str) -> tuple[bool, bool, int, bool, str]:
        usual = _USUAL_VARIABLES.index(name) if name in _USUAL_VARIABLES else len(_USUAL_VARIABLES)
        return name not in powered, name not in derived, usual, name not in inside, name

    return sorted(free_names(node) - set(facts.indices), key=rank)


def _decide(claim: Claim, centre: RatFun | None) -> Outcome:
    if has_doubtful_divisor(Call("list", (claim.lhs, claim.rhs))):
        raise Unsupported("A denominator may vanish on a whole region.")
    if Field(claim.x, claim.facts, claim.job.sequences).element(claim.difference):
        outcome = _by_equation(claim, centre)
    else:
        reason = "With each function reduced by its differential equation, the sides are the same."
        conditions = claim.where_series_converge()
        outcome = Outcome(Status.PROVED, reason, conditions=conditions, proof=(Step(reason),))
    return claim.at_every_index(outcome) if outcome.status == Status.PROVED else outcome


def _by_equation(claim: Claim, centre: RatFun | None) -> Outcome:
    x, values = claim.x, Values(claim.facts.with_generic_indices())
    function, equation, first_step = _equation(claim)
    obstacles = []
    for place in claim.places(centre):
        expander = Expander(x, place, values, claim.job.sequences, claim.facts)
        try:
            series, last = deciding_terms(function, _local(equation, x, place), expander)
            found = [c for _, _, term in series.terms() for c in _vanishes(term, claim, expander)]
        except _Mismatch:
            if (refutation := _far_counterexample(claim)) is not None:
                return refutation
            raise
        except (Unsupported, Undefined) as obstacle:
            obstacles.append(obstacle)
            continue
        if expander.is_one_sided and (refutation := claim.refutation_behind(place)) is not None:
            return refutation
        claim.except_zeros_of(expander.divisors)
        step = Step(
            f"At `{x} = {to_hyp(write_expanded(place.centre or ZERO))}`, no solution but 0 starts"
            f" past the exponent `{last}`, and this one has no term up to there."
        )
        conditions = (*found, *claim.region(place, is_one_sided=expander.is_one_sided))
        message = "The sides share a differential equation, and their expansions agree."
        return Outcome(Status.PROVED, message, conditions=conditions, proof=(first_step, step))
    if obstacles:
        raise Unsupported(obstacles[0].message)
    return _at_infinity(claim)


def _equation(claim: Claim) -> tuple[Node, Operator, Step]:
    """A multiple of the difference that is holonomic in x, or else in some exp(c*x)."""
    field = Field(claim.x, claim.facts.with_generic_indices(), claim.job.sequences)
    element, function = field.element(claim.difference), claim.difference
    subject = "The difference of the sides"
    try:
        equation = field.annihilator(element, is_real=not has_imaginary_unit(function))
    except NotHolonomic:
        field.choose_unknown(element.numerator)
        equation = field.annihilator(element.numerator, is_real=False)
        function = Call("*", (function, write_function(element.denominator)))
        subject += ", times its denominator," * (element.denominator != 1)
    taken, shown = all_names(claim.job.formula), equation
    if field.unknown != claim.x:
        u = fresh_name(taken, "u", "v")
        shown = _renamed(equation, u, RatFun.symbol(u))
        meaning = to_hyp(write_function(RatFun.symbol(field.unknown)))
        subject += f" is a function of `{u} = {meaning}` that"
    tree = equation_tree(shown, fresh_name(taken, "y", "f", "g"))
    return function, equation, Step(f"{subject} solves", tree)


def _local(equation: Operator, x: str, place: Place) -> Operator:
    """An equation in x with the same exponents at the centre: exp(c*x) - 1 vanishes like x."""
    if equation.action.variable == x:
        return equation
    if place.centre != 0:
        raise Unsupported("An equation in an exponential is used at 0 alone.")
    return _renamed(equation, x, RatFun.symbol(x) + 1)


def _renamed(equation: Operator, variable: str, image: RatFun) -> Operator:
    """With the image, whose derivative in the variable is 1, in place of its own variable."""
    coefficients = (c.subs({equation.action.variable: image}) for c in equation.coefficients)
    return Operator(Derivation(variable), tuple(coefficients))


def _vanishes(coefficient: RatFun, claim: Claim, expander: Expander) -> tuple[Node, ...]:
    """The conditions under which it does, with the indices as generic parameters."""
    try:
        is_zero = expander.is_zero(coefficient)
    except Unsupported:
        tree, facts = write_function(coefficient), claim.facts
        generic = (build.call("::", name, "complex") for name in facts.indices)
        kept = (c for c in facts.conditions if free_names(c).isdisjoint({claim.x, *facts.indices}))
        outcome = checks.ask(build.call("=", tree, 0), Job(tree, (*kept, *generic)))
        is_for_all = free_names(*outcome.conditions).isdisjoint(facts.indices)
        if outcome.status != Status.PROVED or not is_for_all:
            raise Unsupported(f"The coefficient `{to_hyp(tree)}` is not known to be 0.") from None
        return outcome.conditions
    if not is_zero:
        raise _Mismatch("The expansions of the sides differ.")
    return ()


def _far_counterexample(claim: Claim) -> Outcome | None:
    """For a difference such as x^2000, which is too small to be seen near the centre."""
    conditions = (build.call(">", claim.x, bound) for bound in (0, 1, Fraction(4, 5)))
    found = (verdicts.refutation(claim.lhs, claim.rhs, claim.job, c) for c in conditions)
    return next(filter(None, found), None)


def _at_infinity(claim: Claim) -> Outcome:
    """For series in 1/x, if they have a disc."""
    x, inverse = claim.x, {claim.x: build.div(1, claim.x)}
    arguments = [Values().read(substitute(series.args[-1], inverse)) for series in claim.series]
    starts_there = arguments and all(vanishes_at(z, x, ZERO) for z in arguments)
    if starts_there and not calls(claim.difference, "diff"):
        kept = tuple(c for c in claim.facts.conditions if x not in free_names(c))
        lhs, rhs = (substitute(side, inverse) for side in (claim.lhs, claim.rhs))
        outcome = prove_identity(lhs, rhs, replace(claim.job, conditions=kept), x, ZERO)
        found = inverted(outcome.conditions, x)
        within = assuming(claim.job, found)
        is_disc = outcome.status == Status.PROVED and not calls(Call("list", found), "near")
        if is_disc and next(points(within), None) is not None:
            step = Step(f"Put `1/{x}` in place of `{x}`.")
            return replace(outcome, conditions=found, proof=(step, *outcome.proof))
    raise Unsupported("No centre of expansion suits the sides.")

"""Claims between functions of a continuous variable.

Either the sides have one normal form, or their difference solves a differential equation and its
expansion at a centre vanishes far enough. Indices count as generic parameters, and those at which
a side is not continuous in them are claims of their own.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.actions import Derivation
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric.derivative import diff_variables
from hyperls.numeric.sampling import points
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.functions import power_series, verdicts
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.discs import disc_conditions
from hyperls.solver.functions.equations import equation_tree, has_imaginary_unit
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field, NotHolonomic
from hyperls.solver.functions.frobenius import deciding_terms
from hyperls.solver.functions.paths import is_analytic_where_allowed
from hyperls.solver.functions.symbols import names_behind, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.function_writer import write_expanded, write_function

_USUAL_VARIABLES = ("x", "z", "t", "y", "w", "u", "s")
_TINY = Fraction(1, 10**30)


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
    job = replace(job, formula=build.call("list", job.formula, lhs, rhs))
    facts = Facts.of(job)
    obstacles: list[Unsupported] = []
    for variable in [x] if x else variables_of(build.call("list", lhs, rhs), facts)[:3]:
        try:
            return _Claim(lhs, rhs, variable, centre, job, facts).decide()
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


class _Claim:
    def __init__(
        self, lhs: Node, rhs: Node, x: str, centre: RatFun | None, job: Job, facts: Facts
    ) -> None:
        self.centre = centre
        self.lhs, self.rhs, self.x, self.job, self.facts = lhs, rhs, x, job, facts
        self.difference = power_series.marked(Call("+", (lhs, Call("neg", (rhs,)))), x)
        self.series = calls(self.difference, *power_series.HEADS)
        constants = [s for s in calls(self.difference, "sum", "int") if x not in free_names(s)]
        if constants or any(x not in free_names(s.args[-1]) for s in self.series):
            self._require_values([*constants, *self.series])

    def decide(self) -> Outcome:
        exceptions = exceptional_indices([self.difference], self.facts)
        is_zero = not Field(self.x, self.facts, self.job.sequences).element(self.difference)
        outcome = self._by_normal_form() if is_zero else self._by_equation()
        if outcome.status != Status.PROVED:
            return outcome
        if self.facts.indices:
            continuity = Step("Both sides are continuous in the indices, so these may be integers.")
            outcome = replace(outcome, proof=(*outcome.proof, continuity))
        outcome = verdicts.with_exceptions(self.lhs, self.rhs, self.job, outcome, exceptions)
        return replace(outcome, conditions=without_implied(outcome.conditions, self.facts.given))

    def _require_values(self, constants: list[Call]) -> None:
        """A sum that is a mere constant here could diverge unnoticed."""
        for constant in constants:
            span = bound_range(constant)
            is_finite_sum = constant.head == "sum" and span is not None and span.is_finite
            if self.x not in free_names(constant) and not is_finite_sum:
                raise Unsupported(f"`{to_hyp(constant)}` is no series in `{self.x}`.", constant)

    def _by_normal_form(self) -> Outcome:
        domains = [power_series.domain(s, self.facts, self.job.sequences) for s in self.series]
        conditions = [condition for domain in domains for condition in domain or ()]
        if None in domains:
            place = next(self._places(), None)
            if place is None or place.centre is None:
                raise Unsupported("It is not known where the series converge.")
            conditions = [self._near(place.centre)]
        if (
            conditions
            and next(points(Job(self.job.formula, (*self.job.conditions, *conditions))), None)
            is None
        ):
            raise Unsupported("No point was found at which the series converge.")
        reason = "With each function reduced by its differential equation, the sides are the same."
        return Outcome(Status.PROVED, reason, conditions=tuple(conditions), proof=(Step(reason),))

    def _by_equation(self) -> Outcome:
        generic = self.facts.with_generic_indices()
        function, equation, step = self._equation(generic)
        steps = [step]
        obstacles = []
        for place in self._places():
            expander = Expander(self.x, place, Values(generic), self.job.sequences, self.facts)
            try:
                series, last = deciding_terms(function, self._local(equation, place), expander)
                found = [c for _, _, term in series.terms() for c in self._vanishes(term, expander)]
            except _Mismatch:
                if (refutation := self._far_counterexample()) is not None:
                    return refutation
                raise
            except (Unsupported, Undefined) as obstacle:
                obstacles.append(obstacle)
                continue
            assert place.centre is not None
            centre = to_hyp(write_expanded(place.centre))
            steps.append(
                Step(
                    f"At `{self.x} = {centre}`, no solution but 0 starts past the exponent"
                    f" `{last}`, and this one has no term up to there."
                )
            )
            message = "The sides share a differential equation, and their expansions agree."
            outcome = Outcome(Status.PROVED, message, conditions=tuple(found), proof=tuple(steps))
            return self._with_region(outcome, place, expander.is_one_sided)
        if (outcome := self._at_infinity()) is not None:
            return outcome
        message = obstacles[0].message if obstacles else "No centre of expansion suits the sides."
        raise Unsupported(message)

    def _equation(self, generic: Facts) -> tuple[Node, Operator, Step]:
        """A multiple of the difference that is holonomic in x, or else in some exp(c*x)."""
        field = Field(self.x, generic, self.job.sequences)
        element, function = field.element(self.difference), self.difference
        subject, is_real = "The difference of the sides", not has_imaginary_unit(function)
        try:
            equation = field.annihilator(element, is_real=is_real)
        except NotHolonomic:
            field.choose_unknown(element.numerator)
            equation = field.annihilator(element.numerator, is_real=False)
            function = Call("*", (function, write_function(element.denominator)))
            subject += ", times its denominator," * (element.denominator != 1)
        taken, shown = all_names(self.job.formula), equation
        if field.unknown != self.x:
            u = fresh_name(taken, "u", "v")
            shown = _renamed(equation, u, RatFun.symbol(u))
            subject += f" is a function of `{u} = {to_hyp(write_function(RatFun.symbol(field.unknown)))}` that"
        name = fresh_name(taken, "y", "f", "g")
        return function, equation, Step(f"{subject} solves", equation_tree(shown, name))

    def _local(self, equation: Operator, place: Place) -> Operator:
        """An equation in x with the same exponents at the centre: exp(c*x) - 1 vanishes like x."""
        if equation.action.variable == self.x:
            return equation
        if place.centre != 0 or any(
            self.x in names_behind(s) for s in equation.symbols - {equation.action.variable}
        ):
            raise Unsupported("An equation in an exponential is used at 0 alone.")
        return _renamed(equation, self.x, RatFun.symbol(self.x) + 1)

    def _far_counterexample(self) -> Outcome | None:
        """For a difference such as x^2000, which is too small to be seen near the centre."""
        conditions = (build.call(">", self.x, bound) for bound in (0, 1, Fraction(4, 5)))
        found = (verdicts.refutation(self.lhs, self.rhs, self.job, c) for c in conditions)
        return next(filter(None, found), None)

    def _places(self) -> Iterator[Place]:
        """Centres at which every series starts, next to points that the conditions allow."""
        arguments = [Values().read(series.args[-1]) for series in self.series]
        roots = (p.coefficients(self.x) for z in arguments[:1] for p in factor(z.numerator).factors)
        centres = [-root[0] / root[1] for root in roots if len(root) == 2]
        centres = [ZERO, *(c for c in centres if self.x not in names_in(c)), ONE]
        for centre in dict.fromkeys(centres) if self.centre is None else [self.centre]:
            if all(self._vanishes_at(z, centre) for z in arguments):
                side = next((side for side in (1, -1) if self._allows(centre, side)), None)
                if side is not None:
                    yield Place(centre, side)

    def _vanishes_at(self, argument: RatFun, centre: RatFun) -> bool:
        expander = Expander(self.x, Place(centre), Values())
        try:
            return expander.expand(write_function(argument), _TINY).valuation > 0
        except Obstacle:
            return False

    def _allows(self, centre: RatFun, side: int) -> bool:
        about_x = [c for c in self.facts.conditions if self.x in free_names(c)]
        if any(is_call(c, "near") and c != self._near(centre) for c in about_x):
            return False
        if all(is_call(c, "near", "::") for c in about_x):
            return True
        at = {self.x: write_expanded(centre + _TINY * side)}
        tests = (
            c for c in self.facts.conditions if c not in about_x or not is_call(c, "near", "::")
        )
        job = Job(substitute(self.job.formula, at), tuple(substitute(c, at) for c in tests))
        return next(points(job), None) is not None

    def _vanishes(self, coefficient: RatFun, expander: Expander) -> tuple[Node, ...]:
        """The conditions under which it does."""
        try:
            if expander.is_zero(coefficient):
                return ()
        except Unsupported:
            tree = write_function(coefficient)
            generic = (build.call("::", name, "complex") for name in self.facts.indices)
            kept = (
                c
                for c in self.facts.conditions
                if free_names(c).isdisjoint({self.x, *self.facts.indices})
            )
            outcome = checks.ask(build.call("=", tree, 0), Job(tree, (*kept, *generic)))
            if outcome.status == Status.PROVED:
                return outcome.conditions
            raise Unsupported(f"The coefficient `{to_hyp(tree)}` is not known to be 0.") from None
        raise _Mismatch("The expansions of the sides differ.")

    def _with_region(self, outcome: Outcome, place: Place, is_one_sided: bool) -> Outcome:
        assert place.centre is not None
        centre = write_expanded(place.centre)
        found = None
        if is_analytic_where_allowed(self.difference, self.x, self.facts):
            found = ()
        elif not is_one_sided:
            found = disc_conditions(
                self.difference, self.x, place.centre, self.facts, self.job.sequences
            )
        if found is None:
            found = self._one_side(place) if is_one_sided else (self._near(place.centre),)
        if is_one_sided and place.side > 0 and self._allows(place.centre, -1):
            # A failure on a branch cut alone is not generic, so it must recur beside the axis.
            other_side = build.call("<", self.x, centre), self._near(place.centre)
            turned = build.add(
                centre, build.mul(build.sub(self.x, centre), build.add(1, build.div("I", 100)))
            )
            beside = (substitute(side, {self.x: turned}) for side in (self.lhs, self.rhs))
            refutation = verdicts.refutation(self.lhs, self.rhs, self.job, *other_side)
            if refutation and not calls(self.difference, "diff"):
                if verdicts.refutation(next(beside), next(beside), self.job, *other_side):
                    return refutation
        return replace(outcome, conditions=(*outcome.conditions, *found))

    def _one_side(self, place: Place) -> tuple[Node, ...]:
        """Up to the radius of the series, if the sides are analytic that far."""
        assert place.centre is not None
        beyond, before = (">", "<")[:: place.side]
        side = build.call(beyond, self.x, write_expanded(place.centre))
        discs = [power_series.domain(s, self.facts, self.job.sequences) for s in self.series]
        radii = [build.rational_value(c.args[1]) for d in discs for c in d or () if is_call(c, "<")]
        ends = [write_expanded(place.centre + r * place.side) for r in sorted(filter(None, radii))]
        found = (side, *(build.call(before, self.x, end) for end in ends[:1]))
        if is_analytic_where_allowed(self.difference, self.x, self.facts.assuming(*found)):
            return found
        return side, self._near(place.centre)

    def _at_infinity(self) -> Outcome | None:
        """For series in 1/x, if they have a disc."""
        x, inverse = self.x, {self.x: build.div(1, self.x)}
        arguments = [Values().read(substitute(s.args[-1], inverse)) for s in self.series]
        is_free = not any(
            x in free_names(c) for c in self.facts.conditions if is_call(c, "near", "::")
        )
        if not arguments or calls(self.difference, "diff") or not is_free:
            return None
        if not all(self._vanishes_at(z, ZERO) for z in arguments) or next(self._places(), None):
            return None
        kept = tuple(c for c in self.facts.conditions if x not in free_names(c))
        sides = [substitute(side, inverse) for side in (self.lhs, self.rhs)]
        outcome = prove_identity(*sides, replace(self.job, conditions=kept), x)
        if outcome.status != Status.PROVED or calls(
            build.call("list", *outcome.conditions), "near"
        ):
            return None
        found = inverted(outcome.conditions, x)
        step = Step(f"Put `1/{x}` in place of `{x}`.")
        return replace(outcome, conditions=found, proof=(step, *outcome.proof))

    def _near(self, centre: RatFun) -> Node:
        return build.call("near", self.x, write_expanded(centre))


def _renamed(equation: Operator, variable: str, image: RatFun) -> Operator:
    """With the image, whose derivative in the variable is 1, in place of its own variable."""
    coefficients = (c.subs({equation.action.variable: image}) for c in equation.coefficients)
    return Operator(Derivation(variable), tuple(coefficients))


def inverted(conditions: tuple[Node, ...], x: str) -> tuple[Node, ...]:
    """The conditions on 1/x."""
    found = []
    for condition in conditions:
        is_bound = is_call(condition, "<", ">") and condition.args[0] in (
            Name(x),
            build.call("abs", x),
        )
        if not is_bound or not isinstance(condition, Call):
            found.append(substitute(condition, {x: build.div(1, x)}))
        elif bound := Values().read(condition.args[1]):
            opposite = "<" if condition.head == ">" else ">"
            found.append(build.call(opposite, condition.args[0], write_function(1 / bound)))
        else:
            found.append(condition)
    return without_implied(found, ())

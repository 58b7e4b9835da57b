"""`FPS`: the power series of a function, with a formula for its general term.

The differential equation gives a recurrence for the coefficients, which is solved in each class
of exponents (Koepf, Power series in computer algebra, 1992). Unless the recurrence has just
two terms, the series so found is proved like any claim. Failing that, sums go term by term and
products by Cauchy's formula.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import gcd

from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO
from hyperls.algorithms.coefficients import coefficient_recurrence
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, Step, indented
from hyperls.solver.functions import power_series, verdicts
from hyperls.solver.functions.claims import prove_identity
from hyperls.solver.functions.equations import annihilator_of, equation_tree
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.frobenius import centred, deciding_terms
from hyperls.solver.functions.general_term import (
    CoefficientClass,
    beside_logarithm,
    classes_of,
    gegenbauer_coefficient,
)
from hyperls.solver.functions.products import as_product, factor_pairs, summands_of
from hyperls.solver.functions.regions import Claim, inverted
from hyperls.solver.functions.runs import Run, cauchy_product, write_runs
from hyperls.solver.functions.values import Values
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, fresh_name, name_of, substitute
from hyperls.syntax.binding import replace as replace_subtrees
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_expanded, write_function

SHOWN_TERMS = 6


@dataclass(frozen=True)
class _Expansion:
    runs: tuple[Run, ...]
    conditions: tuple[Node, ...]
    proof: tuple[Step, ...]


def fps(node: Call, job: Job) -> Outcome:
    function, where = node.args
    variable, centre = where.args if is_call(where, "=") else (where, build.ZERO)
    x = name_of(variable)
    if centre == build.INFINITY:
        return _at_infinity(function, x, job)
    solver, other_side = (_Solver(x, Place(Values().read(centre), side), job) for side in (1, -1))
    try:
        expansion = solver.expansion(function)
    except Unsupported as obstacle:
        if not other_side.is_the_only_side(function, solver):
            return solver.failure(function, obstacle)
        solver, expansion = other_side, other_side.expansion(function)
    result = solver.tree(expansion.runs)
    conditions = without_implied(expansion.conditions, Facts.of(job).given)
    message = solver.convergence_note(result) if calls(Call("list", conditions), "near") else ""
    outcome = Outcome(Status.SOLVED, message, result, conditions, proof=expansion.proof)
    return verdicts.guarded(function, result, job, outcome)


def _at_infinity(function: Node, x: str, job: Job) -> Outcome:
    inverse = {x: Call("/", (build.ONE, Name(x)))}
    kept = tuple(condition for condition in job.conditions if x not in free_names(condition))
    outcome = fps(
        build.call("FPS", substitute(function, inverse), x), replace(job, conditions=kept)
    )
    if outcome.result is None:
        return outcome
    if calls(Call("list", outcome.conditions), "near"):
        raise Unsupported("It is not known how far from infinity the expansion holds.", function)
    powers = (power for power in calls(outcome.result, "^") if power.args[0] == Name(x))
    holder = Name(fresh_name(all_names(outcome.result), "u"))  # so that x is replaced only once
    images: dict[Node, Node] = {p: build.div(1, build.power(holder, p.args[1])) for p in powers}
    result = substitute(replace_subtrees(outcome.result, images), {**inverse, holder.name: Name(x)})
    return replace(outcome, message="", result=result, conditions=inverted(outcome.conditions, x))


class _Solver:
    def __init__(self, x: str, place: Place, job: Job) -> None:
        self.x, self.place, self.job = x, place, job
        self.k = fresh_name(all_names(job.formula), "k", "j", "m")
        self.centre = write_expanded(place.centre or ZERO)
        self.distance = build.sub(*(Name(x), self.centre)[:: place.side])
        self._name = fresh_name(all_names(job.formula), "a", "c")
        self._known: dict[Node, tuple[Operator, Operator]] = {}
        self.values = Values(Facts.of(job).with_generic_indices())

    def expansion(self, function: Node) -> _Expansion:
        is_simple = sum(map(bool, self._equations(function)[1].coefficients)) <= 2
        methods = [
            self._by_recurrence,
            self._term_by_term,
            self._by_cauchy_product,
            self._by_gegenbauer,
        ]
        if is_call(function, "+") and not is_simple:
            methods[:2] = methods[1::-1]
        obstacles = []
        for method in methods:
            try:
                if (found := method(function)) is not None:
                    return found
            except Unsupported as obstacle:
                obstacles.append(obstacle)
        raise obstacles[0]

    def is_the_only_side(self, function: Node, other: "_Solver") -> bool:
        """Whether the function can be expanded on this side of the centre, but not on the other."""
        return self._can_expand(function) and not other._can_expand(function)

    def _can_expand(self, function: Node) -> bool:
        try:
            self._expander().expand(power_series.marked(function, self.x), 1)
        except Unsupported:
            return False
        return True

    def tree(self, runs: tuple[Run, ...]) -> Node:
        return write_runs(runs, self.distance, self.k)

    def convergence_note(self, result: Node) -> str:
        series = calls(power_series.marked(result, self.x), "powerseries")
        with suppress(Obstacle):
            domains = [
                power_series.domain(part, Facts.of(self.job), self.job.sequences) for part in series
            ]
            found = without_implied((c for domain in domains for c in domain or ()), ())
            if found and None not in domains:
                return f"The series converges for `{', '.join(map(to_hyp, found))}`."
        return ""

    def failure(self, function: Node, obstacle: Unsupported) -> Outcome:
        """What is known all the same: the recurrence and the first terms."""
        message, offer = obstacle.sentence, None
        marked = power_series.marked(function, self.x)
        with suppress(Obstacle):
            offer = equation_tree(self._equations(function)[1], self._name)
            message += f" The coefficients satisfy `{to_hyp(offer)}`."
        with suppress(Obstacle):
            series = self._expander().expand(marked, 2 * SHOWN_TERMS)
            terms = sorted(series.terms(), key=lambda term: term[1])[:SHOWN_TERMS]
            if not any(growth.exponential for growth in series.blocks):
                runs = tuple(Run(write_function(c), g.power + e, 0, g.logs) for g, e, c in terms)
                message += f" The series starts with `{to_hyp(self.tree(runs))}`."
        return Outcome(Status.UNSOLVED, message, offer=offer)

    def _equations(self, function: Node) -> tuple[Operator, Operator]:
        """The differential equation, and the recurrence of the coefficients."""
        if function not in self._known:
            equation = annihilator_of(power_series.marked(function, self.x), self.x, self.job)
            recurrence = coefficient_recurrence(centred(equation, self.place), self.k)
            self._known[function] = equation, recurrence
        return self._known[function]

    def _expander(self) -> Expander:
        return Expander(self.x, self.place, self.values, self.job.sequences, Facts.of(self.job))

    # By the recurrence

    def _by_recurrence(self, function: Node) -> _Expansion:
        marked = power_series.marked(function, self.x)
        equation, recurrence = self._equations(function)
        expander = self._expander()
        series, last = deciding_terms(marked, equation, expander)
        stride = gcd(*(i for i, c in enumerate(recurrence.coefficients) if c))
        if any(growth.logs for growth in series.blocks):
            last += 2 * recurrence.order + 1  # a logarithm may drive terms that start later
            series = expander.expand(marked, last + 1).part(None, last + 1)
        runs: list[Run] = []
        classes = classes_of(series, stride, last, expander)
        for growth, first, known in sorted(classes, key=lambda found: -found[0].logs):
            is_driven = any(run.step and run.logs > growth.logs for run in runs)
            rule = beside_logarithm(recurrence) if is_driven else recurrence
            sequence = CoefficientClass(rule, growth.power + first, stride, known)
            runs += self._solved(sequence, growth.logs)
        runs.sort(key=lambda run: run.logs)
        is_derived = recurrence.order <= stride and not any(growth.logs for growth in series.blocks)
        outcome = self._confirmed(function, self.tree(tuple(runs)), expander, is_derived=is_derived)
        if outcome.status == Status.UNDEFINED:
            raise Unsupported(outcome.message)
        if outcome.status != Status.PROVED:
            raise Unsupported("The formula that was found for the coefficients was not proved.")
        steps = self._equation_steps(function) if self.job.wants_proof else ()
        return _Expansion(tuple(runs), outcome.conditions, (*steps, *outcome.proof))

    def _equation_steps(self, function: Node) -> tuple[Step, ...]:
        equation, recurrence = self._equations(function)
        name = fresh_name(all_names(function), "y", "f")
        return (
            Step("The function solves", equation_tree(equation, name)),
            Step("The coefficients satisfy", equation_tree(recurrence, self._name)),
        )

    def _confirmed(
        self, function: Node, series: Node, expander: Expander, *, is_derived: bool
    ) -> Outcome:
        """A series that was derived needs only its region. One that was fitted needs a proof."""
        relation = ">" if self.place.side > 0 else "<"
        side = (build.call(relation, self.x, self.centre),) * expander.is_one_sided
        job = assuming(self.job, side)
        if is_derived:
            claim = Claim(function, series, self.x, job)
            if self.place not in claim.places(self.place.centre):
                raise Unsupported("The conditions keep away from the centre of expansion.")
            claim.except_zeros_of(expander.divisors)
            found = claim.region(self.place, is_one_sided=expander.is_one_sided)
            step = Step("It has two terms, so the first coefficients give all the others.")
            outcome = claim.at_every_index(Outcome(Status.PROVED, conditions=found, proof=(step,)))
        else:
            outcome = prove_identity(function, series, job, self.x, self.place.centre)
        return replace(outcome, conditions=(*side, *outcome.conditions))

    def _solved(self, sequence: CoefficientClass, logs: int) -> list[Run]:
        """The terms that follow no rule, and then one sum."""
        general, start = sequence.general_term(self.k)
        runs = [
            Run(write_function(sequence[j]), sequence.exponent(j), 0, logs)
            for j in range(start)
            if sequence[j]
        ]
        if general is not None:
            runs.append(Run(general, sequence.exponent(start), sequence.stride, logs))
        return runs

    # By parts of the formula

    def _term_by_term(self, function: Node) -> _Expansion | None:
        summands = summands_of(function, self.x)
        if len(summands) < 2:
            return None
        parts = [self.expansion(summand) for summand in summands]
        proof = [Step("The series of a sum is the sum of the series.")]
        proof += [step for part in parts for step in indented(part.proof)]
        runs = tuple(run for part in parts for run in part.runs)
        return _Expansion(runs, tuple(c for part in parts for c in part.conditions), tuple(proof))

    def _by_cauchy_product(self, function: Node) -> _Expansion | None:
        product = as_product(function, self.x, self.place.centre or ZERO, self.values)
        j = fresh_name(all_names(self.job.formula) | {self.k}, "j", "i")
        for pair in factor_pairs(product, self.x):
            with suppress(Unsupported):
                left, right = map(self._by_recurrence, pair)
                runs = tuple(
                    c
                    for a in left.runs
                    for b in right.runs
                    for c in cauchy_product(a, b, self.k, j)
                )
                same = Outcome(Status.PROVED)
                if product != function:
                    same = prove_identity(function, product, self.job, self.x, self.place.centre)
                proof = (
                    Step(
                        "Power series converge absolutely, so multiply them term by term:", product
                    ),
                    *indented((*same.proof, *left.proof, *right.proof)),
                )
                if same.status == Status.PROVED:
                    conditions = (*same.conditions, *left.conditions, *right.conditions)
                    return _Expansion(runs, conditions, proof)
        return None

    def _by_gegenbauer(self, function: Node) -> _Expansion | None:
        coefficient = (
            gegenbauer_coefficient(function, self.x, self.k) if self.place == Place() else None
        )
        if coefficient is None:
            return None
        runs = (Run(coefficient, ZERO, 1),)
        outcome = prove_identity(function, self.tree(runs), self.job, self.x, ZERO)
        is_proved = outcome.status == Status.PROVED
        return _Expansion(runs, outcome.conditions, outcome.proof) if is_proved else None

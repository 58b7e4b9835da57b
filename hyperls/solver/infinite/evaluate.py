"""Closed forms of infinite sums and non-terminating series, with their conditions and proofs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region, Undecided, by_cases
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric import compare
from hyperls.numeric.evaluate import PRECISION
from hyperls.numeric.sampling import points
from hyperls.proofs.convergence import Convergence, Divergent, asymptotics
from hyperls.proofs.domains import allowed_regions
from hyperls.proofs.inequalities import implies, without_implied
from hyperls.proofs.narrative import describe_region
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.general.checks import closed
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.solver.infinite import cases
from hyperls.solver.infinite.bilateral import by_bilateral_theorem
from hyperls.solver.infinite.dirichlet import as_dirichlet_series
from hyperls.solver.infinite.presentation import presented
from hyperls.solver.infinite.series import Summed
from hyperls.solver.infinite.summation import convergence_of, shift_and_ratio, sum_of
from hyperls.solver.infinite.witnesses import leading_factors, require_witness
from hyperls.syntax import binding, build
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.function_writer import write_inequality
from hyperls.terms.reader import holds, read
from hyperls.terms.scope import Q_FUNCTIONS, Scope, q_bases_of
from hyperls.terms.similarity import unified
from hyperls.terms.term import Term
from hyperls.terms.writer import write, write_term

_ALL_INTEGERS = (build.neg(build.INFINITY), build.INFINITY)


def close_series(node: Node, job: Job) -> Outcome:
    """`solved` with the closed form, `undefined` if there is no value, or else `unsolved`.

    The conditions found may concern an index too: at finitely many there may be no value.
    """
    return _answer(node, job, wants_value=True)


def convergence(node: Node, job: Job) -> Outcome:
    """The same, with the series itself as the result: only its conditions are looked for."""
    return _answer(node, job, wants_value=False)


def _answer(node: Node, job: Job, *, wants_value: bool) -> Outcome:
    series = _Series(node, job, wants_value=wants_value)
    try:
        return series.outcome()
    except Undefined as error:
        return series.undefined(error)
    except Unsupported as obstacle:
        finding = compare.search(node, node, job, limit=1)
        if isinstance(finding, compare.Singularity) and not finding.point:
            return compare.outcome_of(finding)
        lead = "No closed form was found" if wants_value else "Convergence was not decided"
        reason = obstacle.message.rstrip(".")
        culprit = obstacle.culprit if isinstance(obstacle.culprit, Node) else node
        return Outcome(
            Status.UNSOLVED, f"{lead}: {reason[:1].lower()}{reason[1:]}.", culprit=culprit
        )


class _Series:
    def __init__(self, node: Node, job: Job, *, wants_value: bool) -> None:
        self._node, self._job, self._wants_value = node, job, wants_value
        least = binding.indices(build.call("list", job.formula, node), job.conditions)
        self._least = {name: low for name, low in least.items() if name in binding.free_names(node)}
        self._whole = Region.of(self._least)
        self._scope = Scope(q_bases=q_bases_of(node), sequences=job.sequences)

    def outcome(self) -> Outcome:
        names = binding.free_names(self._node)
        relevant = [
            c for c in binding.conjuncts(self._job.conditions) if binding.free_names(c) & names
        ]
        found = [
            entry
            for region in allowed_regions(self._least, relevant)
            for entry in by_cases(region, self._case_or_error)
        ]
        good = [case for _, case in found if isinstance(case, cases.Case)]
        bad = [(region, error) for region, error in found if isinstance(error, Undefined)]
        for region, error in bad:
            if not good or not cases.is_bounded(region):
                self._confirm(region, error)
                place = f" for {describe_region(region)}" if len(found) > 1 else ""
                raise type(error)(error.message + place, error.culprit)
        if not good:
            raise Unsupported("no index meets the conditions")
        conditions = without_implied([c for case in good for c in case.conditions], self._given())
        conditions += tuple(cases.excluding([region for region, _ in bad], self._whole))
        result = cases.joined(good, self._whole, _are_equal) if self._wants_value else self._node
        self._guard(result, conditions)
        where = f" for `{conditions_to_hyp(conditions)}`" if conditions else ""
        methods = " and ".join(dict.fromkeys(m for case in good for m in case.methods))
        message = f"The series converges{where}{f', and is summed by {methods}' * bool(methods)}."
        return Outcome(Status.SOLVED, message, result, conditions, proof=tuple(_told(good)))

    def undefined(self, error: Undefined) -> Outcome:
        if isinstance(error, Divergent):
            message = f"The series diverges: {error.message}."
            return Outcome(Status.UNDEFINED, message, culprit=self._node)
        finding = compare.search(self._node, self._node, self._job, limit=8)
        if isinstance(finding, compare.Singularity):  # which knows the term
            return compare.outcome_of(finding)
        culprit = error.culprit if isinstance(error.culprit, Node) else self._node
        return Outcome(Status.UNDEFINED, f"A term has no value: {error.message}.", culprit=culprit)

    def _confirm(self, region: Region, error: Undefined) -> None:
        """The conditions may rule the region out, and a constant may be 0 in disguise."""
        node = binding.substitute(self._node, cases.fixed_indices(region))
        if not isinstance(error, Divergent):
            factors = []
        elif dirichlet := as_dirichlet_series(node):
            factors = [dirichlet.scale]
        else:
            total = read(node, replace(self._scope.within(region), admit_series=lambda *_: None))
            factors = leading_factors(total, self._name_of_variable(), tuple(region.variables))
        given = (*self._given(), *cases.conditions_of(region, self._whole))
        require_witness(factors, replace(self._job, formula=self._node, conditions=given))

    def _given(self) -> list[Node]:
        declared = [build.call("::", name, "integer") for name in self._least]
        bounds = map(write_inequality, sorted(self._whole.constraints))
        return [*self._job.conditions, *declared, *bounds]

    def _case_or_error(self, region: Region) -> cases.Case | Undefined:
        try:
            return self._case(region)
        except Undefined as error:
            return error

    def _case(self, region: Region) -> cases.Case:
        fixed = cases.fixed_indices(region)
        node, scope = binding.substitute(self._node, fixed), self._scope.within(region)
        given = [*self._given(), *cases.conditions_of(region, self._whole)]
        if dirichlet := as_dirichlet_series(node):
            tests = [dirichlet.convergence("k", given)]
        else:
            atoms: dict[tuple[Term, str], None] = {}
            noting = replace(scope, admit_series=lambda term, k, *_: atoms.setdefault((term, k)))
            value = read(node, noting)
            tests = self._convergence(list(atoms), given, scope)
        conditions = tuple(
            condition
            for test in tests
            for condition in test.conditions
            if not _is_settled_by_indices(condition, scope, test.reason)
        )
        steps = tuple(dict.fromkeys(map(_convergence_step, tests)))
        if not self._wants_value:
            return cases.Case(region, node, conditions, steps)
        try:
            if dirichlet:
                summed = dirichlet.summed(has_index=bool(region.variables))
            else:
                summed = self._sum(node, value, scope, [*given, *conditions])
            finished = closed(summed.value, replace(self._job, conditions=tuple(given)))
            result = _final_form(finished, scope)
        except Undefined as error:
            raise Unsupported(f"its closed form holds only as a limit: {error.message}") from None
        return cases.Case(region, result, conditions, steps + summed.steps, summed.methods)

    def _convergence(
        self, atoms: list[tuple[Term, str]], given: list[Node], scope: Scope
    ) -> list[Convergence]:
        tests, failures = [], []
        for term, variable in atoms:
            if not {v for v in term.variables if v[0] in "@#"} <= {variable}:
                raise Unsupported("its term holds an infinite series")
            k = self._name_of_variable()
            term = term.substitute({variable: Affine.variable(k)})
            shift = shift_and_ratio(term, k)[0]
            on_base = self._base_inside_disc(shift.base, given)
            tests += on_base
            if shift.base is None:  # or the degree of the term would change at some index
                scope.require_nonzero(term.coefficient.denominator.coefficients(k)[-1])
            try:
                tests.append(convergence_of(term, k, given))
                self._base_inside_disc(shift.base, [*given, *tests[-1].conditions])
            except Divergent as error:
                if not all(implies(given, c) for test in on_base for c in test.conditions):
                    raise Unsupported(
                        f"it diverges for `abs({shift.base}) < 1`, and is summed for no other base"
                    ) from None
                failures.append((asymptotics(*shift_and_ratio(term, k)), error))
        span = binding.bound_range(self._node)
        is_bilateral = span is not None and (span.low, span.high) == _ALL_INTEGERS
        # Each direction must converge on its own, but divergent parts of one might cancel.
        for size, failure in failures:
            others = [other for other, error in failures if error is not failure]
            if (is_bilateral and len(atoms) == 2) or all(map(size.outgrows, others)):
                raise failure
        if failures:
            raise Unsupported("several parts of its term give divergent series, which may cancel")
        return tests

    def _base_inside_disc(self, base: str | None, given: list[Node]) -> list[Convergence]:
        """It goes without saying for the base of a q-function."""
        if base is None:
            return []
        size = build.call("abs", base)
        if implies(given, build.call(">=", size, 1)):
            raise Unsupported(f"a q-series is summed only for `abs({base}) < 1`")
        if calls(self._node, *Q_FUNCTIONS):
            return []
        return [Convergence((build.call("<", size, 1),), f"it is a series in powers of `{base}`")]

    def _name_of_variable(self) -> str:
        span = binding.bound_range(self._node)
        taken = binding.free_names(self._node, *self._job.conditions)
        return binding.fresh_name(taken, span.variable if span else "k", "k", "j")

    def _sum(self, node: Node, value: Combination, scope: Scope, given: list[Node]) -> Summed:
        try:
            parts = [self._sum_of_term(term, scope, given) for term in value]
        except Unsupported:
            if summed := by_bilateral_theorem(node, scope):
                return summed
            raise
        steps = tuple(step for part in parts for step in part.steps)
        methods = tuple(method for part in parts for method in part.methods)
        return Summed(build.add(*(part.value for part in parts)), steps, methods)

    def _sum_of_term(self, term: Term, scope: Scope, given: list[Node]) -> Summed:
        integers, k = scope.region.variables, self._name_of_variable()
        sums = [atom for atom in term.atoms if isinstance(atom, Summation) and atom.last is None]
        if not sums:
            return Summed(write_term(term, integers), ())
        outside = replace(
            term, atoms={a: count for a, count in term.atoms.items() if a not in sums}
        )
        values, steps = [], []
        methods: list[str] = []
        for atom in [series for series in sums for _ in range(term.atoms[series])]:
            summand = outside * atom.term.substitute({atom.variable: Affine.variable(k)})
            found, outside = sum_of(summand, k, given, integers), Term()
            whole = build.over("sum", write_term(summand, (k, *integers)), k, 0, build.INFINITY)
            values.append(found.value)
            methods += found.methods
            steps += [Step("Consider", whole), *found.steps]
        return Summed(build.mul(*values), tuple(steps), tuple(methods))

    def _guard(self, result: Node, conditions: tuple[Node, ...]) -> None:
        job = replace(self._job, conditions=self._job.conditions + conditions)
        if conditions and next(points(job), None) is None:
            raise Unsupported(f"it needs `{conditions_to_hyp(conditions)}`, against the conditions")
        if self._wants_value:
            finding = compare.search(self._node, result, job, limit=3, finest=PRECISION)
            if not isinstance(finding, compare.Agreement):
                raise Unsupported("its closed form failed a check, which is a bug in hyperls")


def _is_settled_by_indices(condition: Node, scope: Scope, reason: str) -> bool:
    """Asks for cases on a linear condition on the indices alone. Raises where it fails."""
    if not binding.free_names(condition) <= set(scope.region.variables):
        return False
    try:
        is_met = holds(condition, scope)
    except Unsupported:
        return False
    if is_met:
        return True
    if calls(condition, "abs"):  # the edge of the disc is judged once the index is a number
        return False
    raise Divergent(reason)


def _convergence_step(test: Convergence) -> Step:
    where = f" for `{conditions_to_hyp(test.conditions)}`" if test.conditions else ""
    return Step(f"The series converges{where}, as {test.reason}.")


def _final_form(value: Node, scope: Scope) -> Node:
    """Asks for cases where an index makes a denominator 0."""
    result = presented(value, scope.region.variables)
    if calls(result, "sum"):
        raise Unsupported("a finite part of it has no closed form")
    for quotient in calls(result, "/"):
        below = quotient.args[1]
        for part in below.args if is_call(below, "*") else (below,):
            if binding.free_names(part) & set(scope.region.variables):
                with suppress(Unsupported):
                    read(Call("/", (build.ONE, part)), scope)
    with suppress(Undecided, Obstacle):
        as_terms = write(unified(read(result, scope), scope), scope.region.variables)
        if not calls(as_terms, "sum") and len(to_hyp(as_terms)) <= len(to_hyp(result)):
            return as_terms
    return result


def _are_equal(left: Node, right: Node) -> bool:
    difference = build.sub(left, right)
    with suppress(Obstacle):
        if not unified(read(difference, Scope()), Scope()):
            return True
    with suppress(Obstacle):
        return is_identically_zero(presented(difference, ()))
    return False


def _told(found: list[cases.Case]) -> Iterator[Step]:
    for case in found:
        depth = int(len(found) > 1)
        if depth:
            yield Step(f"Let {describe_region(case.region)}.")
        yield from (replace(step, depth=depth) for step in case.steps)
        yield Step("So the sum is", case.value, depth)

"""A series on one region of its indices: where it converges, and to what."""

from contextlib import suppress
from dataclasses import replace

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric.sampling import points
from hyperls.proofs.convergence import Convergence, Divergent, asymptotics
from hyperls.proofs.inequalities import implies, opposite
from hyperls.records import Job, Step
from hyperls.solver.general.checks import closed
from hyperls.solver.infinite.bilateral import by_bilateral_theorem
from hyperls.solver.infinite.cases import Case, fixed_indices
from hyperls.solver.infinite.dirichlet import as_dirichlet_series
from hyperls.solver.infinite.presentation import presented
from hyperls.solver.infinite.series import Summed
from hyperls.solver.infinite.summation import convergence_of, shift_and_ratio, sum_of
from hyperls.solver.jobs import assuming
from hyperls.syntax import binding, build
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.table import Q_FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.reader import holds, read
from hyperls.terms.scope import Scope, named_bases
from hyperls.terms.similarity import unified
from hyperls.terms.term import Term
from hyperls.terms.writer import write, write_quickly, write_term

MAX_REGROUPED = 20
_ALL_INTEGERS = (build.neg(build.INFINITY), build.INFINITY)


class SeriesOnRegion:
    def __init__(self, node: Node, job: Job, scope: Scope, given: list[Node]) -> None:
        """`given` holds the conditions of the job and those of the scope's region."""
        self._node, self._job, self._scope, self._given = node, job, scope, given
        self._k = variable_name(node, job)

    def case(self, *, wants_value: bool) -> Case:
        """Raises Undecided if the region must be cut up further."""
        scope, given = self._scope, self._given
        node = binding.substitute(self._node, fixed_indices(scope.region))
        if dirichlet := as_dirichlet_series(node):
            read(dirichlet.scale, scope)  # which asks for cases at its poles
            tests = [dirichlet.convergence(self._k, given)]
        else:
            atoms: dict[tuple[Term, str], None] = {}
            noting = replace(scope, admit_series=lambda term, k, *_: atoms.setdefault((term, k)))
            value = read(node, noting)
            tests = self._convergence(list(atoms))
        conditions = tuple(
            condition
            for test in tests
            for condition in test.conditions
            if not _is_settled_by_indices(condition, scope, test.reason)
        )
        steps = tuple(dict.fromkeys(map(_convergence_step, tests)))
        if not wants_value:
            return Case(scope.region, node, conditions, steps)
        try:
            if dirichlet:
                summed = dirichlet.summed(has_index=bool(scope.region.variables))
            else:
                summed = self._sum(node, value, [*given, *conditions])
            finished = closed(summed.value, replace(self._job, conditions=tuple(given)))
            result = _final_form(finished, scope)
        except Undefined as error:
            raise Unsupported(f"its closed form holds only as a limit: {error.message}") from None
        return Case(scope.region, result, conditions, steps + summed.steps, summed.methods)

    def _convergence(self, atoms: list[tuple[Term, str]]) -> list[Convergence]:
        k, given = self._k, self._given
        tests, failures = [], []
        for term, variable in atoms:
            if not {v for v in term.variables if v[0] in "@#"} <= {variable}:
                raise Unsupported("its term holds an infinite series")
            term = term.substitute({variable: Affine.variable(k)})
            shift = shift_and_ratio(term, k)[0]
            on_base = self._base_inside_disc(shift.base, given)
            tests += on_base
            if shift.base is None:  # or the degree of the term would change at some index
                self._scope.require_nonzero(term.coefficient.denominator.coefficients(k)[-1])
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
        inside = build.call("<", build.call("abs", base), 1)
        is_ruled_out = implies(given, opposite(inside)) or (
            base in binding.free_names(*self._job.conditions)
            and next(points(assuming(self._job, [inside])), None) is None
        )
        if is_ruled_out:
            raise Unsupported(f"a q-series is summed only for `abs({base}) < 1`")
        if _is_plain_base(base, self._node):
            return []
        return [Convergence((inside,), f"it is a series in powers of `{base}`")]

    def _sum(self, node: Node, value: Combination, given: list[Node]) -> Summed:
        try:
            parts = [self._sum_of_term(term, given) for term in value]
        except Unsupported:
            if summed := by_bilateral_theorem(node, self._scope):
                return summed
            raise
        steps = tuple(step for part in parts for step in part.steps)
        methods = tuple(method for part in parts for method in part.methods)
        return Summed(build.add(*(part.value for part in parts)), steps, methods)

    def _sum_of_term(self, term: Term, given: list[Node]) -> Summed:
        integers, k = self._scope.region.variables, self._k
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
            values.append(found.value)
            methods += found.methods
            steps += [_introduction(summand, k, integers), *found.steps]
        return Summed(build.mul(*values), tuple(steps), tuple(methods))


def variable_name(series: Node, job: Job) -> str:
    span = binding.bound_range(series)
    taken = binding.free_names(series, *job.conditions)
    return binding.fresh_name(taken, span.variable if span else "k", "k", "j")


def _is_plain_base(name: str, series: Node) -> bool:
    """Whether q-functions have the name in their bases, and none of them in a denominator."""
    inverses = [
        part
        for part in calls(series, "/", "^")
        if (part.head == "/" and name in binding.free_names(part.args[1]))
        or (part.head == "^" and is_call(part.args[1], "neg"))
    ]
    uses = (
        Call(use.head, tuple(Name("#inverse") if arg in inverses else arg for arg in use.args))
        for use in calls(series, *Q_FUNCTIONS)
    )
    bases = named_bases(*uses)
    return name in bases and "#inverse" not in bases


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


def _introduction(summand: Term, k: str, integers: tuple[str, ...]) -> Step:
    # Distant Gamma factors are slow to regroup.
    is_large = any(abs(placed.offset) > MAX_REGROUPED for placed in summand.gammas.values())
    term = (write_quickly if is_large else write_term)(summand, (k, *integers))
    return Step("Consider", build.over("sum", term, k, 0, build.INFINITY))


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

"""Closed forms of infinite sums and non-terminating series, with their conditions and proofs."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from hyperls.algebra.regions import Region, by_cases
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric import compare
from hyperls.numeric.evaluate import PRECISION
from hyperls.numeric.sampling import points
from hyperls.proofs.convergence import Divergent
from hyperls.proofs.domains import allowed_regions
from hyperls.proofs.inequalities import without_implied
from hyperls.proofs.narrative import describe_region
from hyperls.records import Job, Outcome, Status, Step, culprit_of
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.solver.infinite import cases
from hyperls.solver.infinite.dirichlet import as_dirichlet_series
from hyperls.solver.infinite.one_case import SeriesOnRegion, variable_name
from hyperls.solver.infinite.presentation import presented
from hyperls.solver.infinite.residue_classes import by_residue_classes
from hyperls.solver.infinite.witnesses import leading_factors, require_witness
from hyperls.syntax import binding, build
from hyperls.syntax.printer import conditions_to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_inequality
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope, q_bases_of
from hyperls.terms.similarity import unified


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
        try:
            return series.outcome()
        except cases.DependsOnResidue as split:
            if not wants_value or not split.moduli:
                raise
            return by_residue_classes(node, job, *min(split.moduli.items()), close_series)
    except Undefined as error:
        return series.undefined(error)
    except Unsupported as obstacle:
        finding = compare.search(node, node, job, limit=1)
        if isinstance(finding, compare.Singularity) and not finding.point:
            return compare.outcome_of(finding)
        lead = "No closed form was found" if wants_value else "Convergence was not decided"
        reason = obstacle.message.rstrip(".")
        culprit = culprit_of(obstacle) or node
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
        culprit = culprit_of(error) or self._node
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
            factors = leading_factors(
                total, variable_name(self._node, self._job), tuple(region.variables)
            )
        given = (*self._given(), *cases.conditions_of(region, self._whole))
        require_witness(factors, replace(self._job, formula=self._node, conditions=given))

    def _given(self) -> list[Node]:
        declared = [build.call("::", name, "integer") for name in self._least]
        bounds = map(write_inequality, sorted(self._whole.constraints))
        return [*self._job.conditions, *declared, *bounds]

    def _case_or_error(self, region: Region) -> cases.Case | Undefined:
        given = [*self._given(), *cases.conditions_of(region, self._whole)]
        series = SeriesOnRegion(self._node, self._job, self._scope.within(region), given)
        try:
            return series.case(wants_value=self._wants_value)
        except Undefined as error:
            return error

    def _guard(self, result: Node, conditions: tuple[Node, ...]) -> None:
        job = replace(self._job, conditions=self._job.conditions + conditions)
        if conditions and next(points(job), None) is None:
            raise Unsupported(f"it needs `{conditions_to_hyp(conditions)}`, against the conditions")
        if self._wants_value:
            finding = compare.search(self._node, result, job, limit=3, finest=PRECISION)
            if not isinstance(finding, compare.Agreement):
                raise Unsupported("its closed form failed a check, which is a bug in hyperls")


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

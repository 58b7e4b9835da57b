"""Proves an identity between terms and sums for the indices of a job."""

from dataclasses import dataclass, replace
from itertools import count

from hyperls.algebra.regions import Region, by_cases
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.compare import Agreement, Singularity, describe, search
from hyperls.numeric.evaluate import PRECISION
from hyperls.proofs.induction import Case, Prover
from hyperls.proofs.inequalities import without_implied
from hyperls.proofs.narrative import narrate, summary
from hyperls.records import Job, Step
from hyperls.solver.jobs import index_bounds, regions_of, scope_of
from hyperls.solver.sums.series_guard import SeriesGuard
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.constants import is_opaque
from hyperls.terms.function_writer import write_affine
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.writer import write


@dataclass(frozen=True)
class Proof:
    cases: tuple[Case, ...]
    conditions: tuple[Node, ...]  # found, beyond those of the job
    is_wanted: bool

    @property
    def steps(self) -> tuple[Step, ...]:
        return narrate(self.cases) if self.is_wanted else ()

    @property
    def summary(self) -> str:
        return summary(self.cases)


def prove_identity(
    left: Node, right: Node, job: Job, *, lenient: bool = False, series: bool = False
) -> Proof:
    """Raises induction.Failure or Unsupported.

    `lenient` passes over indices at which a side has no value. `series` admits infinite sums,
    and finds the conditions for their convergence.
    """
    scope, guard = scope_of(job, left, right), SeriesGuard(job)
    regions = regions_of(job)
    if not regions:
        raise Unsupported("no index meets the conditions")
    if index_bounds(job):
        _require_endless(scope)
    scope = replace(scope, admit_series=guard.admit) if series else scope
    cases = Prover(left, right, scope, lenient, _is_zero).prove(regions)
    return Proof(tuple(cases), without_implied(guard.found, job.conditions), job.wants_proof)


def cross_check(left: Node, right: Node, job: Job, *, lenient: bool = False) -> None:
    """The last guard of a result: a direct comparison at a few points."""
    finding = search(left, right, job, limit=4, budget=30_000, finest=PRECISION)
    if isinstance(finding, Agreement) or (lenient and isinstance(finding, Singularity)):
        return
    place = describe(finding.point)
    raise Unsupported(f"a result failed its numerical check at {place}, which is a bug in hyperls")


def _require_endless(scope: Scope) -> None:
    """A sequence whose step meets a pole has no values from there on."""
    for sequence in scope.sequences:
        known, n = dict(sequence.initial), sequence.variable
        first = next(i for i in count(min(known, default=0)) if i not in known) - sequence.shift

        def has_value(region: Region, step: Node = sequence.step) -> bool:
            try:
                read(step, scope.within(region))
            except Undefined:
                return False
            return True

        for region, is_defined in by_cases(Region.of({n: first}), has_value):
            index = region.indices[0][1] + sequence.shift
            if not is_defined and (index.terms or index.constant not in known):
                shown = to_hyp(build.call(sequence.name, write_affine(index)))
                raise Unsupported(f"`{shown}` has no value")


def _is_zero(difference: Combination) -> bool:
    """For constants such as arctan(1/2) + arctan(1/3), whose relations `terms` does not know."""
    if difference.atoms or not any(map(is_opaque, difference.variables)):
        return False
    from hyperls.solver.general.exponential import is_identically_zero

    return is_identically_zero(write(difference))

"""Proves an identity between terms and sums for the indices of a job."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count

from hyperls.algebra.actions import shift_in, variables_of
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region, by_cases
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.compare import Agreement, Singularity, describe, search
from hyperls.numeric.evaluate import PRECISION
from hyperls.proofs.convergence import asymptotics, convergence
from hyperls.proofs.domains import allowed_regions
from hyperls.proofs.induction import Case, Prover
from hyperls.proofs.inequalities import implies, without_implied
from hyperls.proofs.narrative import narrate, summary
from hyperls.records import Job, Step
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, declaration, declarations, free_names, indices
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.constants import is_opaque
from hyperls.terms.function_writer import write_affine, write_inequality
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope, named_bases, q_bases_of
from hyperls.terms.term import Term
from hyperls.terms.writer import write

Q_BASE = "qbase"  # a kind that the q-commands declare, and users cannot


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


def index_bounds(job: Job) -> dict[str, int | None]:
    """The indices with their least values, n first."""
    return dict(sorted(indices(job.formula, job.conditions).items(), key=lambda i: i[0] != "n"))


def is_on_indices(condition: Node, job: Job) -> bool:
    """Whether it names no parameter."""
    return free_names(condition) <= set(index_bounds(job))


def regions_of(job: Job) -> list[Region]:
    return allowed_regions(index_bounds(job), job.conditions)


def scope_of(job: Job, *trees: Node) -> Scope:
    steps = (sequence.step for sequence in job.sequences)
    named = {name for name, kind in declarations(job.conditions).items() if kind == Q_BASE}
    return Scope(q_bases=q_bases_of(job.formula, *trees, *steps) | named, sequences=job.sequences)


def about(formula: Node, job: Job, declared: Mapping[str, int | None] | None = None) -> Job:
    """A job on another formula, in which the names keep their kinds unless newly declared."""
    least = index_bounds(job) | dict(declared or {})
    implied = indices(formula, job.conditions)
    added = [
        declaration(name, least[name]) if name in least else build.call("::", name, "complex")
        for name in sorted(free_names(formula))
        if implied.get(name, "complex") != least.get(name, "complex")
    ]
    return replace(job, formula=formula, conditions=(*job.conditions, *added))


def assuming(job: Job, conditions: Iterable[Node]) -> Job:
    return replace(job, conditions=(*job.conditions, *conditions))


@dataclass
class SeriesGuard:
    """Vouches for infinite sums and their boundary terms, under conditions that it collects."""

    job: Job
    found: list[Node] = field(default_factory=list)

    def admit(self, term: Term, k: str, region: Region, is_summed: bool) -> None:
        ratio, integers = term.step(k), set(region.variables)
        shift = shift_in(k, ratio.symbols)
        poles = factor(term.coefficient.denominator).part_in(shift.unknown).factors
        ends = [pole.coefficients(shift.unknown)[0 if shift.base else -1] for pole in poles]
        if term.atoms or any(variables_of(end) & integers for end in ends):
            raise Unsupported("the convergence of this series is not known")
        if shift.base and implies(
            self.job.conditions, build.call(">=", build.call("abs", shift.base), 1)
        ):
            raise Unsupported(f"an infinite q-series is summed only for `abs({shift.base}) < 1`")
        size = asymptotics(shift, ratio)
        if not is_summed and shift.base is None and size.degree == 0 and size.limit in (1, -1):
            # A term of the size k^g tends to 0 just if the sum of k^(g-1) converges.
            x = RatFun.symbol(k)
            ratio *= factor(x / (x + 1) / size.limit)
        try:
            conditions = convergence(shift, ratio, self._given(region)).conditions
        except Undefined as error:
            what = "a part of the series diverges" if is_summed else "a boundary term has no limit"
            raise Unsupported(f"{what}: {error.message}".replace(k, "k")) from error
        if free_names(*conditions) & integers:
            raise Unsupported("the convergence of this series depends on an index")
        self.found += conditions
        if shift.base and shift.base not in named_bases(self.job.formula):
            self.found.append(build.call("<", build.call("abs", shift.base), 1))

    def _given(self, region: Region) -> list[Node]:
        names = {name for name, _ in region.indices}
        given = [c for c in conjuncts(self.job.conditions) if not free_names(c) & names]
        given += [build.call("::", name, "integer") for name in region.variables]
        return given + [write_inequality(form) for form in sorted(region.constraints)]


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

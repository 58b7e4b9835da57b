"""The indices and scope of a job, and jobs derived from it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from hyperls.algebra.regions import Region
from hyperls.proofs.domains import allowed_regions
from hyperls.records import Job
from hyperls.syntax import build
from hyperls.syntax.binding import declaration, declarations, free_names, indices
from hyperls.syntax.tree import Node
from hyperls.terms.scope import Scope, q_bases_of

Q_BASE = "qbase"  # a kind that the q-commands declare, and users cannot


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

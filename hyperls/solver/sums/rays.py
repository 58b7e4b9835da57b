"""Rules out a closed form in several indices, by ruling one out along a ray.

A closed form stays one when each index is a linear function of a single one.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region
from hyperls.errors import Obstacle
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.jobs import index_bounds, is_on_indices
from hyperls.solver.sums.closed_forms import close_finite
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, conjuncts, fresh_name, substitute
from hyperls.syntax.printer import conditions_to_hyp
from hyperls.syntax.tree import is_call
from hyperls.terms.function_writer import write_affine

MAX_RAYS = 3
_SLOPES = (1, 2, 3)


def ruled_out_on_a_ray(job: Job, region: Region) -> Outcome | None:
    if len(index_bounds(job)) < 2 or not region.variables:
        return None
    t = fresh_name(all_names(job.formula, *job.conditions), "t", "s")
    for ray in islice(_rays(region, t), MAX_RAYS):
        images = {name: write_affine(form) for name, form in ray.items()}
        kept = [
            substitute(condition, images)
            for condition in conjuncts(job.conditions)
            if not (is_call(condition, "::") and is_on_indices(condition, job))
        ]
        conditions = (*kept, build.call("::", t, "nonnegint"))
        along = replace(job, formula=substitute(job.formula, images), conditions=conditions)
        with suppress(Obstacle):
            if list(index_bounds(along)) != [t]:
                continue
            if (outcome := close_finite(along)).status != Status.IMPOSSIBLE:
                continue
            place = conditions_to_hyp(build.call("=", *pair) for pair in images.items())
            step = Step(f"A closed form would give one in `{t}` for `{place}`.")
            message = f"This is no combination of hypergeometric terms, not even for `{place}`."
            return Outcome(Status.IMPOSSIBLE, message, proof=(step, *outcome.proof))
    return None


def _rays(region: Region, t: str) -> Iterator[dict[str, Affine]]:
    """The indices on lines that enter the region and leave all its faces, the flattest first."""
    for slopes in sorted(product(_SLOPES, repeat=len(region.variables)), key=sum):
        line = {v: Affine.variable(t) * s for v, s in zip(region.variables, slopes, strict=True)}
        if all(face.subs(line).slope(t) > 0 for face in region.constraints):
            yield {name: form.subs(line) for name, form in region.indices}

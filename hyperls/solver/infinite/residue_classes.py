"""A series whose value takes one form in each residue class of an index."""

from collections.abc import Callable
from dataclasses import replace

from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Unsupported
from hyperls.records import Job, Outcome, Status, Step, indented
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.solver.recurrences.residue_classes import at_index
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Name, Node, is_call

MAX_MODULUS = 4


def by_residue_classes(
    series: Node, job: Job, n: str, modulus: int, close: Callable[[Node, Job], Outcome]
) -> Outcome:
    """Each class is closed on its own, with modulus*n + r in place of n."""
    least = index_bounds(job)[n]
    if least is None or modulus > MAX_MODULUS:
        raise Unsupported("its value depends on the residue of an index")
    kept = [c for c in conjuncts(job.conditions) if not is_call(c, "::") or n not in free_names(c)]
    kept += [build.call(">=", n, least)]
    values, proof = [], []
    found: list[Node] = []
    exceptions: list[Node] = []
    for residue in range(modulus):
        image = build.add(build.mul(modulus, n), residue)
        part = substitute(series, {n: image})
        within = replace(job, conditions=tuple(substitute(c, {n: image}) for c in kept))
        within = assuming(within, [build.call("::", n, "nonnegint")])
        outcome = close(part, about(part, within))
        if outcome.result is None or n in free_names(*outcome.conditions):
            raise Unsupported(f"it was not summed for all indices of the form `{to_hyp(image)}`")
        *special, general = _branches(outcome.result, n, modulus, residue)
        exceptions += special
        values.append(general)
        found += outcome.conditions
        proof.append(Step(f"Take `{to_hyp(image)}` in place of `{n}`."))
        proof += indented(outcome.proof)
    branches = exceptions + [
        part
        for residue, value in enumerate(values)
        if value != values[-1]
        for part in (build.call("=", build.call("mod", n, modulus), residue), value)
    ]
    result = build.call("piecewise", *branches, values[-1]) if branches else values[-1]
    message = f"The series is summed for each residue of `{n}` modulo {modulus}."
    return Outcome(Status.SOLVED, message, result, tuple(dict.fromkeys(found)), proof=tuple(proof))


def _branches(value: Node, n: str, modulus: int, residue: int) -> list[Node]:
    """The value in the original index, after the tests and values of its single exceptions."""
    parts = value.args if is_call(value, "piecewise") else (value,)
    points = [t.args[1] for t in parts[:-1:2] if is_call(t, "=") and t.args[0] == Name(n)]
    back = (RatFun.symbol(n) - residue) / modulus
    if 2 * len(points) + 1 != len(parts) or free_names(*points):
        return [at_index(value, n, back)]
    tests = (build.call("=", n, build.add(build.mul(modulus, p), residue)) for p in points)
    pairs = zip(tests, parts[1::2], strict=True)
    return [*(part for pair in pairs for part in pair), at_index(parts[-1], n, back)]

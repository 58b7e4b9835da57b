"""What the commands share: tests of a result, and the outcomes that follow from them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import islice

from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric import compare
from hyperls.numeric.evaluate import value
from hyperls.numeric.sampling import Sample, Sampler
from hyperls.numeric.special import MEROMORPHIC
from hyperls.numeric.values import is_nonzero
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, conjuncts, free_names, indices, ranges_in
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import ARITHMETIC, RELATIONS, Call, Node, is_call

SAMPLES = 24  # enough for the sampler to try both signs


def ask(formula: Node, job: Job) -> Outcome:
    """Put another claim or question under the conditions of the job."""
    from hyperls.solver.answer import answer  # which loads this package, lazily too

    return answer(Job(formula, job.conditions, job.sequences, job.wants_proof))


def are_equal(left: Node, right: Node, job: Job) -> bool:
    """Whether the two are proved to be equal for generic values. Raises if they differ."""
    return where_equal(left, right, job) == ()


def where_equal(left: Node, right: Node, job: Job) -> tuple[Node, ...] | None:
    """The conditions under which that is proved, if it is."""
    if isinstance(compare.search(left, right, job, limit=2), compare.Counterexample):
        raise Unsupported("A proposed result failed a numerical check, and is withheld.")
    if is_identically_zero(build.sub(left, right)):
        return ()
    outcome = ask(build.call("=", left, right), job)
    return outcome.conditions if outcome.status == Status.PROVED else None


def is_zero(node: Node, conditions: Iterable[Node] = ()) -> bool:
    """A certain answer for generic values of the names, or else Unsupported."""
    if _is_nonzero(node, conditions):
        return False
    if is_identically_zero(node):
        return True
    raise Unsupported(f"It could not be decided whether `{to_hyp(node)[:60]}` is 0.", node)


def _is_nonzero(node: Node, conditions: Iterable[Node]) -> bool:
    """One point settles it for a meromorphic function. `sqrt(a^2) + a` is 0 on a half-plane."""
    samples = [generic_point(node)]
    if not _is_meromorphic(node):
        names = free_names(node)
        given = [c for c in conjuncts(conditions) if free_names(c) & names]
        samples = _generic_points(node, given, SAMPLES) or _generic_points(node, [], SAMPLES)
    verdicts = set()
    for point in samples:
        with suppress(Undefined, Unsupported):
            verdicts.add(is_nonzero(value(node, point)))
    return verdicts == {True}


def _is_meromorphic(node: Node) -> bool:
    if not isinstance(node, Call) or not free_names(node):
        return True
    if node.head == "^" and free_names(node.args[0]):
        exponent = build.rational_value(node.args[1])
        return exponent is not None and exponent.denominator == 1 and _is_meromorphic(node.args[0])
    is_arithmetic = is_call(node, *ARITHMETIC, "list")
    return (is_arithmetic or node.head in MEROMORPHIC) and all(map(_is_meromorphic, node.args))


def generic_point(node: Node) -> Sample:
    return _generic_points(node, [], 1)[0]


def _generic_points(node: Node, conditions: list[Node], count: int) -> list[Sample]:
    free = (build.call("::", name, "complex") for name in sorted(free_names(node, *conditions)))
    return list(islice(Sampler(Job(node, (*conditions, *free))).completions({}), count))


def solved(result: Node, message: str = "") -> Outcome:
    return Outcome(Status.SOLVED, message, result)


def proposed(result: Node, check: str | None) -> Outcome:
    """A result from SymPy, with the check that proved it, if one did."""
    if check is None:
        return Outcome(Status.UNVERIFIED, "This rests on SymPy's word alone.", result)
    return solved(result, f"Checked by {check}.")


def closed(node: Node, job: Job) -> Node:
    """The formula with its outermost sums and integrals evaluated, where that always holds."""
    if not isinstance(node, Call) or node.head == "piecewise":  # whose branches need no values
        return node
    span = bound_range(node)
    if span is None:
        return Call(node.head, tuple(closed(arg, job) for arg in node.args), node.span)
    if node.head != "int" and span.is_finite and not free_names(span.low, span.high):
        return node  # to be written out
    outcome = ask(node, job)
    if outcome.status == Status.UNDEFINED:
        raise Undefined(outcome.message, node)
    is_closed = outcome.status == Status.SOLVED and not outcome.conditions
    return outcome.result if is_closed and outcome.result is not None else node


def varying(job: Job, *names: str) -> Job:
    """The job in which these names take all values, though they are indices elsewhere."""
    known = indices(job.formula, job.conditions)
    declared = (build.call("::", name, "complex") for name in names if name in known)
    return assuming(job, declared)


def counted_names(node: Node) -> set[str]:
    """The free names in the bounds of sums and products. Closed forms need them to be indices."""
    spans = ranges_in(node, "sum", "product")
    return free_names(*(end for span in spans for end in (span.low, span.high))) & free_names(node)


def closed_for_all(node: Node, x: str, job: Job) -> Node:
    """The same as `closed`, for every value of x."""
    if x in counted_names(node):
        raise Unsupported(f"`{x}` is in the bounds of a sum or product, so it cannot vary freely.")
    return closed(node, varying(job, x))


def elementwise(function: Callable[[Node], Node], node: Node) -> Node:
    """Apply a function to both sides of an equation, or to each element of a list or set."""
    if is_call(node, "list", "set", *RELATIONS):
        return Call(node.head, tuple(elementwise(function, arg) for arg in node.args))
    return function(node)


def members(node: Node) -> list[Node]:
    """A list inside a set counts as its entries, as `{coeffs(p, x)}` does in Maple."""
    if not is_call(node, "list", "set"):
        return [node]
    return [member for part in node.args for member in members(part)]


def difference(equation: Node) -> Node:
    """A formula alone stands for `formula = 0`."""
    return build.sub(*equation.args) if is_call(equation, "=") else equation


def count_of(node: Node, most: int) -> int:
    number = build.rational_value(node)
    if number is None or number.denominator != 1 or not 1 <= number <= most:
        raise BadInput(f"A whole number from 1 to {most} is needed here.", node)
    return int(number)

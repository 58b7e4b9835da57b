"""What the commands share: tests of a result, and the outcomes that follow from them."""

from collections.abc import Callable

from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric import compare
from hyperls.numeric.evaluate import value
from hyperls.numeric.sampling import Sample, points
from hyperls.numeric.values import is_nonzero
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.tree import CONSTANTS, RELATIONS, Call, Name, Node, calls, is_call


def ask(formula: Node, job: Job) -> Outcome:
    """Put another claim or question under the conditions of the job."""
    from hyperls.solver.answer import answer  # which loads this package, lazily too

    return answer(Job(formula, job.conditions, job.sequences, job.wants_proof))


def are_equal(left: Node, right: Node, job: Job) -> bool:
    """Whether the two are proved to be equal for generic values. Raises if they differ."""
    finding = compare.search(left, right, job, limit=2)
    if isinstance(finding, compare.Counterexample):
        raise Unsupported("SymPy's result failed a numerical check, and is withheld.")
    if is_identically_zero(build.sub(left, right)):
        return True
    outcome = ask(build.call("=", left, right), job)
    return outcome.status == Status.PROVED and not outcome.conditions


def is_zero(node: Node) -> bool:
    """A certain answer for generic values of the names, or else Unsupported."""
    try:
        if is_nonzero(value(node, generic_point(node))):
            return False
    except (Undefined, Unsupported):
        pass
    if is_identically_zero(node):
        return True
    raise Unsupported("It could not be decided whether a formula is 0.", node)


def generic_point(node: Node) -> Sample:
    names = sorted(free_names(node))
    return next(points(Job(node, tuple(build.call("::", name, "complex") for name in names))))


def solved(result: Node, message: str = "") -> Outcome:
    return Outcome(Status.SOLVED, message, result)


def proposed(result: Node, check: str | None) -> Outcome:
    """A result from SymPy, with the check that proved it, if one did."""
    if check is None:
        return Outcome(Status.UNVERIFIED, "This rests on SymPy's word alone.", result)
    return solved(result, f"Checked by {check}.")


def closed(node: Node, job: Job) -> Node:
    """The formula with its outermost sums and integrals evaluated, where that always holds."""
    if not isinstance(node, Call):
        return node
    span = bound_range(node)
    if span is None:
        return Call(node.head, tuple(closed(arg, job) for arg in node.args), node.span)
    if node.head != "int" and span.is_finite and not free_names(span.low, span.high):
        return node  # to be written out
    outcome = ask(node, job)
    is_closed = outcome.status == Status.SOLVED and not outcome.conditions
    return outcome.result if is_closed and outcome.result is not None else node


def counted_names(node: Node) -> set[str]:
    """The free names in the bounds of sums and products. Closed forms need them to be indices."""
    spans = filter(None, map(bound_range, calls(node, "sum", "product")))
    return free_names(*(end for span in spans for end in (span.low, span.high))) & free_names(node)


def closed_for_all(node: Node, x: str, job: Job) -> Node:
    """The same as `closed`, for every value of x."""
    if x in counted_names(node):
        raise Unsupported(f"`{x}` is in the bounds of a sum or product, so it cannot vary freely.")
    return closed(node, job)


def elementwise(function: Callable[[Node], Node], node: Node) -> Node:
    """Apply a function to both sides of an equation, or to each element of a list or set."""
    if is_call(node, "list", "set", *RELATIONS):
        return Call(node.head, tuple(elementwise(function, arg) for arg in node.args))
    return function(node)


def elements(node: Node) -> tuple[Node, ...]:
    return node.args if is_call(node, "list", "set") else (node,)


def members(node: Node) -> list[Node]:
    """A list inside a set counts as its entries, as `{coeffs(p, x)}` does in Maple."""
    if not is_call(node, "list", "set"):
        return [node]
    return [member for part in node.args for member in members(part)]


def difference(equation: Node) -> Node:
    """A formula alone stands for `formula = 0`."""
    return build.sub(*equation.args) if is_call(equation, "=") else equation


def variable_of(node: Node) -> str:
    if not isinstance(node, Name) or node.name in CONSTANTS:
        raise BadInput("The name of a variable is needed here.", node)
    return node.name


def count_of(node: Node, most: int) -> int:
    number = build.rational_value(node)
    if number is None or number.denominator != 1 or not 1 <= number <= most:
        raise BadInput(f"A whole number from 1 to {most} is needed here.", node)
    return int(number)

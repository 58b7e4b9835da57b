"""`evalf`: decimals from rigorous enclosures."""

from flint import arb, ctx, fmpq

from hyperls.errors import Unsupported
from hyperls.numeric.decimals import decimal_tree
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import Value
from hyperls.records import Job, Outcome
from hyperls.solver.general import checks
from hyperls.solver.general.exponential import is_identically_zero
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.tree import Call, Node, calls

DIGITS = 10
MAX_DIGITS = 4000


def evalf(node: Call, job: Job) -> Outcome:
    digits = checks.count_of(node.args[1], MAX_DIGITS) if len(node.args) > 1 else DIGITS

    def numerical(part: Node) -> Node:
        if not free_names(part):
            return _decimal(part, digits, job)
        if not isinstance(part, Call) or bound_range(part) or part.head == "diff":
            return part
        if part.head == "^" and build.rational_value(part.args[1]) is not None:
            return Call("^", (numerical(part.args[0]), part.args[1]))
        return Call(part.head, tuple(checks.elementwise(numerical, arg) for arg in part.args))

    result = checks.elementwise(numerical, node.args[0])
    return checks.solved(result, f"Rounded to {digits} digits, from a rigorous enclosure.")


def _decimal(node: Node, digits: int, job: Job) -> Node:
    try:
        return _enclosed(node, digits, job)
    except Unsupported:
        if not calls(node, "sum", "int", "product"):
            raise
    return _enclosed(checks.closed(node, job), digits, job)


def _enclosed(node: Node, digits: int, job: Job) -> Node:
    for factor in (1, 4, 16):
        precision = factor * (4 * digits + 64)
        number = value(node, {}, job.sequences, precision)
        with ctx.workprec(precision):
            if _is_accurate(number, digits):
                return decimal_tree(number, digits)
    if is_identically_zero(node):
        return build.ZERO
    raise Unsupported(f"The value could not be enclosed to {digits} digits.", node)


def _is_accurate(number: Value, digits: int) -> bool:
    """Each part has its digits, or is lost in the rounding of the other."""
    if isinstance(number, fmpq):
        return True
    tolerance = arb(10) ** -(digits + 2)
    return all(
        part.rad() <= tolerance * (abs(number) if part.contains(0) else abs(part))
        for part in (number.real, number.imag)
    )

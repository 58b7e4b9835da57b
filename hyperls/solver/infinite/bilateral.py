"""The classical sums over all integers, which do not split into two summable halves."""

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle
from hyperls.records import Step
from hyperls.solver.infinite.series import Summed, pochhammers_of
from hyperls.solver.infinite.summation import shift_and_ratio
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.function_writer import write_function
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.writer import write_term

# By (is basic, number of upper and of lower parameters, excess). DLMF 15.4.25, 17.8.1 and 17.8.2.
_THEOREMS = {
    (True, 0, 0, 1): ("Jacobi's triple product identity", "qpochhammer(q, -z, -q/z, q, infinity)"),
    (True, 1, 1, 0): (
        "Ramanujan's bilateral sum",
        "qpochhammer(q, c/a, a*z, q/(a*z), q, infinity)"
        "/qpochhammer(c, q/a, z, c/(a*z), q, infinity)",
    ),
    (False, 2, 2, 0): (
        "Dougall's bilateral sum",
        "GAMMA(c)*GAMMA(d)*GAMMA(1-a)*GAMMA(1-b)*GAMMA(c+d-a-b-1)"
        "/(GAMMA(c-a)*GAMMA(d-a)*GAMMA(c-b)*GAMMA(d-b))",
    ),
}


def by_bilateral_theorem(node: Node, scope: Scope) -> Summed | None:
    """For a series whose two halves converge. Its term must be one regular product for all k."""
    span = bound_range(node)
    if not is_call(node, "sum") or span is None or span.high != build.INFINITY:
        return None
    if span.low != build.neg(build.INFINITY):
        return None
    k = span.variable
    inner = scope.binding(k, Affine.variable(k), scope.region.with_variable(k))
    try:
        term, *others = read(node.args[0], inner)
        if others or term.atoms:
            return None
        inner.require_nonzero(term.coefficient)
        series = pochhammers_of(*shift_and_ratio(term, k))
    except (Undecided, Obstacle, ValueError):
        return None
    is_basic = series.ladder.base is not None
    theorem = _THEOREMS.get((is_basic, len(series.upper), len(series.lower), series.excess))
    if theorem is None or not (is_basic or series.z == 1):
        return None
    values = dict(zip("ab", series.upper, strict=False)) | dict(
        zip("cd", series.lower, strict=False)
    )
    values |= {"z": series.z, "q": series.ladder.rung(1)}
    trees = {name: write_function(function) for name, function in values.items()}
    total = substitute(parse_formula(theorem[1]), trees)
    first = write_term(term.substitute({k: Affine()}), scope.region.variables)
    step = Step(f"By {theorem[0]}, the sum is the term at `{k} = 0` times", total)
    return Summed(build.mul(first, total), (step,), (theorem[0],))

"""A rational multiple of a term, written with the user's own factors."""

from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle
from hyperls.records import Job
from hyperls.solver.sums.formal import factors_of, formal_scope
from hyperls.syntax import build
from hyperls.syntax.tree import ARITHMETIC, Call, Node, is_call, walk
from hyperls.terms.function_writer import write_function
from hyperls.terms.reader import read_function


def multiple_of(formula: Node, multiplier: RatFun, job: Job, *variables: str) -> Node:
    """multiplier*formula, with the formula's rational factors cancelled into the multiplier."""
    scope, kept = formal_scope(job, variables), []
    for part, exponent in factors_of(formula):
        is_arithmetic = all(p.head in ARITHMETIC for p in walk(part) if isinstance(p, Call))
        try:
            function = read_function(part, scope) if is_arithmetic else None
        except (Obstacle, Undecided):
            function = None
        if function is None or any(symbol.startswith("{") for symbol in function.symbols):
            kept.append(build.power(part, exponent))
        else:
            multiplier *= function**exponent
    signs = [p for p in kept if is_call(p, "^") and p.args[0] == build.node(-1)]
    others = [part for part in kept if part not in signs]
    return build.mul(*signs, write_function(multiplier, *variables), *others)

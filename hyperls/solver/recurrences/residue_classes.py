"""A sequence taken apart into residue classes of its index, and their formulas put together."""

from collections.abc import Sequence
from fractions import Fraction

from flint import fmpz

from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.recurrence_operators import length_of, shift_of, trimmed
from hyperls.solver.recurrences.matching import Solution
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Call, Node, Number, is_call, walk
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read_function
from hyperls.terms.term import substitute_integers


def subsequence(sequence: Solution, section: Operator, residue: int) -> Solution:
    """n -> sequence(period*n + residue), from the section of its operator for that period."""
    n, period = sequence.shift.variable, length_of(shift_of(section))
    image = {n: Affine.variable(n) * period + residue}
    coefficients = [substitute_integers(c, image) for c in section.coefficients]
    operator = trimmed(Operator.of(sequence.shift, coefficients))
    singular = sequence.shift.integer_roots(operator.leading)
    start = max(-((residue - sequence.first_regular()) // period), *(i + 1 for i in singular), 0)
    return Solution(operator, start, lambda i: sequence(period * i + residue))


def interlaced(pieces: Sequence[Node], n: str) -> Node:
    """The formula whose value at period*n + residue is pieces[residue]."""
    period = len(pieces)
    if period == 1:
        return pieces[0]
    trees = [at_index(piece, n, (RatFun.symbol(n) - i) / period) for i, piece in enumerate(pieces)]
    otherwise = build.ZERO if build.ZERO in trees else max(reversed(trees), key=trees.count)
    cases = [
        part
        for residue, tree in enumerate(trees)
        if tree != otherwise
        for part in (build.call("=", build.call("mod", n, period), residue), tree)
    ]
    return build.call("piecewise", *cases, otherwise) if cases else otherwise


def at_index(tree: Node, n: str, index: RatFun, is_factor: bool = True) -> Node:
    """The tree at another index, with its rational parts written anew."""
    if n not in free_names(tree):
        return tree
    if all(map(_is_arithmetic, walk(tree))):
        function = read_function(tree).subs({n: index})
        is_factored = is_factor or function.symbols == {n}
        return (write_function if is_factored else write_expanded)(function, n)
    assert isinstance(tree, Call)
    parts = [at_index(part, n, index, tree.head in ("*", "/")) for part in tree.args]
    if tree.head == "^" and (simpler := _whole_power(*parts)):
        return simpler
    if tree.head in ("*", "/"):
        return build.mul(*parts) if tree.head == "*" else build.div(*parts)
    return Call(tree.head, tuple(parts))


def _is_arithmetic(node: Node) -> bool:
    if is_call(node, "^"):
        return isinstance(node.args[1], Number)
    return not isinstance(node, Call) or node.head in ("+", "*", "/", "neg")


def _whole_power(base: Node, exponent: Node) -> Node | None:
    """4^((n-1)/2) as 2^n/2."""
    if not isinstance(base, Number) or not all(map(_is_arithmetic, walk(exponent))):
        return None
    power = read_function(exponent)
    degree = power.denominator.as_integer() or 1
    root = int(fmpz(base.value.numerator).root(degree))
    if root**degree != base.value:
        return None
    constant = (power * degree).subs(dict.fromkeys(power.symbols, 0)).as_integer() or 0
    varying = build.power(root, write_expanded(power * degree - constant))
    return build.mul(Fraction(root) ** constant, varying)

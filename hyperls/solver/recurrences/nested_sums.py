"""A solution as nested indefinite sums of terms: its d'Alembertian form."""

from collections.abc import Iterator

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.dalembert import reduced_order
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.recurrence_operators import trimmed
from hyperls.errors import Undefined
from hyperls.solver.recurrences.matching import Block, Solution, match
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.term import Term
from hyperls.terms.writer import length_of, write

MAX_DEPTH = 3
_MAX_CHOICES = 4  # of the term to divide by, at each depth


def as_nested_sums(sequence: Solution) -> tuple[Node, int] | None:
    """The form with the fewest levels that was found, and an index from which it holds."""
    n = sequence.shift.variable
    for depth in range(1, MAX_DEPTH + 1):
        forms = [(_written(value, n), first) for value, first in _forms(sequence, depth)]
        if forms:
            return min(forms, key=lambda form: length_of(form[0]))
    return None


def _forms(sequence: Solution, depth: int) -> Iterator[tuple[Combination, int]]:
    shift = sequence.shift
    families = [f for f in term_solutions(sequence.operator).families if not f.roots]
    if depth == 0:
        found = match(sequence, [Block.of(family) for family in families])
        if found.shares is not None:
            parts = [
                share.coefficients[()] * term_with_ratio(share.block.kernel, shift, share.first)
                for share in found.shares
            ]
            yield Combination.total(parts), found.indices.start
        return
    for ratio in [ratio for family in families for ratio in family.ratios][:_MAX_CHOICES]:
        for inner, first in _forms(_differences(sequence, ratio), depth - 1):
            term = term_with_ratio(ratio, shift, first)
            for total in _partial_sums(inner, term, sequence(first), first, shift.variable, depth):
                yield total * term, first + 1


def _differences(sequence: Solution, ratio: RatFun) -> Solution:
    """y(n+1) - ratio*y(n)."""
    operator = trimmed(reduced_order(sequence.operator, ratio))
    return Solution(
        operator,
        sequence.first_regular(ratio, operator.leading),
        lambda n: sequence(n + 1) - sequence(n).scaled(sequence.shift.at(ratio, n)),
    )


def _partial_sums(
    difference: Combination, term: Term, constant: Combination, first: int, n: str, depth: int
) -> Iterator[Combination]:
    """Ways to write the constant plus the sum of difference(k)/term(k+1) over first..n-1."""
    index = Affine.variable(n)
    summand = difference * term.substitute({n: index + 1}) ** -1
    starts = [(first, constant)]
    while starts[-1][1] and starts[-1][0] >= -1 and not summand.atoms:
        low, rest = starts[-1]
        try:
            starts.append((low - 1, rest - summand.substitute({n: Affine.number(low - 1)})))
        except (ZeroDivisionError, Undefined):
            break
    low, rest = starts[-1]
    k = f"#{depth}"
    for offset in range(max(0, -low), 3):
        last, origin = index - low - 1, Affine.number(low + offset)
        sums = (
            Summation(k, part.substitute({n: Affine.variable(k) + low}), last, "k", origin)
            for part in summand
        )
        yield rest + Combination(Term(atoms={atom: 1}) for atom in sums)


def _written(value: Combination, n: str) -> Node:
    """With the sums first."""
    with_sums = Combination(term for term in value if term.atoms)
    return build.add(write(with_sums, [n]), write(value - with_sums, [n]))

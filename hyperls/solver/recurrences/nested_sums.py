"""A solution as nested indefinite sums of terms: its d'Alembertian form."""

from collections.abc import Iterator
from dataclasses import replace

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.algorithms.dalembert import reduced_order
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.recurrence_operators import size_of, trimmed
from hyperls.errors import Undefined
from hyperls.solver.recurrences.matching import Block, Solution, match
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.term import Term
from hyperls.terms.writer import write, write_term

MAX_DEPTH = 3
# Past these numbers of monomials, the sums are dear to find and no simpler than the recurrence.
_MAX_OPERATOR_SIZE = 120
_MAX_SIZE = 60
_MAX_CHOICES = 3  # of the term to divide by, at each depth


def as_nested_sums(sequence: Solution) -> tuple[Node, int] | None:
    """The form with the fewest levels that was found, and an index from which it holds."""
    if size_of(sequence.operator) > _MAX_OPERATOR_SIZE:
        return None
    for depth in range(1, min(MAX_DEPTH + 1, sequence.operator.order)):
        if forms := list(_forms(sequence, depth)):
            value, first = min(forms, key=lambda form: sum(map(_size, form[0])))
            is_simple = sum(map(_size, value)) <= _MAX_SIZE
            return (_written(value, sequence.shift.variable), first) if is_simple else None
    return None


def _size(term: Term) -> int:
    inner = sum(_size(atom.term) for atom in term.atoms if isinstance(atom, Summation))
    return term.coefficient.size + len(term.gammas) + inner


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
            total = _partial_sum(inner, term, sequence(first), first, shift.variable, depth)
            yield total * term, first + 1


def _differences(sequence: Solution, ratio: RatFun) -> Solution:
    """y(n+1) - ratio*y(n)."""
    operator = trimmed(reduced_order(sequence.operator, ratio))
    return Solution(
        operator,
        sequence.first_regular(ratio, operator.leading),
        lambda n: sequence(n + 1) - sequence(n).scaled(sequence.shift.at(ratio, n)),
    )


def _partial_sum(
    difference: Combination, term: Term, constant: Combination, first: int, n: str, depth: int
) -> Combination:
    """The constant plus the sum of difference(k)/term(k+1) over first..n-1."""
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
    origin = Affine.number(max(0, low + _is_plainer_moved(summand, n)))
    parts = []
    for part in summand.substitute({n: Affine.variable(k) + low}):
        free = part.substitute({k: Affine.variable(k) - origin}).separated(k)[0]
        # Constant Gamma functions stay inside, where they make Pochhammer symbols.
        scale = ONE if free.gammas else free.coefficient
        atom = Summation(k, part.scaled(1 / scale), index - low - 1, "k", origin)
        parts.append(Term(scale, atoms={atom: 1}))
    return rest + Combination(parts)


def _is_plainer_moved(summand: Combination, n: str) -> bool:
    """Whether the summand is shorter in n - 1, as 1/(n+1)! is."""
    forms = (summand, summand.substitute({n: Affine.variable(n) - 1}))
    kept, moved = (
        sum(
            len(t.coefficient.key) + sum(abs(placed.offset - 1) for placed in t.gammas.values())
            for t in form
        )
        for form in forms
    )
    return moved < kept


def _written(value: Combination, n: str) -> Node:
    """With the sums first, and apart from their factors, so that each is spelled only once."""
    sums = [
        build.mul(write_term(replace(term, atoms={}), [n]), write_term(Term(atoms=term.atoms), [n]))
        for term in value
        if term.atoms
    ]
    return build.add(*sums, write(Combination(term for term in value if not term.atoms), [n]))

"""The coefficients of a power series, as a sequence with a recurrence."""

from contextlib import suppress
from functools import reduce

from flint import fmpq

from hyperls.algebra.actions import Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE
from hyperls.algebra.regions import Region, Undecided
from hyperls.algorithms.closure import sum_operator
from hyperls.errors import Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import fraction
from hyperls.records import Job, Sequence
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, replace
from hyperls.syntax.tree import Node, calls
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified

MAX_START = 2000


def coefficient_equation(
    term: Node, k: str, low: int, sequences: tuple[Sequence, ...]
) -> tuple[Operator, int]:
    """A recurrence for generic values of all other names, and the index from which it holds."""
    with suppress(Unsupported):
        terms, start = regular_terms(term, k, low)
        if not terms.atoms:
            shift = Shift(k)
            steps = [Operator(shift, (-part.step(k).expand(), ONE)) for part in terms]
            return reduce(sum_operator, steps) if steps else Operator(shift, (ONE,)), start
    from hyperls.solver.sums.sequences import sequence_equation  # much to load, and rarely needed

    generic = tuple(build.call("::", name, "complex") for name in sorted(free_names(term) - {k}))
    return sequence_equation(term, k, low, Job(term, generic, sequences))


def regular_terms(term: Node, k: str, low: int) -> tuple[Combination, int]:
    """The term for all k from some start on, past every pole and change of form."""
    start = low
    while start <= low + MAX_START:
        scope = Scope().within(Region.of({k: start}))
        try:
            return unified(read(term, scope), scope), start
        except Undecided as question:
            if question.modulus is not None:
                break
            start = max(start + 1, abs(int(question.form.constant)))
    raise Unsupported("The coefficients take no one form.", term)


def without_sequences(node: Node, sequences: tuple[Sequence, ...]) -> Node:
    """With the values of the document's sequences, which must be rational numbers."""
    names = [sequence.name for sequence in sequences]
    found: dict[Node, Node] = {}
    holders = [part for part in calls(node, "sum") if bound_range(part) and calls(part, *names)]
    for part in [*holders, *calls(node, *names)] if names else ():
        if not free_names(part):
            number = value(part, {}, sequences)
            if not isinstance(number, fmpq):
                raise Unsupported("The values of this sequence are not rational numbers.", part)
            found[part] = build.node(fraction(number))
    return replace(node, found)

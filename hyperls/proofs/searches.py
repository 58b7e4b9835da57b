"""Looks for a certificate that relates a new sum to the earlier ones of its family."""

from collections.abc import Callable, Hashable
from dataclasses import replace

from hyperls.algebra.actions import shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, symbols_in
from hyperls.algorithms.coupled import coupled_telescoper
from hyperls.algorithms.telescoper import parametrized_gosper
from hyperls.errors import Unsupported
from hyperls.proofs.boundaries import Certificate, aligned, depth, shortest
from hyperls.proofs.narrowing import Narrowing
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.term import Term

MAX_DIMENSION = 6
MAX_COUPLED_ORDER = 6


def first_order_certificate(sums: tuple[Summation, ...]) -> Certificate | None:
    """For a hypergeometric term, times inner sums that grow by one term with k."""
    model, k = sums[0].term, sums[0].variable
    tops = [max(aligned(Combination.of(s.term), model), key=depth) for s in sums]
    step = model.kernel_step(k)
    multipliers = tuple(top.factored_over(model) for top in tops)
    shift = shift_in(k, step.symbols.union(*(m.symbols for m in multipliers)))
    found = parametrized_gosper(shift, step, multipliers).found
    if found is None:
        return None
    antidifference = Combination.of(replace(tops[0], coefficient=found.certificate))
    return Certificate(sums, found.coefficients, antidifference)


def dependence(sums: tuple[Summation, ...]) -> Certificate | None:
    """A relation between the terms themselves, as partial sums of one sequence have."""
    model, k = sums[0].term, sums[0].variable
    if any(s.term.shape != model.shape for s in sums):
        return None
    multiples = [s.term.over(model) for s in sums]
    shift = shift_in(k, symbols_in(multiples))
    cleared = Operator(shift, tuple(multiples)).primitive().coefficients
    weights = least_relation(dict(enumerate(m.coefficients(shift.unknown))) for m in cleared)
    if weights is None or len(weights) < len(sums):
        return None
    return Certificate(sums, Operator.of(shift, weights).primitive().coefficients, Combination())


def coupled_certificate(
    sums: tuple[Summation, ...], reduce: Callable[[Combination], Combination], inside: Narrowing
) -> Certificate | None:
    """For any inner sequences, which `reduce` writes in a basis wherever `inside` says."""
    k, last = Affine.variable(sums[0].variable), shortest(sums)
    if len(sums) > MAX_COUPLED_ORDER + 1 or last is None:
        raise Unsupported("no recurrence was found for this sum over a sequence")
    basis: dict[Hashable, Term] = {}

    def coordinates(value: Combination) -> dict[Hashable, RatFun]:
        return {t.shape: t.over(basis.setdefault(t.shape, t.kernel)) for t in reduce(value)}

    summands = [coordinates(Combination.of(s.term)) for s in sums]
    steps: list[dict[Hashable, RatFun]] = []
    rounds = 0
    while len(steps) < len(basis):
        if len(basis) > MAX_DIMENSION:
            raise Unsupported("the sequences in this sum need too long a recurrence")
        rounds += 1
        inside.require(last - k - rounds)
        newest = list(basis.values())[len(steps) :]
        steps += [
            coordinates(Combination.of(b.substitute({sums[0].variable: k + 1}))) for b in newest
        ]
    matrix, vectors = (
        [[row.get(b, ZERO) for b in basis] for row in rows] for rows in (steps, summands)
    )
    symbols = symbols_in(entry for row in (*matrix, *vectors) for entry in row)
    found = coupled_telescoper(shift_in(sums[0].variable, symbols), matrix, vectors)
    if found is None:
        return None
    parts = zip(basis.values(), found[1], strict=True)
    return Certificate(sums, found[0], Combination(b.scaled(g) for b, g in parts))

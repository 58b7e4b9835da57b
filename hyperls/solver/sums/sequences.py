"""A homogeneous recurrence for any holonomic sequence in one index."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from hyperls.algebra.actions import power_parts, shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, horner
from hyperls.algebra.regions import Region, by_cases
from hyperls.algorithms.closure import sum_operator
from hyperls.errors import Unsupported
from hyperls.proofs.annihilators import Annihilator, annihilator
from hyperls.proofs.basis import Basis, merged
from hyperls.proofs.boundaries import Relation
from hyperls.records import Job
from hyperls.solver.sums.identities import scope_of
from hyperls.solver.sums.telescopers import applied, telescoper_of
from hyperls.syntax.binding import bound_range
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.zeros import zero_planes

Result = TypeVar("Result")


def sequence_equation(tree: Node, k: str, low: int, job: Job) -> tuple[Operator, int]:
    """(L, start): L annihilates the formula at all k >= start, and its leading coefficient has
    no zero there. All other names count as generic parameters."""
    return derive_equation(tree, k, low, job)[:2]


def derive_equation(
    tree: Node, k: str, low: int, job: Job
) -> tuple[Operator, int, tuple[Relation, ...]]:
    """The same, with the relations between sums that prove it."""
    scope = scope_of(job, tree)
    if len(list(_tails(tree, k, low, scope, lambda value, _: value))) > 1:
        # The classes of k often share a recurrence of far lower order than they give together.
        if shared := _shared_equation(tree, k, low, job):
            return shared
    parts = list(_tails(tree, k, low, scope, lambda value, inner: annihilator(value, inner, k)))
    operators = [_in_index(part) for part in parts]
    operator = reduce(sum_operator, dict.fromkeys(operators))
    start = max(_first_valid(part.region, part.excluded) for part in parts)
    cofactors = [c for part in operators for c in divmod(operator, part)[0].coefficients]
    start = _past_zeros([operator.leading, *(c.denominator for c in cofactors)], k, start)
    return operator, start, tuple(relation for part in parts for relation in part.relations)


def value_at(tree: Node, k: str, job: Job) -> Callable[[int], Combination]:
    def value(index: int) -> Combination:
        scope = scope_of(job, tree).binding(k, Affine.number(index))
        return Basis(scope).reduce(read(tree, scope))

    return value


def _tails(
    tree: Node, k: str, low: int, scope: Scope, compute: Callable[[Combination, Scope], Result]
) -> Iterator[Result]:
    """The results on the regions without an end: one for each residue class of k."""

    def on_region(region: Region) -> list[Result]:
        if region.maximum(dict(region.indices)[k]) is not None:
            return []
        inner = scope.within(region)
        return [compute(merged(read(tree, inner)), inner)]

    for _, results in by_cases(Region.of({k: low}), on_region):
        yield from results


def _shared_equation(
    tree: Node, k: str, low: int, job: Job
) -> tuple[Operator, int, tuple[Relation, ...]] | None:
    span = bound_range(tree)
    if span is None or not is_call(tree, "sum"):
        return None
    try:
        operator = telescoper_of(tree.args[0], span, k, job)[0]
    except Unsupported:
        return None

    def reduced(value: Combination, scope: Scope) -> Basis | None:
        basis = Basis(scope)
        return None if basis.reduce(value) else basis

    found = list(_tails(applied(operator, tree), k, low, scope_of(job, tree), reduced))
    bases = [basis for basis in found if basis is not None]
    if len(bases) < len(found):
        return None
    start = max(_first_valid(b.scope.region, tuple(b.narrowing.excluded)) for b in bases)
    relations = tuple(relation for basis in bases for relation in basis.relations)
    return operator, _past_zeros([operator.leading], k, start), relations


def _in_index(part: Annihilator) -> Operator:
    """From the variable v to the index m*v + r. It is 0 on the other classes, and holds there."""
    ((k, value),) = part.region.indices
    m, r = int(value.slope(k)), int(value.constant)
    coefficients = [ZERO] * (m * part.order + 1)
    coefficients[::m] = [_stretched(c, k, m, r) for c in part.coefficients]
    symbols = set().union(*(c.symbols for c in coefficients))
    return Operator.of(shift_in(k, symbols), coefficients).primitive()


def _stretched(polynomial: RatFun, k: str, m: int, r: int) -> RatFun:
    if m == 1:
        return polynomial
    for symbol in polynomial.symbols:
        if (parts := power_parts(symbol)) and parts[1] == k:
            coefficients = polynomial.coefficients(symbol)
            if any(c for i, c in enumerate(coefficients) if i % m):
                raise Unsupported(f"the recurrence holds a fractional power of `{symbol}`")
            return horner(coefficients[::m], RatFun.symbol(symbol) / RatFun.symbol(parts[0]) ** r)
    return polynomial.subs({k: (RatFun.symbol(k) - r) / m})


def _first_valid(region: Region, excluded: tuple[Affine, ...]) -> int:
    ((k, value),) = region.indices
    roots = [int(-Fraction(plane.constant) / plane.slope(k) // 1) for plane in excluded]
    first = max([region.minimum(Affine.variable(k)) or 0, *(root + 1 for root in roots)])
    return int(value.slope(k) * (first - 1) + value.constant + 1)


def _past_zeros(polynomials: list[RatFun], k: str, start: int) -> int:
    region = Region.of({k: start})
    planes = [plane for polynomial in polynomials for plane in zero_planes(polynomial, region)]
    return _first_valid(region, tuple(planes))

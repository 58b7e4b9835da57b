"""A homogeneous recurrence for any holonomic sequence in one index."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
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


@dataclass(frozen=True)
class Equation:
    """The operator annihilates the values at the indices modulus*k + residue, for k >= start."""

    operator: Operator
    start: int
    relations: tuple[Relation, ...]
    modulus: int = 1
    residue: int = 0


def sequence_equation(tree: Node, k: str, low: int, job: Job) -> tuple[Operator, int]:
    """(L, start): L annihilates the formula at all k >= start, and its leading coefficient has
    no zero there. All other names count as generic parameters."""
    equations = class_equations(tree, k, low, job)
    if len(equations) == 1 and equations[0].modulus == 1:
        return equations[0].operator, equations[0].start
    return joined(equations, k)


def class_equations(tree: Node, k: str, low: int, job: Job) -> list[Equation]:
    """One for all k if that is at hand, else one for each residue class."""
    scope = scope_of(job, tree)
    tails = list(_tails(tree, k, low, scope, lambda value, inner: (value, inner)))
    if len(tails) > 1 and (shared := _shared_equation(tree, k, low, job)):
        return [shared]
    parts = _tails(tree, k, low, scope, lambda value, inner: annihilator(value, inner, k))
    return [_class_equation(part) for part in parts]


def joined(equations: list[Equation], k: str) -> tuple[Operator, int]:
    """An operator for all classes, and where it starts to hold."""
    operators = [_in_index(equation, k) for equation in equations]
    action = shift_in(k, set().union(*(operator.symbols for operator in operators)))
    operators = [Operator(action, operator.coefficients) for operator in operators]
    operator = reduce(sum_operator, dict.fromkeys(operators))
    start = max(e.modulus * (e.start - 1) + e.residue + 1 for e in equations)
    cofactors = [c for part in operators for c in divmod(operator, part)[0].coefficients]
    return operator, _past_zeros([operator.leading, *(c.denominator for c in cofactors)], k, start)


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
        return [compute(merged(read(tree, inner), inner), inner)]

    for _, results in by_cases(Region.of({k: low}), on_region):
        yield from results


def _shared_equation(tree: Node, k: str, low: int, job: Job) -> Equation | None:
    """The telescoper of a sum often serves all classes, and is far smaller than what they give."""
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
    starts = [(_first_valid(b.scope.region, b.narrowing.excluded), b.scope.region) for b in bases]
    start = max(
        int(r.indices[0][1].subs({k: Affine.number(s - 1)}).constant) + 1 for s, r in starts
    )
    relations = tuple(relation for basis in bases for relation in basis.relations)
    return Equation(operator, _past_zeros([operator.leading], k, start), relations)


def _class_equation(part: Annihilator) -> Equation:
    ((k, index),) = part.region.indices
    symbols = set().union(*(c.symbols for c in part.coefficients))
    operator = Operator(shift_in(k, symbols), part.coefficients)
    start = _first_valid(part.region, part.excluded)
    return Equation(operator, start, part.relations, int(index.slope(k)), int(index.constant))


def _in_index(equation: Equation, k: str) -> Operator:
    """For the sequence that is 0 outside the class."""
    m, operator = equation.modulus, equation.operator
    coefficients = [ZERO] * (m * operator.order + 1)
    coefficients[::m] = [_stretched(c, k, m, equation.residue) for c in operator.coefficients]
    return Operator.of(operator.action, coefficients).primitive()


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


def _first_valid(region: Region, excluded: Iterable[Affine]) -> int:
    (k,) = region.variables
    roots = [int(-Fraction(plane.constant) / plane.slope(k) // 1) for plane in excluded]
    return max([region.minimum(Affine.variable(k)) or 0, *(root + 1 for root in roots)])


def _past_zeros(polynomials: list[RatFun], k: str, start: int) -> int:
    region = Region.of({k: start})
    planes = [plane for polynomial in polynomials for plane in zero_planes(polynomial, region)]
    return _first_valid(region, tuple(planes))

"""A homogeneous recurrence for any holonomic sequence in one index."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import reduce

from hyperls.algebra.actions import power_parts, shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun, horner, symbols_in
from hyperls.algebra.regions import Region
from hyperls.algorithms.closure import sum_operator
from hyperls.errors import Unsupported
from hyperls.proofs.annihilators import Annihilator, annihilator
from hyperls.proofs.basis import Basis
from hyperls.proofs.boundaries import Relation
from hyperls.records import Job
from hyperls.solver.jobs import scope_of
from hyperls.solver.sums.driven import Driven, driven_equation
from hyperls.solver.sums.tails import first_valid, on_tails, residue_class
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.zeros import zero_planes


@dataclass(frozen=True)
class Equation:
    """The operator annihilates the values at the indices modulus*k + residue, for k >= start."""

    operator: Operator
    start: int
    relations: tuple[Relation, ...]
    modulus: int = 1
    residue: int = 0


def sequence_equation(tree: Node, k: str, low: int, job: Job) -> tuple[Operator, int]:
    """(L, start), where L annihilates the formula at all k >= start.

    The leading coefficient has no zero there. All other names count as generic parameters.
    """
    if len(list(on_tails(tree, k, low, scope_of(job, tree), lambda value, _: value))) > 1:
        driven = driven_equation(tree, k, low, job)
        if driven is not None and driven.is_homogeneous:
            shared = shared_equation(driven)
            return shared.operator, shared.start
    equations = list(class_equations(tree, k, low, job))
    if len(equations) == 1 and equations[0].modulus == 1:
        return equations[0].operator, equations[0].start
    return joined(equations, k)


def class_equations(tree: Node, k: str, low: int, job: Job) -> Iterator[Equation]:
    scope = scope_of(job, tree)
    parts = on_tails(tree, k, low, scope, lambda value, inner: annihilator(value, inner, k))
    return map(_class_equation, parts)


def shared_equation(homogeneous: Driven) -> Equation:
    """It serves all residue classes, and is far smaller than what they give together."""
    operator = homogeneous.operator
    start = _past_zeros([operator.leading], operator.action.variable, homogeneous.start)
    return Equation(operator, start, homogeneous.relations)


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


def _class_equation(part: Annihilator) -> Equation:
    symbols = symbols_in(part.coefficients)
    operator = Operator(shift_in(part.variable, symbols), part.coefficients)
    start = first_valid(part.region, part.excluded)
    return Equation(operator, start, part.relations, *residue_class(part.region))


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


def _past_zeros(polynomials: list[RatFun], k: str, start: int) -> int:
    region = Region.of({k: start})
    planes = [plane for polynomial in polynomials for plane in zero_planes(polynomial, region)]
    return first_valid(region, planes)

"""A sum's recurrence L(S) = r with its boundary terms r, and what they rule out.

Combinations of hypergeometric terms, interlaced or not, split into similarity classes, and L
keeps each class. So if S is one, then for each term T of r there is a rational y with
L(y*T) = T. Source: Petkovsek, Wilf and Zeilberger, A = B, section 8.6.
"""

from dataclasses import dataclass
from math import lcm

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, product
from hyperls.algorithms.normal_forms import is_rational_ratio
from hyperls.algorithms.rational_solutions import rational_solutions
from hyperls.algorithms.recurrence_operators import section, twisted
from hyperls.errors import TooLarge, Unsupported
from hyperls.proofs.basis import Basis
from hyperls.proofs.boundaries import Relation
from hyperls.records import Job, Step
from hyperls.solver.jobs import scope_of
from hyperls.solver.sums.tails import first_valid, on_tails, residue_class
from hyperls.solver.sums.telescopers import applied, telescoper_of
from hyperls.syntax.binding import bound_range
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.constants import is_opaque
from hyperls.terms.function_writer import write_affine, write_factored
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.term import Term, substitute_integers


@dataclass(frozen=True)
class RightSide:
    """r at the index modulus*k + residue, for k >= start."""

    value: Combination
    modulus: int
    residue: int
    start: int
    relations: tuple[Relation, ...]


@dataclass(frozen=True)
class Driven:
    operator: Operator
    sides: tuple[RightSide, ...]

    @property
    def is_homogeneous(self) -> bool:
        return not any(side.value for side in self.sides)

    @property
    def start(self) -> int:
        return max(side.modulus * (side.start - 1) + side.residue + 1 for side in self.sides)

    @property
    def relations(self) -> tuple[Relation, ...]:
        return tuple(relation for side in self.sides for relation in side.relations)

    def right_side(self, index: Affine) -> Combination:
        """At an index whose slope is a multiple of every modulus."""
        side = next(s for s in self.sides if (index.constant - s.residue) % s.modulus == 0)
        inner = Affine.of(
            {k: slope // side.modulus for k, slope in index.terms},
            (index.constant - side.residue) // side.modulus,
        )
        return side.value.substitute({self.operator.action.variable: inner})


def driven_equation(total: Node, k: str, low: int, job: Job) -> Driven | None:
    """For a sum of one hypergeometric term. One telescoper serves all residue classes."""
    span = bound_range(total)
    if span is None or not is_call(total, "sum"):
        return None
    try:
        operator = telescoper_of(total.args[0], span, k, job)[0]
    except Unsupported:
        return None

    def right_side(value: Combination, scope: Scope) -> RightSide:
        basis = Basis(scope)
        reduced = basis.reduce(value)
        start = first_valid(scope.region, basis.narrowing.excluded)
        return RightSide(reduced, *residue_class(scope.region), start, tuple(basis.relations))

    sides = tuple(on_tails(applied(operator, total), k, low, scope_of(job, total), right_side))
    return None if any(side.value.atoms for side in sides) else Driven(operator, sides)


def obstruction(equation: Driven) -> tuple[Step, ...]:
    """A proof that the sum is no combination of hypergeometric terms; empty if there is none.

    It is also left empty where a term of r is similar to a solution of L, up to (-1)^n, for that
    is where harmonic numbers come in.
    """
    operator = equation.operator
    if equation.is_homogeneous or operator.order < 1 or not operator.coefficients[0]:
        return ()
    side = min((s for s in equation.sides if s.value), key=lambda s: len(s.value))
    m, k = lcm(*(s.modulus for s in equation.sides)), operator.action.variable
    index = Affine.variable(k) * m + side.residue
    strided, right = _in_class(equation, index, m)
    for term in sorted(right, key=lambda term: term.coefficient.size)[:2]:
        if _is_isolated(term, right, k) and _is_unreachable(strided, term, k):
            place = f"At the indices `{to_hyp(write_affine(index))}`, the" if m > 1 else "The"
            text = (
                f"{place} right-hand side holds a term that is similar to none of its others. A "
                "combination of hypergeometric terms would hold a rational multiple of it that "
                "solves the recurrence for this term alone. Abramov's algorithm shows that there "
                "is none. Up to a rational factor, the term's ratio is"
            )
            return (Step(text, write_factored(term.kernel_step(k), k)),)
    return ()


def _in_class(equation: Driven, index: Affine, m: int) -> tuple[Operator, Combination]:
    """M = U*L has only shifts by m, so M(S) = U(r) stays within a residue class."""
    operator, k = equation.operator, equation.operator.action.variable
    strided = section(operator, m).coefficients if m > 1 else operator.coefficients
    spread = [ZERO] * (m * (len(strided) - 1) + 1)
    spread[::m] = strided
    cofactor = divmod(Operator.of(operator.action, spread), operator)[0]
    parts = (
        equation.right_side(index + i).scaled(substitute_integers(u, {k: index}))
        for i, u in enumerate(cofactor.coefficients)
        if u
    )
    right = unified(Combination.total(parts), Scope.formal({k: 0}))
    coefficients = [substitute_integers(c, {k: index}) for c in strided]
    return Operator.of(operator.action, coefficients), right


def _is_isolated(term: Term, value: Combination, k: str) -> bool:
    quotients = [term.kernel_step(k) / other.kernel_step(k) for other in value if other is not term]
    is_plain = not any(is_opaque(symbol) for q in quotients for symbol in q.symbols)
    return is_plain and not any(is_rational_ratio(q, k) for q in quotients)


def _is_unreachable(operator: Operator, term: Term, k: str) -> bool:
    ratio = term.kernel_step(k)
    symbols = operator.symbols | ratio.symbols | term.coefficient.symbols
    if any(map(is_opaque, symbols)) or not operator.coefficients[0]:
        return False
    above, below = ratio.above().expand(), ratio.below().expand()
    side = term.coefficient * product(Shift(k).apply(below, i) for i in range(operator.order))
    try:
        whole = Operator(shift_in(k, symbols), operator.coefficients)
        if rational_solutions(twisted(whole, above, below), [side]):
            return False
        return not rational_solutions(twisted(whole, -above, below))
    except (TooLarge, Unsupported):
        return False

"""What can hide a closed form from a search that is complete over its own field."""

from collections import Counter

from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun, horner, minimal_polynomial
from hyperls.algorithms.field_extensions import UNKNOWN, Field, defining_coefficients
from hyperls.algorithms.interlacing import interlaced_solutions, limits_at_one
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.recurrence_operators import (
    Edge,
    edges_at_infinity,
    edges_at_zero,
    section,
    shift_of,
    size_of,
)
from hyperls.syntax.printer import to_hyp
from hyperls.terms.constants import PI, E, is_opaque
from hyperls.terms.function_writer import write_function

_MAX_SIZE = 300  # of an operator that is searched again in roots of q^n


def hidden_relation(operator: Operator) -> str | None:
    """The search takes every constant that is not algebraic for a free parameter."""
    generators = Field.of(operator.coefficients).generators
    symbols = operator.symbols.union(
        *(c.symbols for g in generators for c in defining_coefficients(g))
    )
    harmless = set() if PI.symbols <= symbols else E.symbols
    for symbol in sorted(symbols - harmless):
        if is_opaque(symbol) and minimal_polynomial(symbol) is None:
            constant = to_hyp(write_function(RatFun.symbol(symbol)))
            return f"the constant `{constant}` may obey a relation that is not known here"
    return None


def fractional_powers(operator: Operator) -> str | None:
    """A term such as (a; sqrt(q))_n has a ratio in q^(n/2), and comes with its conjugates."""
    shift = shift_of(operator)
    if shift.base is None or operator.order < 2:
        return None
    field = Field.of(operator.coefficients)
    room = operator.order - term_solutions(operator).dimension
    for edges in (edges_at_infinity(operator), edges_at_zero(operator)):
        room = min(room, max(_cluster(edge, shift.base, field) for edge in edges))
    if room < 2:
        return None
    reason = f"a closed form may hold fractional powers of `{shift.unknown}`"
    if any(shift.base in c.symbols for g in field.generators for c in defining_coefficients(g)):
        return reason
    if size_of(operator) > _MAX_SIZE:
        return reason
    for degree in range(2, room + 1):
        finer = {s: RatFun.symbol(s) ** degree for s in (shift.base, shift.unknown)}
        refined = Operator.of(shift, [c.subs(finer) for c in operator.coefficients])
        for period, found in interlaced_solutions(refined):
            plain = operator if period == 1 else section(operator, period)
            at_most = sum(family.size for family in found.families)
            if found.gap or (at_most and at_most > term_solutions(plain).dimension):
                return reason
    return None


def _cluster(edge: Edge, base: str, field: Field) -> int:
    """At most so many of its roots differ only by roots of unity and rational powers of q."""
    if field.generators:
        return len(edge.characteristic) - 1
    sizes = []
    for limit in limits_at_one(edge, base):
        squares, irrational = Counter[RatFun](), 0
        for part, count in field.factors(horner(limit, RatFun.symbol(UNKNOWN)), UNKNOWN).items():
            if part.degree(UNKNOWN) == 1:
                squares[part.coefficients(UNKNOWN)[0] ** 2] += count
            else:
                irrational += count * part.degree(UNKNOWN)
        sizes.append(irrational + max(squares.values(), default=0))
    return max(sizes)

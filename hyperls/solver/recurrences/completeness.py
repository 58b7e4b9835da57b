"""What can hide a closed form from a search that is complete over its own field."""

from itertools import combinations

from hyperls.algebra.actions import Shift, logarithm
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun, horner, minimal_polynomial
from hyperls.algorithms.field_extensions import Field, defining_coefficients
from hyperls.algorithms.interlacing import interlaced_solutions
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.recurrence_operators import (
    Edge,
    edges_at_infinity,
    edges_at_zero,
    section,
    shift_of,
)
from hyperls.syntax.printer import to_hyp
from hyperls.terms.constants import PI, E, is_opaque
from hyperls.terms.function_writer import write_function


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
    if shift.base is None:
        return None
    known = term_solutions(operator).dimension
    field = Field.of(operator.coefficients)
    if operator.order - known < 2 or not all(
        any(_has_cluster(edge, shift, field) for edge in edges)
        for edges in (edges_at_infinity(operator), edges_at_zero(operator))
    ):
        return None
    reason = f"a closed form may hold fractional powers of `{shift.unknown}`"
    if any(shift.base in c.symbols for g in field.generators for c in defining_coefficients(g)):
        return reason
    for degree in range(2, operator.order - known + 1):
        finer = {s: RatFun.symbol(s) ** degree for s in (shift.base, shift.unknown)}
        refined = Operator.of(shift, [c.subs(finer) for c in operator.coefficients])
        for period, found in interlaced_solutions(refined):
            plain = operator if period == 1 else section(operator, period)
            at_most = sum(family.size for family in found.families)
            if found.gap or (at_most and at_most > term_solutions(plain).dimension):
                return reason
    return None


def _has_cluster(edge: Edge, shift: Shift, field: Field) -> bool:
    """Whether two of its roots may differ only by a root of unity and a rational power of q."""
    assert shift.base is not None
    x = shift.unknown
    if len(edge.characteristic) == 2:
        return False
    parts = field.factors(horner(edge.characteristic, RatFun.symbol(x)), x)
    is_split = all(part.degree(x) == count == 1 for part, count in parts.items())
    if edge.slope.denominator > 1 or field.generators or not is_split:
        return True
    roots = [part.coefficients(x)[0] for part in parts]
    return any(logarithm((a / b) ** 2, shift.base) is not None for a, b in combinations(roots, 2))

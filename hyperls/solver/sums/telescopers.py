"""Zeilberger's search on a summand, before any bounds are looked at."""

from hyperls.algebra.actions import shift_in
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Undecided
from hyperls.algorithms.telescoper import zeilberger
from hyperls.errors import Obstacle, Unsupported
from hyperls.records import Job
from hyperls.solver.sums.formal import formal_scope, formal_term
from hyperls.syntax import build
from hyperls.syntax.binding import Range, substitute
from hyperls.syntax.tree import Call, Node
from hyperls.terms.atoms import symmetrized
from hyperls.terms.function_writer import write_function
from hyperls.terms.reader import read_affine
from hyperls.terms.term import Term


def telescoper_of(summand: Node, span: Range, n: str, job: Job) -> tuple[Operator, RatFun]:
    """For the summand, or for its symmetric part on the range if that is a q-term."""
    term = formal_term(summand, job, span.variable, n)
    try:
        ends = read_affine(build.add(span.low, span.high), formal_scope(job, [n]))
        term = symmetrized(term, span.variable, ends)
    except (Obstacle, Undecided):
        pass
    if not term.coefficient:
        raise Unsupported("the terms of this sum cancel in pairs")
    return telescope(term, span.variable, n)


def telescope(term: Term, k: str, n: str) -> tuple[Operator, RatFun]:
    inner, outer = term.step(k), term.step(n)
    symbols = inner.symbols | outer.symbols
    for pole in factor(term.coefficient.denominator).factors:
        if {k, n} <= pole.symbols and (pole.partial(k) / pole.partial(n)).as_fraction() is None:
            # Abramov (2003): unless such a pole telescopes away, there is no telescoper at all.
            return zeilberger(shift_in(k, symbols), inner, shift_in(n, symbols), outer, 2)
    return zeilberger(shift_in(k, symbols), inner, shift_in(n, symbols), outer)


def applied(operator: Operator, formula: Node) -> Node:
    """The operator applied to a formula, with nothing simplified."""
    n = operator.action.variable
    parts = [
        Call("*", (write_function(c, n), shifted(formula, n, j)))
        for j, c in enumerate(operator.coefficients)
        if c
    ]
    return Call("+", tuple(parts)) if len(parts) > 1 else parts[0]


def shifted(formula: Node, name: str, steps: int) -> Node:
    return substitute(formula, {name: build.add(name, steps)}) if steps else formula

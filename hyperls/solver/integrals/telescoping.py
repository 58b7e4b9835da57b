"""Recurrences and differential equations of integrals, by the algorithm of Almkvist and Zeilberger.

A telescoper L turns the integrand into a derivative G'. Then L applied to the integral is the
increase of G between the ends, if every integral that L touches converges.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count, islice

from hyperls.algebra.actions import Action, Derivation, Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.telescoper import MAX_ORDER
from hyperls.errors import Undefined, Unsupported
from hyperls.records import Step
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import Monomial, is_rational, monomial_value, names_behind
from hyperls.solver.functions.values import Values
from hyperls.solver.integrals.antiderivatives import (
    Summand,
    reduced,
    solve_gosper,
    summands,
)
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.ends import convergent_pieces, increase
from hyperls.solver.integrals.pieces import Piece, preparation, require_fixed_ends
from hyperls.solver.recurrences.residue_classes import at_index
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Name, Node
from hyperls.terms.function_writer import write_function, write_operator

MAX_STRIDE = 4
MAX_VISITS = 2


@dataclass(frozen=True)
class Equation:
    """operator(integral) = right."""

    operator: Operator
    right: Node
    proof: tuple[Step, ...]


def integral_equation(
    node: Node, pieces: list[Piece], action: Action, demands: Demands
) -> Equation:
    pieces = convergent_pieces(pieces, demands)
    require_fixed_ends(pieces, action.variable)
    operator = Operator(action, (ONE,))
    for piece in pieces:
        operator = telescoper(piece.integrand, piece.field(demands.facts), operator)
    right, proof = ZERO, [preparation(node, pieces)]
    for piece in pieces:
        images = islice(_images(piece.integrand, action), 1, operator.order + 1)
        try:
            convergent_pieces([replace(piece, integrand=image) for image in images], demands)
        except Undefined:
            raise Unsupported("The equation would hold an integral that diverges.") from None
        field = piece.field(demands.facts)
        certificate = antiderivative_of(operator, piece.integrand, field)
        right += increase(certificate, piece.interval, demands)
        proof.append(telescoping_step(operator, piece, certificate))
    proof.append(Step("Each integral converges, so integrate, and take the limits at the ends."))
    return Equation(operator, write_function(right), tuple(proof))


def telescoping_step(operator: Operator, piece: Piece, certificate: Node) -> Step:
    name = operator.action.variable
    left = write_operator(operator, lambda at: _at(piece.integrand, name, at))
    equation = build.call("=", left, build.call("diff", certificate, piece.variable))
    return Step("The integrand telescopes:", equation)


def telescoper(integrand: Node, field: Field, start: Operator) -> Operator:
    """A left multiple of `start` that turns the integrand into a derivative, a term at a time."""
    operator, outer = start, start.action.variable
    rest = reduced(_applied(start, integrand, field), field)[1]
    visits: Counter[tuple[Monomial, Monomial]] = Counter()
    while rest:
        if operator.order > MAX_ORDER:
            raise Unsupported(f"There is no telescoper of order up to {MAX_ORDER}.")
        constants = [
            s
            for s in rest.symbols - {outer}
            if outer in names_behind(s) and field.x not in names_behind(s)
        ]
        first = summands(rest, field, *constants)[0]
        visits[first[1:]] += 1
        if visits[first[1:]] > MAX_VISITS:  # as with a Bessel function
            raise Unsupported("The integrand is not hyperexponential, and no telescoper was found.")
        step = _term_telescoper(first, field, start.action)
        operator = step * operator
        rest = reduced(_applied(step, write_function(rest), field), field)[1]
    return operator.scaled(operator.leading.inverse()).primitive()


def antiderivative_of(operator: Operator, integrand: Node, field: Field) -> Node:
    total, rest = reduced(_applied(operator, integrand, field), field)
    if rest:
        raise Unsupported("The telescoper leaves no derivative.")
    return field.write(total)


def _term_telescoper(summand: Summand, field: Field, action: Action) -> Operator:
    """Shifts that are no rational multiples of the term are left out, as n + 1 is for t^(n/2)."""
    kernel, outer = monomial_value(summand.kernel), action.variable
    multipliers: dict[int, RatFun] = {}
    images = _images(write_function(summand.term), action)
    for order, image in enumerate(islice(images, MAX_ORDER + 1)):
        multiplier = field.element(image) / kernel
        if field.is_rational(multiplier) and is_rational(multiplier, outer):
            multipliers[order] = multiplier
            if found := solve_gosper(kernel, list(multipliers.values()), field):
                weights = dict(zip(multipliers, found.coefficients, strict=True))
                return Operator.of(action, [weights.get(j, ZERO) for j in range(order + 1)])
        elif isinstance(action, Derivation) or order - max(multipliers, default=0) >= MAX_STRIDE:
            kind = "hypergeometric" if isinstance(action, Shift) else "hyperexponential"
            raise Unsupported(f"`{to_hyp(field.write(summand.term))}` is not {kind} in `{outer}`.")
    raise Unsupported(f"There is no telescoper of order up to {MAX_ORDER}.")


def _at(node: Node, name: str, point: Node) -> Node:
    """With n + 2 in place of (n + 1) + 1."""
    return node if point == Name(name) else at_index(node, name, Values().read(point))


def _applied(operator: Operator, node: Node, field: Field) -> RatFun:
    pairs = zip(operator.coefficients, _images(node, operator.action), strict=False)
    return sum((c * field.element(image) for c, image in pairs if c), ZERO)


def _images(node: Node, action: Action) -> Iterator[Node]:
    """The shifts or derivatives, from order 0 on."""
    name, field = action.variable, Field(action.variable)
    image = node
    for order in count(1):
        yield image
        if isinstance(action, Shift):
            image = substitute(node, {name: build.add(name, order)})
        else:
            image = field.write(field.derivative(field.element(image)))

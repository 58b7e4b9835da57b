"""Recurrences and differential equations of integrals, by the algorithm of Almkvist and Zeilberger.

A telescoper L turns the integrand into a derivative G'. Then L applied to the integral is the
increase of G between the ends, if every integral that L touches converges.
"""

from dataclasses import dataclass

from hyperls.algebra.actions import Action, Derivation, Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.telescoper import MAX_ORDER, zeilberger
from hyperls.errors import Unsupported
from hyperls.numeric.derivative import derivative
from hyperls.proofs.certificates import check_certificate
from hyperls.records import Step
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import is_rational, names_behind, names_in
from hyperls.solver.integrals.antiderivatives import (
    logarithmic_derivative,
    reduced,
    summands,
)
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.ends import convergent_pieces, increase
from hyperls.solver.integrals.pieces import Piece
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node
from hyperls.terms.function_writer import write_combination, write_function

MAX_STRIDE = 4


@dataclass(frozen=True)
class Equation:
    """operator(integral) = right."""

    operator: Operator
    right: Node
    proof: tuple[Step, ...]


def integral_equation(pieces: list[Piece], action: Action, demands: Demands) -> Equation:
    pieces = convergent_pieces(pieces, demands)
    ends = (end for p in pieces for end in (p.interval.low, p.interval.high) if end is not None)
    if any(action.variable in names_in(end) for end in ends):
        raise Unsupported(f"A singular point of the integrand moves with `{action.variable}`.")
    operator = Operator(action, (ONE,))
    for piece in pieces:
        operator = telescoper(piece.integrand, piece.field(demands.facts), operator)
    right, proof = ZERO, []
    for piece in pieces:
        images = _images(piece.integrand, action, operator.order)
        convergent_pieces([Piece(image, piece.interval) for image in images[1:]], demands)
        field = piece.field(demands.facts)
        certificate = antiderivative_of(operator, piece.integrand, field)
        right += increase(certificate, piece.interval, demands)
        proof.append(telescoping_step(operator, piece, certificate))
    proof.append(Step("Each integral converges, so integrate, and take the limits at the ends."))
    return Equation(operator, write_function(right), tuple(proof))


def telescoping_step(operator: Operator, piece: Piece, certificate: Node) -> Step:
    images = _images(piece.integrand, operator.action, operator.order, is_formal=True)
    left = write_combination(operator.coefficients, images, operator.action.variable)
    equation = build.call("=", left, build.call("diff", certificate, piece.variable))
    return Step("The integrand telescopes:", equation)


def telescoper(integrand: Node, field: Field, start: Operator) -> Operator:
    """A left multiple of `start` that turns the integrand into a derivative, a term at a time."""
    operator, outer = start, start.action.variable
    rest = reduced(_applied(start, integrand, field), field)[1]
    while rest:
        if operator.order > MAX_ORDER:
            raise Unsupported(f"There is no telescoper of order up to {MAX_ORDER}.")
        constants = [
            s
            for s in rest.symbols - {outer}
            if outer in names_behind(s) and field.x not in names_behind(s)
        ]
        factor_ = _term_telescoper(summands(rest, field, *constants)[0].term, field, start.action)
        operator = factor_ * operator
        rest = reduced(_applied(factor_, write_function(rest), field), field)[1]
    return operator.scaled(operator.leading.inverse()).primitive()


def antiderivative_of(operator: Operator, integrand: Node, field: Field) -> Node:
    total, rest = reduced(_applied(operator, integrand, field), field)
    if rest:
        raise Unsupported("The telescoper leaves no derivative.")
    return field.write(total)


def _term_telescoper(term: RatFun, field: Field, action: Action) -> Operator:
    inner, step = Derivation(field.x), logarithmic_derivative(term, field)
    outer, tree = action.variable, write_function(term)
    for stride in range(1, MAX_STRIDE + 1) if isinstance(action, Shift) else (1,):
        ratio = field.element(_images(tree, action, stride)[-1]) / term
        if is_rational(ratio, field.x, outer) and is_rational(step, field.x, outer):
            break
    else:
        kind = "hypergeometric" if isinstance(action, Shift) else "hyperexponential"
        raise Unsupported(f"`{to_hyp(field.write(term))}` is not {kind} in `{outer}`.")
    # With n = stride*m, the term is hypergeometric in m.
    stretched = {outer: RatFun.symbol(outer) * stride}
    step, ratio = step.subs(stretched), ratio.subs(stretched)
    found, certificate = zeilberger(inner, factor(step), action, factor(ratio))
    check_certificate(inner, step, found, ratio, certificate)
    spread = [ZERO] * (stride * found.order + 1)
    spread[::stride] = [c.subs({outer: RatFun.symbol(outer) / stride}) for c in found.coefficients]
    return Operator(action, tuple(spread))


def _applied(operator: Operator, node: Node, field: Field) -> RatFun:
    images = _images(node, operator.action, operator.order)
    pairs = zip(operator.coefficients, images, strict=True)
    return sum((c * field.element(image) for c, image in pairs if c), ZERO)


def _images(node: Node, action: Action, order: int, *, is_formal: bool = False) -> list[Node]:
    """The shifts or derivatives from order 0 on. Formal derivatives are not carried out."""
    name, images = action.variable, [node]
    for j in range(1, order + 1):
        if isinstance(action, Shift):
            images.append(substitute(node, {name: build.add(name, j)}))
        elif is_formal:
            images.append(
                Call("diff", (node, build.call("$", name, j) if j > 1 else build.node(name)))
            )
        else:
            field = Field(name)
            images.append(field.write(field.element(derivative(images[-1], name))))
    return images

"""Antiderivatives of sums of hyperexponential terms, times logarithms and the like.

Each term goes through the continuous Gosper algorithm, with the derivatives of a few logarithms,
inverse sines and error functions as further right-hand sides. Factors such as ln(t) go by parts.
Source: Almkvist and Zeilberger, The method of differentiating under the integral sign (1990).
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hyperls.algebra.actions import Derivation
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.algorithms.telescoper import Telescoping, parametrized_gosper
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.certificates import check_certificate
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.paths import Path
from hyperls.solver.functions.symbols import Monomial, is_rational, monomial_value
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.constants import E, as_power
from hyperls.terms.function_writer import write_function

MAX_STEPS = 200
MAX_RETURNS = 3


class Summand(NamedTuple):
    """coefficient * kernel * cofactor. The kernel holds the powers, the cofactor the rest."""

    coefficient: RatFun
    kernel: Monomial
    cofactor: Monomial

    @property
    def term(self) -> RatFun:
        return self.coefficient * monomial_value(self.kernel)

    @property
    def value(self) -> RatFun:
        return self.term * monomial_value(self.cofactor)


def summands(function: RatFun, field: Field, *constants: str) -> list[Summand]:
    """Those of the highest degree in logarithms and the like come first."""
    found = []
    for monomial, coefficient in field.terms(function, *constants).items():
        kernel = tuple((s, e) for s, e in monomial if as_power(s) or s in constants)
        found.append(Summand(coefficient, kernel, tuple(p for p in monomial if p not in kernel)))
    return sorted(found, key=lambda summand: -sum(count for _, count in summand.cofactor))


def solve_gosper(kernel: RatFun, multipliers: list[RatFun], field: Field) -> Telescoping | None:
    """c_j and R with sum c_j * multiplier_j * kernel = (R * kernel)', and the last c_j not 0."""
    derivation = Derivation(field.unknown)
    speed = field.derivative(RatFun.symbol(field.unknown))
    step = field.derivative(kernel) / (kernel * speed)
    if not all(map(field.is_rational, (step, *multipliers))):
        shown = to_hyp(field.write(kernel))
        raise Unsupported(f"`{shown}` is not hyperexponential in `{field.x}`.")
    sides = [multiplier / speed for multiplier in multipliers]
    found = parametrized_gosper(derivation, factor(step), tuple(map(factor, sides))).found
    if found is None or not found.coefficients[-1]:
        return None
    if exact := sum((c * side for c, side in zip(found.coefficients, sides, strict=True)), ZERO):
        exact_step, identity = step + derivation.apply(exact) / exact, Operator(derivation, (ONE,))
        check_certificate(derivation, exact_step, identity, ZERO, found.certificate / exact)
    return found


def reduced(function: RatFun, field: Field, path: Path | None = None) -> tuple[RatFun, RatFun]:
    """(G, rest) with function = G' + rest. With a path, G may hold new functions."""
    total = rest = ZERO
    visits: dict[tuple[Monomial, Monomial], int] = {}
    for _ in range(MAX_STEPS):
        if not function:
            break
        summand = summands(function, field)[0]
        count = visits[summand[1:]] = visits.get(summand[1:], 0) + 1
        part = _by_parts(summand, field, path) if count <= MAX_RETURNS else None
        if part is None:
            rest, function = rest + summand.value, function - summand.value
        else:
            total, function = total + part, function - field.derivative(part)
    return total, rest + function


def _by_parts(summand: Summand, field: Field, path: Path | None) -> RatFun | None:
    """A function whose derivative starts with the summand."""
    kernel = monomial_value(summand.kernel)
    known = dict(_primitives(summand, field, path)) if path and field.unknown == field.x else {}
    found = solve_gosper(kernel, [*known.values(), summand.coefficient], field)
    if found is None:
        return None
    *weights, scale = found.coefficients
    part = found.certificate * kernel
    powers = dict(summand.cofactor)
    for weight, primitive in zip(weights, known, strict=True):
        count = sum(powers.get(symbol, 0) for symbol in primitive.symbols)
        part -= weight * primitive / (count + 1)
    return part * monomial_value(summand.cofactor) / scale


def _primitives(summand: Summand, field: Field, path: Path) -> Iterator[tuple[RatFun, RatFun]]:
    """Functions whose derivatives are rational multiples of the kernel, with those multiples."""
    kernel = monomial_value(summand.kernel)
    for tree in _candidates(summand, field, path):
        with suppress(Obstacle):
            primitive = field.read(tree)
            multiple = field.derivative(primitive) / kernel
            if multiple and is_rational(multiple, field.x):
                path.require_analytic(tree)
                yield primitive, multiple


def _candidates(summand: Summand, field: Field, path: Path) -> Iterator[Node]:
    t = field.x
    if not summand.kernel:
        for pole in factor(summand.coefficient.denominator).part_in(t).factors:
            yield _logarithm(write_function(pole), path)
            if pole.degree(t) == 2:
                yield _of_quadratic(pole, field, path, is_root=False)
        return
    powers = [(power, count) for s, count in summand.kernel if (power := as_power(s))]
    exponent = sum((p.exponent * count for p, count in powers if p.base == E), ZERO)
    radicand = product(p.base for p, _ in powers if p.base != E)
    if not all(is_rational(p, t) and t not in p.denominator.symbols for p in (exponent, radicand)):
        return
    if not exponent and radicand.degree(t) == 2:
        yield _of_quadratic(radicand, field, path, is_root=True)
    elif exponent and exponent.degree(t) + radicand.degree(t) == 2:
        yield _error_function(exponent, radicand, field)


def _error_function(exponent: RatFun, radicand: RatFun, field: Field) -> Node:
    """For exp(quadratic), and for exp(linear)/sqrt(linear)."""
    *lower, size = exponent.coefficients(field.x)
    if len(lower) == 2:
        core = write_function(RatFun.symbol(field.x) + lower[1] / (2 * size))
    else:
        size /= radicand.coefficients(field.x)[-1]
        core = build.call("sqrt", write_function(radicand))
    head, sign = ("erfi", 1) if field.facts.sign(size) == 1 else ("erf", -1)
    return build.call(head, build.mul(_root(size * sign, field), core))


def _of_quadratic(polynomial: RatFun, field: Field, path: Path, *, is_root: bool) -> Node:
    """An antiderivative of a multiple of 1/polynomial, or of 1/sqrt(polynomial)."""
    c, b, a = polynomial.coefficients(field.x)
    slope, discriminant = write_function(polynomial.partial(field.x)), b * b - 4 * a * c
    if is_root and field.facts.sign(a) == -1:
        return build.call("arcsin", build.div(slope, _root(discriminant, field)))
    if field.facts.sign(discriminant) != 1:
        ratio = build.div(slope, _root(-discriminant, field))
        return build.call("arcsinh" if is_root else "arctan", ratio)
    if is_root:
        root = build.mul(2, _root(a, field), build.call("sqrt", write_function(polynomial)))
        return _logarithm(build.add(slope, build.mul(_sign(slope, path), root)), path)
    root = _root(discriminant, field)
    return build.sub(*(_logarithm(build.add(slope, r), path) for r in (root, build.neg(root))))


def _root(function: RatFun, field: Field) -> Node:
    """Some square root, without a radical where there is one."""
    parts = factor(function)
    square = product(part ** (count // 2) for part, count in parts.factors.items())
    return write_function(square * field.power(function / square**2, ONE / 2))


def _logarithm(argument: Node, path: Path) -> Node:
    """Of the argument or of its negative, whichever has a positive real part."""
    logarithm = build.call("ln", build.mul(_sign(argument, path), argument))
    try:
        path.require_analytic(logarithm)
    except Obstacle:
        return build.call("ln", build.neg(argument))
    return logarithm


def _sign(node: Node, path: Path) -> int:
    try:
        return path.sign(node) or 1
    except Obstacle:
        return 1

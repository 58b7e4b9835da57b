"""A basis of the solutions of a homogeneous linear differential equation.

The equation has constant coefficients, or is Bessel's in disguise, or is hypergeometric, or has a
solution with a rational logarithmic derivative, which lowers its order. `dsolve` checks the result.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations

from hyperls.algebra.actions import Derivation
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, product
from hyperls.algorithms.exponential_solutions import Exponential, exponential_solutions
from hyperls.algorithms.field_extensions import UNKNOWN
from hyperls.errors import Unsupported
from hyperls.solver.general.antiderivatives import proposed_integral
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.solver.general.roots import roots, square_root
from hyperls.syntax import build
from hyperls.syntax.build import add, call, mul, neg, power, sub
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_expanded, write_function


@dataclass
class Basis:
    """The functions are linearly independent wherever none of the `divisors` is 0."""

    functions: list[Node]
    divisors: list[Node] = field(default_factory=list)


def solution_basis(operator: Operator, centre: RatFun = ZERO) -> Basis:
    """Radicands are positive at the centre, where that can be told. Raises Unsupported."""
    operator, x = operator.primitive(), operator.action.variable
    if x not in operator.symbols:
        return _with_constant_coefficients(operator)
    if not operator.coefficients[0]:
        return _completed(operator, [Exponential(x, ZERO, {})], centre)
    known = exponential_solutions(operator)
    if len(known) == operator.order:
        return _completed(operator, known, centre)
    if operator.order == 1:
        return Basis([_with_rate(-operator.coefficients[0] / operator.leading, x, centre)])
    for method in (_bessel, _in_new_variable) if operator.order == 2 else ():
        if basis := method(operator, centre):
            return basis
    return _completed(operator, known, centre) if known else _hypergeometric(operator)


def _with_constant_coefficients(operator: Operator) -> Basis:
    x, functions, rates = operator.action.variable, list[Node](), list[Node]()
    characteristic = horner(operator.coefficients, RatFun.symbol(UNKNOWN))
    for part, count in factor(characteristic).part_in(UNKNOWN).sorted():
        found = _characteristic_roots(part.coefficients(UNKNOWN))
        functions += [mul(power(x, i), f) for i in range(count) for f in _real_forms(found, x)]
        rates += found
    return Basis(functions, [tidy(sub(a, b)) for a, b in combinations(rates, 2)])


def _characteristic_roots(coefficients: Sequence[RatFun]) -> list[Node]:
    """With `I*sqrt(a)` for `sqrt(-a)`, which gives cosines."""
    if len(coefficients) == 3:
        centre = -coefficients[1] / (2 * coefficients[2])
        if not (square := coefficients[0] / coefficients[2] - centre**2).looks_negative:
            height = mul("I", _root(square))
            return [add(write_function(centre), y) for y in (height, neg(height))]
    return roots([write_function(c) for c in coefficients])


def _real_forms(rates: Sequence[Node], x: str) -> list[Node]:
    """exp(rate*x) for each, but a cosine and a sine for u + I*v and u - I*v."""
    quotients = Quotients()
    pairs = [(*quotients.read(rate).coefficients("I"), ZERO, ZERO)[:2] for rate in rates]
    functions: list[Node] = []
    for rate, (u, v) in zip(rates, pairs, strict=True):
        if not v or (u, -v) not in pairs:
            functions.append(_exp(mul(rate, x)))
        elif not v.looks_negative:
            growth, angle = (mul(quotients.shortest(part), x) for part in (u, v))
            functions += [mul(_exp(growth), call(head, angle)) for head in ("cos", "sin")]
    return functions


def _completed(operator: Operator, known: Sequence[Exponential], centre: RatFun) -> Basis:
    """If y is a solution, the derivatives of the others over y solve an equation of lower order."""
    if not known:
        return solution_basis(operator, centre) if operator.order else Basis([])
    (first, *others), action = known, operator.action
    twisted, step = Operator(action, ()), Operator.of(action, [first.rate, ONE])
    for coefficient in reversed(operator.coefficients):
        twisted = twisted * step + Operator.of(action, [coefficient])
    gaps = [other.rate - first.rate for other in others]
    slopes = [other.times(first, -1).scaled(gap) for other, gap in zip(others, gaps, strict=True)]
    lower = _completed(Operator.of(action, twisted.coefficients[1:]), slopes, centre)
    functions = [_written(solution, centre) for solution in known]
    for slope in lower.functions[len(slopes) :]:
        functions.append(_without_number(mul(functions[0], proposed_integral(slope, first.x))))
    return Basis(functions, [*lower.divisors, *(write_function(gap.numerator) for gap in gaps)])


def _bessel(operator: Operator, centre: RatFun) -> Basis | None:
    """u'' + (c*x^(2*m) + d)/x^2*u = 0 is solved by sqrt(x)*BesselJ(v, sqrt(c)/m*x^m).

    Here (m*v)^2 = 1/4 - d, and u is y times the factor that removes the term y' (DLMF 10.13).
    """
    x = operator.action.variable
    variable = RatFun.symbol(x)
    q, p = (c / operator.leading for c in operator.coefficients[:2])
    invariant = variable**2 * (q - p**2 / 4 - p.derivative(x) / 2)
    growth = variable * invariant.derivative(x)
    twice = (variable * growth.derivative(x) / growth).as_integer() if growth else None
    if not twice:
        return None
    m, c, d = RatFun.of(twice) / 2, growth / twice / variable**twice, invariant - growth / twice
    is_modified = c.looks_negative
    size = _root((-c if is_modified else c) / m**2)
    argument = mul(size, power(x, write_function(m)))
    if not d and twice == 2:
        heads = ("cosh", "sinh") if is_modified else ("cos", "sin")
        functions = [call(head, argument) for head in heads]
    elif not d and twice == 3 and c in (1, -1):
        functions = [call(head, mul(write_function(-c), x)) for head in ("AiryAi", "AiryBi")]
    else:
        heads = ("BesselI", "BesselK") if is_modified else ("BesselJ", "BesselY")
        functions = [call(head, _root((ONE / 4 - d) / m**2), argument) for head in heads]
        p -= 1 / variable
    weight = _with_rate(-p / 2, x, centre)
    return Basis([mul(weight, function) for function in functions], [size])


def _in_new_variable(operator: Operator, centre: RatFun) -> Basis | None:
    """If q' + 2*p*q = 0, then y'' + p*y' + q*y = 0 is y'' + y = 0 in t, the integral of sqrt(q)."""
    x = operator.action.variable
    q, p = (c / operator.leading for c in operator.coefficients[:2])
    if q.derivative(x) + 2 * p * q:
        return None
    powers = {_positive_at(base, x, centre): e for base, e in factor(q).part_in(x).factors.items()}
    scale = q / product(base**e for base, e in powers.items())
    slope = Exponential(x, ZERO, {base: RatFun.of(e) / 2 for base, e in powers.items()})
    size = _root(-scale if scale.looks_negative else scale)
    t = mul(size, proposed_integral(_written(slope, centre), x))
    if scale.looks_negative:
        return Basis([_exp(t), _exp(neg(t))], [size])
    return Basis([call("cos", t), call("sin", t)], [size])


def _hypergeometric(operator: Operator) -> Basis:
    """If it maps x^r to P(r)*x^r + Q(r)*x^(r+m), each root of P starts a series in x^m."""
    x, r = operator.action.variable, RatFun.symbol(UNKNOWN)
    image = operator.on_term(r / RatFun.symbol(x)).numerator.coefficients(x)
    ends = [(i, c) for i, c in enumerate(image) if c]
    if len(ends) != 2:
        raise Unsupported("No solution was found.")
    (low, p), (high, q) = ends
    starts, stops, m = _linear_roots(p), _linear_roots(q), high - low
    gaps = [(a - b) / m for a, b in combinations(starts, 2)]
    if len(starts) < operator.order or any(gap.as_integer() is not None for gap in gaps):
        raise Unsupported("The series solutions have logarithms, or diverge.")
    size = -q.coefficients(UNKNOWN)[-1] / p.coefficients(UNKNOWN)[-1]
    argument = write_function(
        size * RatFun.of(m) ** (len(stops) - len(starts)) * RatFun.symbol(x) ** m
    )
    functions = []
    for start in starts:
        upper = (write_expanded((start - stop) / m) for stop in stops)
        lower = (write_expanded((start - other) / m + 1) for other in starts if other != start)
        series = call("hypergeom", call("list", *upper), call("list", *lower), argument)
        functions.append(mul(power(x, write_expanded(start)), series))
    return Basis(functions, [call("sin", mul(write_function(gap), "Pi")) for gap in gaps])


def _linear_roots(polynomial: RatFun) -> list[RatFun]:
    parts = factor(polynomial).part_in(UNKNOWN).sorted()
    if any(part.degree(UNKNOWN) > 1 for part, _ in parts):
        raise Unsupported("The exponents of the series are not rational.")
    return [-part.subs({UNKNOWN: 0}) / part.partial(UNKNOWN) for part, e in parts for _ in range(e)]


def _with_rate(rate: RatFun, x: str, centre: RatFun) -> Node:
    """A function with this logarithmic derivative."""
    for found in exponential_solutions(Operator.of(Derivation(x), [-rate, ONE])):
        return _written(found, centre)
    return _exp(proposed_integral(write_function(rate), x))


def _written(function: Exponential, centre: RatFun) -> Node:
    """Up to a constant factor. Bases with one exponent are multiplied, as in sqrt(1-x^2)."""
    bases: dict[RatFun, RatFun] = {}
    whole: list[Node] = []
    for base, e in function.powers.items():
        if (count := e.as_integer()) is None:
            bases[e] = bases.get(e, ONE) * _positive_at(base, function.x, centre)
        else:
            whole.append(power(write_expanded(base, function.x), count))
    powers = (power(tidy(write_expanded(base)), write_function(e)) for e, base in bases.items())
    return mul(*whole, *powers, _exp(write_function(function.exponent)))


def _positive_at(polynomial: RatFun, x: str, centre: RatFun) -> RatFun:
    return -polynomial if (polynomial.subs({x: centre}).as_fraction() or 0) < 0 else polynomial


def _without_number(function: Node) -> Node:
    quotients = Quotients()
    read = quotients.read(function)
    return shortest(*(quotients.shortest(read / factor(read).unit * sign) for sign in (1, -1)))


def _root(square: RatFun) -> Node:
    return square_root(write_function(square)) if square else build.ZERO


def _exp(exponent: Node) -> Node:
    return build.ONE if exponent == build.ZERO else call("exp", exponent)

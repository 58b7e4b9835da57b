"""Sums of a rational function times z^k, by partial fractions.

Each fraction 1/(k + a)^s sums to a value of Psi if z is a root of unity, and to polylogarithms
if a is a rational number.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, factorial

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Unsupported
from hyperls.records import Step
from hyperls.solver.general.quotients import Quotients
from hyperls.solver.general.roots import roots_of
from hyperls.solver.general.special_values import MAX_DENOMINATOR, MAX_SHIFT, psi
from hyperls.solver.infinite.matching import any_root
from hyperls.solver.infinite.series import Summed
from hyperls.syntax.binding import free_names
from hyperls.syntax.build import add, call, div, mul, neg, power, rational_value, sub
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_function


def by_partial_fractions(function: RatFun, k: str, z: RatFun) -> Summed:
    """The sum over k >= 0. It must converge, and the function has no pole there."""
    quotients = Quotients()
    rest = quotients.read(write_function(function))
    parts, fractions = [], []
    for weight, shift, order in list(_partial_fractions(rest, k, quotients)):
        rest -= weight / (RatFun.symbol(k) + shift) ** order
        tree, a = quotients.shortest(weight), quotients.expanded(shift)
        fractions.append(div(tree, power(add(k, a), order)))
        parts.append(mul(tree, _lerch(z, order, a)))
    if rest.denominator.degree(k) or (rest and _period(z)):
        raise Unsupported("the partial fractions of the term were not found")
    if rest:
        parts.append(_polynomial_sum(rest, k, quotients.read(write_function(z)), quotients))
    means = "`Psi`, by DLMF 5.7.6 and 5.15.1" if _period(z) else "logarithms and polylogarithms"
    step = Step(
        f"The rational factor has these partial fractions, whose sums are values of {means}:",
        add(*fractions, quotients.expanded(rest)),
    )
    return Summed(add(*parts), (step,), ("partial fractions",))


def _partial_fractions(
    function: RatFun, k: str, quotients: Quotients
) -> Iterator[tuple[RatFun, RatFun, int]]:
    """(w, a, s) for each w/(k + a)^s, from the Laurent series at each pole."""
    for irreducible, count in factor(function.denominator).part_in(k).sorted():
        for root in map(quotients.read, roots_of(irreducible, k, quotients)):
            weights = principal_part(function, k, root, count)
            yield from ((weight, -root, order) for order, weight in weights.items() if weight)


def principal_part(function: RatFun, x: str, pole: RatFun, order: int) -> dict[int, RatFun]:
    """The coefficient of each 1/(x - pole)^s, for a pole of this order."""
    moved = {x: RatFun.symbol(x) + pole}
    above = [*function.numerator.subs(moved).coefficients(x), *[ZERO] * order]
    below = [*function.denominator.subs(moved).coefficients(x)[order:], *[ZERO] * order]
    if not below[0]:
        raise Unsupported("the partial fractions of the term were not found")
    weights: list[RatFun] = []
    for i in range(order):
        known = sum((weights[j] * below[i - j] for j in range(i)), ZERO)
        weights.append((above[i] - known) / below[0])
    return {order - i: weight for i, weight in enumerate(weights)}


def _polynomial_sum(polynomial: RatFun, k: str, z: RatFun, quotients: Quotients) -> Node:
    """The sum of k^j z^k is (z d/dz)^j of 1/(1 - z). The name k stands in for z."""
    x = RatFun.symbol(k)
    moment, total = ONE / (1 - x), ZERO
    for coefficient in polynomial.coefficients(k):
        total += coefficient * moment.subs({k: z})
        moment = x * moment.partial(k)
    return quotients.shortest(total)


def _period(z: RatFun) -> int | None:
    if free_names(write_function(z)):
        return None
    return next((m for m in range(1, MAX_DENOMINATOR + 1) if z**m == 1), None)


def _lerch(z: RatFun, s: int, a: Node) -> Node:
    """The sum of z^k/(k + a)^s. At z = s = 1, up to a divergent part that is free of a."""
    if z == 1:
        return mul(Fraction((-1) ** s, factorial(s - 1)), psi(s - 1, a))
    if period := _period(z):
        classes = (
            mul(write_function(z**r), _lerch(ONE, s, div(add(a, r), period))) for r in range(period)
        )
        return div(add(*classes), period**s)
    number = rational_value(a)
    if number is None or number.denominator > MAX_DENOMINATOR or abs(number) > MAX_SHIFT:
        raise Unsupported("its sum is a value of Lerch's function, which has no name here")
    steps, x = ceil(number) - 1, write_function(z)
    base = number - steps
    passed = (div(power(x, i), (base + i) ** s) for i in range(min(steps, 0), max(steps, 0)))
    whole = add(_multisection(z, s, base), mul(-1 if steps > 0 else 1, add(*passed)))
    return div(whole, power(x, steps))


def _multisection(z: RatFun, s: int, a: Fraction) -> Node:
    """For a = p/q in (0, 1]: the mean of u^(-p) polylog(s, u*w) over the u with (u*w)^q = z."""
    p, q = a.numerator, a.denominator
    if q == 1:
        return div(call("polylog", s, write_function(z)), write_function(z))
    if (q, s) == (2, 1):
        return div(mul(2, call("arctanh", any_root(z, 2))), any_root(z, 2))
    is_negative = factor(z).unit < 0
    w, terms = any_root(-z if is_negative else z, q), []
    for turns in range(is_negative, 2 * q, 2):
        angle = mul(Fraction(turns, q), "Pi")
        cosine, sine = call("cos", angle), call("sin", angle)
        weights = call("cos", mul(p, angle)), call("sin", mul(p, angle))
        if s > 1:
            rotated = call("polylog", s, mul(w, add(cosine, mul("I", sine))))
            terms.append(mul(sub(weights[0], mul("I", weights[1])), rotated))
        elif turns % q == 0:
            terms.append(neg(mul(weights[0], call("ln", sub(1, mul(w, cosine))))))
        elif turns < q:  # with its conjugate
            size = call("ln", add(1, mul(-2, w, cosine), power(w, 2)))
            turn = call("arctan", div(mul(w, sine), sub(1, mul(w, cosine))))
            terms.append(sub(mul(2, weights[1], turn), mul(weights[0], size)))
    return div(mul(q ** (s - 1), add(*terms)), power(w, p))

"""The series pFq and its q-analogue: exact when they terminate, else enclosed with their tails."""

from collections.abc import Sequence

from flint import acb, acb_poly, arb, ctx, fmpq

from hyperls.errors import TooLarge, Undefined
from hyperls.numeric.values import (
    ONE,
    ZERO,
    Diverges,
    Imprecise,
    Value,
    ball,
    ceiling,
    check_size,
    disc,
    divide,
    integer_power,
    is_nonpositive_integer,
    is_nonzero,
    is_zero,
    product,
    settled,
)

MAX_TERMS = 20_000


def hypergeom(upper: Sequence[Value], lower: Sequence[Value], z: Value) -> Value:
    ends = [-int(a.p) for a in upper if isinstance(a, fmpq) and is_nonpositive_integer(a)]
    if ends:
        return _partial_sum(upper, [*lower, ONE], z, min(ends))[0]
    may_end = any(isinstance(a, acb) and a.contains_integer() for a in upper)
    if any(map(is_nonpositive_integer, lower)):
        raise Imprecise() if may_end else Undefined("has a pole in a lower parameter")
    if is_zero(z):
        return ONE
    size = abs(ball(z))
    if len(upper) <= len(lower) or (len(upper) == len(lower) + 1 and size < 1):
        return settled(_inside_disc([*map(ball, upper)], [*map(ball, lower)], ball(z)))
    if not is_nonzero(z) or may_end:
        raise Imprecise
    if len(upper) > len(lower) + 1 or size > 1:
        raise Diverges("diverges")
    if not size == 1:
        raise Imprecise
    return _on_unit_circle(upper, [*lower, ONE], z)


def _inside_disc(upper: list[acb], lower: list[acb], z: acb) -> acb:
    if (len(upper), len(lower)) == (2, 1):
        return z.hypgeom_2f1(upper[0], upper[1], lower[0])
    if (len(upper), len(lower)) == (1, 0):
        return (1 - z) ** -upper[0]
    return z.hypgeom([*upper], [*lower])


def _partial_sum(
    upper: Sequence[Value], lower: Sequence[Value], z: Value, last: int
) -> tuple[Value, Value]:
    """The sum up to k = last of prod (a)_k / prod (b)_k * z^k, and its last term."""
    if last > MAX_TERMS:
        raise TooLarge(f"The series has more than {MAX_TERMS} terms, which is past the limit.")
    total: Value = ONE
    term: Value = ONE
    for k in range(last):
        term = term * divide(product(a + k for a in upper) * z, product(b + k for b in lower))
        total = total + term
    return total, term


def _on_unit_circle(upper: Sequence[Value], lower: Sequence[Value], z: Value) -> Value:
    """Sum t(k), where t(k+1)/t(k) = r(k) = z prod (k+a)/(k+b) and |z| = 1, by near-telescoping.

    If y(k) - r(k) y(k+1) = 1 + e(k), the tail from K on is y(K) t(K) - sum e(k) t(k). A y with N
    terms in 1/k makes e vanish to order N at infinity, so that Schwarz's lemma bounds e(k) by
    (R/k)^N times its maximum on |k| = R.
    """
    growth = sum(upper, ZERO) - sum(lower, ZERO)  # t(k) is of the size of k^growth
    lead = int(z == 1)
    margin = ball(growth + lead).real
    if not margin < 0:
        raise Diverges("diverges") if margin >= 0 else Imprecise()
    above, below = [*map(ball, upper)], [*map(ball, lower)]
    radius = 2 * max(ceiling(abs(a)) for a in above + below) + 2
    order, start = min(ctx.prec // 4, 48), 16 * radius
    total, term = _partial_sum(above, below, z, start)
    y = _near_certificate(above, below, ball(z), lead, order)

    def largest_y(inner: int, outer: int) -> arb:
        return sum((abs(c) / arb(inner) ** j for j, c in enumerate(y)), arb(0)) * arb(outer**lead)

    largest_ratio = arb(1)
    for a, b in zip(above, below, strict=True):
        largest_ratio *= (radius + abs(a)) / (radius - abs(b))
    largest_error = 1 + (1 + largest_ratio) * largest_y(radius - 1, radius + 1)
    # log |r(k)| <= sum |a|^2 / k^2, as growth has a negative real part.
    swell = (sum((abs(a) ** 2 for a in above + below), arb(0)) / (start - 1)).exp()
    error = largest_error * swell * (1 + start) / arb(16) ** order
    tail = acb_poly(y)(1 / acb(start)) * start**lead + disc(error)
    return settled(ball(total) + term * (tail - 1))


def _near_certificate(
    upper: list[acb], lower: list[acb], z: acb, lead: int, order: int
) -> list[acb]:
    """The c_j of y = sum c_j k^(lead - j), by comparing powers of u = 1/k."""

    def over_linear(series: list[acb], b: acb) -> list[acb]:
        quotient = [series[0]]
        for coefficient in series[1:]:
            quotient.append(coefficient - b * quotient[-1])
        return quotient

    numerator = acb_poly([z])
    for a in [*upper, *[acb(1)] * lead]:
        numerator *= acb_poly([1, a])
    shifted = [numerator[i] for i in range(order + lead)]  # r(u) (1 + u)^(lead - j)
    for b in lower:
        shifted = over_linear(shifted, b)
    wanted = [acb(1)] + [acb(0)] * order
    coefficients = []
    for j in range(order):
        effect = [1 - shifted[0], *(-c for c in shifted[1:])][lead:]
        coefficients.append(wanted[j] / effect[0])
        for i in range(1, order - j):
            wanted[j + i] -= coefficients[j] * effect[i]
        shifted = over_linear(shifted, acb(1))
    return coefficients


def qhypergeom(upper: Sequence[Value], lower: Sequence[Value], q: Value, z: Value) -> Value:
    excess = 1 + len(lower) - len(upper)

    def ratio(shift: Value) -> Value:
        above = product([z, integer_power(-shift, excess), *(1 - a * shift for a in upper)])
        return divide(above, product(1 - b * shift for b in (*lower, q)))

    total: Value = ONE
    term: Value = ONE
    ends = [end for a in upper if (end := _negative_logarithm(a, q)) is not None]
    if ends:
        check_size(min(ends) ** 3)
        for k in range(min(ends)):
            term = term * ratio(integer_power(q, k))
            total = total + term
        return total
    may_end = not all(isinstance(a, fmpq) for a in (*upper, q))
    if any(_negative_logarithm(b, q) is not None for b in lower):
        raise Imprecise() if may_end else Undefined("has a pole in a lower parameter")
    if not abs(ball(q)) < 1:
        raise Imprecise
    if (excess < 0 and is_nonzero(z)) or (excess == 0 and abs(ball(z)) >= 1):
        raise Imprecise() if may_end else Diverges("diverges")
    shift, negligible = acb(1), arb(2) ** -ctx.prec
    for _ in range(MAX_TERMS):
        term = term * ratio(shift)
        total = total + term
        shift *= q
        if abs(ball(term)) < negligible and all(abs(b * shift) < 0.5 for b in (*lower, q)):
            later_ratios = abs(ball(ratio(disc(abs(shift)))))
            if later_ratios < 1:
                return settled(ball(total) + disc(abs(ball(term)) / (1 - later_ratios)))
    raise Imprecise


def _negative_logarithm(a: Value, q: Value) -> int | None:
    """The n >= 0 with a = q^(-n), if there is certain to be one."""
    if a == 1:
        return 0
    if not isinstance(a, fmpq) or not isinstance(q, fmpq) or q.height_bits() <= 1:
        return None
    rest = a
    for n in range(1, a.height_bits() // (q.height_bits() - 1) + 1):
        rest *= q
        if rest == 1:
            return n
    return None

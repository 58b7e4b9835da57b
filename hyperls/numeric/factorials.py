"""GAMMA, binomials, Pochhammer symbols and their q-analogues, at integers and elsewhere."""

from collections.abc import Sequence

from flint import acb, arb, ctx, fmpq, fmpz

from hyperls.errors import Unsupported
from hyperls.numeric.values import (
    ONE,
    ZERO,
    Diverges,
    Imprecise,
    Pole,
    Value,
    ball,
    check_size,
    disc,
    divide,
    integer,
    integer_power,
    is_nonpositive_integer,
    is_nonzero,
    is_zero,
    power,
    product,
    settled,
)

MAX_Q_FACTORS = 100_000


def gamma(x: Value) -> Value:
    whole = integer(x)
    if whole is None:
        return settled(ball(x).gamma())
    if whole <= 0:
        raise Pole("has a pole")
    check_size(whole * whole.bit_length())
    return fmpq(fmpz.fac_ui(fmpz(whole - 1)))


def gamma_quotient(above: Sequence[Value], below: Sequence[Value]) -> Value:
    reciprocal = product(map(_reciprocal_gamma, below))
    if any(map(is_nonpositive_integer, above)) and not is_nonzero(reciprocal):
        divide(ONE, reciprocal)  # raises: a zero meets a pole, or may do so
    return product([reciprocal, *map(gamma, above)])


def _reciprocal_gamma(x: Value) -> Value:
    if integer(x) is None:
        return settled(ball(x).rgamma())
    return ZERO if is_nonpositive_integer(x) else 1 / gamma(x)


def double_factorial(x: Value) -> Value:
    whole = integer(x)
    if whole is None:
        raise Unsupported("A double factorial is evaluated at integers only.")
    half, odd = divmod(whole + 1, 2)
    start = ONE if odd else fmpq(1, 2)
    return pochhammer(start, fmpq(half)) * integer_power(fmpq(2), half)


def pochhammer(a: Value, length: Value) -> Value:
    k = integer(length)
    if k is None:
        return gamma_quotient([a + length], [a])
    if k < 0:
        return _pole_or_reciprocal(pochhammer(a + k, -length))
    if isinstance(a, acb):
        return settled(a.rising(k))
    if a.q == 1 and a.p <= 0 < a.p + k:
        return ZERO
    check_size(k * (a.height_bits() + k.bit_length()))
    if a.q == 1:
        return fmpq(a.p.rising(k))
    return fmpq(_progression(int(a.p), int(a.q), k), a.q**k)


def _progression(first: int, step: int, count: int) -> fmpz:
    """The product of an arithmetic progression, by binary splitting."""
    if count > 32:
        half = count // 2
        rest = _progression(first + half * step, step, count - half)
        return _progression(first, step, half) * rest
    result = 1
    for factor in range(first, first + count * step, step):
        result *= factor
    return fmpz(result)


def _pole_or_reciprocal(below: Value) -> Value:
    if is_zero(below):
        raise Pole("has a pole")
    return divide(ONE, below)


def binomial(x: Value, lower: Value) -> Value:
    k, n = integer(lower), integer(x)
    if k is None:
        return gamma_quotient([x + 1], [lower + 1, x - lower + 1])
    if k < 0:
        return ZERO
    if n is not None and n >= 0:
        if k > n:
            return ZERO
        k = min(k, n - k)
        check_size(min(n, k * n.bit_length()))
        if n.bit_length() < 31:
            return fmpq(fmpz.bin_uiui(n, k))
    return pochhammer(x - k + 1, fmpq(k)) / gamma(fmpq(k + 1))


def hyperterm(upper: Sequence[Value], lower: Sequence[Value], x: Value, k: Value) -> Value:
    if is_nonpositive_integer(k + 1):
        return ZERO
    above = product([power(x, k), *(pochhammer(a, k) for a in upper)])
    return divide(above, product(pochhammer(b, k) for b in (*lower, ONE)))


def qpochhammer(bases: Sequence[Value], q: Value, length: Value) -> Value:
    k = integer(length)
    if k is None:
        shift = power(q, length)
        tail = infinite_qpochhammer([a * shift for a in bases], q)
        return infinite_qpochhammer(bases, q) * _pole_or_reciprocal(tail)
    if k < 0:
        shift = integer_power(q, k)
        return _pole_or_reciprocal(qpochhammer([a * shift for a in bases], q, -length))
    check_size(k * k * (q.height_bits() if isinstance(q, fmpq) else 1) // 2)
    return product(_finite_product(a, q, k) for a in bases)


def _finite_product(a: Value, q: Value, count: int) -> Value:
    if isinstance(a, acb) or isinstance(q, acb):
        return product(1 - a * q**i for i in range(count))
    above, below, top, bottom = fmpz(1), fmpz(1), a.p, a.q
    for _ in range(count):  # in integers, which saves a gcd for each factor
        above, below = above * (bottom - top), below * bottom
        top, bottom = top * q.p, bottom * q.q
    return fmpq(above, below)


def infinite_qpochhammer(bases: Sequence[Value], q: Value) -> Value:
    size = abs(ball(q))
    if not size < 1:
        raise Diverges("diverges") if size > 1 and any(map(is_nonzero, bases)) else Imprecise()
    return product(_infinite_product(a, q, size) for a in bases)


def _infinite_product(a: Value, q: Value, size: arb) -> Value:
    """The factors that are left out differ from 1 by at most exp(|a|/(1 - |q|)) - 1."""
    result, negligible = acb(1), arb(2) ** -ctx.prec
    for _ in range(MAX_Q_FACTORS):
        if abs(ball(a)) < 1:  # no later factor can be exactly 0
            a = ball(a)
        rest = abs(ball(a)) / (1 - size)
        if rest < negligible:
            return settled(result * (1 + disc(rest.expm1())))
        result *= 1 - a
        a = a * q
    raise Imprecise


def qbinomial(n: Value, k: Value, q: Value) -> Value:
    if is_nonpositive_integer(k + 1):
        return ZERO
    if q == 1:
        return binomial(n, k)
    top, bottom = integer(n), integer(k)
    if top is not None and bottom is not None and 0 <= top < bottom:
        return ZERO
    below = qpochhammer([q], q, k)
    if top is not None and bottom is not None and top >= 0 and not is_nonzero(below):
        return _gaussian_polynomial(top, bottom, q)
    return divide(qpochhammer([power(q, n - k + 1)], q, k), below)


def _gaussian_polynomial(n: int, k: int, q: Value) -> Value:
    """By Pascal's rule, which holds at the roots of unity too."""
    check_size(n * k << 4)
    row: list[Value] = [ONE] * (k + 1)  # qbinomial(j + i, j, q), for i = 0 and then upwards
    for _ in range(n - k):
        for j in range(1, k + 1):
            row[j] = row[j - 1] + q**j * row[j]
    return row[k]


def qfactorial(k: Value, q: Value) -> Value:
    return gamma(k + 1) if q == 1 else divide(qpochhammer([q], q, k), power(1 - q, k))


def qphihyperterm(
    upper: Sequence[Value], lower: Sequence[Value], q: Value, x: Value, k: Value
) -> Value:
    if is_nonpositive_integer(k + 1):
        return ZERO
    balance = power(-ONE, k) * power(q, k * (k - 1) / 2)
    excess = 1 + len(lower) - len(upper)
    above = product([qpochhammer(upper, q, k), power(x, k), integer_power(balance, excess)])
    return divide(above, qpochhammer([*lower, q], q, k))

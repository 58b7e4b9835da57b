"""The value of each named function of numbers, and where it fails to be analytic."""

from collections.abc import Callable
from functools import partial

from flint import acb, arb, fmpq, fmpz

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric import factorials
from hyperls.numeric.angles import TRIGONOMETRIC
from hyperls.numeric.hypergeometric import hypergeom
from hyperls.numeric.values import (
    ONE,
    ZERO,
    Value,
    ball,
    check_size,
    divide,
    floor,
    integer,
    integer_power,
    is_nonpositive_integer,
    power,
    real,
    settled,
)

HALF = fmpq(1, 2)


def _enclosed(method: Callable[..., acb], *poles: int) -> Callable[..., Value]:
    """The function that an Arb method computes. Arb takes the last argument first."""

    def function(*args: Value) -> Value:
        if integer(args[-1]) in poles:
            raise Undefined("has a singularity")
        return settled(method(ball(args[-1]), *map(ball, args[:-1])))

    return function


def _of_reciprocal(function: Callable[..., Value]) -> Callable[[Value], Value]:
    return lambda x: function(divide(ONE, x))


def _arccot(x: Value) -> Value:
    """Conventions differ for Re(x) < 0, so no value there may decide a claim."""
    if not ball(x).real >= 0:
        raise Unsupported("`arccot` is evaluated in the right half-plane only.")
    return settled(acb.pi() / 2 - ball(x).atan())


def _absolute(x: Value) -> Value:
    return abs(x) if isinstance(x, fmpq) else settled(acb(abs(x)))


def _extreme(sign: int, *args: Value) -> Value:
    numbers = [sign * real(x) for x in args]
    rationals = [x for x in numbers if isinstance(x, fmpq)]
    if rationals and all(isinstance(x, fmpq) or x < max(rationals) for x in numbers):
        return sign * max(rationals)
    largest = arb(numbers[0])
    for number in numbers[1:]:
        largest = largest.max(arb(number))
    return acb(sign * largest)


def _psi(*args: Value) -> Value:
    *orders, x = args
    order = integer(orders[0]) if orders else 0
    if order is None or order < 0:
        raise Unsupported("`Psi` is evaluated for orders 0, 1, 2, ... only.")
    if is_nonpositive_integer(x):
        raise Undefined("has a pole")
    check_size(order << 8)
    return settled(ball(x).polygamma(order))


def _zeta(s: Value) -> Value:
    whole = integer(s)
    if whole == 1:
        raise Undefined("has a pole")
    if whole is not None and whole < 0:
        check_size(-whole << 8)
        return fmpq.bernoulli(1 - whole) / (whole - 1)
    return settled(ball(s).zeta())


def _harmonic(x: Value, order: Value = ONE) -> Value:
    n = integer(x)
    if n is not None and n < 0:
        if not ball(order).real > 0:
            raise Unsupported("`harmonic` of this order is not evaluated at negative integers.")
        raise Undefined("has a pole")
    if n is not None and n <= 20_000:
        if order == 1:
            return fmpq.harmonic(n)
        return sum((power(fmpq(k), -order) for k in range(1, n + 1)), ZERO)
    if order == 1:
        return _psi(x + 1) + acb(arb.const_euler())
    return settled(ball(order).zeta() - ball(order).zeta(ball(x + 1)))


def _fibonacci(x: Value) -> Value:
    n = integer(x)
    if n is None:
        raise Unsupported("Fibonacci and Lucas numbers are evaluated at integers only.")
    check_size(abs(n))
    return fmpq(fmpz.fib_ui(fmpz(abs(n)))) * (-1 if n < 0 and n % 2 == 0 else 1)


def _polylog(s: Value, x: Value) -> Value:
    if x == 1:
        if ball(s).real <= 1:
            raise Undefined("has a singularity")
        return _zeta(s)
    return settled(ball(x).polylog(ball(s)))


def _jacobi_sum(n: int, a: Value, b: Value, x: Value) -> Value:
    """The form that is a polynomial in a and b too (DLMF 18.5.8)."""
    terms = (
        factorials.binomial(a + n, fmpq(n - k))
        * factorials.binomial(b + n, fmpq(k))
        * integer_power((x - 1) / 2, k)
        * integer_power((x + 1) / 2, n - k)
        for k in range(n + 1)
    )
    return sum(terms, ZERO)


def _three_term(n: int, step: Callable[[int, Value, Value], Value]) -> Value:
    """p(n), where p(-1) = 0, p(0) = 1 and p(k+1) = step(k, p(k), p(k-1))."""
    previous: Value = ZERO
    current: Value = ONE
    for k in range(n):
        previous, current = current, step(k, current, previous)
    return current


def _gegenbauer(n: int, a: Value, x: Value) -> Value:
    return _three_term(n, lambda k, p, q: (2 * (k + a) * x * p - (k + 2 * a - 1) * q) / (k + 1))


def _laguerre(n: int, *args: Value) -> Value:
    a, x = args if len(args) == 2 else (ZERO, *args)
    return _three_term(n, lambda k, p, q: ((2 * k + 1 + a - x) * p - (k + a) * q) / (k + 1))


def _chebyshev_t(n: int, x: Value) -> Value:
    return _three_term(n, lambda k, p, q: (2 if k else 1) * x * p - q)


def _hermite(n: int, x: Value) -> Value:
    return _three_term(n, lambda k, p, q: 2 * x * p - 2 * k * q)


def _orthogonal(
    polynomial: Callable[..., Value], method: Callable[..., acb]
) -> Callable[..., Value]:
    """Exact at the degrees 0, 1, 2, ..., and the usual continuation elsewhere."""

    def function(degree: Value, *args: Value) -> Value:
        n = integer(degree)
        if n is None or n < 0:
            return _enclosed(method)(degree, *args)
        check_size(n * n)
        return polynomial(n, *args)

    return function


def _laguerre_l(degree: Value, *args: Value) -> Value:
    """Arb has no value at a negative degree, where 1/GAMMA(degree + 1) makes it 0."""
    a = args[0] if len(args) == 2 else ZERO
    is_regular = isinstance(a, fmpq) and not is_nonpositive_integer(degree + a + 1)
    if is_regular and is_nonpositive_integer(degree + 1):
        return ZERO
    return _orthogonal(_laguerre, acb.laguerre_l)(degree, *args)


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "floor": floor,
    "ceil": lambda x: -floor(-x),
    "mod": lambda x, m: x - m * floor(divide(x, m)),
    "abs": _absolute,
    "min": partial(_extreme, -1),
    "max": partial(_extreme, 1),
    "Re": lambda x: x if isinstance(x, fmpq) else settled(acb(x.real)),
    "Im": lambda x: settled(acb(ball(x).imag)),
    "GAMMA": factorials.gamma,
    "factorial": lambda x: factorials.gamma(x + 1),
    "doublefactorial": factorials.double_factorial,
    "binomial": factorials.binomial,
    "pochhammer": factorials.pochhammer,
    "Beta": lambda x, y: factorials.gamma_quotient([x, y], [x + y]),
    "catalan": lambda n: divide(factorials.binomial(2 * n, n), n + 1),
    "qbinomial": factorials.qbinomial,
    "qfactorial": factorials.qfactorial,
    "qpochhammer": lambda *args: factorials.qpochhammer(args[:-2], *args[-2:]),
    "Psi": _psi,
    "Zeta": _zeta,
    "harmonic": _harmonic,
    "fibonacci": _fibonacci,
    "lucas": lambda n: _fibonacci(n - 1) + _fibonacci(n + 1),
    "sqrt": lambda x: power(x, HALF),
    "exp": _enclosed(acb.exp),
    "ln": _enclosed(acb.log, 0),
    "sin": _enclosed(acb.sin),
    "cos": _enclosed(acb.cos),
    "tan": _enclosed(acb.tan),
    "cot": _enclosed(acb.cot, 0),
    "sec": _enclosed(acb.sec),
    "csc": _enclosed(acb.csc, 0),
    "sinh": _enclosed(acb.sinh),
    "cosh": _enclosed(acb.cosh),
    "tanh": _enclosed(acb.tanh),
    "coth": _enclosed(acb.coth, 0),
    "sech": _enclosed(acb.sech),
    "csch": _enclosed(acb.csch, 0),
    "arcsin": _enclosed(acb.asin),
    "arccos": _enclosed(acb.acos),
    "arctan": _enclosed(acb.atan),
    "arccot": _arccot,
    "arcsec": _of_reciprocal(_enclosed(acb.acos)),
    "arccsc": _of_reciprocal(_enclosed(acb.asin)),
    "arcsinh": _enclosed(acb.asinh),
    "arccosh": _enclosed(acb.acosh),
    "arctanh": _enclosed(acb.atanh, 1, -1),
    "arccoth": _of_reciprocal(_enclosed(acb.atanh, 1, -1)),
    "arcsech": _of_reciprocal(_enclosed(acb.acosh)),
    "arccsch": _of_reciprocal(_enclosed(acb.asinh)),
    "erf": _enclosed(acb.erf),
    "erfc": _enclosed(acb.erfc),
    "erfi": _enclosed(acb.erfi),
    "Si": _enclosed(acb.si),
    "Ci": _enclosed(acb.ci, 0),
    "Ei": _enclosed(acb.ei, 0),
    "polylog": _polylog,
    "AiryAi": _enclosed(acb.airy_ai),
    "AiryBi": _enclosed(acb.airy_bi),
    "BesselJ": _enclosed(acb.bessel_j),
    "BesselY": _enclosed(acb.bessel_y, 0),
    "BesselI": _enclosed(acb.bessel_i),
    "BesselK": _enclosed(acb.bessel_k, 0),
    "KummerM": lambda a, b, x: hypergeom([a], [b], x),
    "LegendreP": _orthogonal(lambda n, x: _gegenbauer(n, HALF, x), acb.legendre_p),
    "ChebyshevT": _orthogonal(_chebyshev_t, acb.chebyshev_t),
    "ChebyshevU": _orthogonal(lambda n, x: _gegenbauer(n, ONE, x), acb.chebyshev_u),
    "HermiteH": _orthogonal(_hermite, acb.hermite_h),
    "LaguerreL": _laguerre_l,
    "JacobiP": _orthogonal(_jacobi_sum, acb.jacobi_p),
    "GegenbauerC": _orthogonal(_gegenbauer, acb.gegenbauer_c),
}

MEROMORPHIC = frozenset(
    {*TRIGONOMETRIC, "sinh", "cosh", "tanh", "coth", "sech", "csch", "exp", "erf", "erfc", "erfi"}
    | {"Si", "AiryAi", "AiryBi", "KummerM", "HermiteH", "LaguerreL", "GAMMA", "factorial"}
    | {"binomial", "pochhammer", "Beta", "Psi", "Zeta", "hypergeom"}
)
_POLYNOMIALS = frozenset({"LegendreP", "ChebyshevT", "ChebyshevU", "JacobiP", "GegenbauerC"})


def is_analytic(head: str, args: list[Value]) -> bool:
    """Whether the function is certain to be analytic on these balls, if it is finite there."""
    if head in MEROMORPHIC or all(isinstance(arg, fmpq) for arg in args):
        return True
    if head == "hyperterm":
        return integer(args[-1]) is not None
    z = ball(args[0] if head == "^" else args[-1])
    if head == "^" and (integer(args[1]) is not None or isinstance(args[0], fmpq)):
        return True
    if head in {"BesselJ", "BesselI", *_POLYNOMIALS} and integer(args[0]) is not None:
        return True
    if head in ("arctan", "arcsinh"):
        return not z.real.contains(0) or abs(z.imag) < 1
    off_axis = not z.imag.contains(0)
    if head in ("arcsin", "arccos", "arctanh"):
        return off_axis or abs(z.real) < 1
    if head == "polylog":
        return off_axis or z.real < 1
    if head in ("^", "sqrt", "ln", "BesselJ", "BesselY", "BesselI", "BesselK", "Ci"):
        return off_axis or z.real > 0
    return False

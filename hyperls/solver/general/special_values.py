"""Functions at the constants where they have simpler values, such as arctan(1) and Psi(1/4)."""

from collections.abc import Callable
from fractions import Fraction
from math import ceil, factorial, prod
from typing import TypeAlias

from flint import fmpq, fmpz, fmpz_poly

from hyperls.algebra.ratfun import RatFun
from hyperls.numeric.values import fraction
from hyperls.syntax.binding import free_names
from hyperls.syntax.build import ONE, ZERO, add, call, div, mul, neg, power, rational_value, sub
from hyperls.syntax.tree import Call, Name, Node, is_call

Read: TypeAlias = Callable[[Node], RatFun]

MAX_SHIFT = 300
MAX_ORDER = 60
MAX_DENOMINATOR = 12
HALF = Fraction(1, 2)

_ROOT = {n: call("sqrt", n) for n in (2, 3, 6)}
# cos(j*Pi/12) for j = 0..6
_COSINES: list[Node] = [
    ONE,
    div(add(_ROOT[6], _ROOT[2]), 4),
    div(_ROOT[3], 2),
    div(_ROOT[2], 2),
    div(1, 2),
    div(sub(_ROOT[6], _ROOT[2]), 4),
    ZERO,
]
_RATIOS = {"tan": ("sin", "cos"), "cot": ("cos", "sin"), "sec": ("", "cos"), "csc": ("", "sin")}


def special_value(node: Call, read: Read) -> Node | None:
    """An equal formula without this call. The arguments are in normal form."""
    head, args = node.head, node.args
    if free_names(node) or not args or is_call(args[0], "list"):
        return None
    x = rational_value(args[-1])
    if head in ("sin", "cos", *_RATIOS):
        twelfths = (read(args[0]) * 12 / read(Name("Pi"))).as_integer()
        return None if twelfths is None else _trigonometric(head, twelfths)
    if head in ("arcsin", "arccos", "arctan"):
        angles = {"arcsin": range(-6, 7), "arccos": range(13), "arctan": range(-5, 6)}[head]
        found = (j for j in angles if read(_trigonometric(head[3:], j)) == read(args[0]))
        return next((mul(Fraction(j, 12), "Pi") for j in found), None)
    if head == "ln" and is_call(args[0], "exp") and rational_value(args[0].args[0]) is not None:
        return args[0].args[0]
    if x is None or abs(x) > MAX_SHIFT:
        return None
    if head in ("GAMMA", "factorial"):
        return _gamma(x + (head == "factorial"), node)
    if head == "Zeta":
        return _even_zeta(int(x)) if x > 0 and x % 2 == 0 else None
    order = rational_value(args[0]) if len(args) == 2 else Fraction(0)
    if order is None or order.denominator != 1 or not 0 <= order <= MAX_ORDER:
        return None
    if head == "Psi":
        return _psi(int(order), x)
    return _polylog(int(order), x) if head == "polylog" and order > 0 else None


def _trigonometric(head: str, twelfths: int) -> Node:
    if head in _RATIOS:
        above, below = (_trigonometric(part, twelfths) if part else ONE for part in _RATIOS[head])
        return call("/", above, below)
    j = abs((twelfths - 6 * (head == "sin") + 12) % 24 - 12)
    return _COSINES[j] if j <= 6 else neg(_COSINES[12 - j])


def _gamma(x: Fraction, node: Call) -> Node | None:
    steps = ceil(x) - 1
    base = x - steps
    value = call("sqrt", "Pi") if base == HALF else call("GAMMA", base)
    return None if value == node else mul(call("pochhammer", base, steps), value)


def _even_zeta(s: int) -> Node:
    return mul(abs(fraction(fmpq.bernoulli(s))) * 2 ** (s - 1) / factorial(s), power("Pi", s))


def _polylog(s: int, x: Fraction) -> Node | None:
    if s == 1:
        return neg(call("ln", 1 - x))
    if abs(x) == 1:
        return mul(1 if x == 1 else Fraction(2, 2**s) - 1, call("Zeta", s))
    logarithm = call("ln", 2)
    if (s, x) == (2, HALF):
        return sub(div(power("Pi", 2), 12), div(power(logarithm, 2), 2))
    if (s, x) == (3, HALF):
        zeta = mul(Fraction(7, 8), call("Zeta", 3))
        return add(zeta, div(mul(power("Pi", 2), logarithm), -12), div(power(logarithm, 3), 6))
    return None


def psi(order: int, x: Node | Fraction) -> Node:
    return call("Psi", order, x) if order else call("Psi", x)


def psi_step(order: int, x: Node | Fraction) -> Node:
    """Psi(order, x + 1) - Psi(order, x)."""
    return div((-1) ** order * factorial(order), power(x, order + 1))


def psi_reflection(order: int, cotangent: Node) -> Node:
    """(-1)^m Psi(m, 1 - x) - Psi(m, x), the m-th derivative of Pi*cot(Pi*x), from cot(Pi*x)."""
    polynomial = fmpz_poly([0, 1])
    for _ in range(order):
        polynomial = polynomial.derivative() * fmpz_poly([-1, 0, -1])
    terms = (mul(int(c), power(cotangent, i)) for i, c in enumerate(polynomial.coeffs()))
    return mul(power("Pi", order + 1), add(*terms))


def _psi(order: int, x: Fraction) -> Node | None:
    """DLMF 5.4(ii), 5.5 and 5.15."""
    if steps := ceil(x) - 1:
        base = x - steps
        passed = (psi_step(order, base + i) for i in range(min(steps, 0), max(steps, 0)))
        return add(psi(order, base), mul(1 if steps > 0 else -1, add(*passed)))
    q, s = x.denominator, order + 1
    if HALF < x < 1:
        reflection = psi_reflection(order, call("cot", mul(1 - x, "Pi")))
        return mul((-1) ** order, add(psi(order, 1 - x), reflection))
    if order == 0:
        return _gauss_digamma(x) if q <= MAX_DENOMINATOR else None
    # The sum of Psi(order, p/q) over the p that are prime to q.
    share = prod(1 - Fraction(1, int(p) ** s) for p, _ in fmpz(q).factor())
    total = mul((-1) ** s * factorial(order) * q**s * Fraction(share), call("Zeta", s))
    if q <= 2:
        return total
    if q in (3, 4, 6) and order % 2 == 0:
        return div(sub(total, psi_reflection(order, call("cot", mul(x, "Pi")))), 2)
    if (order, q) == (1, 4):
        return add(power("Pi", 2), mul(8, "Catalan"))
    if q == 6:  # by the duplication formula
        third = Fraction(1, 3)
        return sub(mul(2**s, psi(order, third)), psi(order, 2 * third))
    return None


def _gauss_digamma(x: Fraction) -> Node:
    if x == 1:
        return neg("EulerGamma")
    q = x.denominator
    terms = [neg("EulerGamma"), neg(_logarithm(Fraction(q)))]
    terms.append(mul(-HALF, "Pi", call("cot", mul(x, "Pi"))))
    for j in range(1, q // 2 + 1):
        chord = {2: 4, 3: 3, 4: 2, 6: 1}.get(Fraction(j, q).denominator)  # (2*sin(Pi*j/q))^2
        size = (
            call("ln", sub(2, mul(2, call("cos", mul(Fraction(2 * j, q), "Pi")))))
            if chord is None
            else _logarithm(Fraction(chord))
        )
        angle = min(2 * j * x % 2, -2 * j * x % 2)
        terms.append(mul(HALF if 2 * j == q else 1, call("cos", mul(angle, "Pi")), size))
    return add(*terms)


def _logarithm(number: Fraction) -> Node:
    return add(*(mul(int(e), call("ln", int(p))) for p, e in fmpz(number.numerator).factor()))

"""Values of formulas by adding up terms. It shares only the tree with hyperls."""

import math
import operator
from fractions import Fraction

import mpmath

from hyperls.syntax.tree import Name, Number

mpmath.mp.dps = 60

POLE = object()
COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
FLOATING = {
    "cos": mpmath.cos,
    "sin": mpmath.sin,
    "exp": mpmath.exp,
    "ln": mpmath.log,
    "sqrt": mpmath.sqrt,
    "Psi": lambda *args: mpmath.psi(*args) if len(args) == 2 else mpmath.digamma(*args),
    "Zeta": mpmath.zeta,
    "tan": mpmath.tan,
    "arctan": mpmath.atan,
    "arccos": mpmath.acos,
    "ChebyshevT": mpmath.chebyt,
    "ChebyshevU": mpmath.chebyu,
}


class NoValue(Exception):
    pass


def evaluate(tree, point):
    """`point` maps names to Fractions, and the names of unknown functions to callables."""
    try:
        result = _evaluate(tree, point)
    except ZeroDivisionError:
        raise NoValue from None
    if result is POLE:
        raise NoValue
    return result


def agree(first, second):
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return first == second
    first, second = rounded(first), rounded(second)
    return abs(first - second) <= 1e-35 * (1 + abs(first))


def rounded(x):
    return mpmath.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else x


def is_whole(x):
    return isinstance(x, Fraction) and x.denominator == 1


def combine(operation, first, second):
    if isinstance(first, Fraction) and isinstance(second, Fraction):
        return operation(first, second)
    return operation(rounded(first), rounded(second))


def total(values):
    result = Fraction(0)
    for value in values:
        result = combine(operator.add, result, value)
    return result


def times(values):
    values = list(values)
    if POLE in values:
        if 0 in values:
            raise NoValue
        return POLE
    result = Fraction(1)
    for value in values:
        result = combine(operator.mul, result, value)
    return result


def inverse(x):
    return Fraction(0) if x is POLE else 1 / x


def power(base, exponent):
    if not is_whole(exponent):
        return mpmath.power(rounded(base), rounded(exponent))
    if base is POLE:
        return POLE if exponent > 0 else Fraction(0)
    return base ** int(exponent)


def gamma(x):
    if is_whole(x):
        return Fraction(math.factorial(int(x) - 1)) if x > 0 else POLE
    return mpmath.gamma(rounded(x))


def rising(factor, length):
    if length >= 0:
        return times(factor(j) for j in range(int(length)))
    below = times(factor(j) for j in range(int(length), 0))
    return POLE if below == 0 else 1 / below


def pochhammer(a, length):
    if not is_whole(length):
        return times([gamma(a + length), inverse(gamma(a))])
    return rising(lambda j: a + j, length)


def qpochhammer(a, q, length):
    return rising(lambda j: 1 - a * q**j, length)


def binomial(x, k):
    if not is_whole(k):
        return times([gamma(x + 1), inverse(gamma(k + 1)), inverse(gamma(x - k + 1))])
    return pochhammer(x - k + 1, k) / math.factorial(int(k)) if k >= 0 else Fraction(0)


def qbinomial(n, k, q):
    return qpochhammer(q ** int(n - k + 1), q, k) / qpochhammer(q, q, k) if k >= 0 else Fraction(0)


def fibonacci(n):
    previous, current = 1, 0
    for _ in range(abs(int(n))):
        previous, current = current, previous + current
    return Fraction(-current if n < 0 and n % 2 == 0 else current)


def harmonic(x, order=1):
    if not is_whole(x):
        shifted = mpmath.zeta(int(order), rounded(x + 1)) if order > 1 else None
        return mpmath.harmonic(rounded(x)) if shifted is None else mpmath.zeta(int(order)) - shifted
    return total(Fraction(1, j ** int(order)) for j in range(1, int(x) + 1)) if x >= 0 else POLE


def hypergeom(upper, lower, x):
    last = min(-a for a in upper if is_whole(a) and a <= 0)
    return total(
        times([x**k, *(pochhammer(a, Fraction(k)) for a in upper)])
        / times(pochhammer(b, Fraction(k)) for b in [*lower, Fraction(1)])
        for k in range(int(last) + 1)
    )


WITH_POLES = {
    "*": lambda *values: times(values),
    "/": lambda above, below: times([above, inverse(below)]),
    "^": power,
    "neg": lambda x: x if x is POLE else -x,
}
EXACT = {
    "+": lambda *values: total(values),
    "list": lambda *values: values,
    "floor": lambda x: Fraction(math.floor(x)),
    "ceil": lambda x: Fraction(math.ceil(x)),
    "factorial": lambda x: gamma(x + 1),
    "lucas": lambda n: fibonacci(n - 1) + fibonacci(n + 1),
    "and": lambda *truths: all(truths),
    "or": lambda *truths: any(truths),
    "GAMMA": gamma,
    "mod": operator.mod,
    "abs": abs,
    "min": min,
    "max": max,
    **{f.__name__: f for f in (binomial, pochhammer, qbinomial, qpochhammer)},
    **{f.__name__: f for f in (fibonacci, harmonic, hypergeom)},
    **COMPARISONS,
}


def _evaluate(tree, point):
    if isinstance(tree, Number):
        return tree.value
    if isinstance(tree, Name):
        return {"Pi": +mpmath.pi, "I": mpmath.j, "EulerGamma": +mpmath.euler, **point}[tree.name]
    head, args = tree.head, tree.args
    if head == "::":
        return True
    if head in ("sum", "product"):
        variable, bounds = args[1].args
        low, high = (evaluate(bound, point) for bound in bounds.args)
        steps = range(math.ceil(low), math.floor(high) + 1)
        values = [evaluate(args[0], {**point, variable.name: Fraction(k)}) for k in steps]
        return total(values) if head == "sum" else times(values)
    if head == "piecewise":
        while len(args) > 1 and not evaluate(args[0], point):
            args = args[2:]
        return _evaluate(args[:2][-1], point) if args else Fraction(0)
    if head in WITH_POLES:
        return WITH_POLES[head](*(_evaluate(arg, point) for arg in args))
    values = [evaluate(arg, point) for arg in args]
    if head in FLOATING:
        return FLOATING[head](*map(rounded, values))
    return (EXACT.get(head) or point[head])(*values)

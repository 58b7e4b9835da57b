"""Undetermined coefficients, for polynomials in x and in functions such as exp(p(x)) and sin(p(x)).

The derivatives of such products span a finite space. So linear algebra finds an antiderivative or
a particular solution within it at once, where SymPy's heuristics can take minutes.
"""

from collections.abc import Iterable, Sequence
from math import comb

from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.polynomials import symbols_of
from hyperls.algebra.ratfun import ZERO, RatFun, product
from hyperls.errors import Unsupported
from hyperls.numeric.derivative import derivative
from hyperls.solver.general.quotients import Quotients, shortest
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Node, is_call

MAX_UNKNOWNS = 150
_CLOSED_UNDER_DERIVATIVES = ("exp", "sin", "cos", "sinh", "cosh")


def solve_by_ansatz(coefficients: Sequence[Node], right_side: Node, x: str) -> Node | None:
    """A function y with sum coefficients[j]*diff(y, x$j) = right_side."""
    quotients, variable = Quotients(), RatFun.symbol(x)
    weights = [quotients.read(c) for c in coefficients]
    scale = product(dict.fromkeys(weight.denominator for weight in weights))
    try:
        target = _split(quotients.read(right_side) * scale, x, quotients)
        size = max((monomial.degree(x) for monomial in target), default=0) + len(weights)
        slopes = _closure(target, len(weights) - 1, MAX_UNKNOWNS // size, x, quotients)
        basis = [(kernel, variable**i) for kernel in slopes for i in range(size)]
        images = [
            _split(_applied(weights, slopes[kernel], p, x) * scale, x, quotients)
            for kernel, p in basis
        ]
    except Unsupported:
        return None
    images.append(target)
    monomials = dict.fromkeys(monomial for image in images for monomial in image)
    rows = [[image.get(monomial, ZERO) for image in images] for monomial in monomials]
    for *shares, total in nullspace(rows, len(images)):
        if total:
            found = sum((-c * k * p for c, (k, p) in zip(shares, basis, strict=True)), ZERO) / total
            return shortest(quotients.expanded(found), quotients.factored(found))
    return None


def _closure(
    monomials: Iterable[RatFun], order: int, limit: int, x: str, quotients: Quotients
) -> dict[RatFun, list[RatFun]]:
    """The products of functions that derivatives lead to, each with its derivatives from 0 on."""
    slopes: dict[RatFun, list[RatFun]] = {}
    pending = list(monomials)
    while pending:
        monomial = pending.pop()
        if (kernel := monomial / RatFun.symbol(x) ** monomial.degree(x)) not in slopes:
            if len(slopes) > limit:
                raise Unsupported("The ansatz has too many unknowns.")
            slopes[kernel] = row = [kernel]
            for _ in range(order):
                row.append(quotients.read(derivative(quotients.factored(row[-1]), x)))
                pending += _split(row[-1], x, quotients)
    return slopes


def _applied(weights: Sequence[RatFun], slopes: Sequence[RatFun], p: RatFun, x: str) -> RatFun:
    """The operator on p*f, by Leibniz's rule, from the derivatives of f."""
    total = ZERO
    for i in range(len(weights)):
        total += p * sum(
            (comb(j, i) * w * slopes[j - i] for j, w in enumerate(weights[i:], i)), ZERO
        )
        p = p.partial(x)
    return total


def _split(function: RatFun, x: str, quotients: Quotients) -> dict[RatFun, RatFun]:
    """The monomials that depend on x, with their coefficients."""
    moving = {s for s in function.symbols if x in free_names(quotients.expanded(RatFun.symbol(s)))}
    is_closed = all(
        is_call(quotients.atoms.get(s), *_CLOSED_UNDER_DERIVATIVES) for s in moving - {x}
    )
    if not is_closed or moving & function.denominator.symbols:
        raise Unsupported("This is no polynomial in exponential functions.")
    names = symbols_of(function.num.context())
    parts: dict[RatFun, RatFun] = {}
    for exponents, number in function.num.terms():
        powers = [(s, RatFun.symbol(s) ** int(e)) for s, e in zip(names, exponents, strict=False)]
        monomial = product(p for s, p in powers if s in moving)
        rest = product(p for s, p in powers if s not in moving) * int(number) / function.denominator
        parts[monomial] = parts.get(monomial, ZERO) + rest
    return parts

"""Antiderivatives of polynomials in x and in functions such as exp(p(x)) and sin(p(x)).

The derivatives of such products span a finite space, so undetermined coefficients find an
antiderivative within it at once, where SymPy's heuristics can take minutes.
"""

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


def integrate_by_ansatz(integrand: Node, x: str) -> Node | None:
    quotients = Quotients()
    variable = RatFun.symbol(x)
    try:
        target = _split(quotients.read(integrand), x, quotients)
        slopes: dict[RatFun, RatFun] = {}
        pending = [monomial / variable ** monomial.degree(x) for monomial in target]
        degree = max((monomial.degree(x) for monomial in target), default=0) + 1
        while pending:
            if (kernel := pending.pop()) not in slopes:
                if len(slopes) * (degree + 1) > MAX_UNKNOWNS:
                    return None
                slopes[kernel] = quotients.read(derivative(quotients.factored(kernel), x))
                pending += [
                    m / variable ** m.degree(x) for m in _split(slopes[kernel], x, quotients)
                ]
    except Unsupported:
        return None
    basis = [(kernel, variable**i) for kernel in slopes for i in range(degree + 1)]
    images = [_split(p * slopes[k] + p.partial(x) * k, x, quotients) for k, p in basis] + [target]
    monomials = dict.fromkeys(monomial for image in images for monomial in image)
    rows = [[image.get(monomial, ZERO) for image in images] for monomial in monomials]
    for *weights, scale in nullspace(rows, len(images)):
        if scale:
            found = (
                sum((-w * k * p for w, (k, p) in zip(weights, basis, strict=True)), ZERO) / scale
            )
            return shortest(quotients.expanded(found), quotients.factored(found))
    return None


def _split(function: RatFun, x: str, quotients: Quotients) -> dict[RatFun, RatFun]:
    """The monomials that depend on x, with their coefficients."""
    moving = {s for s in function.symbols if x in free_names(quotients.expanded(RatFun.symbol(s)))}
    is_closed = all(
        is_call(quotients.atoms.get(s), *_CLOSED_UNDER_DERIVATIVES) for s in moving - {x}
    )
    if not is_closed or moving & function.denominator.symbols:
        raise Unsupported("The integrand is no polynomial in exponential functions.")
    names = symbols_of(function.num.context())
    parts: dict[RatFun, RatFun] = {}
    for exponents, number in function.num.terms():
        powers = [(s, RatFun.symbol(s) ** int(e)) for s, e in zip(names, exponents, strict=False)]
        monomial = product(p for s, p in powers if s in moving)
        rest = product(p for s, p in powers if s not in moving) * int(number) / function.denominator
        parts[monomial] = parts.get(monomial, ZERO) + rest
    return parts

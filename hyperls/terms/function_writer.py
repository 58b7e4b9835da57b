"""Rational functions, linear forms and equations as trees that read like a textbook."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, lru_cache

from hyperls.algebra.actions import Shift, power_parts
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.polynomials import symbols_of
from hyperls.algebra.ratfun import ZERO, RatFun, product
from hyperls.syntax import build
from hyperls.syntax.tree import Call, Name, Node, is_call
from hyperls.terms.constants import E, Power, as_any_power, definition

_INDEX_NAMES = ("n", "k", "m", "j")
_VARIABLE_NAMES = ("t", "x", "y", "z")  # written last, as in a*n*x

Monomial = dict[str, int]


def write_function(function: RatFun, *main: str) -> Node:
    """Factored. Terms in the `main` variables come first."""
    return write_factored(factor(function), *main)


def write_factored(factored: Factored, *main: str) -> Node:
    return _product(factored, main, flips=True)


def _product(factored: Factored, main: Sequence[str], *, flips: bool) -> Node:
    unit = factored.unit
    monomial: Monomial = {}
    parts: list[tuple[list[tuple[Fraction, Monomial]], int]] = []
    for polynomial, exponent in factored.sorted():
        terms = _ordered_terms(polynomial, main)
        if len(terms) == 1:
            monomial |= {symbol: count * exponent for symbol, count in terms[0][1].items()}
            continue
        terms, common = _as_q_factor(terms)
        for symbol, count in common.items():
            monomial[symbol] = monomial.get(symbol, 0) + count * exponent
        if terms[0][0] < 0:
            terms, unit = _negated(terms), unit * (-1) ** (exponent % 2)
        parts.append((terms, exponent))
    for i, (terms, exponent) in enumerate(parts):
        # n - k reads better than -(k - n).
        if flips and unit < 0 and exponent % 2 and _may_flip(terms):
            parts[i], unit = (_negated(terms), exponent), -unit
    powers = [build.power(_sum_of(terms), exponent) for terms, exponent in parts]
    return build.mul(unit, _monomial(monomial), *powers)


@lru_cache(maxsize=2048)
def write_expanded(function: RatFun, *main: str) -> Node:
    """Term by term if the denominator is a monomial, as suits an argument or an exponent."""
    if len(function.den) != 1:
        return write_function(function, *main)
    ((scale, below),) = _ordered_terms(function.denominator, main)
    terms = [
        (c / scale, {s: monomial.get(s, 0) - below.get(s, 0) for s in monomial | below})
        for c, monomial in _ordered_terms(function.numerator, main)
    ]
    return _sum_of(terms)


def write_affine(form: Affine) -> Node:
    return write_expanded(form.as_function())


def write_inequality(form: Affine) -> Node:
    """form >= 0, with no negative coefficient: n >= 1, or m <= n."""
    above = Affine.of({name: slope for name, slope in form.terms if slope > 0})
    below = above - form
    if not above.terms or (below.terms and form.constant == 0):
        left, right = below.linear_part, above - below.constant
        return build.call("<=", write_affine(left), write_affine(right))
    if below.terms and form.constant == -1:
        return build.call("<", write_affine(below.linear_part), write_affine(above))
    return build.call(">=", write_affine(above), write_affine(below))


def write_combination(coefficients: Sequence[RatFun], values: Sequence[Node], *main: str) -> Node:
    """sum coefficient*value from the last down, each coefficient factored."""
    pairs = reversed(list(zip(coefficients, values, strict=True)))
    # Between summands a minus sign costs nothing, so factors keep their natural order.
    return build.add(*(build.mul(_product(factor(c), main, flips=False), v) for c, v in pairs))


def tidy_operator(operator: Operator) -> Operator:
    """With a leading coefficient that is written without a sign or a power of q in front."""
    front = _front(factor(operator.leading), (operator.action.variable,))
    return operator.scaled(front.inverse())


def _front(factored: Factored, main: Sequence[str]) -> RatFun:
    front = RatFun.of(-1 if is_call(_product(factored, main, flips=False), "neg") else 1)
    for polynomial, exponent in factored.factors.items():
        if len(polynomial.num) > 1:
            common = _as_q_factor(_ordered_terms(polynomial, main))[1]
            front *= product(RatFun.symbol(s) ** (e * exponent) for s, e in common.items())
        elif power_parts(polynomial.key):
            front *= polynomial**exponent
    return front


def write_operator(operator: Operator, unknown: Callable[[Node], Node], lowest: int = 0) -> Node:
    """The operator applied to `unknown`, which builds s(argument). Shifts start at `lowest`."""
    variable = operator.action.variable
    if isinstance(operator.action, Shift):
        values = [unknown(build.add(variable, lowest + j)) for j in range(operator.order + 1)]
    else:
        function = unknown(Name(variable))
        higher = (build.call("$", variable, j) for j in range(2, operator.order + 1))
        orders: list[Node] = [Name(variable), *higher]
        values = [function, *(build.call("diff", function, o) for o in orders[: operator.order])]
    return write_combination(operator.coefficients, values, variable)


def _ordered_terms(polynomial: RatFun, main: Sequence[str]) -> list[tuple[Fraction, Monomial]]:
    names = symbols_of(polynomial.num.context())
    terms = [
        (Fraction(int(c)), {s: int(e) for s, e in zip(names, exponents, strict=False) if e})
        for exponents, c in polynomial.num.terms()
    ]
    leading = [*main, *_INDEX_NAMES]

    def rank(term: tuple[Fraction, Monomial]) -> tuple[object, ...]:
        monomial = term[1]
        in_main = sum(monomial.get(name, 0) for name in set(main or _INDEX_NAMES))
        return -in_main, -sum(monomial.values()), [-monomial.get(name, 0) for name in leading]

    return sorted(terms, key=rank)


def _as_q_factor(
    terms: list[tuple[Fraction, Monomial]],
) -> tuple[list[tuple[Fraction, Monomial]], Monomial]:
    """Low powers of q first, and q - a*q^n as q*(1 - a*q^(n-1)): the terms, and the monomial."""
    bases = {parts[0] for _, m in terms for s in m if (parts := power_parts(s))}
    if not bases:
        return terms, {}

    def height(term: tuple[Fraction, Monomial]) -> tuple[int, int]:
        return sum(e for s, e in term[1].items() if power_parts(s)), sum(term[1].values())

    terms = sorted(terms, key=height)
    common = {s: e for s, e in terms[0][1].items() if s in bases or power_parts(s)}
    if len(terms) > 2:
        return terms, {}
    return [(c, {s: m.get(s, 0) - common.get(s, 0) for s in m | common}) for c, m in terms], common


def _negated(terms: list[tuple[Fraction, Monomial]]) -> list[tuple[Fraction, Monomial]]:
    return [(-c, monomial) for c, monomial in terms]


def _may_flip(terms: list[tuple[Fraction, Monomial]]) -> bool:
    is_q_factor = any(power_parts(symbol) for _, monomial in terms for symbol in monomial)
    is_linear = all(sum(monomial.values()) <= 1 for _, monomial in terms)
    negative = [monomial for c, monomial in terms if c < 0]
    counts_down = negative == [{}] and bool(set(terms[0][1]) & set(_INDEX_NAMES))
    return bool(negative) and (is_linear or len(terms) == 2) and not is_q_factor and not counts_down


def _sum_of(terms: list[tuple[Fraction, Monomial]]) -> Node:
    first = next((i for i, (c, _) in enumerate(terms) if c > 0), 0)
    ordered = terms[first : first + 1] + terms[:first] + terms[first + 1 :]
    parts = [_term(c, tuple(monomial.items())) for c, monomial in ordered]
    return Call("+", tuple(parts)) if len(parts) > 1 else build.add(*parts)


@lru_cache(maxsize=2048)
def _term(coefficient: Fraction, monomial: tuple[tuple[str, int], ...]) -> Node:
    return build.mul(coefficient, _monomial(dict(monomial)))


def _monomial(monomial: Monomial) -> Node:
    """Powers of one base are joined: q*q^n is q^(n+1), and x*sqrt(x) is x^(3/2)."""
    powers: dict[RatFun, list[tuple[str, int]]] = {}
    for symbol, count in sorted(monomial.items(), key=lambda item: _symbol_rank(item[0])):
        powers.setdefault(as_any_power(symbol).base, []).append((symbol, count))
    return build.mul(*(_joined(base, tuple(parts)) for base, parts in powers.items()))


@lru_cache(maxsize=2048)
def _joined(base: RatFun, powers: tuple[tuple[str, int], ...]) -> Node:
    exponent = sum((as_any_power(symbol).exponent * count for symbol, count in powers), ZERO)
    return write_power(base, exponent)


@cache
def _symbol_rank(symbol: str) -> tuple[int, str]:
    if symbol == "Pi" or symbol.startswith("{"):
        return (0 if symbol == "Pi" or symbol[2:3].isdigit() or symbol == "{I}" else 4), symbol
    if symbol in _INDEX_NAMES:
        return 2, symbol
    return (3 if power_parts(symbol) or symbol in _VARIABLE_NAMES else 1), symbol


def write_power(base: RatFun, exponent: RatFun) -> Node:
    if base == E and exponent:
        return build.call("exp", write_expanded(exponent))
    symbol = next(iter(base.symbols), "")
    tree: Node
    if (
        base.symbols == {symbol}
        and base == RatFun.symbol(symbol)
        and as_any_power(symbol).base == base
    ):
        meaning = definition(symbol)
        tree = Name(symbol) if meaning is None or isinstance(meaning, Power) else meaning
    else:
        tree = write_function(base)
    is_polynomial = exponent.num.total_degree() > 1 and len(exponent.num) <= 2
    return build.power(tree, (write_function if is_polynomial else write_expanded)(exponent))

"""`expand`, `normal`, `factor`, `collect`, `coeff` and `coeffs`, in exact arithmetic."""

from collections.abc import Callable

from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.errors import BadInput
from hyperls.records import Job, Outcome
from hyperls.solver.general.checks import closed, elementwise, solved
from hyperls.solver.general.quotients import Quotients, symbol_of
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names
from hyperls.syntax.build import add, call, mul
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import Call, Name, Node, is_call, walk

Writer = Callable[[Quotients, RatFun], Node]

MAX_MULTIPLE_ANGLE = 32
_WRITERS: dict[Node, Writer] = {
    Name("expand"): Quotients.expanded,
    Name("normal"): Quotients.normal,
    Name("factor"): Quotients.factored,
    Name("simplify"): Quotients.shortest,
}


def expand(node: Call, job: Job) -> Outcome:
    return _rewrite(node, job, _AdditionTheorems(), Quotients.expanded)


def normal(node: Call, job: Job) -> Outcome:
    return _rewrite(node, job, Quotients(), Quotients.normal)


def factor(node: Call, job: Job) -> Outcome:
    return _rewrite(node, job, Quotients(), Quotients.factored)


def _rewrite(node: Call, job: Job, quotients: Quotients, write: Writer) -> Outcome:
    operand = closed(node.args[0], job)
    return solved(elementwise(lambda part: write(quotients, quotients.read(part)), operand))


class _AdditionTheorems(Quotients):
    """Also expands exp(x + y), sin(x + y), cos(3*x) and the like."""

    def function(self, node: Call) -> RatFun:
        if node.head == "exp" and is_call(total := self.expanded(self.read(node.args[0])), "+"):
            return self.read(call("*", *(call("exp", part) for part in total.args)))
        if node.head not in ("sin", "cos", "sinh", "cosh") or not free_names(node):
            return super().function(node)
        angle = self.expanded(self.read(node.args[0]))
        sine, cosine = ("sinh", "cosh") if node.head.endswith("h") else ("sin", "cos")
        count = build.rational_value(angle.args[0]) if is_call(angle, "*") else None
        if is_call(angle, "+"):
            x, y = angle.args[0], add(*angle.args[1:])
        elif count is not None and count <= MAX_MULTIPLE_ANGLE:
            x, y = mul(1 / count, angle), mul(1 - 1 / count, angle)
        else:
            return super().function(node)
        sx, cx, sy, cy = (self.read(call(f, z)) for z in (x, y) for f in (sine, cosine))
        if node.head == sine:
            return sx * cy + cx * sy
        return cx * cy + (-1 if sine == "sin" else 1) * sx * sy


def collect(node: Call, job: Job) -> Outcome:
    write = _WRITERS.get(node.args[2]) if len(node.args) > 2 else Quotients.shortest
    if write is None:
        raise BadInput("This must be `expand`, `normal`, `factor` or `simplify`.", node.args[2])

    def collected(formula: Node) -> Node:
        quotients = Quotients()
        function = quotients.read(formula)
        symbols = _indeterminates(node.args[1], function, quotients)
        terms = [
            mul(write(quotients, coefficient), quotients.factored(monomial))
            for monomial, coefficient in _terms(function, symbols, node)
        ]
        return add(*terms)

    return solved(elementwise(collected, closed(node.args[0], job)))


def coeff(node: Call, job: Job) -> Outcome:
    quotients = Quotients()
    function, wanted = quotients.read(closed(node.args[0], job)), quotients.read(node.args[1])
    exponent = quotients.read(node.args[2]).as_integer() if len(node.args) > 2 else 1
    if exponent is None:
        raise BadInput("The exponent must be an integer.", node.args[2])
    symbols = sorted(wanted.symbols)
    if len(symbols) != 1 or wanted != RatFun.symbol(symbols[0]) ** wanted.degree(symbols[0]):
        raise BadInput(
            "A variable, a function call or a power of one is needed here.", node.args[1]
        )
    _check_independent(symbols, function, quotients, node)
    found = dict(_terms(function, symbols, node)).get(wanted**exponent, ZERO)
    return solved(quotients.shortest(found))


def coeffs(node: Call, job: Job) -> Outcome:
    quotients = Quotients()
    function = quotients.read(closed(node.args[0], job))
    names = build.call("list", *sorted(free_names(node.args[0])))
    symbols = _indeterminates(node.args[1] if len(node.args) > 1 else names, function, quotients)
    _check_independent(symbols, function, quotients, node)
    return solved(call("list", *(quotients.normal(c) for _, c in _terms(function, symbols, node))))


def _indeterminates(targets: Node, function: RatFun, quotients: Quotients) -> list[str]:
    """The name of a function stands for all its calls and their derivatives."""
    symbols = []
    for target in elements(targets):
        if isinstance(target, Name):
            symbols += [
                symbol
                for symbol in sorted(function.symbols & set(quotients.atoms), reverse=True)
                if any(is_call(part, target.name) for part in walk(quotients.atoms[symbol]))
            ]
        symbol = symbol_of(quotients.read(target))
        if symbol is None:
            raise BadInput("A variable or a function call is needed here.", target)
        symbols.append(symbol)
    return list(dict.fromkeys(symbols))


def _check_independent(
    symbols: list[str], function: RatFun, quotients: Quotients, node: Call
) -> None:
    for other in sorted(function.symbols - set(symbols)):
        if hidden := all_names(quotients.expanded(RatFun.symbol(other))).intersection(symbols):
            raise BadInput(f"This is no polynomial in `{min(hidden)}`.", node.args[0])


def _terms(function: RatFun, symbols: list[str], node: Call) -> list[tuple[RatFun, RatFun]]:
    """The monomials, highest first, with their coefficients. Negative powers are allowed."""
    terms = [(RatFun.of(1), function)]
    for symbol in symbols:
        x, split = RatFun.symbol(symbol), []
        for monomial, coefficient in terms:
            depth = coefficient.denominator.degree(symbol)
            cleared = coefficient * x**depth
            if cleared.denominator.degree(symbol):
                raise BadInput(f"This is no polynomial in `{symbol}`.", node.args[0])
            parts = reversed(list(enumerate(cleared.coefficients(symbol), -depth)))
            split += [(monomial * x**exponent, part) for exponent, part in parts if part]
        terms = split
    return terms

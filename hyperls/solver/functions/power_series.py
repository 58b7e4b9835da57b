"""Infinite sums and `hypergeom` as power series whose coefficients obey a recurrence.

`marked` rewrites each infinite sum in x as h(x) * powerseries(seq(c(k), k=low..infinity), z(x)),
so that the other modules meet it as one more function of an argument z.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from hyperls.algebra.actions import Shift
from hyperls.algebra.factored import factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, product
from hyperls.algorithms.coefficients import characteristic_polynomial, generating_operator
from hyperls.errors import Unsupported
from hyperls.proofs.convergence import convergence
from hyperls.records import Sequence
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.sequences import coefficient_equation, without_sequences
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general.unfolding import unfolded
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_expanded, write_function

HEADS = ("powerseries", "hypergeom")
ARGUMENT = "#z"
MAX_PARTS = 64


@dataclass(frozen=True)
class PowerSeries:
    """sum c(k)*z^k from k = low on. The recurrence is polynomial, and holds from `start` on."""

    term: Node
    low: int
    recurrence: Operator
    start: int
    sequences: tuple[Sequence, ...] = ()

    @property
    def index(self) -> str:
        return self.recurrence.action.variable

    def coefficients(self, count: int, values: Values) -> list[RatFun]:
        """c(low), c(low + 1), ..., from the recurrence as soon as it determines them."""
        *lower, leading = self.recurrence.coefficients
        found: list[RatFun] = []
        for k in range(self.low, self.low + count):
            at = {self.index: k - len(lower)}
            if k - len(lower) >= self.start and (divisor := leading.subs(at)):
                earlier = zip(lower, found[len(found) - len(lower) :], strict=True)
                found.append(-sum((p.subs(at) * c for p, c in earlier if c), ZERO) / divisor)
            else:
                found.append(self._evaluated(k, values))
        return found

    def equation(self, values: Values, variable: str = ARGUMENT) -> tuple[Operator, RatFun]:
        """(L, p) with L(y) = p, where p comes from the first terms."""
        order, z = self.recurrence.order, RatFun.symbol(variable)
        first = [*[ZERO] * order, *self.coefficients(self.start - self.low + order, values)]
        right = ZERO
        for place, k in enumerate(range(self.low - order, self.start)):
            terms = zip(self.recurrence.coefficients, first[place:], strict=False)
            right += sum((p.subs({self.index: k}) * c for p, c in terms), ZERO) * z ** (k + order)
        return generating_operator(self.recurrence, variable), right

    @property
    def singularities(self) -> RatFun:
        """A polynomial in ARGUMENT. The series converges up to its nearest root."""
        return characteristic_polynomial(self.recurrence, ARGUMENT)

    def _evaluated(self, k: int, values: Values) -> RatFun:
        tree = substitute(self.term, {self.index: build.node(k)})
        return values.read(without_sequences(tree, self.sequences))


@lru_cache(maxsize=256)
def series_of(node: Call, sequences: tuple[Sequence, ...] = ()) -> PowerSeries:
    """For a call with one of the HEADS. Its indices count as generic parameters."""
    if node.head == "hypergeom":
        series = _hypergeometric(node)
    else:
        span = bound_range(node.args[0])
        assert span is not None and isinstance(node.args[0], Call)
        term, low = node.args[0].args[0], int(build.rational_value(span.low) or 0)
        recurrence, start = coefficient_equation(term, span.variable, low, sequences)
        series = PowerSeries(term, low, recurrence.primitive(), max(start, low), sequences)
    if not series.singularities.subs({ARGUMENT: 0}):
        raise Unsupported("The coefficients may grow too fast for the series to converge.", node)
    return series


def _hypergeometric(node: Call) -> PowerSeries:
    upper, lower, _ = node.args
    if not (is_call(upper, "list") and is_call(lower, "list")):
        raise Unsupported("`hypergeom` takes its parameters in lists.", node)
    k = fresh_name(all_names(node), "k", "j")
    above, below = (
        product(Values().read(a) + RatFun.symbol(k) for a in row)
        for row in (upper.args, (*lower.args, build.ONE))
    )
    recurrence = Operator(Shift(k), (-above, below)).primitive()
    if any(root >= 0 for root in Shift(k).integer_roots(below)):
        raise Unsupported("A lower parameter is a pole.", node)
    return PowerSeries(build.call("hyperterm", upper, lower, 1, k), 0, recurrence, 0)


def domain(node: Call, facts: Facts, sequences: tuple[Sequence, ...]) -> tuple[Node, ...] | None:
    """Conditions under which the series converges. None if they have no simple form."""
    uppers = node.args[0].args if is_call(node.args[0], "list") else ()
    if any(facts.is_count(-Values().read(upper)) for upper in uppers):
        return ()
    polynomial = series_of(node, sequences).singularities
    roots = list(factor(polynomial).part_in(ARGUMENT).factors)
    if any(part.degree(ARGUMENT) > 2 for part in roots):
        return None
    z = Values().read(node.args[-1])
    conditions: list[Node] = []
    for part in roots:
        for size in _inverse_roots(part.coefficients(ARGUMENT)):
            conditions += convergence(Shift("#k"), factor(size * z), ()).conditions
    return tuple(conditions)


def _inverse_roots(coefficients: list[RatFun]) -> list[RatFun]:
    if len(coefficients) == 2:
        return [coefficients[1] / coefficients[0]]
    c, b, a = coefficients
    values, discriminant = Values(), b * b - 4 * a * c
    number, middle = discriminant.as_fraction(), b.as_fraction()
    if number is not None and middle is not None and number < 0:
        return [values.power(a / c, ONE / 2)]
    root = values.power(discriminant, ONE / 2)
    if number is not None and middle is not None:
        return [(root + abs(middle)) / (2 * c)]
    return [(b + root) / (2 * c), (b - root) / (2 * c)]


def marked(node: Node, x: str) -> Node:
    if not isinstance(node, Call) or x not in free_names(node):
        return node
    if node.head == "hypergeom" and (polynomial := unfolded(node)) is not None:
        return marked(polynomial, x)
    span = bound_range(node)
    if node.head != "sum" or span is None or span.is_finite:
        return Call(node.head, tuple(marked(arg, x) for arg in node.args), node.span)
    low = build.rational_value(span.low)
    if low is None or low.denominator != 1 or span.high != build.INFINITY:
        raise Unsupported("A power series must start at a whole number.", node)
    parts = _Splitter(span.variable, x).parts(node.args[0])
    return build.add(*(part.summed(span.variable, span.low, x) for part in parts))


def unmarked(node: Node) -> Node:
    """The inverse of `marked`, for messages and results."""
    if not isinstance(node, Call):
        return node
    args = tuple(map(unmarked, node.args))
    if node.head != "powerseries":
        return Call(node.head, args, node.span)
    span = bound_range(args[0])
    assert span is not None and isinstance(args[0], Call)
    term = build.mul(args[0].args[0], build.power(args[1], span.variable))
    return build.call("sum", term, args[0].args[1])


@dataclass(frozen=True)
class _Part:
    """outer * coefficient * argument^k, each a list of factors with their exponents 1 or -1."""

    outer: tuple[tuple[Node, int], ...] = ()
    coefficient: tuple[tuple[Node, int], ...] = ()
    argument: tuple[tuple[Node, int], ...] = ()

    def times(self, other: "_Part", side: int = 1) -> "_Part":
        mine = self.outer, self.coefficient, self.argument
        theirs = other.outer, other.coefficient, other.argument
        pairs = zip(mine, theirs, strict=True)
        return _Part(*((*own, *((f, e * side) for f, e in more)) for own, more in pairs))

    def summed(self, k: str, low: Node, x: str) -> Node:
        terms = build.over("seq", _product(self.coefficient), k, low, "infinity")
        argument = write_function(Values().read(_product(self.argument)))
        if x not in free_names(argument):
            raise Unsupported(f"This is no power series in `{x}`.")
        series = build.call("powerseries", terms, argument)
        return build.mul(marked(_product(self.outer), x), series)


def _product(factors: tuple[tuple[Node, int], ...]) -> Node:
    above, below = (build.mul(*(f for f, e in factors if e == side)) for side in (1, -1))
    return above if below == build.ONE else Call("/", (above, below))


class _Splitter:
    def __init__(self, k: str, x: str) -> None:
        self.k = k
        self.x = x

    def parts(self, node: Node) -> list[_Part]:
        names = free_names(node)
        if self.k not in names:
            return [_Part(outer=((node, 1),))]
        if self.x not in names or not isinstance(node, Call):
            return [_Part(coefficient=((node, 1),))]
        head, args = node.head, node.args
        if head == "+":
            return [part for arg in args for part in self.parts(arg)]
        if head in ("*", "neg"):
            found = [_Part(outer=((build.node(-1 if head == "neg" else 1), 1),))]
            for arg in args:
                found = [left.times(right) for left in found for right in self.parts(arg)]
                if len(found) > MAX_PARTS:
                    raise Unsupported("The summand has too many terms.", node)
            return found
        if head == "/" and len(below := self.parts(args[1])) == 1:
            return [part.times(below[0], -1) for part in self.parts(args[0])]
        if head == "^" and self.k not in free_names(args[0]):
            return [self._power(node, lambda e: build.power(args[0], e))]
        if head == "^" and (count := build.rational_value(args[1])) in (2, 3, 4):
            return self.parts(Call("*", (args[0],) * int(count or 0)))
        if head == "exp":
            return [self._power(node, lambda e: build.call("exp", e))]
        if head == "hyperterm" and self.x not in free_names(*args[:2], args[3]):
            term = build.call(head, *args[:2], 1, args[3])
            return self.parts(Call("*", (term, Call("^", args[2:]))))
        raise Unsupported(f"`{to_hyp(node)}` is no power of a function of `{self.x}`.", node)

    def _power(self, node: Call, raised: Callable[[Node], Node]) -> _Part:
        exponent = Values().read(node.args[-1])
        slope = exponent.partial(self.k)
        rest = exponent - slope * RatFun.symbol(self.k)
        if self.k in names_in(slope) | names_in(rest):
            raise Unsupported(f"The exponent is not linear in `{self.k}`.", node)
        outer, argument = (((raised(write_expanded(e)), 1),) for e in (rest, slope))
        return _Part(outer=outer, argument=argument)

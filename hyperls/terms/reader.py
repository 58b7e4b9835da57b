"""From a tree to a combination of terms that are regular on the scope's whole region.

Reading raises Undecided where that takes cases, Undefined where the formula has no value on the
region, and Unsupported with the factor that is not hypergeometric.
"""

from collections.abc import Callable
from functools import lru_cache, partial, reduce

from hyperls.algebra.actions import logarithm
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import BadInput, Obstacle, Undefined, Unsupported
from hyperls.numeric.derivative import expand_diff
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, Number, is_call, walk
from hyperls.terms import expansions, factorials
from hyperls.terms.combination import Combination
from hyperls.terms.constants import E
from hyperls.terms.factorials import NOTHING, Pole, Value, integer_form, quotient, single_nonzero
from hyperls.terms.gamma import ORDINARY, Ladder
from hyperls.terms.polygamma import polygamma
from hyperls.terms.powers import floor_of, power
from hyperls.terms.ranges import Sweep, product_over, sum_over
from hyperls.terms.replay import replayed
from hyperls.terms.scope import Scope
from hyperls.terms.sequences import sequence_term
from hyperls.terms.similarity import reduced, unified
from hyperls.terms.special_values import CONSTANTS, function_value
from hyperls.terms.term import Term


def read(node: Node, scope: Scope) -> Combination:
    value = _value(node, scope)
    if isinstance(value, Pole):
        raise Undefined(f"`{to_hyp(node)}` has a pole", node)
    return value


def read_function(node: Node, scope: Scope | None = None) -> RatFun:
    """A formula that must be a rational function of the names, constants and powers q^k."""
    scope = scope or Scope()
    if (names := _polynomial_names(node)) is not None:
        return _polynomial(node, tuple(scope.values.get(name) for name in names))
    value = unified(read(node, scope), scope)
    if len(value) == 1 and value.as_function() is None:
        value = Combination.of(reduced(next(iter(value)), scope))
    function = value.as_function()
    if function is None:
        raise Unsupported(f"`{to_hyp(node)}` is not a rational function", node)
    return function


def read_affine(node: Node, scope: Scope) -> Affine:
    form = as_affine(read_function(node, scope))
    if form is None or not set(form.variables) <= set(scope.region.variables):
        raise Unsupported(f"`{to_hyp(node)}` is not linear in the indices", node)
    return form


def holds(condition: Node, scope: Scope) -> bool:
    """The truth of a condition on indices, or of an equation in generic parameters."""
    if is_call(condition, "and", "or"):
        return (all if condition.head == "and" else any)(holds(c, scope) for c in condition.args)
    if not is_call(condition, *RELATIONS):
        raise Unsupported(f"`{to_hyp(condition)}` cannot be decided", condition)
    left, right = condition.args[:: -1 if condition.head in ("<", "<=") else 1]
    difference = Call("+", (left, build.neg(right)))
    if condition.head in ("=", "<>"):
        function = read_function(difference, scope)
        if function:
            scope.require_nonzero(function)
        return bool(function) == (condition.head == "<>")
    form = read_affine(difference, scope)
    return scope.region.decide(form) if "=" in condition.head else not scope.region.decide(-form)


@lru_cache(maxsize=2048)
def _polynomial_names(node: Node) -> tuple[str, ...] | None:
    """Its names, if it is a polynomial. Most arguments are, and are read again for each case."""
    for part in walk(node):
        if is_call(part, "/", "^") and isinstance(part.args[1], Number):
            if not part.args[1].value or part.args[1].value.denominator > 1:
                return None
        elif (
            isinstance(part, Call) and part.head not in ("+", "*", "neg")
        ) or part == build.INFINITY:
            return None
    return tuple(sorted(free_names(node)))


@lru_cache(maxsize=2048)
def _polynomial(node: Node, values: tuple[RatFun | None, ...]) -> RatFun:
    pairs = zip(_polynomial_names(node) or (), values, strict=True)
    function = read(
        node, Scope(values={name: v for name, v in pairs if v is not None})
    ).as_function()
    assert function is not None
    return function


def _value(node: Node, scope: Scope) -> Value:
    if isinstance(node, Number):
        return Combination.of(node.value)
    if isinstance(node, Name):
        if node == build.INFINITY:
            raise Unsupported("`infinity` is no number", node)
        known = scope.values.get(node.name, CONSTANTS.get(node.name))
        return Combination.of(RatFun.symbol(node.name) if known is None else known)
    try:
        return _READERS.get(node.head, _function)(node, scope)
    except Obstacle as error:
        # The culprit is the innermost formula that the user wrote.
        if not isinstance(error.culprit, Node) or error.culprit.span is None:
            is_written = node.span is not None or error.culprit is None
            error.culprit = node if is_written else error.culprit
        raise


def _add(call: Call, scope: Scope) -> Value:
    return Combination.total([read(arg, scope) for arg in call.args])


def _multiply(call: Call, scope: Scope) -> Value:
    """Next to a factor 0, one that always has a value needs no cases."""
    values, question = [], None
    for arg in call.args:
        try:
            values.append(_value(arg, scope))
        except Undecided as asked:
            if not _always_has_value(arg, scope):
                raise
            question = question or asked
    if not any(isinstance(value, Pole) for value in values) and not all(values):
        return NOTHING
    if question is not None:
        raise question
    return reduce(lambda left, right: factorials.times(left, right, scope), values)


def _always_has_value(node: Node, scope: Scope) -> bool:
    if is_call(node, "^") and isinstance(exponent := node.args[1], Number):
        return exponent.value.denominator == 1 and _always_has_value(node.args[0], scope)
    if is_call(node, "*"):
        return all(_always_has_value(arg, scope) for arg in node.args)
    if not is_call(node, "binomial", "qbinomial"):
        return _polynomial_names(node) is not None
    if any(_polynomial_names(arg) is None for arg in node.args):
        return False
    bottom = as_affine(read_function(node.args[1], scope))
    is_integer = (
        bottom is not None
        and bottom.is_integral
        and set(bottom.variables) <= set(scope.region.variables)
    )
    return is_integer and (node.head == "binomial" or _ladder(node.args[2], scope).stride > 0)


def _negate(call: Call, scope: Scope) -> Value:
    value = _value(call.args[0], scope)
    return value if isinstance(value, Pole) else -value


def _divide(call: Call, scope: Scope) -> Value:
    above, below = (_value(arg, scope) for arg in call.args)
    return quotient(above, below if isinstance(below, Pole) else unified(below, scope), scope)


def _power(call: Call, scope: Scope) -> Value:
    base, exponent = _value(call.args[0], scope), read_function(call.args[1], scope)
    whole = exponent.as_integer()
    if isinstance(base, Pole):
        if not whole:
            raise Undefined("the base of this power has a pole")
        return base if whole > 0 else NOTHING
    if whole is not None and whole >= 0:
        return base**whole
    if not base and whole is None:
        form = read_affine(call.args[1], scope)
        if not scope.region.decide(-form):
            return NOTHING
        if scope.region.decide(form):
            return Combination.of(1)
    term = single_nonzero(unified(base, scope), scope)
    return Combination.of(power(term, exponent, scope) if whole is None else term**whole)


def _exp(call: Call, scope: Scope) -> Value:
    return Combination.of(power(Term(E), read_function(call.args[0], scope), scope))


def _ladder(base: Node, scope: Scope) -> Ladder:
    """With a negative stride for a base such as 1/q."""
    function = read_function(base, scope)
    for name in function.symbols & scope.q_bases:
        if stride := logarithm(function, name):
            return Ladder(name, stride)
    raise Unsupported(f"the base `{to_hyp(base)}` is no power of a name", base)


def _gamma(call: Call, scope: Scope) -> Value:
    return factorials.gamma(read_function(call.args[0], scope), ORDINARY, scope)


def _pochhammer(call: Call, scope: Scope) -> Value:
    start, length = (read_function(arg, scope) for arg in call.args)
    return replayed(factorials.pochhammer, start, length, ORDINARY, scope)


def _q_pochhammer(call: Call, scope: Scope) -> Value:
    if len(call.args) > 3:
        return _function(call, scope)
    a, q, k = call.args
    start, ladder = read_function(a, scope), _ladder(q, scope)
    if k == build.INFINITY and ladder.stride > 0:
        return quotient(Combination.of(1), factorials.gamma(start, ladder, scope), scope)
    length = read_function(k, scope)
    if ladder.stride < 0:
        # The same factors, from the last to the first.
        ladder = Ladder(ladder.base, -ladder.stride)
        start = ladder.climb(start, -read_affine(k, scope) + 1)
    return replayed(factorials.pochhammer, start, length, ladder, scope)


def _binomial(call: Call, scope: Scope) -> Value:
    top, bottom = (read_function(arg, scope) for arg in call.args[:2])
    ladder = _ladder(call.args[2], scope) if call.head == "qbinomial" else ORDINARY
    compute = factorials.binomial if ladder.stride > 0 else factorials.descending_binomial
    return replayed(compute, top, bottom, ladder, scope)


def _series_term(call: Call, scope: Scope) -> Value:
    place = integer_form(read_function(call.args[-1], scope), scope)
    return NOTHING if place is not None and not scope.supports(place) else _function(call, scope)


def _series(call: Call, scope: Scope) -> Value:
    ladder = _ladder(call.args[2], scope) if call.head == "qhypergeom" else ORDINARY
    if not is_call(call.args[0], "list"):
        raise BadInput(f"`{call.head}` takes its parameters in lists", call.args[0])
    uppers = (read_function(upper, scope) for upper in call.args[0].args)
    last = factorials.last_index(uppers, ladder, scope)
    k = fresh_name(all_names(call), "k", "j")
    term = expansions.series_term(call, Name(k))
    return sum_over(Sweep(partial(read, term), k, scope), Affine(), last)


def _over_range(call: Call, scope: Scope) -> Value:
    span = bound_range(call)
    if span is None:
        raise Unsupported(f"this `{call.head}` has no bounds")
    low, high = (
        None if bound == infinite else rounded(read_affine(bound, scope))
        for bound, infinite, rounded in (
            (span.low, build.neg(build.INFINITY), scope.region.ceiling),
            (span.high, build.INFINITY, scope.region.floor),
        )
    )
    sweep = Sweep(partial(read, call.args[0]), span.variable, scope)
    if call.head == "sum":
        return sum_over(sweep, low, high)
    if low is None or high is None:
        raise Unsupported("infinite products are known only as `qpochhammer`")
    return product_over(sweep, low, high)


def _piecewise(call: Call, scope: Scope) -> Value:
    rest = call.args
    while len(rest) > 1 and not holds(rest[0], scope):
        rest = rest[2:]
    return _value(rest[:2][-1], scope) if rest else NOTHING


def _floor(call: Call, scope: Scope) -> Value:
    return Combination.of(floor_of(read_function(call.args[0], scope), scope))


def _extremum(call: Call, scope: Scope) -> Value:
    sign = 1 if call.head == "max" else -1
    largest = scope.region.largest([read_affine(arg, scope) * sign for arg in call.args])
    return Combination.of((largest * sign).as_function())


def _real_function(call: Call, scope: Scope) -> Value:
    argument = read_function(call.args[0], scope)
    if not argument.symbols <= set(scope.region.variables):
        return _function(call, scope)
    if call.head != "abs":
        return Combination.of(argument if call.head == "Re" else 0)
    return _extremum(build.call("max", call.args[0], build.neg(call.args[0])), scope)


def _polygamma(call: Call, scope: Scope) -> Value:
    arguments = [read_function(arg, scope) for arg in call.args]
    value = polygamma(arguments[0], arguments[1], scope) if len(arguments) == 2 else None
    return _function(call, scope) if value is None else value


def _derivative(call: Call, scope: Scope) -> Value:
    read(call.args[0], scope)  # a part that the derivative drops must have a value too
    return _value(expand_diff(call), scope)


def _sequence_value(call: Call, scope: Scope) -> Value:
    term = sequence_term(call.head, read_affine(call.args[0], scope), scope)
    if term is None:
        raise Undefined(f"`{to_hyp(call)}` lies outside the sequence `{call.head}`")
    return Combination.of(term)


def _function(call: Call, scope: Scope) -> Value:
    if any(sequence.name == call.head for sequence in scope.sequences):
        return _sequence_value(call, scope)
    if (form := expansions.expansion(call)) is not None:
        return _value(form, scope)
    if call.head not in FUNCTIONS or call.head in ("int", "near", "D"):
        what = f"`{call.head}`" if call.head.isidentifier() else "this"
        raise Unsupported(f"{what} is not a hypergeometric term")
    arguments = [read_function(arg, scope) for arg in call.args]
    is_constant = all(map(scope.is_constant, arguments))
    form = expansions.exponential_form(call)
    if form is not None and not (scope.keeps_angles and is_constant and _is_symbolic(arguments[0])):
        return _value(form, scope)
    if (expanded := expansions.integer_expansion(call)) is not None:
        degree, least = integer_form(arguments[0], scope), expanded[1]
        if degree is not None and (least is None or scope.region.decide(degree - least)):
            return _value(expanded[0], scope)
        if call.head == "harmonic" and arguments[1] == 1:
            return _value(
                build.add(build.call("Psi", build.add(call.args[0], 1)), "EulerGamma"), scope
            )
    if not is_constant:
        raise Unsupported(f"`{to_hyp(call)}` is not a hypergeometric term")
    return Combination.of(function_value(call.head, arguments))


def _is_symbolic(angle: RatFun) -> bool:
    return (angle / CONSTANTS["Pi"]).as_fraction() is None


_READERS: dict[str, Callable[[Call, Scope], Value]] = {
    "+": _add,
    "*": _multiply,
    "neg": _negate,
    "/": _divide,
    "^": _power,
    "exp": _exp,
    "GAMMA": _gamma,
    "pochhammer": _pochhammer,
    "qpochhammer": _q_pochhammer,
    "binomial": _binomial,
    "qbinomial": _binomial,
    "hyperterm": _series_term,
    "qphihyperterm": _series_term,
    "hypergeom": _series,
    "qhypergeom": _series,
    "sum": _over_range,
    "product": _over_range,
    "piecewise": _piecewise,
    "floor": _floor,
    "min": _extremum,
    "max": _extremum,
    "abs": _real_function,
    "Re": _real_function,
    "Im": _real_function,
    "Psi": _polygamma,
    "diff": _derivative,
}

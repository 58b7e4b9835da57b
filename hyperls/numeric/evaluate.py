"""The value of a formula at a point, by the rules of the language and with no summation theory.

A tree is turned into nested closures once, and then evaluated at many points.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache, partial
from typing import Any, TypeAlias

from flint import acb, arb, ctx, fmpq

from hyperls.errors import BadInput, Obstacle, TooLarge, Undefined, Unsupported
from hyperls.numeric import angles, factorials, hypergeometric, special, values
from hyperls.numeric.conditions import decide
from hyperls.numeric.derivative import diff_variables, expand_diff
from hyperls.numeric.ratios import Summand
from hyperls.numeric.sequences import SequenceTable
from hyperls.numeric.tails import infinite_sum
from hyperls.numeric.values import ONE, ZERO, Imprecise, Pole, Value, ball, exact, is_zero, settled
from hyperls.records import Sequence
from hyperls.syntax import build
from hyperls.syntax.binding import Range, bound_range, ranges_in
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, Number, calls, is_call, walk

Point: TypeAlias = Mapping[str, Fraction | int]
Scope: TypeAlias = dict[str, Value]
Code: TypeAlias = Callable[[Scope], Value]

PRECISION = 128
MAX_WORK = 30_000_000

_CONSTANTS: dict[str, Callable[[], acb]] = {
    "Pi": acb.pi,
    "I": lambda: acb(0, 1),
    "EulerGamma": lambda: acb(arb.const_euler()),
    "Catalan": lambda: acb(arb.const_catalan()),
}
_OF_LISTS: dict[str, Callable[..., Value]] = {
    "hyperterm": factorials.hyperterm,
    "qphihyperterm": factorials.qphihyperterm,
    "hypergeom": hypergeometric.hypergeom,
    "qhypergeom": hypergeometric.qhypergeom,
}


def value(
    node: Node, point: Point, sequences: Iterable[Sequence] = (), precision: int = PRECISION
) -> Value:
    """The exact value, or a ball that holds it.

    Raises Undefined if there is certain to be none, Unsupported if it cannot be enclosed, and
    TooLarge past a limit of size.
    """
    return Evaluator(sequences).value(node, point, precision)


def holds(condition: Node, point: Point) -> bool | None:
    """Whether a condition is met, or None if that cannot be told."""
    return Evaluator().holds(condition, point)


class Evaluator:
    """Evaluates at many points. It keeps compiled trees and sequences, and counts its work."""

    def __init__(self, sequences: Iterable[Sequence] = (), max_work: int = MAX_WORK) -> None:
        self.work = 0
        self.max_work = max_work
        self._sequences = SequenceTable(sequences, self._run)
        self._compiled: dict[int, tuple[Node, Code]] = {}
        self._needs_analytic = False

    def value(self, node: Node, point: Point, precision: int = PRECISION) -> Value:
        scope: Scope = {name: exact(number) for name, number in point.items()}
        self._sequences.move_to(scope, precision)
        try:
            with ctx.workprec(precision):
                result = self._run(node, scope)
        except Undefined as error:
            raise type(error)(_sentence(error), error.culprit) from None
        return result if isinstance(result, fmpq) else settled(result)

    def holds(self, condition: Node, point: Point) -> bool | None:
        return decide(condition, lambda node: self.value(node, point))

    def _run(self, node: Node, scope: Scope) -> Value:
        # Hashing a tree costs as much as evaluating it. The entry keeps the node, and so its id.
        if id(node) not in self._compiled:
            self._compiled[id(node)] = node, self._compile(node)
        return self._compiled[id(node)][1](scope)

    def _charge(self, work: int, node: Node) -> None:
        if self.work + work > self.max_work:
            raise TooLarge("There are too many terms to work out one by one.", node)
        self.work += work

    def _compile(self, node: Node) -> Code:
        if isinstance(node, Number):
            number = exact(node.value)
            return lambda scope: number
        if isinstance(node, Name):
            return _variable(node)
        head = node.head
        if head in ("+", "*", "neg"):
            return _arithmetic(head, [self._compile(arg) for arg in node.args])
        if head == "/":
            return self._quotient(node)
        if head == "^":
            return self._power(node)
        if (span := bound_range(node)) and head != "seq":
            return self._integral(node, span) if head == "int" else self._iterated(node, span)
        if head == "piecewise":
            return self._piecewise(node)
        if head == "diff":
            return self._derivative(node)
        if head in angles.TRIGONOMETRIC and (multiple := angles.multiple_of_pi(node.args[0])):
            return self._at_multiple_of_pi(node, multiple)
        function, arguments = self._function(node)
        return lambda scope: self._apply(node, function, [code(scope) for code in arguments])

    def _function(self, node: Call) -> tuple[Callable[..., Value], list[Callable[[Scope], Any]]]:
        head, args = node.head, node.args
        if head in self._sequences:
            return self._sequences.term_of(head), [self._compile(arg) for arg in args]
        if head in _OF_LISTS:
            return _OF_LISTS[head], [*map(self._list, args[:2]), *map(self._compile, args[2:])]
        if head == "qpochhammer" and args[-1] == build.INFINITY:
            bases = self._list(Call("list", args[:-2]))
            return factorials.infinite_qpochhammer, [bases, self._compile(args[-2])]
        if head in special.FUNCTIONS:
            return special.FUNCTIONS[head], [self._compile(arg) for arg in args]
        raise Unsupported(f"`{head}` has no numerical value.", node)

    def _list(self, node: Node) -> Callable[[Scope], list[Value]]:
        if not is_call(node, "list"):
            raise BadInput("A list of parameters is needed here, such as `[a, b]`.", node)
        items = [self._compile(item) for item in node.args]
        return lambda scope: [item(scope) for item in items]

    def _apply(self, node: Call, function: Callable[..., Value], args: list[Any]) -> Value:
        try:
            if self._needs_analytic and not special.is_analytic(node.head, args):
                raise Imprecise
            result = function(*args)
        except Obstacle as error:
            error.culprit = error.culprit or node
            raise
        if isinstance(result, fmpq):
            self.work += result.height_bits() >> 4
        else:
            self.work += ctx.prec >> 3
        return result

    def _quotient(self, node: Call) -> Code:
        above, below = map(self._compile, node.args)
        reciprocal = cache(lambda: self._reciprocal(node.args[1]))

        def quotient(scope: Scope) -> Value:
            numerator = above(scope)
            try:
                denominator = below(scope)
            except Pole:
                return values.product([numerator, reciprocal()(scope)])
            return _divide(numerator, denominator, node)

        return quotient

    def _reciprocal(self, node: Node) -> Code:
        """1/node factor by factor, where one over a pole is 0 and one over 0 is undefined."""
        if is_call(node, "*", "neg"):
            return _arithmetic(node.head, [self._reciprocal(arg) for arg in node.args])
        if is_call(node, "/"):
            above, below = self._reciprocal(node.args[0]), self._compile(node.args[1])
            return lambda scope: _divide(above(scope), _divide(ONE, below(scope), node), node)
        if is_call(node, "^"):
            return self._power(Call("^", (node.args[0], build.neg(node.args[1])), node.span))
        if not isinstance(node, Call) or node.head not in special.FUNCTIONS:
            whole = self._compile(node)
            return lambda scope: _divide(ONE, whole(scope), node)
        function, arguments = self._function(node)

        def reciprocal(scope: Scope) -> Value:
            args = [code(scope) for code in arguments]
            try:
                return _divide(ONE, self._apply(node, function, args), node)
            except Pole:
                return ZERO

        return reciprocal

    def _power(self, node: Call) -> Code:
        base, exponent = map(self._compile, node.args)
        reciprocal = cache(lambda: self._reciprocal(node.args[0]))

        def power(scope: Scope) -> Value:
            height = exponent(scope)
            try:
                args = [base(scope), height]
            except Pole:
                if not ball(height).real < 0:
                    raise
                args = [reciprocal()(scope), -height]
            return self._apply(node, values.power, args)

        return power

    def _iterated(self, node: Call, span: Range) -> Code:
        """A sum or a product."""
        body, size = self._compile(node.args[0]), sum(1 for _ in walk(node.args[0]))
        combine, empty = (operator.add, ZERO) if node.head == "sum" else (operator.mul, ONE)

        def over(scope: Scope, first: int, last: int) -> Value:
            self._charge(size * max(0, last - first + 1), node)
            inner = dict(scope)
            result: Value = empty
            for k in range(first, last + 1):
                inner[span.variable] = fmpq(k)
                try:
                    result = combine(result, body(inner))
                except Undefined as error:
                    raise _located(error, f"{span.variable} = {k}") from None
                if isinstance(result, fmpq):
                    self._charge(result.height_bits() >> 9, node)
            return result

        def end(bound: Node, sign: int, scope: Scope) -> int | None:
            if bound == build.mul(sign, build.INFINITY):
                return None
            return sign * int(values.floor(sign * self._run(bound, scope)).p)

        def iterated(scope: Scope) -> Value:
            first, last = end(span.low, -1, scope), end(span.high, 1, scope)
            if first is not None and last is not None:
                return over(scope, first, last)
            if node.head != "sum" or self._needs_analytic:
                raise Unsupported(f"This infinite {node.head} cannot be enclosed.", node)
            self._charge(100 * size, node)
            summand = Summand(span.variable, lambda tree, at: self._compile(tree)(scope | at))
            try:
                return infinite_sum(node.args[0], summand, (first, last), partial(over, scope))
            except Obstacle as error:
                error.culprit = error.culprit or node
                raise

        return iterated

    def _integral(self, node: Call, span: Range) -> Code:
        # Quadrature needs an integrand that is known to be analytic.
        is_series = not all(inner.is_finite for inner in ranges_in(node.args[0], "sum"))
        if not span.is_finite or is_series or calls(node.args[0], "int"):
            raise Unsupported("This integral cannot be enclosed.", node)
        body, low, high = map(self._compile, (node.args[0], span.low, span.high))
        size = sum(1 for _ in walk(node.args[0]))

        def integral(scope: Scope) -> Value:
            def integrand(t: acb, analytic: bool) -> acb:
                self._needs_analytic = analytic
                self.work += size
                try:
                    return ball(body({**scope, span.variable: t}))
                except Obstacle:
                    return acb("nan")
                finally:
                    self._needs_analytic = False

            self._charge(100 * size, node)
            with ctx.workprec(min(ctx.prec, PRECISION)):
                ends = ball(low(scope)), ball(high(scope))
                enclosure = acb.integral(integrand, *ends, eval_limit=1500, use_heap=True)
            if not enclosure.is_finite():
                raise Unsupported("The integrand may be singular on the path.", node)
            return enclosure

        return integral

    def _piecewise(self, node: Call) -> Code:
        branches = list(zip(node.args[::2], node.args[1::2], strict=False))
        otherwise = node.args[-1] if len(node.args) % 2 else build.ZERO

        def piecewise(scope: Scope) -> Value:
            for condition, branch in branches:
                met = decide(condition, lambda tree: self._run(tree, scope))
                if met is None or self._needs_analytic:
                    raise Unsupported("This condition cannot be decided.", condition)
                if met:
                    return self._run(branch, scope)
            return self._run(otherwise, scope)

        return piecewise

    def _derivative(self, node: Call) -> Code:
        if self._sequences.depend_on(diff_variables(node), node):
            raise Unsupported("The derivative of a sequence is not known.", node)
        function, derivative = self._compile(node.args[0]), self._compile(expand_diff(node))

        def differentiated(scope: Scope) -> Value:
            function(scope)
            try:
                return derivative(scope)
            except Undefined:  # the rules can bring in removable singularities
                raise Unsupported("The derivative cannot be enclosed here.", node) from None

        return differentiated

    def _at_multiple_of_pi(self, node: Call, multiple: Node) -> Code:
        factor = self._compile(multiple)

        def function(turns: Value) -> Value:
            if isinstance(turns, fmpq):
                return angles.trigonometric_at_pi(node.head, turns)
            return special.FUNCTIONS[node.head](turns * acb.pi())

        return lambda scope: self._apply(node, function, [factor(scope)])


def _variable(node: Name) -> Code:
    name = node.name
    if name in _CONSTANTS:
        return lambda scope: _CONSTANTS[name]()

    def variable(scope: Scope) -> Value:
        try:
            return scope[name]
        except KeyError:
            raise Unsupported(f"`{name}` has no numerical value.", node) from None

    return variable


def _arithmetic(head: str, parts: list[Code]) -> Code:
    first, *rest = parts
    if head == "neg":
        return lambda scope: -first(scope)

    def total(scope: Scope) -> Value:
        result = first(scope)
        for part in rest:
            result = result + part(scope)
        return result

    return total if head == "+" else lambda scope: values.product([part(scope) for part in parts])


def _divide(above: Value, below: Value, culprit: Node) -> Value:
    if is_zero(below):
        raise Undefined("divides by zero", culprit)
    return values.divide(above, below)


def _located(error: Undefined, place: str) -> Undefined:
    joint = ", " if " at " in error.message else " at "
    return type(error)(f"{error.message}{joint}`{place}`", error.culprit)


def _sentence(error: Undefined) -> str:
    """Inside this layer, the message of an Undefined is what its culprit does."""
    culprit = error.culprit
    subject = f"`{to_hyp(culprit)}`" if isinstance(culprit, Call) else "The formula"
    return f"{subject if len(subject) < 80 else 'The formula'} {error.message}."

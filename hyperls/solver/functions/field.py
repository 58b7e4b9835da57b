"""Functions of x as rational functions of symbols whose derivatives are known.

Trigonometric functions become exponentials. A solution y of an equation of order r brings the
symbols y, y', ..., y^(r-1). The derivatives of a holonomic function then lie in a finite space
with the monomials in these symbols as a basis, and the first linear relation among them is its
differential equation (Koepf, Power series in computer algebra, 1992).
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from hyperls.algebra.actions import Derivation
from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, minimal_polynomial, product
from hyperls.errors import Obstacle, Undefined, Unsupported
from hyperls.numeric.derivative import GAMMA_FORMS, derivative, diff_variables
from hyperls.records import Sequence
from hyperls.solver.functions import catalogue, power_series
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import (
    Monomial,
    angle_of,
    as_call,
    names_behind,
    names_in,
    split,
)
from hyperls.solver.functions.values import NO_FACTS, Values
from hyperls.solver.general.exponential import EXPONENTIAL_FORMS
from hyperls.solver.general.quotients import symbol_of
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.table import FUNCTIONS, ORTHOGONAL
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.constants import IMAGINARY_UNIT, as_power, named
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.gamma import locate

MAX_ORDER = 40
MAX_SHIFT = 60


class NotHolonomic(Unsupported):
    """No rule gives the function a linear differential equation."""


class Field(Values):
    """An index counts as a generic parameter in Gamma functions: see `continuity`."""

    def __init__(
        self, x: str, facts: Facts = NO_FACTS, sequences: tuple[Sequence, ...] = ()
    ) -> None:
        super().__init__(facts)
        self.x = x
        self.unknown = x  # the symbol in which coefficients are rational
        self._sequences = sequences
        self._slopes: dict[str, RatFun] = {x: ONE}
        self._arguments: dict[str, RatFun] = {}  # of the solutions of differential equations
        self._lowest: dict[tuple[str, RatFun, RatFun], RatFun] = {}  # orders of Bessel functions

    def element(self, node: Node) -> RatFun:
        """Like `read`, but Bessel functions are reduced to those of the lowest order."""
        for call in calls(node, *catalogue.BESSEL):
            with suppress(Obstacle):
                order, z = map(Values(self.facts).read, call.args)
                order = -order if self._is_mirrored(order) else order
                key = call.head, locate(order)[0].anchor, z
                known = self._lowest.setdefault(key, order)
                self._lowest[key] = min(known, order, key=lambda nu: locate(nu)[1])
        return self.read(node)

    def read(self, node: Node) -> RatFun:
        if is_call(node, "diff") and set(variables := diff_variables(node)) == {self.x}:
            result = self.read(node.args[0])
            for _ in variables:
                result = self.derivative(result)
            return result
        return super().read(node)

    def function(self, node: Call) -> RatFun:
        head, args = node.head, node.args
        if head in EXPONENTIAL_FORMS:
            return self.read(EXPONENTIAL_FORMS[head](*args))
        if head == "hyperterm" and build.rational_value(args[3]) is None:
            return self.read(_as_product(node))
        if head == "powerseries":
            return self._solution(node)
        if head in GAMMA_FORMS and free_names(node) and (found := self._gammas(node)) is not None:
            return found
        if head in catalogue.BESSEL and (found := self._raised_bessel(node)) is not None:
            return found
        return super().function(node)

    def atom(self, node: Node) -> RatFun:
        if isinstance(node, Call) and self.x in free_names(node):
            return self._solution(node)
        return named(node)

    # Derivatives

    def moves(self, function: RatFun) -> bool:
        return self.x in names_in(function)

    def derivative(self, function: RatFun) -> RatFun:
        moving = sorted(s for s in function.symbols if self.x in names_behind(s))
        return sum((function.partial(s) * self._slope(s) for s in moving), ZERO)

    def _slope(self, symbol: str) -> RatFun:
        if symbol not in self._slopes:
            if (power := as_power(symbol)) is None:
                call = as_call(symbol)
                assert call is not None
                is_antiderivative = call.head == "int" and call.args[1] == Name(self.x)
                slope = self.read(call.args[0] if is_antiderivative else derivative(call, self.x))
            else:
                slope = power.exponent * self.derivative(power.base) / power.base
                if self.moves(power.exponent):
                    slope += self.derivative(power.exponent) * self.logarithm(power.base)
                slope *= RatFun.symbol(symbol)
            self._slopes[symbol] = slope
        return self._slopes[symbol]

    def _solution(self, node: Call) -> RatFun:
        """A symbol for the call, with those for its derivatives if it has an equation."""
        function = named(node)
        (symbol,) = function.symbols
        *parameters, argument = node.args
        if symbol in self._slopes or self.x in free_names(*parameters) or bound_range(node):
            return function
        z, right = self.read(argument), ZERO
        if node.head in power_series.HEADS:
            operator, right = power_series.series_of(node, self._sequences).equation(self)
            at_z = {power_series.ARGUMENT: z}
            equation, right = [c.subs(at_z) for c in operator.coefficients], right.subs(at_z)
        elif node.head in (*catalogue.BESSEL, *ORTHOGONAL, *catalogue.AIRY):
            read_parameters = [self.read(parameter) for parameter in parameters]
            equation = catalogue.differential_equation(node.head, read_parameters, z) or []
        else:
            return function
        if not (speed := self.derivative(z)):
            return function
        tower, tree = [function], node
        for _ in equation[2:]:
            tree = Call("/", (build.call("diff", tree, self.x), write_function(speed)))
            tower.append(named(tree))
        lower = sum((c * y for c, y in zip(equation[:-1], tower, strict=False)), ZERO)
        last = (right - lower) / equation[-1]
        if len(equation) == 1:
            return last
        for member, following in zip(tower, [*tower[1:], last], strict=True):
            (name,) = member.symbols
            self._slopes[name], self._arguments[name] = following * speed, z
        return function

    def _raised_bessel(self, node: Call) -> RatFun | None:
        """By C(nu+1) = nu*C(nu)/z - C'(nu), with the opposite sign for BesselI."""
        order, z = map(self.read, node.args)
        lowest = self._lowest.get((node.head, locate(order)[0].anchor, z), order)
        if not 0 < ((order - lowest).as_integer() or 0) <= MAX_SHIFT or not self.moves(z):
            return None
        below = self.read(Call(node.head, (write_expanded(order - 1), node.args[1])))
        raised = (order - 1) * below / z - self.derivative(below) / self.derivative(z)
        return -raised if node.head == "BesselI" else raised

    def _gammas(self, node: Call) -> RatFun | None:
        if len(node.args) == 2 and build.rational_value(node.args[1]) is not None:
            return None
        factors = []
        for argument, count in GAMMA_FORMS[node.head](*node.args):
            point = self.read(argument)
            if not names_in(point):
                try:
                    factors.append(self.read(build.call("GAMMA", argument)) ** count)
                except Undefined:
                    return None
                continue
            gamma, offset = locate(point)
            # With n! in place of GAMMA(n), the symbol has no pole at n = 0.
            base = int(self.facts.is_integer(gamma.anchor))
            if abs(offset) > MAX_SHIFT:
                return None
            tree = build.call("factorial" if base else "GAMMA", write_expanded(gamma.anchor))
            factors.append((named(tree) * gamma.quotient(offset, base).expand()) ** count)
        return product(factors)

    # Linear algebra

    def choose_unknown(self, function: RatFun) -> None:
        """In place of x, an exp(c*x) that stands inside a function, a power or a denominator."""
        holders = [p for p in factor(function.denominator).factors if len(p.num) > 1]
        for symbol in (s for s in function.symbols if self.x in names_behind(s)):
            call = as_call(symbol)
            is_function = call is not None and call.head in FUNCTIONS and not bound_range(call)
            holders += (
                [self.read(call.args[-1])] if call and is_function else as_power(symbol) or ()
            )
        for symbol in sorted({symbol for holder in holders for symbol in holder.symbols}):
            if (
                as_power(symbol)
                and not minimal_polynomial(symbol)
                and self.x in names_behind(symbol)
            ):
                rate = self._slope(symbol) / RatFun.symbol(symbol)
                if not self.moves(rate):
                    self.unknown = symbol
                    return

    def terms(self, function: RatFun, *constants: str) -> dict[Monomial, RatFun]:
        """The coefficients, rational in x, of the monomials in the other moving symbols."""
        moving = {s for s in function.symbols if self.x in names_behind(s)} - {self.unknown}
        functions = {symbol for symbol in moving - {self.x} if as_power(symbol) is None}
        found = split(function, moving | set(constants))
        if found is None or any(e < 0 and s in functions for m in found for s, e in m):
            raise NotHolonomic("A quotient by a transcendental function is seldom holonomic.")
        return found

    def annihilator(self, function: RatFun, *, is_real: bool) -> Operator:
        """The differential equation in the unknown. That of a real formula needs no `I`."""
        if not self.derivative(function):
            return Operator(Derivation(self.unknown), (ZERO, ONE))
        self._require_holonomic(function, set())
        constants = [IMAGINARY_UNIT.key] * is_real
        vectors = (self.terms(f, *constants) for f in self._derivatives(function))
        relation = least_relation(islice(vectors, MAX_ORDER + 1))
        if relation is None:
            raise Unsupported(f"The differential equation has an order above {MAX_ORDER}.")
        operator = Operator.of(Derivation(self.unknown), relation)
        return operator.scaled(operator.leading.inverse()).primitive()

    def _derivatives(self, function: RatFun) -> Iterator[RatFun]:
        while True:
            yield function
            function = self.derivative(function) / self._slope(self.unknown)

    def is_rational(self, function: RatFun) -> bool:
        return all(self.x not in names_behind(s) for s in function.symbols - {self.unknown})

    def is_algebraic(self, function: RatFun) -> bool:
        moving = (s for s in function.symbols - {self.unknown} if self.x in names_behind(s))
        minimals = [minimal_polynomial(symbol) for symbol in moving]
        return all(m is not None and all(map(self.is_algebraic, m)) for m in minimals)

    def _require_holonomic(self, function: RatFun, seen: set[str]) -> None:
        for symbol in sorted({s for monomial in self.terms(function) for s, _ in monomial} - seen):
            seen.add(symbol)
            slope = self._slope(symbol)
            if symbol == self.x:  # a logarithm of the unknown
                continue
            if as_power(symbol) is not None:
                is_known = self.is_algebraic(slope / RatFun.symbol(symbol))
            elif symbol in self._arguments:
                is_known = self.is_algebraic(self._arguments[symbol])
            else:
                is_known = self._is_primitive(symbol, slope, seen)
            if not is_known:
                tree = power_series.unmarked(write_function(RatFun.symbol(symbol)))
                raise NotHolonomic(
                    f"No linear differential equation is known for `{to_hyp(tree)}`."
                )

    def _is_primitive(self, symbol: str, slope: RatFun, seen: set[str]) -> bool:
        call = as_call(symbol)
        if not is_call(call, *catalogue.PRIMITIVES, "int") or symbol in slope.symbols:
            return False
        if call.head == "polylog":
            weight = self.read(call.args[0]).as_integer()
            if weight is None or not 0 < weight <= catalogue.MAX_WEIGHT:
                return False
        if call.head == "int" and bound_range(call) and self.x in free_names(call.args[0]):
            return False
        try:
            self._require_holonomic(slope, seen)
        except NotHolonomic:
            return False
        return True

    # Writing

    def write(self, function: RatFun) -> Node:
        """With sines and cosines again, and with (1 - x)*(1 - x)^a as one power."""
        function, powers = real_form(function), []
        counts = dict(factor(function).factors)
        for part, count in list(counts.items()):
            power = as_power(symbol_of(part) or "")
            if (
                power is None
                or len(power.base.num) < 2
                or minimal_polynomial(symbol_of(part) or "")
            ):
                continue
            extra = counts.pop(power.base, 0) + counts.pop(-power.base, 0)
            function /= part**count * power.base**extra
            height = write_expanded(power.exponent * count + extra)
            powers.append(build.power(write_expanded(power.base, self.x), height))
        return build.mul(write_function(function, self.x), *powers)


def real_form(function: RatFun) -> RatFun:
    """With exp(I*a) as cos(a) + I*sin(a), where the denominator allows."""
    for symbol in sorted(function.symbols):
        power = as_power(symbol)
        if power and any(map(angle_of, power.base.symbols | power.exponent.symbols)):
            function = function.subs({symbol: Values().power(*map(real_form, power))})
    angles = {symbol: angle for symbol in function.symbols if (angle := angle_of(symbol))}
    parts = split(function, angles)
    if parts is None or not angles:
        return function
    total = ZERO
    for monomial, coefficient in parts.items():
        angle = sum((angles[symbol] * count for symbol, count in monomial), ZERO)
        sign = -1 if angle.looks_negative else 1
        shown = write_expanded(angle * sign)
        cos, sin = (Values().read(build.call(head, shown)) for head in ("cos", "sin"))
        total += coefficient * (cos + IMAGINARY_UNIT * sin * sign)
    return total


def _as_product(term: Call) -> Node:
    """For an index that is not negative."""
    upper, lower, z, k = term.args
    if not (is_call(upper, "list") and is_call(lower, "list")):
        raise Unsupported("`hyperterm` takes its parameters in lists.", term)
    above, below = ([build.call("pochhammer", a, k) for a in row.args] for row in (upper, lower))
    return Call(
        "/", (build.mul(*above, Call("^", (z, k))), build.mul(*below, build.call("factorial", k)))
    )

"""Whether a formula is analytic along an open real interval: no pole and no branch cut."""

from collections.abc import Callable
from dataclasses import dataclass

from flint import arb, fmpz_poly

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.solver.functions import catalogue, power_series
from hyperls.solver.functions.facts import RUNS, Facts
from hyperls.solver.functions.symbols import as_call, as_power, is_rational, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general.exponential import QUOTIENT_FORMS
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function

_ENTIRE = frozenset(
    {"+", "*", "neg", "list", "exp", "sin", "cos", "sinh", "cosh", "erf", "erfc", "erfi", "Si"}
    | {"AiryAi", "KummerM", "HermiteH", "LaguerreL", "diff", "$"}
)


@dataclass(frozen=True)
class Interval:
    """low < high, both real. None stands for an infinite end."""

    variable: str
    low: RatFun | None
    high: RatFun | None

    @property
    def conditions(self) -> list[Node]:
        bounds = [(">", self.low), ("<", self.high)]
        inside = [
            build.call(h, self.variable, write_expanded(b)) for h, b in bounds if b is not None
        ]
        return [build.call("::", self.variable, RUNS), *inside]


class InteriorZero(Unsupported):
    """A polynomial that must not vanish is certain to, inside the interval."""

    def __init__(self, polynomial: RatFun, root: RatFun | None, culprit: Node) -> None:
        super().__init__(
            f"`{to_hyp(write_expanded(polynomial))}` vanishes inside the range.", culprit
        )
        self.polynomial = polynomial
        self.root = root


def is_analytic_where_allowed(node: Node, x: str, facts: Facts) -> bool:
    """Whether the conditions confine x to an interval on which the formula is analytic."""
    if not facts.is_real(RatFun.symbol(x)):
        return False
    low, high = (_tightest_bound(x, facts, side) for side in (">", "<"))
    try:
        Path(Interval(x, low, high), facts).require_analytic(node)
    except Obstacle:
        return False
    return True


def _tightest_bound(x: str, facts: Facts, side: str) -> RatFun | None:
    sides = (arg for c in facts.conditions if isinstance(c, Call) for arg in c.args)
    numbers = {
        n * sign
        for arg in sides
        if (n := build.rational_value(arg)) is not None
        for sign in (1, -1)
    }
    implied = [n for n in numbers if facts.imply(build.call(side + "=", x, n))]
    return RatFun.of((max if side == ">" else min)(implied)) if implied else None


class Path:
    """`demand` is asked to make a real part positive. Without it, the facts must show that."""

    def __init__(
        self, interval: Interval, facts: Facts, demand: Callable[[RatFun], bool] | None = None
    ) -> None:
        self.interval = interval
        self.facts = facts.assuming(*interval.conditions)
        self._t = interval.variable
        self._values = Values(self.facts)
        self._demand = demand or facts.has_positive_real_part

    def require_analytic(self, node: Node) -> None:
        if not isinstance(node, Call) or self._t not in free_names(node):
            return
        head, args = node.head, node.args
        if (rule := QUOTIENT_FORMS.get(head) or catalogue.SYNONYMS.get(head)) is not None:
            return self.require_analytic(rule(*args))
        span = bound_range(node)
        if span and (
            head == "int" or not span.is_finite or self._t in free_names(span.low, span.high)
        ):
            raise Unsupported(f"It is not known where this `{head}` is analytic.", node)
        for arg in args[:1] if span else args:
            self.require_analytic(arg)
        if head in _ENTIRE or span:
            return None
        if head == "/":
            return self._require_nonzero(args[1])
        if head in ("^", "hyperterm"):
            return self._power(*args[-2:])
        if self._t in free_names(*args[:-1]):
            raise Unsupported(f"It is not known where `{to_hyp(node)}` is analytic.", node)
        return self._function(node)

    def _power(self, base: Node, exponent: Node) -> None:
        height = self._values.read(exponent)
        if not self.facts.is_integer(height):
            self._require_off_cut(base)
        elif not self.facts.has_no_positive_real_part(-height):
            self._require_nonzero(base)

    def _function(self, node: Call) -> None:
        head, z = node.head, node.args[-1]
        is_graded = head in ("BesselJ", "BesselI", *catalogue.JACOBI_FAMILY)
        if is_graded and self.facts.is_integer(self._values.read(node.args[0])):
            return
        if head in ("sqrt", "ln", *catalogue.BESSEL):
            self._require_off_cut(z)
        elif head in ("arctan", "arcsinh", "arccot"):
            if not self.facts.is_real(self._values.read(z)):
                self._require_signed(z)
            if head == "arccot":
                self._require_positive(z)
        elif head in ("arcsin", "arctanh", "polylog"):
            self._require_positive(build.sub(1, z))
            if head != "polylog":
                self._require_positive(build.add(z, 1))
        elif head == "abs":
            self._require_nonzero(z)
            self._require_signed(z)
        elif head == "arccosh":
            self._require_positive(build.sub(z, 1))
        elif head in catalogue.JACOBI_FAMILY:
            self._require_positive(build.add(z, 1))
        elif head not in power_series.HEADS or not self._converges(node):
            raise Unsupported(f"It is not known where `{to_hyp(node)}` is analytic.", node)

    def _converges(self, series: Call) -> bool:
        conditions = power_series.domain(series, self.facts, ())
        return conditions is not None and all(map(self.facts.imply, conditions))

    def _require_nonzero(self, node: Node) -> None:
        if self._t not in free_names(node) or is_call(node, "exp"):
            return
        is_power = is_call(node, "^") and self.facts.is_integer(self._values.read(node.args[1]))
        if is_call(node, "^", "sqrt") and not is_power:
            return  # its base is off the cut
        if is_call(node, "*", "neg", "/", "^"):
            for arg in node.args if node.head == "*" else node.args[:1]:
                self._require_nonzero(arg)
            return
        function = self._values.read(node)
        if not is_rational(function, self._t):
            self._require_signed(node)
            return
        for part in factor(function.numerator).part_in(self._t).factors:
            if self._sign(part, node) is None:
                self._demand_signed(part, node)

    def _require_off_cut(self, node: Node) -> None:
        """A real base of one sign is as good as a positive one."""
        function = self._values.read(node)
        if self._t not in names_in(function):
            return
        if not is_rational(function, self._t):
            self._require_signed(node)
            return
        factors = factor(function).part_in(self._t).factors
        unknown = {part: count for part, count in factors.items() if self._sign(part, node) is None}
        if unknown:
            known = (
                part * (self._sign(part, node) or 1) for part in factors if part not in unknown
            )
            for part, count in zip(
                known, (c for p, c in factors.items() if p not in unknown), strict=True
            ):
                function /= part**count
            self._demand_positive(function, node)

    def _require_signed(self, node: Node) -> None:
        if self.sign(node) is None:
            raise Unsupported(f"The sign of `{to_hyp(node)}` on the range is not known.", node)

    def _require_positive(self, node: Node) -> None:
        function = self._values.read(node)
        if self.sign(node) != 1:
            if not is_rational(function, self._t):
                raise Unsupported(f"`{to_hyp(node)}` may not be positive on the range.", node)
            self._demand_positive(function, node)

    # Signs

    def sign(self, node: Node) -> int | None:
        """1 or -1 if the formula is real and keeps that sign on the interval."""
        function = self._values.read(node)
        if is_rational(function, self._t):
            parts = factor(function)
            moving = parts.part_in(self._t)
            total = self.facts.sign((parts / moving).expand()) or 0
            for part, count in moving.factors.items():
                total *= (self._sign(part, node) or 0) ** abs(count)
            return total or None
        return self.facts.sign(function) or self._structural_sign(node)

    def _structural_sign(self, node: Node) -> int | None:
        if not isinstance(node, Call):
            return None
        head, args = node.head, node.args
        if head == "+":
            return self._sign_of_sum(node)
        if head in ("*", "/", "neg"):
            total = -1 if head == "neg" else 1
            for arg in args:
                total *= self.sign(arg) or 0
            return total or None
        if head in ("^", "sqrt"):
            height = self._values.read(args[1]) if head == "^" else ONE / 2
            sign = self.sign(args[0])
            if sign == -1 and (whole := height.as_integer()) is not None:
                return -1 if whole % 2 else 1
            return 1 if sign == 1 and self.facts.is_real(height) else None
        if head in ("sinh", "tanh", "arctan", "arcsinh", "erf"):
            return self.sign(args[0])
        if head == "ln":
            return self.sign(build.sub(args[0], 1)) if self.sign(args[0]) == 1 else None
        angle = self._values.read(args[0]) if args else ZERO
        if head == "cosh":
            return 1 if self.facts.is_real(angle) else None
        if head in ("sin", "cos"):
            angle += PI / 2 * (head == "cos")
            for turns in range(-2, 3):
                if (
                    self.facts.sign(angle - PI * turns)
                    == self.facts.sign(PI * (turns + 1) - angle)
                    == 1
                ):
                    return -1 if turns % 2 else 1
        return None

    def _sign_of_sum(self, node: Call) -> int | None:
        signs = {self.sign(arg) for arg in node.args}
        if len(signs) == 1:
            return signs.pop()
        function = self._values.read(node)
        for symbol in function.symbols:
            if is_call(wave := as_call(symbol), "sin", "cos") and function.degree(symbol) == 1:
                extremes = {self.facts.sign(function.subs({symbol: bound})) for bound in (1, -1)}
                is_linear = symbol not in function.denominator.symbols
                if (
                    is_linear
                    and len(extremes) == 1
                    and self.facts.is_real(self._values.read(wave.args[0]))
                ):
                    return extremes.pop()
        # exp(u) - 1 has the sign of u.
        for orientation in (1, -1):
            for symbol in (rest := function * orientation + 1).symbols:
                power = as_power(symbol)
                count = rest.degree(symbol)
                if (
                    power
                    and rest == RatFun.symbol(symbol) ** count
                    and self.facts.sign(power.base) == 1
                ):
                    growth = self.facts.sign(power.exponent * count)
                    rise = self.sign(write_function(power.base - 1))
                    return orientation * growth * rise if growth and rise else None
        return None

    def _sign(self, polynomial: RatFun, culprit: Node) -> int | None:
        """For an irreducible polynomial. Raises InteriorZero if it is certain to vanish."""
        if (sign := self.facts.sign(polynomial)) is not None:
            return sign
        low, high = self.interval.low, self.interval.high
        parts = polynomial.coefficients(self._t)
        if len(parts) == 2:
            root = -parts[0] / parts[1]
            gaps = [
                root - low if low is not None else ONE,
                high - root if high is not None else ONE,
            ]
            if self.facts.is_real(root) and all(self.facts.sign(gap) == 1 for gap in gaps):
                raise InteriorZero(polynomial, root, culprit)
        numbers = [c.as_integer() for c in parts]
        if None in numbers or any(end is not None and names_in(end) for end in (low, high)):
            signs = {self.facts.sign(c) for c in self._on_half_line(polynomial) or [ZERO]}
            return signs.pop() if len(signs) == 1 else None
        return self._sign_by_roots(polynomial, [n or 0 for n in numbers], culprit)

    def _sign_by_roots(self, polynomial: RatFun, numbers: list[int], culprit: Node) -> int | None:
        ends = [
            arb(infinite) if end is None else ball(value(write_function(end), {})).real
            for end, infinite in ((self.interval.low, "-inf"), (self.interval.high, "inf"))
        ]
        sign = 1 if numbers[-1] > 0 else -1
        for root in (z.real for z, _ in fmpz_poly(numbers).complex_roots() if z.imag.is_zero()):
            if ends[0] < root < ends[1]:
                raise InteriorZero(polynomial, None, culprit)
            if root > ends[1] or self._is_end(polynomial, root, ends[1], self.interval.high):
                sign = -sign
            elif not (root < ends[0] or self._is_end(polynomial, root, ends[0], self.interval.low)):
                return None
        return sign

    def _is_end(self, polynomial: RatFun, root: arb, enclosure: arb, end: RatFun | None) -> bool:
        return end is not None and root.overlaps(enclosure) and not polynomial.subs({self._t: end})

    def _on_half_line(self, polynomial: RatFun) -> list[RatFun] | None:
        """The coefficients, but for zeros, after a change of variable to 0 < u < infinity."""
        low, high, u = self.interval.low, self.interval.high, RatFun.symbol(self._t)
        if low is not None and high is not None:
            moved = polynomial.subs({self._t: (low + high * u) / (1 + u)})
            moved *= (1 + u) ** polynomial.degree(self._t)
        elif low is not None or high is not None:
            moved = polynomial.subs({self._t: low + u if low is not None else (high or ZERO) - u})
        elif any(polynomial.coefficients(self._t)[1::2]) or not polynomial.subs({self._t: 0}):
            return None
        else:
            moved = polynomial
        return [c for c in moved.coefficients(self._t) if c]

    def _demand_signed(self, polynomial: RatFun, culprit: Node) -> None:
        parts = self._on_half_line(polynomial) or [ONE]
        known = next(filter(None, map(self.facts.sign, parts)), 1)
        self._demand_positive(polynomial * known, culprit)

    def _demand_positive(self, function: RatFun, culprit: Node) -> None:
        """The real part is positive if that of each coefficient on the half line is."""
        parts = None
        if self._t not in function.denominator.symbols:
            parts = self._on_half_line(function)
        elif sign := self.sign(write_function(function.denominator)):
            parts = self._on_half_line(function.numerator * sign)
        if parts is None or not all(map(self._demand, parts)):
            raise Unsupported(
                f"`{to_hyp(culprit)}` may vanish or meet a cut on the range.", culprit
            )

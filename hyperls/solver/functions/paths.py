"""Whether a formula is analytic along an open real interval: no pole and no branch cut."""

from collections.abc import Callable

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.errors import Obstacle, Unsupported
from hyperls.solver.functions import catalogue, power_series
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.signs import Interval, Signs
from hyperls.solver.functions.symbols import is_rational, names_in
from hyperls.solver.general.exponential import QUOTIENT_FORMS
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_function

_ENTIRE = catalogue.ENTIRE | {"KummerM", "LaguerreL"}


def is_analytic_where_allowed(node: Node, x: str, facts: Facts) -> bool:
    """Whether the conditions confine x to an interval on which the formula is analytic."""
    if not facts.is_real(RatFun.symbol(x)):
        return False
    low, high = (_tightest_bound(x, facts, side) for side in (">", "<"))
    try:
        others = Facts((c for c in facts.conditions if x not in free_names(c)), facts.indices)
        Path(Interval(x, low, high), others).require_analytic(node)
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


class Path(Signs):
    """`demand` is asked to make a real part positive. Without it, the facts must show that."""

    def __init__(
        self, interval: Interval, facts: Facts, demand: Callable[[RatFun], bool] | None = None
    ) -> None:
        super().__init__(interval, facts)
        self._demand = demand or facts.has_positive_real_part

    def require_analytic(self, node: Node) -> None:
        if isinstance(node, Call) and self._t in free_names(node):
            self._require_analytic_call(node)

    def _require_analytic_call(self, node: Call) -> None:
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
        if head in ("sqrt", "ln", "Ci", "Ei", *catalogue.BESSEL):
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
            if self.of_polynomial(part, node) is None:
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
        unknown = {
            part: count for part, count in factors.items() if self.of_polynomial(part, node) is None
        }
        if unknown:
            known = (
                part * (self.of_polynomial(part, node) or 1)
                for part in factors
                if part not in unknown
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

    def _demand_signed(self, polynomial: RatFun, culprit: Node) -> None:
        parts = self.on_half_line(polynomial) or [ONE]
        usual = 1 if parts[0].num.leading_coefficient() > 0 else -1
        known = next(filter(None, map(self.facts.sign, parts)), usual)
        self._demand_positive(polynomial * known, culprit)

    def _demand_positive(self, function: RatFun, culprit: Node) -> None:
        """The real part is positive if that of each coefficient on the half line is."""
        parts = None
        if self._t not in function.denominator.symbols:
            parts = self.on_half_line(function)
        elif sign := self.sign(write_function(function.denominator)):
            parts = self.on_half_line(function.numerator * sign)
        if parts is None or not all(map(self._demand, parts)):
            raise Unsupported(
                f"`{to_hyp(culprit)}` may vanish or meet a cut on the range.", culprit
            )

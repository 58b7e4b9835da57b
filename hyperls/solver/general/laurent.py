"""Truncated Laurent series of formulas, with exact coefficients."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import arb

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric import special
from hyperls.numeric.derivative import derivative
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball, disc
from hyperls.records import Job
from hyperls.solver.functions.facts import Facts
from hyperls.solver.general.checks import generic_point, is_zero
from hyperls.solver.general.exponential import QUOTIENT_FORMS
from hyperls.solver.general.quotients import Quotients
from hyperls.solver.general.unfolding import written_out
from hyperls.syntax import build
from hyperls.syntax.binding import (
    all_names,
    bound_range,
    conjuncts,
    free_names,
    fresh_name,
    indices,
    substitute,
)
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import Call, Name, Node, is_call

_WHOLE_PLANE = arb(2) ** 1000


class TooFewTerms(Unsupported):
    """Cancellation has used up the terms that were worked out."""


@dataclass(frozen=True)
class Laurent:
    """sum coefficients[i] * t^(start + i) + O(t^end)."""

    start: int
    coefficients: tuple[RatFun, ...]

    @property
    def end(self) -> int:
        return self.start + len(self.coefficients)

    def __getitem__(self, exponent: int) -> RatFun:
        return self.coefficients[exponent - self.start] if exponent >= self.start else ZERO

    def __add__(self, other: "Laurent") -> "Laurent":
        start, end = min(self.start, other.start), min(self.end, other.end)
        while start < end and not self[start] + other[start]:
            start += 1
        return Laurent(start, tuple(self[i] + other[i] for i in range(start, end)))

    def __mul__(self, other: "Laurent") -> "Laurent":
        a, b = self.coefficients, other.coefficients
        sums = (
            sum((a[i] * b[k - i] for i in range(k + 1) if a[i] and b[k - i]), ZERO)
            for k in range(min(len(a), len(b)))
        )
        return Laurent(self.start + other.start, tuple(sums))


class Expander:
    """Expands in the variable t at 0; from the right only, if `is_one_sided`.

    The expansions hold for those values of the other names at which `regular` is continuous.
    """

    def __init__(self, variable: str, length: int, job: Job, *, is_one_sided: bool) -> None:
        self.regular: list[Node] = []
        given = [c for c in conjuncts(job.conditions) if variable not in free_names(c)]
        self._facts = Facts(given, indices(job.formula, job.conditions))
        self.quotients = Quotients()
        self.logarithm = self.quotients.atom(build.call("ln", variable))
        self._variable = variable
        self._length = length
        self._is_one_sided = is_one_sided

    def expand(self, node: Node) -> Laurent:
        if self._variable not in free_names(node):
            return self._monomial(self.quotients.read(node))
        if not isinstance(node, Call):
            return self._monomial(ONE, 1)
        head, args = node.head, node.args
        if head in ("+", "*"):
            return reduce(
                Laurent.__add__ if head == "+" else Laurent.__mul__, map(self.expand, args)
            )
        if head == "neg":
            return self._monomial(-ONE) * self.expand(args[0])
        if head == "/":
            return self.expand(args[0]) * self._power(self.expand(args[1]), -ONE)
        if head == "sqrt":
            return self._power(self.expand(args[0]), ONE / 2)
        if head == "^" and self._variable in free_names(args[1]):
            if self._variable not in free_names(args[0]):
                if self.is_zero(base := self.quotients.read(args[0])):
                    raise Unsupported("A power of 0 has no expansion.", node)
                self.require_nonzero(base)
            return self.expand(build.call("exp", build.mul(args[1], build.call("ln", args[0]))))
        if head == "^":
            return self._power(self.expand(args[0]), self.quotients.read(args[1]))
        if head == "ln" and self._is_one_sided:
            return self._logarithm(node)
        if head in QUOTIENT_FORMS:
            return self.expand(QUOTIENT_FORMS[head](*args))
        if (span := bound_range(node)) and head != "int":
            low, high = (self.quotients.read(end).as_integer() for end in (span.low, span.high))
            if low is not None and high is not None:
                return self.expand(written_out(head, args[0], span.variable, low, high))
        return self._composed(node)

    def stripped(self, series: Laurent) -> Laurent:
        """The same series, with a first coefficient that is certain not to be 0."""
        for i, coefficient in enumerate(series.coefficients):
            if coefficient and not self.is_zero(coefficient):
                return Laurent(series.start + i, series.coefficients[i:])
        raise TooFewTerms("All the terms that were worked out cancel.")

    def is_zero(self, coefficient: RatFun) -> bool:
        return is_zero(self.quotients.normal(coefficient), self._facts.conditions)

    def require_nonzero(self, coefficient: RatFun) -> None:
        self.regular.append(Call("/", (build.ONE, self.quotients.normal(coefficient.numerator))))

    def _monomial(self, coefficient: RatFun, exponent: int = 0) -> Laurent:
        return Laurent(exponent, (coefficient, *[ZERO] * (self._length - 1)))

    def _power(self, base: Laurent, exponent: RatFun) -> Laurent:
        """From g f' = exponent g' f, for f = g^exponent."""
        base = self.stripped(base)
        g, start = base.coefficients, (exponent * base.start).as_integer()
        if (exponent.as_integer() or -1) < 0:
            self.require_nonzero(g[0])
        if exponent.as_integer() is None:
            if start is None or (base.start and not self._is_one_sided):
                raise Unsupported("The formula has a branch point here.")
            self._check_analytic(build.call("ln", self.quotients.normal(g[0])))
        f = [self.quotients.power(g[0], exponent)]
        for k in range(1, len(g)):
            terms = ((exponent * i - (k - i)) * g[i] * f[k - i] for i in range(1, k + 1) if g[i])
            f.append(sum(terms, ZERO) / (k * g[0]))
        return Laurent(start or 0, tuple(f))

    def _logarithm(self, node: Call) -> Laurent:
        """ln(t^v u) = v ln(t) + ln(u), where ln(t) joins the coefficients."""
        order = self.stripped(self.expand(node.args[0])).start
        unit = build.call("ln", build.div(node.args[0], build.power(self._variable, order)))
        return self._monomial(order * self.logarithm) + self._composed(unit)

    def _composed(self, node: Call) -> Laurent:
        """Taylor's formula in the last argument."""
        *fixed, argument = node.args
        if self._variable in free_names(*fixed) or bound_range(node) or node.head == "diff":
            raise Unsupported(f"The expansion of this `{node.head}` is not known.", node)
        inner = self.expand(argument)
        if inner.start < 0 and (inner := self.stripped(inner)).start < 0:
            raise Unsupported("The formula has an essential singularity here.", node)
        if inner.end <= 0:
            raise TooFewTerms("All the terms that were worked out cancel.")
        centre = self.quotients.normal(inner[0])
        self._check_analytic(Call(node.head, (*fixed, centre)))
        step = inner + Laurent(0, (-inner[0], *[ZERO] * inner.end))
        z = fresh_name(all_names(node), "z")
        function: Node = Call(node.head, (*fixed, Name(z)))
        end = min(inner.end, self._length)
        total, power, weight = Laurent(end, ()), self._monomial(ONE), Fraction(1)
        for order in range(1, end + 1):
            try:
                coefficient = self.quotients.read(substitute(function, {z: centre})) * weight
            except Undefined:
                raise Unsupported("The derivatives cannot be evaluated here.", node) from None
            total += self._monomial(coefficient) * power
            power, weight = power * step, weight / order
            if power.start >= end:
                break
            function = self.quotients.normal(self.quotients.read(derivative(function, z)))
        return total

    def _check_analytic(self, node: Call) -> None:
        if self._variable in free_names(node):
            raise Unsupported("The formula is a function of a logarithm here.", node)
        self.regular.append(node)
        if not self._avoids_branch_points(node):
            raise Unsupported("The formula has a branch point here.", node)

    def _avoids_branch_points(self, node: Call) -> bool:
        names, centre = free_names(node), node.args[-1]
        is_confined = names and all(self._facts.is_real(RatFun.symbol(name)) for name in names)
        if is_confined and node.head == "ln":  # no sample shows that 5 - n keeps off the cut
            return self._facts.imply(build.call(">=", centre, 0))
        point = generic_point(node)
        try:
            value(node, point)
            args = [value(arg, point) for arg in node.args if not is_call(arg, "list")]
        except Undefined:
            return False
        if node.head == "hypergeom":
            excess = len(elements(node.args[0])) - len(elements(node.args[1]))
            if excess > 1 or (excess == 1 and not abs(ball(args[-1])) < 1):
                return False
        spread = _WHOLE_PLANE if is_confined and free_names(centre) else arb(2) ** -40
        return special.is_analytic(node.head, [*args[:-1], ball(args[-1]) + disc(spread)])

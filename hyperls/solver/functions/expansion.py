"""The expansion of a formula at a point, with exact coefficients.

It is valid for small positive s, where x is the centre plus or minus s, or plus or minus 1/s.
It is valid on a whole complex neighbourhood unless `is_one_sided` has been set.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import count, cycle
from math import ceil, floor

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.puiseux import PLAIN, Growth, Series
from hyperls.errors import Unsupported
from hyperls.numeric.derivative import GAMMA_FORMS, derivative, diff_variables
from hyperls.records import Sequence
from hyperls.solver.functions import catalogue, local_forms, power_series
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import Field
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import NO_FACTS, Values
from hyperls.solver.general import checks
from hyperls.solver.general.exponential import (
    EXPONENTIAL_FORMS,
    QUOTIENT_FORMS,
)
from hyperls.solver.general.unfolding import written_out
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node
from hyperls.terms.constants import is_opaque, monomials
from hyperls.terms.function_writer import write_function

MAX_TERMS = 5000
MAX_CANCELLED = 64
# The derivatives of each function, in their cycle.
_CYCLES = {
    "sin": ((1, "sin"), (1, "cos"), (-1, "sin"), (-1, "cos")),
    "cos": ((1, "cos"), (-1, "sin"), (-1, "cos"), (1, "sin")),
    "sinh": ((1, "sinh"), (1, "cosh")),
    "cosh": ((1, "cosh"), (1, "sinh")),
}


@dataclass(frozen=True)
class Place:
    """x = centre + side*s, or x = side/s if there is no centre."""

    centre: RatFun | None = ZERO
    side: int = 1


class _TooFewTerms(Exception):
    """Cancellation has used up the terms that were worked out."""


class Expander:
    def __init__(
        self,
        x: str,
        place: Place,
        values: Values,
        sequences: tuple[Sequence, ...] = (),
        indices: Facts = NO_FACTS,
    ) -> None:
        """`indices` knows the integers that `values` takes for generic parameters."""
        self._indices = indices
        self.x = x
        self.place = place
        self.values = values
        self.is_one_sided = place.side < 0
        self.divisors: list[RatFun] = []  # leading coefficients that must not be 0
        self._sequences = sequences
        self._length = Fraction(1)

    def expand(self, node: Node, order: Fraction | int) -> Series:
        """With all the terms below s^order."""
        self._length = Fraction(min(max(ceil(order), 1), 4))
        while self._length <= MAX_TERMS:
            try:
                series = self._series(node)
            except _TooFewTerms:
                if self._length > MAX_CANCELLED:
                    break
                self._length *= 2
                continue
            if series.order >= order:
                return series
            self._length += ceil(order - series.order)
        raise Unsupported("The expansion would take too many terms.", node)

    def is_zero(self, coefficient: RatFun) -> bool:
        """A certain answer for generic parameters, or else Unsupported."""
        if not any(map(is_opaque, coefficient.symbols)):
            return not coefficient
        tree = write_function(coefficient)
        return not Field(self.x).element(tree) or checks.is_zero(tree)

    def _series(self, node: Node) -> Series:
        if self.x not in free_names(node):
            return self._constant(self.values.read(node))
        if not isinstance(node, Call):
            centre, side = self.place.centre, RatFun.of(self.place.side)
            step = Series.monomial(side, -1 if centre is None else 1, self._length)
            return step + Series.monomial(centre, 0, self._length + 1) if centre else step
        head, args = node.head, node.args
        if head in ("+", "*"):
            return reduce(
                Series.__add__ if head == "+" else Series.__mul__, map(self._series, args)
            )
        if head == "neg":
            return -self._series(args[0])
        if head == "/":
            return self._series(args[0]) * self._power(args[1], -ONE)
        if head == "sqrt":
            return self._power(args[0], ONE / 2)
        if head == "^" and self.x not in free_names(args[1]):
            return self._power(args[0], self.values.read(args[1]))
        if head == "^":
            return self._series(build.call("exp", build.mul(args[1], build.call("ln", args[0]))))
        if head == "diff" and set(variables := diff_variables(node)) == {self.x}:
            return reduce(lambda f, _: self._slope(f), variables, self._series(args[0]))
        if head in ("sum", "product", "int"):
            return self._iterated(node)
        if (polynomial := local_forms.as_polynomial(node)) is not None:
            return self._series(polynomial)
        if head in GAMMA_FORMS and head != "GAMMA":
            factors = GAMMA_FORMS[head](*args)
            return self._series(
                build.mul(*(build.power(build.call("GAMMA", z), e) for z, e in factors))
            )
        if (rule := catalogue.SYNONYMS.get(head) or QUOTIENT_FORMS.get(head)) is not None:
            return self._series(rule(*args))
        if self.x in free_names(*args[:-1]) or head == "diff":
            raise Unsupported(f"The expansion of this `{head}` is not known.", node)
        if head == "exp":
            return self._exponential(self._series(args[0]))
        if head == "ln":
            return self._logarithm(args[0])
        return self._function(node)

    def _constant(self, number: RatFun) -> Series:
        return Series.monomial(number, 0, self._length)

    def _slope(self, series: Series) -> Series:
        """The derivative in x."""
        side = RatFun.of(self.place.side)
        in_s = series.derivative()
        return in_s.scaled(-side, 2) if self.place.centre is None else in_s.scaled(side)

    def _iterated(self, node: Call) -> Series:
        span = bound_range(node)
        if span is None and node.head == "int" and node.args[1] == Name(self.x):
            return (self._series(node.args[0]) * self._series(node.args[1]).derivative()).integral()
        if span is not None and span.is_finite:
            low, high = (self.values.read(end) for end in (span.low, span.high))
            first, last = low.as_fraction(), high.as_fraction()
            if node.head != "int" and first is not None and last is not None:
                body = written_out(node.head, node.args[0], span.variable, ceil(first), floor(last))
                return self._series(body)
            inner = free_names(node.args[0]) - {span.variable}
            if node.head == "int" and self.x not in inner | names_in(low):
                end = self._series(span.high)
                if self._limit(end) == low:
                    body = substitute(node.args[0], {span.variable: span.high})
                    return (self._series(body) * end.derivative()).integral()
        raise Unsupported(f"The expansion of this `{node.head}` is not known.", node)

    # Powers and logarithms

    def _leading(self, node: Node) -> tuple[Growth, Fraction, RatFun, Series]:
        """(growth, e, c, u) with node = c * s^e * growth * (1 + u), where u tends to 0."""
        series = self._series(node)
        terms = sorted(series.terms(), key=lambda term: term[1])
        first = next((term for term in terms if not self.is_zero(term[2])), None)
        if first is None:
            raise _TooFewTerms
        growth, exponent, coefficient = first
        rivals = [t for t in terms if t[1] == exponent and t[0] != growth]
        if rivals or any(g._replace(logs=0) != growth for g in series.blocks):
            raise Unsupported(f"No term of `{to_hyp(node)}` dominates the others here.", node)
        self.divisors.append(coefficient)
        rest = series.part(exponent, series.order)
        return (
            growth,
            exponent,
            coefficient,
            rest.scaled(1 / coefficient, -exponent, _raised(growth, -1)),
        )

    def _power(self, base: Node, exponent: RatFun) -> Series:
        whole = exponent.as_integer()
        if self.x not in free_names(base):
            return self._constant(self.values.read(Call("^", (base, write_function(exponent)))))
        if whole is not None and whole >= 0:
            return self._series(base) ** whole if whole else self._constant(ONE)
        growth, valuation, coefficient, rest = self._leading(base)
        if whole is None:
            if growth != PLAIN:
                raise Unsupported(f"The powers of `{to_hyp(base)}` cannot be expanded here.", base)
            if not self.values.facts.is_integer(exponent):
                was_one_sided = self.is_one_sided
                self._mind_the_cut(base, valuation, coefficient)
                if self._indices.is_integer(exponent):  # no cut is left at their true values
                    self.is_one_sided = was_one_sided
        shift, symbolic = split_exponent(exponent * valuation)
        binomials = _accumulated(lambda j: (exponent - j) / (j + 1))
        outer = _raised(growth, whole or 0).times(Growth(symbolic) if symbolic else PLAIN)
        scale = self.values.power(coefficient, exponent)
        return rest.substituted_into(binomials).scaled(scale, shift, outer)

    def _logarithm(self, argument: Node) -> Series:
        growth, valuation, coefficient, rest = self._leading(argument)
        if growth != PLAIN:
            raise Unsupported(f"`ln({to_hyp(argument)})` cannot be expanded here.", argument)
        self._mind_the_cut(argument, valuation, coefficient)
        first = self.values.logarithm(coefficient)
        series = rest.substituted_into(
            RatFun.of(Fraction(-((-1) ** j), j)) if j else first for j in count()
        )
        if not valuation:
            return series
        return series + Series.monomial(RatFun.of(valuation), 0, series.order, Growth(logs=1))

    def _mind_the_cut(self, base: Node, valuation: Fraction, coefficient: RatFun) -> None:
        """Whether ln(c * s^e * (1 + u)) = ln(c) + e*ln(s) + ln(1 + u), and for which s."""
        facts = self.values.facts
        if valuation:
            distance = RatFun.symbol(self.x) - (self.place.centre or ZERO)
            is_monomial = self.place.centre is not None and self.values.read(base) == (
                coefficient * self.values.power(distance, RatFun.of(valuation))
            )
            is_exact = is_monomial and -1 < valuation <= 1 and facts.sign(coefficient) == 1
            self.is_one_sided |= not is_exact
        names = names_in(coefficient)
        if names and names <= set(self._indices.indices) and self._indices.sign(coefficient) != 1:
            raise Unsupported(f"`{to_hyp(base)}` may meet a branch cut at some indices.", base)
        if names and (facts.sign(coefficient) == 1 or not facts.is_real(coefficient)):
            return  # off the cut, if only for generic values
        if names or not local_forms.is_analytic(build.call("ln", write_function(coefficient))):
            on_axis = facts.assuming(build.call("::", self.x, "real"))
            if not on_axis.is_real(self.values.read(base)):
                raise Unsupported(f"`{to_hyp(base)}` lies on a branch cut here.", base)
            self.is_one_sided = True

    def _exponential(self, argument: Series) -> Series:
        if argument.order <= 0:
            raise _TooFewTerms
        growth, scale, shift, principal = PLAIN, ONE, Fraction(0), []
        for kind, exponent, coefficient in argument.part(None, argument.order).terms():
            if exponent > 0:
                continue
            if kind == PLAIN and exponent < 0:
                principal.append((exponent, coefficient))
            elif kind == PLAIN:
                scale = self.values.exponential(coefficient)
            elif kind == Growth(logs=1) and exponent == 0:
                shift, symbolic = split_exponent(coefficient)
                growth = Growth(symbolic)
            else:
                raise Unsupported("The exponential of this series cannot be expanded.")
        small = argument.part(Fraction(0), argument.order)
        small = Series({g: b for g, b in small.blocks.items() if b or not g.logs}, small.order)
        series = small.substituted_into(_accumulated(lambda j: ONE / (j + 1)))
        return series.scaled(scale, shift, growth.times(Growth(exponential=tuple(principal))))

    # Other functions

    def _limit(self, series: Series) -> RatFun | None:
        """None if the series is unbounded."""
        if series.order <= 0:
            raise _TooFewTerms
        if any(growth.power or growth.exponential for growth in series.blocks):
            raise Unsupported("A series with a symbolic exponent cannot go into a function.")
        large = (c for g, e, c in series.terms() if e < 0 or (e == 0 and g.logs))
        return series.coefficient(0) if all(map(self.is_zero, large)) else None

    def _function(self, node: Call) -> Series:
        head, (*parameters, argument) = node.head, node.args
        inner = self._series(argument)
        limit = self._limit(inner)
        if limit is None:
            return self._series(self._at_infinity(node, inner))
        if limit and self.is_zero(limit):
            limit = ZERO
        small = inner.part(Fraction(0), inner.order)
        point = write_function(limit)
        if head in _CYCLES:
            slopes = cycle([self.values.read(build.call(f, point)) * s for s, f in _CYCLES[head]])
            weights = _accumulated(lambda j: ONE / (j + 1))
            return small.substituted_into(map(RatFun.__mul__, slopes, weights))
        if head in power_series.HEADS and not limit:
            return self._power_series(node, small)
        if head == "arccot" and not limit and self._sign(argument) == 1:
            return self._series(build.sub(build.div("Pi", 2), build.call("arctan", argument)))
        if (form := local_forms.near_point(node, limit, self.values)) is not None:
            return self._series(form)
        at_point = Call(head, (*parameters, point))
        comes_from_inside = head in ("arcsin", "polylog") and limit in (1, -1)
        if comes_from_inside and self._sign(build.sub(1, build.div(argument, point))) != 1:
            raise Unsupported(f"`{to_hyp(node)}` lies on a branch cut here.", node)
        if not comes_from_inside and not local_forms.is_analytic(at_point):
            raise Unsupported(f"`{to_hyp(power_series.unmarked(node))}` is singular here.", node)
        if head in catalogue.PRIMITIVES:
            slope = self._series(derivative(node, self.x)) * self._series(Name(self.x)).derivative()
            return slope.integral() + Series.monomial(self.values.read(at_point), 0, inner.order)
        return small.substituted_into(local_forms.taylor_coefficients(at_point, self.values))

    def _power_series(self, node: Call, argument: Series) -> Series:
        series = power_series.series_of(node, self._sequences)
        if not any(argument.blocks.values()):
            raise _TooFewTerms
        needed = ceil(argument.order / argument.valuation) + 1
        result = argument.substituted_into(series.coefficients(needed, self.values))
        return result * self._power(node.args[-1], RatFun.of(series.low)) if series.low else result

    def _at_infinity(self, node: Call, argument: Series) -> Node:
        if node.head in EXPONENTIAL_FORMS:
            return EXPONENTIAL_FORMS[node.head](node.args[0])
        length = ceil(self._length / max(-argument.valuation, Fraction(1, 4)))
        return local_forms.near_infinity(node, self._sign(node.args[-1]), length)

    def _sign(self, node: Node) -> int | None:
        """Of the real part, on the one side."""
        growth, _, coefficient, _ = self._leading(node)
        self.is_one_sided = True
        return self.values.facts.sign(coefficient) if growth == PLAIN else None


def split_exponent(exponent: RatFun) -> tuple[Fraction, RatFun]:
    """The rational part of a polynomial in the parameters, and the rest."""
    constant = dict(monomials(exponent)).get(ONE, Fraction(0))
    return constant, exponent - constant


def _raised(growth: Growth, times: int) -> Growth:
    if growth == PLAIN:
        return PLAIN
    exponential = tuple((e, c * times) for e, c in growth.exponential)
    return Growth(growth.power * times, growth.logs * times, exponential)


def _accumulated(ratio: Callable[[int], RatFun]) -> Iterator[RatFun]:
    """The hypergeometric term that starts with 1."""
    term = ONE
    for j in count():
        yield term
        term *= ratio(j)

"""Linear recurrence and differential operators with rational coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from hyperls.algebra.actions import Action
from hyperls.algebra.linear_systems import clear_denominators, primitive
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, common_context, symbols_in


@dataclass(frozen=True)
class Operator:
    """sum coefficients[j] * X^j, where X is the action. The last coefficient is not zero."""

    action: Action
    coefficients: tuple[RatFun, ...]

    @staticmethod
    def of(action: Action, coefficients: Sequence[RatFun]) -> "Operator":
        kept = list(coefficients)
        while kept and not kept[-1]:
            kept.pop()
        return Operator(action, tuple(kept))

    @property
    def order(self) -> int:
        """-1 for the zero operator."""
        return len(self.coefficients) - 1

    @property
    def leading(self) -> RatFun:
        return self.coefficients[-1]

    @property
    def symbols(self) -> set[str]:
        return symbols_in(self.coefficients)

    def scaled(self, factor: RatFun) -> "Operator":
        return Operator.of(self.action, [factor * c for c in self.coefficients])

    def primitive(self) -> "Operator":
        """The multiple with coprime polynomial coefficients, the leading one positive."""
        context = common_context(self.coefficients)
        polys = primitive(clear_denominators([c.lifted(context) for c in self.coefficients]))
        sign = -1 if polys[-1].leading_coefficient() < 0 else 1
        return Operator(self.action, tuple(RatFun.quotient(sign * poly) for poly in polys))

    def raised(self) -> "Operator":
        """X * self."""
        parts = [self.action.leibniz(c) for c in self.coefficients]
        moved = Operator.of(self.action, [ZERO, *(part[0] for part in parts)])
        return moved + Operator.of(self.action, [part[1] for part in parts])

    def __add__(self, other: "Operator") -> "Operator":
        pairs = zip_longest(self.coefficients, other.coefficients, fillvalue=ZERO)
        return Operator.of(self.action, [a + b for a, b in pairs])

    def __mul__(self, other: "Operator") -> "Operator":
        """The composition: `other` acts first."""
        total = Operator(self.action, ())
        for coefficient in self.coefficients:
            total, other = total + other.scaled(coefficient), other.raised()
        return total

    def __divmod__(self, divisor: "Operator") -> tuple["Operator", "Operator"]:
        """(Q, R) with self = Q*divisor + R."""
        multiples = [divisor]
        while multiples[-1].order < self.order:
            multiples.append(multiples[-1].raised())
        rest, quotient = self, [ZERO] * len(multiples)
        while rest.order >= divisor.order:
            gap = rest.order - divisor.order
            quotient[gap] = rest.leading / multiples[gap].leading
            rest += multiples[gap].scaled(-quotient[gap])
        return Operator.of(self.action, quotient), rest

    def reductions(self) -> Iterator[list[RatFun]]:
        """f, Xf, X^2 f, ... in the basis f, ..., X^(r-1) f, for a solution f."""
        current = Operator(self.action, (ONE,))
        while True:
            current = divmod(current, self)[1]
            yield [*current.coefficients, *[ZERO] * (self.order - current.order - 1)]
            current = current.raised()

    def on_term(self, step: RatFun) -> RatFun:
        """self(F)/F for a term F with this step."""
        total, multiplier = ZERO, ONE
        for coefficient in self.coefficients:
            total += coefficient * multiplier
            multiplier = self.action.on_multiple(multiplier, step)
        return total

"""Gamma functions, Pochhammer symbols and binomials as regular terms, ordinary and q alike.

Where an argument is an integer, the answer depends on its sign, and the scope is asked.
"""

from collections.abc import Iterable
from enum import Enum
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

from hyperls.algebra.actions import logarithm, power_symbol, variables_of
from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun, product
from hyperls.algebra.regions import Region
from hyperls.errors import Undefined, Unsupported
from hyperls.syntax.binding import free_names
from hyperls.terms.combination import Combination
from hyperls.terms.constants import as_any_power, constant_power, is_opaque
from hyperls.terms.function_writer import write_function
from hyperls.terms.gamma import Ladder, q_power
from hyperls.terms.powers import power
from hyperls.terms.scope import Scope
from hyperls.terms.term import MINUS_ONE, Term
from hyperls.terms.zeros import require_non_integer, split_linear, zero_planes

MAX_WRITTEN_OUT = 120  # longer products of numbers stay Gamma quotients


class Pole(Enum):
    """The value of a Gamma function at a pole: one over it is 0, and it has no other use."""

    POLE = "pole"


Value: TypeAlias = Combination | Pole

NOTHING = Combination()


def gamma(argument: RatFun, ladder: Ladder, scope: Scope) -> Value:
    place = position(argument, ladder, scope)
    if place is not None and not scope.supports(place - 1):
        return Pole.POLE
    return Combination.of(Term.gamma(argument, ladder))


def pochhammer(start: RatFun, length: RatFun, ladder: Ladder, scope: Scope) -> Value:
    if ladder.base is not None and not start:
        return Combination.of(1)
    count = length.as_integer()
    if count is not None and 0 <= count <= MAX_WRITTEN_OUT:
        return Combination.of(product(ladder.gains(start, count)))
    steps, place = integer_form(length, scope), position(start, ladder, scope)
    if steps is not None and place is not None and not _rises(place, scope):
        if not scope.supports(-place - steps):
            return NOTHING
        return Combination.of(reflected_pochhammer(start, steps, ladder, scope))
    if steps is not None and scope.is_formal and _counts_down(start, ladder, scope):
        return Combination.of(reflected_pochhammer(start, steps, ladder, scope))
    end = _advanced(start, length, ladder, scope)
    return _gamma_quotient(gamma(end, ladder, scope), gamma(start, ladder, scope), scope)


def reflected_pochhammer(start: RatFun, length: Affine, ladder: Ladder, scope: Scope) -> Term:
    """(a)_k = (-1)^k (1-a-k)_k, and (a;q)_k = (-a)^k q^binomial(k,2) (q^(1-k)/a;q)_k."""
    mirrored, k = ladder.mirror(start), length.as_function()
    rising = Term.gamma(mirrored, ladder) / Term.gamma(ladder.climb(mirrored, -length), ladder)
    if ladder.base is None:
        return rising * power(Term(MINUS_ONE), k, scope)
    triangle = Term.q_power(ladder.base, k * (k - 1) * ladder.stride / 2)
    return rising * power(Term(-start), k, scope) * triangle


def binomial(top: RatFun, bottom: RatFun, ladder: Ladder, scope: Scope) -> Value:
    def lifted(x: RatFun) -> RatFun:
        return _advanced(ladder.rung(1), x, ladder, scope)

    steps = integer_form(bottom, scope)
    if steps is None:
        above = quotient(
            gamma(lifted(top), ladder, scope), gamma(lifted(bottom), ladder, scope), scope
        )
        result = quotient(above, gamma(lifted(top - bottom), ladder, scope), scope)
        if ladder.base is None or isinstance(result, Pole):
            return result
        return result * Term.gamma(ladder.rung(1), ladder)
    if not scope.supports(steps):
        return NOTHING
    below = pochhammer(ladder.rung(1), bottom, ladder, scope)
    height = integer_form(top, scope)
    if not scope.is_formal or height is None or not steps.terms:
        return _gamma_quotient(
            pochhammer(lifted(top - bottom), bottom, ladder, scope), below, scope
        )
    if scope.prefers(height) and scope.prefers(height - steps):
        scope.supports(height - steps)
        rising = Term.gamma(lifted(top), ladder) / Term.gamma(lifted(top - bottom), ladder)
    else:
        rising = reflected_pochhammer(lifted(top - bottom), steps, ladder, scope)
    return quotient(Combination.of(rising), below, scope)


def descending_binomial(top: RatFun, bottom: RatFun, ladder: Ladder, scope: Scope) -> Value:
    """In a base such as 1/q: [n,k]_(1/q) = q^(-k*(n-k)) * [n,k]_q."""
    base = Term(RatFun.symbol(str(ladder.base)))
    scale = power(base, bottom * (top - bottom) * ladder.stride, scope)
    ascending = binomial(top, bottom, Ladder(ladder.base, -ladder.stride), scope)
    return times(ascending, Combination.of(scale), scope)


def last_index(uppers: Iterable[RatFun], ladder: Ladder, scope: Scope) -> Affine | None:
    """Where a series with these upper parameters stops, if it does."""
    last: Affine | None = None
    for upper in uppers:
        place = position(upper, ladder, scope)
        if place is None or not scope.region.decide(-place):
            continue
        if last is None or scope.region.decide(last + place):
            last = -place
    return last


def _gamma_quotient(above: Value, below: Value, scope: Scope) -> Value:
    """The same as `quotient`, where `below` is known to have no zero."""
    if isinstance(above, Pole) or isinstance(below, Pole) or not above:
        return quotient(above, below, scope)
    return Combination.of(_divided(next(iter(above)), next(iter(below))))


@lru_cache(maxsize=2048)
def _divided(above: Term, below: Term) -> Term:
    return above / below


def quotient(above: Value, below: Value, scope: Scope) -> Value:
    if isinstance(below, Pole):
        if isinstance(above, Pole):
            raise Undefined("a pole is divided by a pole")
        return NOTHING
    return times(above, Combination.of(single_nonzero(below, scope) ** -1), scope)


def times(left: Value, right: Value, scope: Scope) -> Value:
    if isinstance(left, Combination) and isinstance(right, Combination):
        return left * right
    for factor in (left, right):
        if isinstance(factor, Combination):
            if not factor:
                raise Undefined("zero is multiplied by a pole")
            single_nonzero(factor, scope)
    return Pole.POLE


def single_nonzero(value: Combination, scope: Scope) -> Term:
    """The one term of a value, once it is known to have no zero."""
    if not value:
        raise Undefined("there is a division by zero")
    term = next(iter(value))
    if len(value) > 1 or term.atoms:
        raise Unsupported("a divisor is no hypergeometric term, so it may be 0")
    scope.require_nonzero(term.coefficient)
    return term


def integer_form(function: RatFun, scope: Scope) -> Affine | None:
    """The linear form of an integer; None for what is certain to be no integer."""
    parts = split_linear(function, scope.region.variables)
    if parts is None:
        raise Unsupported("an argument is not linear in the indices, with rational slopes")
    form, rest = parts
    if rest:
        require_non_integer(rest)
        return None
    return form if scope.is_integer(form) else None


def position(argument: RatFun, ladder: Ladder, scope: Scope) -> Affine | None:
    """The integer x with argument = ladder.rung(x); None if there is certain to be none."""
    if ladder.base is None:
        return integer_form(argument, scope)
    integers = frozenset(variables_of(argument).intersection(scope.region.variables))
    exponent = _q_logarithm(argument, ladder.base, integers)
    place = None if exponent is None else exponent * Fraction(1, ladder.stride)
    return place if place is not None and scope.is_integer(place) else None


@lru_cache(maxsize=2048)
def _q_logarithm(argument: RatFun, base: str, integers: frozenset[str]) -> Affine | None:
    """The form with argument = base^form; None if it is such a power times another constant."""
    form = Affine.of({k: argument.degree(power_symbol(base, k)) for k in integers if argument})
    rest = argument / q_power(base, form)
    if variables_of(rest) & integers:
        raise Unsupported(f"an argument is no constant times a power of `{base}`")
    exponent = logarithm(rest, base) if rest else None
    if exponent is None and any(map(is_opaque, rest.symbols)):
        _require_no_power(rest, base)
    return None if exponent is None else form + exponent


def _require_no_power(constant: RatFun, base: str) -> None:
    """For a constant with radicals or powers such as q^(a/2), which no comparison would show."""
    exponent, others = RatFun.of(0), constant
    for symbol in sorted(constant.symbols):
        meaning = as_any_power(symbol)
        if meaning.base == RatFun.symbol(base):
            exponent += meaning.exponent * constant.degree(symbol)
            others /= RatFun.symbol(symbol) ** constant.degree(symbol)
    tree = write_function(others)
    if base in free_names(tree) or (exponent.as_integer() is not None and others == 1):
        raise Unsupported(f"an argument may be a power of `{base}`")
    zero_planes(others - 1, Region())


def _advanced(start: RatFun, length: RatFun, ladder: Ladder, scope: Scope) -> RatFun:
    if ladder.base is None:
        return start + length
    parts = split_linear(length * ladder.stride, scope.region.variables)
    if parts is None:
        raise Unsupported("a length is not linear in the indices")
    if not scope.is_formal:
        scope.region.floor(parts[0])
    return Ladder(ladder.base).climb(start, parts[0]) * constant_power(
        RatFun.symbol(ladder.base), parts[1]
    )


def _rises(start: Affine, scope: Scope) -> bool:
    """Whether an integer start is positive. Formally, m - n is meant to end a series."""
    return scope.prefers(start - 1) and not (scope.is_formal and _may_end(start, scope))


def _may_end(start: Affine, scope: Scope) -> bool:
    indices = [
        name for name in start.variables if scope.region.minimum(Affine.variable(name)) is not None
    ]
    return (
        indices == start.variables
        and any(slope < 0 for _, slope in start.terms)
        and scope.prefers(-start)
    )


def _counts_down(start: RatFun, ladder: Ladder, scope: Scope) -> bool:
    """Whether a start such as -n/2 is an integer <= 0 for some indices, and never a larger one."""
    parts = split_linear(start, scope.region.variables) if ladder.base is None else None
    if parts is None or parts[1] or not parts[0].terms:
        return False
    form = parts[0]
    can_be_integer = (form.constant * form.content().denominator).denominator == 1
    return can_be_integer and not form.is_integral and not scope.prefers(form - 1)

"""Brings out that terms are similar when their Gamma functions are written differently.

The tools are Gauss's multiplication formula and the reflection formula (DLMF 5.5.6, 5.5.3),
and (x;q) = (x;q^2)*(x*q;q^2).
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm

from hyperls.algebra.actions import power_parts
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.ratfun import RatFun
from hyperls.terms.combination import Combination
from hyperls.terms.constants import (
    IMAGINARY_UNIT,
    PI,
    E,
    constant_power,
    prime_powers,
    radical,
    root_of_unity,
)
from hyperls.terms.factorials import reflected_pochhammer
from hyperls.terms.gamma import ORDINARY, Gamma, Ladder, locate
from hyperls.terms.powers import power
from hyperls.terms.scope import Scope
from hyperls.terms.term import MINUS_ONE, Term
from hyperls.terms.zeros import split_linear

Rule = Callable[[RatFun, Ladder], Term | None]

HALF = Fraction(1, 2)


def unified(value: Combination, scope: Scope) -> Combination:
    """The same value in fewer terms if these formulas allow, else as it is."""
    if len(value) < 2:
        return value
    groups: dict[Hashable, list[Term]] = {}
    for term in value:
        groups.setdefault((growth(term, scope), frozenset(term.atoms.items())), []).append(term)
    if len(groups) == len(value):
        return value
    return Combination.total(_fewest(Combination(group), scope) for group in groups.values())


def reduced(term: Term, scope: Scope) -> Term:
    """A term whose Gamma functions have cancelled as far as these formulas allow."""
    best = term
    for stage in _STAGES:
        term = _rewritten(term, stage(Combination.of(term), scope))
        if _weight(term) < _weight(best):
            best = term
    return best


def growth(term: Term, scope: Scope) -> Hashable:
    """What Stirling's formula makes of a term. Similar terms agree in it."""
    integers = frozenset(scope.region.variables)
    degrees: dict[str, Fraction] = {}
    rates: dict[tuple[str, RatFun], Fraction] = {}
    for gamma, placed in term.gammas.items():
        for name, slope in _slopes(gamma, integers):
            degrees[name] = degrees.get(name, Fraction(0)) + slope * placed.exponent
            for prime, count in prime_powers(abs(slope)):
                key = name, RatFun.of(prime)
                rates[key] = rates.get(key, Fraction(0)) + count * slope * placed.exponent
    is_basic = any(gamma.ladder.base for gamma in term.gammas)
    for base, exponent in () if is_basic else term.powers.items():
        form = as_affine(exponent)
        for name, rate in form.terms if form is not None and base != MINUS_ONE else ():
            rates[name, base] = rates.get((name, base), Fraction(0)) + rate
    return tuple(frozenset(i for i in table.items() if i[1]) for table in (degrees, rates))


@lru_cache(maxsize=2048)
def _slopes(gamma: Gamma, integers: frozenset[str]) -> list[tuple[str, Fraction]]:
    parts = split_linear(gamma.anchor, integers) if gamma.ladder == ORDINARY else None
    return [] if parts is None else [(name, Fraction(slope)) for name, slope in parts[0].terms]


def _fewest(value: Combination, scope: Scope) -> Combination:
    best = value
    for stage in _STAGES:
        if len(value) < 2 or (stage is _constants and not _differ_in_constants(value, scope)):
            break
        rule = stage(value, scope)
        value = Combination(_rewritten(term, rule) for term in value)
        if len(value) < len(best):
            best = value
    return best


def _differ_in_constants(value: Combination, scope: Scope) -> bool:
    def varying(term: Term) -> Hashable:
        gammas = {g: p for g, p in term.gammas.items() if not scope.is_constant(g.anchor)}
        return replace(term, gammas=gammas).shape

    return len(set(map(varying, value))) < len(value)


def _weight(term: Term) -> int:
    return sum(abs(placed.exponent) for placed in term.gammas.values())


def _rewritten(term: Term, rule: Rule) -> Term:
    images = {g: rule(g.argument(placed.offset), g.ladder) for g, placed in term.gammas.items()}
    result = replace(term, gammas={g: p for g, p in term.gammas.items() if images[g] is None})
    for gamma, image in images.items():
        if image is not None:
            result *= image ** term.gammas[gamma].exponent
    return result


def _classes(value: Combination) -> list[Gamma]:
    return [gamma for term in value for gamma in term.gammas]


def _common_bases(value: Combination, _scope: Scope) -> Rule:
    stride = lcm(*(gamma.ladder.stride for gamma in _classes(value)))

    def rule(argument: RatFun, ladder: Ladder) -> Term | None:
        if ladder.base is None or ladder.stride == stride:
            return None
        result = Term()
        for i in range(stride // ladder.stride):
            result *= Term.gamma(ladder.climb(argument, i), Ladder(ladder.base, stride))
        return result

    return rule


def _parts(argument: RatFun, ladder: Ladder, scope: Scope) -> tuple[Affine, RatFun]:
    """(x, c) with argument = c advanced by x rungs, where x has no constant."""
    if ladder.base is None:
        parts = split_linear(argument, scope.region.variables)
        form = Affine() if parts is None else parts[0].linear_part
    else:
        pairs = ((power_parts(symbol), argument.degree(symbol)) for symbol in argument.symbols)
        slopes = {p[1]: e for p, e in pairs if p and p[1] in scope.region.variables}
        form = Affine.of(slopes) * Fraction(1, ladder.stride)
    return form, ladder.climb(argument, -form)


def _one_direction(_value: Combination, scope: Scope) -> Rule:
    def rule(argument: RatFun, ladder: Ladder) -> Term | None:
        form, constant = _parts(argument, ladder, scope)
        if not form.terms or form.terms[0][1] > 0 or not form.is_integral:
            return None
        if locate(constant, ladder)[0] == locate(ladder.rung(0), ladder)[0]:
            return None
        return Term.gamma(constant, ladder) * reflected_pochhammer(constant, form, ladder, scope)

    return rule


def _units(forms: list[Affine]) -> dict[Affine, Fraction]:
    """For each direction, the largest step of which all forms in it are multiples."""
    scales: dict[Affine, list[Fraction]] = {}
    for form in forms:
        if form.terms:
            scales.setdefault(form.linear_part.tightened(), []).append(form.content())
    return {
        direction: Fraction(
            gcd(*(s.numerator for s in found)), lcm(*(s.denominator for s in found))
        )
        for direction, found in scales.items()
    }


def _common_slopes(value: Combination, scope: Scope) -> Rule:
    ordinary = [gamma for gamma in _classes(value) if gamma.ladder == ORDINARY]
    units = _units([_parts(gamma.anchor, ORDINARY, scope)[0] for gamma in ordinary])

    def rule(argument: RatFun, ladder: Ladder) -> Term | None:
        form, constant = _parts(argument, ladder, scope)
        if ladder != ORDINARY or not form.terms:
            return None
        m = int(form.content() / units[form.tightened()])
        if m == 1:
            return None
        # Gamma(m*x + c) = Gamma(c) m^(m*x) prod Gamma(x + (c+i)/m)/Gamma((c+i)/m), with c moved
        # off the poles.
        start = locate(constant)[0].argument(1)
        growth = power(Term(RatFun.of(m)), argument - start, scope)
        result = Term.gamma(start) * growth
        for i in range(m):
            result *= Term.gamma((argument + i) / m) / Term.gamma((start + i) / m)
        return result

    return rule


def _constants(value: Combination, scope: Scope) -> Rule:
    """Gamma functions of parameters alone: one sign and one step in each direction."""

    def parametric(argument: RatFun, ladder: Ladder) -> Affine | None:
        form = as_affine(argument) if ladder == ORDINARY and scope.is_constant(argument) else None
        return form if form is not None and form.terms else None

    forms = [form for g in _classes(value) if (form := parametric(g.anchor, g.ladder))]
    units = _units([form if form.terms[0][1] > 0 else -form for form in forms])

    def rule(argument: RatFun, ladder: Ladder) -> Term | None:
        form = parametric(argument, ladder)
        if form is None:
            return None
        if form.terms[0][1] < 0:
            turn = constant_power(E, IMAGINARY_UNIT * PI * argument)
            sine = (turn - 1 / turn) / (2 * IMAGINARY_UNIT)
            return Term(PI / sine) / (rule(1 - argument, ladder) or Term.gamma(1 - argument))
        m = int(form.content() / units[form.linear_part.tightened()])
        result = Term(constant_power(RatFun.of(m), argument - 1))
        for i in range(m):
            result *= Term.gamma((argument + i) / m) / Term.gamma(RatFun.of(Fraction(i + 1, m)))
        return result

    return rule


def _rational_constants(_value: Combination, _scope: Scope) -> Rule:
    """Gamma at rational points, through those below 1/2 and, where it helps, of odd denominator."""

    def rule(argument: RatFun, ladder: Ladder) -> Term | None:
        number = argument.as_fraction()
        if ladder != ORDINARY or number is None or 12 % number.denominator:
            return None
        gamma, offset = locate(argument)
        return _at_fraction(number % 1).scaled(gamma.quotient(offset, 0).expand())

    return rule


def _at_fraction(x: Fraction) -> Term:
    if x == HALF:
        return Term(radical(PI, 2))
    if x > HALF:
        sine = (root_of_unity(x) - root_of_unity(-x)) / (2 * IMAGINARY_UNIT)
        return Term(PI / sine) / _at_fraction(1 - x)
    if x.denominator % 4 == 2:
        scale = constant_power(RatFun.of(2), RatFun.of(1 - 2 * x)) * radical(PI, 2)
        return (_at_fraction(2 * x) / _at_fraction(x + HALF)).scaled(scale)
    return Term.gamma(RatFun.of(x))


_STAGES = (_common_bases, _one_direction, _common_slopes, _constants, _rational_constants)

"""Joins Gamma functions by the multiplication formula, so that factorials and binomials appear.

Gamma(n+1/2) becomes (2*n)!/n!, and (q;q^2)_n*(-q;q)_n becomes (q;q)_(2*n)/(q;q)_n. Each step
multiplies the term by a quotient that is 1.
"""

from collections.abc import Collection, Sequence
from fractions import Fraction
from math import gcd

from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.ratfun import RatFun
from hyperls.terms.constants import prime_powers
from hyperls.terms.gamma import ORDINARY, Gamma, Ladder, locate
from hyperls.terms.term import Term, substitute_integers


def regrouped(term: Term, integers: Collection[str]) -> Term:
    for gamma in list(term.gammas):
        if gamma.ladder != ORDINARY and gamma.variables & set(integers) and gamma in term.gammas:
            term = _without_sign(term, gamma, integers)
    for m in (6, 4, 3, 2):
        for gamma in list(term.gammas):
            if gamma.variables & set(integers) and gamma in term.gammas:
                join = _joined if gamma.ladder == ORDINARY else _q_joined
                term = join(term, gamma, m, integers)
    return term


def _joined(term: Term, gamma: Gamma, m: int, integers: Collection[str]) -> Term:
    form = as_affine(gamma.anchor)
    if form is None or form.constant != Fraction(1, m):
        return term
    x = form.linear_part
    if not (x.is_integral and set(x.variables) <= set(integers) and x.terms[0][1] > 0):
        return term
    partners = [locate((x + Fraction(i, m)).as_function())[0] for i in range(1, m)]
    count = _shared_exponent(term, [g for i, g in enumerate(partners, 1) if gcd(i, m) == 1])
    unit = Term.gamma((x * m + 1).as_function()) / Term.gamma((x + 1).as_function())
    for prime, power in prime_powers(Fraction(m)):
        unit *= Term.power(RatFun.of(prime), (x * (-m * power)).as_function())
    for i, partner in enumerate(partners, 1):
        unit *= Term.gamma(RatFun.of(Fraction(i, m))) / Term.gamma(partner.anchor)
    return term * unit**count


def _q_joined(term: Term, gamma: Gamma, m: int, integers: Collection[str]) -> Term:
    """(x;p) is the product of (x*p^i;p^m) for i < m."""
    coarse = gamma.ladder
    if coarse.stride % m:
        return term
    fine = Ladder(coarse.base, coarse.stride // m)

    def unit(x: RatFun) -> Term:
        result = Term.gamma(x, fine)
        for i in range(m):
            result /= Term.gamma(fine.climb(x, i), coarse)
        return result

    first = gamma.argument(term.gammas[gamma].offset)
    start = _at_zero(first, integers)
    partners = [locate(fine.climb(first, i), coarse)[0] for i in range(m)]
    if _is_pure(start, coarse):
        if start.degree(str(coarse.base)) < 1:
            return term
        # The class of (q^m;q^m)_n need not be there: it is brought in.
        whole = locate(coarse.rung(1), coarse)[0]
        partners = [p for p in partners if locate(_at_zero(p.anchor, integers), coarse)[0] != whole]
    return term * (unit(first) / unit(start)) ** _shared_exponent(term, partners)


def _without_sign(term: Term, gamma: Gamma, integers: Collection[str]) -> Term:
    """(-x;p) is (x^2;p^2)/(x;p), for a power x of the base."""
    ladder, (offset, exponent) = gamma.ladder, term.gammas[gamma]
    x = -gamma.argument(offset)
    start = _at_zero(x, integers)
    if not _is_pure(start, ladder) or start.degree(str(ladder.base)) < 1:
        return term

    def unit(y: RatFun) -> Term:
        squared = Term.gamma(y * y, Ladder(ladder.base, 2 * ladder.stride))
        return squared / Term.gamma(y, ladder) / Term.gamma(-y, ladder)

    return term * (unit(x) / unit(start)) ** exponent


def _at_zero(argument: RatFun, integers: Collection[str]) -> RatFun:
    return substitute_integers(argument, dict.fromkeys(integers, Affine()))


def _is_pure(constant: RatFun, ladder: Ladder) -> bool:
    base = str(ladder.base)
    return constant == RatFun.symbol(base) ** constant.degree(base)


def _shared_exponent(term: Term, classes: Sequence[Gamma]) -> int:
    counts = [term.gammas[g].exponent if g in term.gammas else 0 for g in classes]
    return min(counts, key=abs) if counts and min(counts) * max(counts) > 0 else 0

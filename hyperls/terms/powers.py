"""base^exponent as a term, with principal values throughout."""

from fractions import Fraction
from functools import lru_cache
from itertools import product as grid
from math import lcm

from hyperls.algebra.actions import power_parts
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algebra.regions import Region, Undecided
from hyperls.errors import Unsupported
from hyperls.terms.constants import constant_power, is_opaque, monomials, prime_powers
from hyperls.terms.scope import Scope
from hyperls.terms.term import MINUS_ONE, Term


def power(base: Term, exponent: RatFun, scope: Scope) -> Term:
    """For a base without zeros.

    The exponent is split as c + sum c_i*e_i, with integer-valued e_i and constant c_i. Then
    base^exponent = base^c * prod (base^c_i)^e_i holds on every branch.
    """
    if base.gammas or base.atoms:
        raise Unsupported("a power of a Gamma function or a sum needs a whole number as exponent")
    return _power(base, exponent, scope.region.variables, scope.q_bases)


@lru_cache(maxsize=2048)
def _power(base: Term, exponent: RatFun, integers: tuple[str, ...], bases: frozenset[str]) -> Term:
    """Signs play no part in it, so one result serves every case."""
    scope, result = Scope(Region(integers), q_bases=bases), Term()
    for constant, varying in _split_exponent(exponent, scope).items():
        if constant == 1 and _is_integer_valued(varying):
            result *= _integer_power(base, varying, scope)
        elif constant == 1 and (name := _q_base(base, scope)):
            result *= Term.q_power(name, varying)
        elif base.is_rational and scope.is_constant(base.coefficient):
            scale = Fraction(1) if varying.symbols else varying.as_fraction() or Fraction(1)
            scale /= int(varying.den.leading_coefficient()) if varying.symbols else 1
            root = Term(constant_power(base.coefficient, constant * scale))
            result *= _integer_power(root, varying / scale, scope)
        else:
            raise Unsupported("the base of this power depends on an index")
    return result


def floor_of(function: RatFun, scope: Scope) -> RatFun:
    """Of a polynomial in the integer variables, by cases on their residues."""
    if not (function.den.is_constant() and function.symbols <= set(scope.region.variables)):
        raise Unsupported("only indices and rational numbers can be rounded")
    parts = dict(monomials(function))
    constant = parts.pop(ONE, Fraction(0))
    for name in reversed(scope.region.variables):
        modulus = lcm(*(weight.denominator for m, weight in parts.items() if name in m.symbols))
        if modulus > 1:
            raise Undecided(Affine.variable(name), modulus)
    return function - constant % 1


def _split_exponent(exponent: RatFun, scope: Scope) -> dict[RatFun, RatFun]:
    if not scope.is_constant(exponent.denominator) or any(
        (parts := power_parts(s)) and parts[1] in scope.region.variables for s in exponent.symbols
    ):
        raise Unsupported("an exponent is no polynomial in the indices")
    ones = dict.fromkeys(scope.region.variables, 1)
    groups: dict[RatFun, RatFun] = {}
    for monomial, weight in monomials(exponent):
        constant = monomial.subs(ones)
        if constant == monomial and (constant != 1 or weight.denominator != 1):
            constant, weight = constant * weight, Fraction(1)
            monomial = constant
        groups[constant] = groups.get(constant, ZERO) + monomial / constant * weight
    return groups


def _is_integer_valued(polynomial: RatFun) -> bool:
    names = sorted(polynomial.symbols)
    points = grid(*(range(polynomial.degree(name) + 1) for name in names))
    return polynomial.den.is_one() or all(
        polynomial.subs(dict(zip(names, point, strict=True))).as_integer() is not None
        for point in points
    )


def _q_base(base: Term, scope: Scope) -> str | None:
    is_name = base.is_rational and base.coefficient.key in scope.q_bases
    return base.coefficient.key if is_name else None


def _integer_power(base: Term, exponent: RatFun, scope: Scope) -> Term:
    if (whole := exponent.as_integer()) is not None:
        return base**whole
    factored = factor(base.coefficient)
    is_curved = exponent.num.total_degree() > 1 and any(s[0] == "@" for s in exponent.symbols)
    if is_curved and (abs(factored.unit) != 1 or any(map(is_opaque, factored.symbols))):
        raise Unsupported("an exponent or angle is not linear in the variable of the sum")
    result = _sign_power(exponent, scope) if factored.unit < 0 else Term()
    for prime, count in prime_powers(abs(factored.unit)):
        result *= Term.power(RatFun.of(prime), exponent * count)
    for part, count in factored.factors.items():
        parts = power_parts(part.key) if len(part.num) == 1 else None
        if part.key in scope.q_bases:
            result *= Term.q_power(part.key, exponent * count)
        elif scope.is_constant(part):
            result *= Term.power(part, exponent * count)
        elif parts:
            result *= Term.q_power(parts[0], exponent * count * RatFun.symbol(parts[1]))
        else:
            raise Unsupported("both the base and the exponent of this power depend on an index")
    for inner, inner_exponent in base.powers.items():
        result *= _integer_power(Term(inner), inner_exponent * exponent, scope)
    for name, inner_exponent in base.q_powers.items():
        result *= Term.q_power(name, inner_exponent * exponent)
    return result


def _sign_power(exponent: RatFun, scope: Scope) -> Term:
    """(-1)^exponent, with an exponent made linear by cases on parities."""
    linear = ZERO
    for monomial, weight in monomials(exponent):
        names = [name for name in scope.region.variables if name in monomial.symbols]
        if weight.denominator > 1 or (len(names) > 1 and weight % 2):
            raise Undecided(Affine.variable(names[-1]), 2)
        linear += weight * (RatFun.symbol(names[0]) if names else ONE)
    return Term.power(MINUS_ONE, linear)

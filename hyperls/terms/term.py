"""A term: a rational function times Gamma functions, powers and atoms.

A term is *regular* at an integer point if no Gamma function in it has a pole there and its
coefficient's denominator is not zero. Then it has the value that its formula shows. Every
operation here keeps regularity, which is why a Gamma function remembers its true argument.
"""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from math import floor
from typing import NamedTuple, Protocol

from flint import fmpz

from hyperls.algebra.actions import Shift, power_parts, variables_of
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import Factored, factor, factor_lazily, multiply
from hyperls.algebra.ratfun import ONE, RatFun, Scalar
from hyperls.errors import TooLarge, Undefined, Unsupported
from hyperls.terms.constants import monomials
from hyperls.terms.gamma import ORDINARY, Gamma, Ladder, locate, q_power

MAX_FACTORIAL = 10**6
MINUS_ONE = RatFun.of(-1)


class Atom(Protocol):
    """A factor that is no hypergeometric term, such as a sum. It is hashable."""

    @property
    def variables(self) -> set[str]: ...

    def substitute(self, values: Mapping[str, Affine]) -> "Atom": ...


class Placed(NamedTuple):
    offset: int
    exponent: int


def substitute_integers(function: RatFun, values: Mapping[str, Affine]) -> RatFun:
    """Replace integer variables, also in the symbols for q^k."""
    used = variables_of(function)
    relevant = tuple(item for item in values.items() if item[0] in used)
    if not relevant:
        return function
    return (_substituted if function.size < 20 else _substituted.__wrapped__)(function, relevant)


@lru_cache(maxsize=2048)
def _substituted(function: RatFun, pairs: tuple[tuple[str, Affine], ...]) -> RatFun:
    values = dict(pairs)
    images = {}
    for symbol in function.symbols:
        if symbol in values:
            images[symbol] = values[symbol].as_function()
        elif (parts := power_parts(symbol)) and parts[1] in values:
            images[symbol] = q_power(parts[0], values[parts[1]])
    return function.subs(images)


@dataclass(frozen=True)
class Term:
    """Exponents are polynomials in the integer variables, without a constant term.

    `powers` has irreducible bases and integer-valued exponents. `q_powers` has the bases of
    q-series, whose integer linear exponents live in the coefficient, as symbols for q^k.
    """

    coefficient: RatFun = ONE
    gammas: Mapping[Gamma, Placed] = field(default_factory=dict)
    powers: Mapping[RatFun, RatFun] = field(default_factory=dict)
    q_powers: Mapping[str, RatFun] = field(default_factory=dict)
    atoms: Mapping[Atom, int] = field(default_factory=dict)

    @staticmethod
    @lru_cache(maxsize=2048)
    def gamma(argument: RatFun, ladder: Ladder = ORDINARY) -> "Term":
        whole = argument.as_integer()
        if whole is not None and ladder == ORDINARY:
            if whole < 1:
                raise Undefined(f"`GAMMA({whole})` is a pole")
            if whole > MAX_FACTORIAL:
                raise TooLarge(f"a factorial of more than {MAX_FACTORIAL} is past the limit")
            return Term(RatFun.of(int(fmpz.fac_ui(fmpz(whole - 1)))))
        if whole == 0:
            return Term()
        gamma, offset = locate(argument, ladder)
        return Term(gammas={gamma: Placed(offset, 1)})

    @staticmethod
    @lru_cache(maxsize=2048)
    def power(base: RatFun, exponent: RatFun) -> "Term":
        """For an irreducible base and an integer-valued exponent."""
        parts = dict(monomials(exponent))
        constant = parts.pop(ONE, 0)
        if base == MINUS_ONE:
            exponent = sum((m * (weight % 2) for m, weight in parts.items()), RatFun.of(0))
        else:
            exponent -= constant
        return Term(base ** int(constant), powers={base: exponent} if exponent else {})

    @staticmethod
    @lru_cache(maxsize=2048)
    def q_power(base: str, exponent: RatFun) -> "Term":
        moved = Affine()
        for monomial, weight in monomials(exponent):
            if (form := as_affine(monomial)) is not None:
                moved += form * (floor(weight) if form.terms else weight)
        rest = exponent - moved.as_function()
        return Term(q_power(base, moved), q_powers={base: rest} if rest else {})

    # Inspection

    @cached_property
    def shape(self) -> Hashable:
        """Equal for terms that differ by a rational factor and have the same Gamma classes."""
        return (self.hypergeometric_shape, frozenset(self.atoms.items()))

    @cached_property
    def hypergeometric_shape(self) -> Hashable:
        gammas = frozenset((gamma, placed.exponent) for gamma, placed in self.gammas.items())
        return gammas, frozenset(self.powers.items()), frozenset(self.q_powers.items())

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.shape, self.coefficient))

    @property
    def is_rational(self) -> bool:
        return not (self.gammas or self.powers or self.q_powers or self.atoms)

    @property
    def kernel(self) -> "Term":
        return self.with_coefficient(ONE)

    @cached_property
    def variables(self) -> set[str]:
        """All symbols, with k for q^k."""
        functions = [self.coefficient, *(gamma.anchor for gamma in self.gammas), *self.powers]
        functions += [*self.powers.values(), *self.q_powers.values()]
        return set(self.q_powers).union(
            *map(variables_of, functions), *(atom.variables for atom in self.atoms)
        )

    # Arithmetic

    def with_coefficient(self, coefficient: RatFun) -> "Term":
        return Term(coefficient, self.gammas, self.powers, self.q_powers, self.atoms)

    def scaled(self, scale: Scalar) -> "Term":
        return self if scale is ONE else self.with_coefficient(self.coefficient * scale)

    def __mul__(self, other: "Term") -> "Term":
        if other.is_rational:
            return self.scaled(other.coefficient)
        if self.is_rational:
            return other.scaled(self.coefficient)
        coefficient, gammas = self.coefficient * other.coefficient, dict(self.gammas)
        for gamma, theirs in other.gammas.items():
            mine = gammas.pop(gamma, Placed(theirs.offset, 0))
            kept, moved = (mine, theirs) if abs(mine[1]) >= abs(theirs[1]) else (theirs, mine)
            if moved.offset != kept.offset:
                coefficient *= (gamma.quotient(moved.offset, kept.offset) ** moved[1]).expand()
            if exponent := mine.exponent + theirs.exponent:
                gammas[gamma] = Placed(kept.offset, exponent)
        atoms = {
            a: self.atoms.get(a, 0) + other.atoms.get(a, 0) for a in {**self.atoms, **other.atoms}
        }
        powers, q_powers = dict(self.powers), dict(self.q_powers)
        for base, extra in other.powers.items():
            if base in powers:
                powers |= Term.power(base, powers.pop(base) + extra).powers
            else:
                powers[base] = extra
        for name, extra in other.q_powers.items():
            if name in q_powers:
                part = Term.q_power(name, q_powers.pop(name) + extra)
                coefficient *= part.coefficient
                q_powers |= part.q_powers
            else:
                q_powers[name] = extra
        return Term(coefficient, gammas, powers, q_powers, {a: e for a, e in atoms.items() if e})

    def __pow__(self, exponent: int) -> "Term":
        """A negative power is regular where the coefficient's numerator is not zero."""
        if exponent == 1:
            return self
        gammas = {g: Placed(offset, e * exponent) for g, (offset, e) in self.gammas.items()}
        atoms = {atom: e * exponent for atom, e in self.atoms.items()}
        result = Term(self.coefficient**exponent, gammas, atoms=atoms) if exponent else Term()
        for base, power in self.powers.items():
            result *= Term.power(base, power * exponent)
        for name, power in self.q_powers.items():
            result *= Term.q_power(name, power * exponent)
        return result

    def __truediv__(self, other: "Term") -> "Term":
        return self * other**-1

    def moved(self, offsets: Mapping[Gamma, int]) -> "Term":
        """The same term, written with its Gamma functions at other offsets."""
        gains, gammas = [], dict(self.gammas)
        for gamma, (offset, exponent) in self.gammas.items():
            if (target := offsets.get(gamma, offset)) != offset:
                gains.append(gamma.quotient(offset, target) ** exponent)
                gammas[gamma] = Placed(target, exponent)
        if not gains:
            return self
        coefficient = self.coefficient * multiply(gains).expand()
        return Term(coefficient, gammas, self.powers, self.q_powers, self.atoms)

    def over(self, model: "Term") -> RatFun:
        """The r with self = r * model.kernel, for a term of the same shape."""
        return self.moved({g: placed.offset for g, placed in model.gammas.items()}).coefficient

    def factored_over(self, model: "Term") -> Factored:
        """The same as `over`, without multiplying out."""
        gains = (
            g.quotient(p.offset, model.gammas[g].offset) ** p[1] for g, p in self.gammas.items()
        )
        return multiply([factor_lazily(self.coefficient), *gains])

    def plus(self, other: "Term") -> "Term":
        """The sum with a term of the same shape, at offsets that bring in no denominator."""
        if self.gammas == other.gammas:
            return self.with_coefficient(self.coefficient + other.coefficient)
        offsets = {
            gamma: (min if exponent > 0 else max)(offset, other.gammas[gamma].offset)
            for gamma, (offset, exponent) in self.gammas.items()
        }
        first, second = self.moved(offsets), other.moved(offsets)
        return first.with_coefficient(first.coefficient + second.coefficient)

    def substitute(self, values: Mapping[str, Affine]) -> "Term":
        """Replace integer variables by forms with integer values, where the term is regular."""
        if self.variables.isdisjoint(values):
            return self
        result = Term()
        for gamma, (offset, exponent) in self.gammas.items():
            argument = substitute_integers(gamma.argument(offset), values)
            result *= Term.gamma(argument, gamma.ladder) ** exponent
        for base, power in self.powers.items():
            result *= Term.power(base, substitute_integers(power, values))
        for name, power in self.q_powers.items():
            result *= Term.q_power(name, substitute_integers(power, values))
        for atom, count in self.atoms.items():
            result *= Term(atoms={atom.substitute(values): count})
        return result.scaled(substitute_integers(self.coefficient, values))

    def separated(self, variable: str) -> tuple["Term", "Term"]:
        """(free, bound), whose product it is, with all that is free of the variable in `free`."""
        bound = Term(
            _primitive_part(self.coefficient, variable),
            {g: placed for g, placed in self.gammas.items() if variable in g.variables},
            {b: part for b, e in self.powers.items() if (part := _part_in(e, variable))},
            {b: part for b, e in self.q_powers.items() if (part := _part_in(e, variable))},
            {atom: e for atom, e in self.atoms.items() if variable in atom.variables},
        )
        return self / bound, bound

    # Ratios

    def kernel_step(self, variable: str) -> Factored:
        """K(k+1)/K(k) for the Gamma functions and powers K."""
        if variable not in self._steps:
            self._steps[variable] = self._kernel_step(variable)
        return self._steps[variable]

    @cached_property
    def _steps(self) -> dict[str, Factored]:
        return {}

    def _kernel_step(self, variable: str) -> Factored:
        shift, gains = Shift(variable), []
        placed: dict[Gamma, list[Placed]] = {}
        for gamma, (offset, exponent) in self.gammas.items():
            if variable in gamma.variables:
                image, target = locate(shift.apply(gamma.argument(offset)), gamma.ladder)
                placed.setdefault(gamma, []).append(Placed(offset, -exponent))
                placed.setdefault(image, []).append(Placed(target, exponent))
        for gamma, entries in placed.items():
            if sum(exponent for _, exponent in entries):
                raise Unsupported("a step moves the argument of a Gamma factor by a fraction")
            gains += [gamma.quotient(offset, entries[0].offset) ** e for offset, e in entries[1:]]
        for base, power in self.powers.items():
            growth = (shift.apply(power) - power).as_integer()
            if growth is None:
                raise Unsupported("an exponent is not linear in the indices")
            gains.append(factor(base) ** growth)
        for name, power in self.q_powers.items():
            form = as_affine(shift.apply(power) - power)
            if form is None:
                raise Unsupported(f"an exponent of `{name}` has a degree above 2")
            gains.append(factor(q_power(name, form)))
        return multiply(gains)

    def step(self, variable: str) -> Factored:
        """The term ratio T(k+1)/T(k). Atoms are not looked at."""
        if variable not in variables_of(self.coefficient):
            return self.kernel_step(variable)
        moving = factor(_primitive_part(self.coefficient, variable))
        shifted = moving.mapped(Shift(variable).apply)
        return self.kernel_step(variable) * shifted / moving


def _part_in(exponent: RatFun, variable: str) -> RatFun:
    return exponent - exponent.subs({variable: 0})


def _primitive_part(function: RatFun, variable: str) -> RatFun:
    """Without the factors that are free of the variable."""
    unknowns = [s for s in function.symbols if variable in variables_of(RatFun.symbol(s))]
    parts = []
    for polynomial in (function.numerator, function.denominator):
        pieces = [polynomial]
        for unknown in sorted(unknowns):
            pieces = [c for piece in pieces for c in piece.coefficients(unknown) if c]
        common = polynomial.num
        for piece in sorted(pieces, key=lambda piece: piece.size):
            common = common if common.is_one() else common.gcd(piece.num)
        part = polynomial.num / common if polynomial else common + 1
        parts.append(-part if part.leading_coefficient() < 0 else part)
    return RatFun(*parts)

"""Sums of terms, with similar ones added up."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import ZERO, RatFun, Scalar
from hyperls.errors import TooLarge
from hyperls.terms.term import Atom, Term

MAX_TERMS = 5000


class Combination:
    """It is certainly 0 if it has no terms. With terms it may still be: see `similarity`."""

    __slots__ = ("_terms",)

    def __init__(self, terms: Iterable[Term] = ()) -> None:
        given = tuple(terms)
        if len(given) > 1:
            merged: dict[Hashable, Term] = {}
            for term in given:
                similar = merged.get(term.shape)
                merged[term.shape] = term if similar is None else similar.plus(term)
            given = tuple(merged.values())
        self._terms = tuple([term for term in given if not term.coefficient.num.is_zero()])

    @staticmethod
    def of(value: "Term | Scalar") -> "Combination":
        return Combination([value if isinstance(value, Term) else Term(RatFun.of(value))])

    @staticmethod
    def total(parts: Iterable["Combination"]) -> "Combination":
        return Combination(term for part in parts for term in part)

    def __iter__(self) -> Iterator[Term]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __repr__(self) -> str:
        return f"Combination({list(self._terms)})"

    def as_function(self) -> RatFun | None:
        if not self._terms:
            return ZERO
        return self._terms[0].coefficient if len(self) == 1 and self._terms[0].is_rational else None

    @property
    def variables(self) -> set[str]:
        return set().union(*(term.variables for term in self))

    @property
    def atoms(self) -> list[Atom]:
        return list(dict.fromkeys(atom for term in self for atom in term.atoms))

    def __add__(self, other: "Combination") -> "Combination":
        return Combination((*self, *other))

    def __neg__(self) -> "Combination":
        return self.scaled(-1)

    def __sub__(self, other: "Combination") -> "Combination":
        return self + -other

    def scaled(self, scale: Scalar) -> "Combination":
        return Combination(term.scaled(scale) for term in self)

    def __mul__(self, other: "Combination | Term") -> "Combination":
        factors = (other,) if isinstance(other, Term) else other._terms
        if len(self._terms) * len(factors) > MAX_TERMS:
            raise TooLarge(f"written out, this has more than {MAX_TERMS} terms")
        return Combination([mine * theirs for mine in self._terms for theirs in factors])

    def __pow__(self, exponent: int) -> "Combination":
        """For an exponent >= 0."""
        if exponent == 0:
            return Combination.of(1)
        if len(self) <= 1 or exponent == 1:
            return Combination(term**exponent for term in self)
        half = self ** (exponent // 2)
        return half * half * self ** (exponent % 2)

    def substitute(self, values: Mapping[str, Affine]) -> "Combination":
        return Combination(term.substitute(values) for term in self)

    def rewritten(self, image: Callable[[Atom], "Combination"]) -> "Combination":
        """With each atom replaced by its image."""
        parts = []
        for term in self:
            part = Combination.of(Term(term.coefficient, term.gammas, term.powers, term.q_powers))
            for atom, count in term.atoms.items():
                part *= image(atom) ** count
            parts.append(part)
        return Combination.total(parts)

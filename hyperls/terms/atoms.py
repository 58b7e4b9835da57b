"""The factors of a term that are not hypergeometric: sums, and values of defined sequences."""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from hyperls.algebra.affine import Affine
from hyperls.terms.combination import Combination
from hyperls.terms.term import Term


@dataclass(frozen=True)
class Summation:
    """The sum of `term` over variable = 0..last, or to infinity if `last` is None.

    Wherever the atom is used, last >= 0 and the term is regular on the whole range. The variable
    is named by the depth of the sums within, so equal sums compare equal and none captures.
    """

    variable: str
    term: Term
    last: Affine | None
    label: str = field(default="k", compare=False)  # the user's name for the variable
    origin: Affine = field(default=Affine(), compare=False)  # the user's k at variable = 0

    # The factor that was taken out of the sum, and what has been substituted in it since.
    outside: Term = field(default=Term(), compare=False)
    history: tuple[Mapping[str, Affine], ...] = field(default=(), compare=False)

    @property
    def written_factor(self) -> Term:
        return reduce(Term.substitute, self.history, self.outside)

    @property
    def variables(self) -> set[str]:
        bound = set(self.last.variables) if self.last else set()
        return (self.term.variables - {self.variable}) | bound

    @property
    def is_first_order(self) -> bool:
        """Whether each inner atom is a sum that only gains terms as the variable grows."""
        inner = self.term.atoms
        return all(
            isinstance(a, Summation) and self.variable not in a.term.variables for a in inner
        )

    def is_definite(self, indices: Collection[str]) -> bool:
        """Whether the term depends on the indices other than through a polynomial factor."""
        moving = replace(self.term, coefficient=self.term.coefficient.denominator)
        return not moving.variables.isdisjoint(indices)

    @property
    def family(self) -> Hashable:
        """Equal for sums that a certificate may relate.

        Their terms differ by a rational factor and shifts of inner atoms, and their lengths by
        a constant.
        """
        kind = peeled if self.is_first_order else _shifted
        inner = Counter(kind(a) for a, count in self.term.atoms.items() for _ in range(count))
        length = None if self.last is None else self.last.linear_part
        return self.variable, self.term.hypergeometric_shape, frozenset(inner.items()), length

    def substitute(self, values: Mapping[str, Affine]) -> "Summation":
        values = {name: value for name, value in values.items() if name != self.variable}
        last = None if self.last is None else self.last.subs(values)
        term = self.term.substitute(values)
        origin, history = self.origin.subs(values), (*self.history, values)
        return Summation(self.variable, term, last, self.label, origin, self.outside, history)

    def terms_between(self, first: Affine, last: Affine) -> Combination:
        """The sum from `first` to `last`, which lie a constant apart."""
        count = int((last - first).constant) + 1
        return Combination(self.term.substitute({self.variable: first + i}) for i in range(count))


@dataclass(frozen=True)
class SequenceValue:
    """A sequence of the document, at an index that is not below its first."""

    name: str
    index: Affine

    @property
    def variables(self) -> set[str]:
        return set(self.index.variables)

    def substitute(self, values: Mapping[str, Affine]) -> "SequenceValue":
        return SequenceValue(self.name, self.index.subs(values))


def summed(
    summand: Combination, variable: str, low: Affine, high: Affine | None, label: str
) -> Combination:
    """The sum over a range that is not empty, of terms that are regular there."""
    parts = []
    for term in summand:
        name = f"#{_height(term, variable) + 1}"
        free, bound = term.substitute({variable: Affine.variable(name) + low}).separated(name)
        atom = Summation(
            name, bound, None if high is None else high - low, label, low, replace(free, atoms={})
        )
        parts.append(free * Term(atoms={atom: 1}))
    return Combination(parts)


def symmetrized(term: Term, variable: str, ends: Affine) -> Term:
    """The mean of a q-term at k and at ends - k, if they are similar. It has the same sum.

    Its telescoper is often of lower order, and never of higher. Source: Paule, Short and easy
    computer proofs of the Rogers-Ramanujan identities (1994).
    """
    moving = [gamma for gamma in term.gammas if variable in gamma.variables]
    if term.atoms or not any(gamma.ladder.base for gamma in moving):
        return term
    mirrored = term.substitute({variable: ends - Affine.variable(variable)})
    return term.plus(mirrored).scaled(Fraction(1, 2)) if mirrored.shape == term.shape else term


def _height(term: Term, variable: str) -> int:
    inner = [a for a in term.atoms if isinstance(a, Summation) and variable in a.variables]
    return max((int(atom.variable[1:]) for atom in inner), default=0)


def peeled(atom: object) -> Hashable:
    """Equal for sums that differ only by a few terms at the end."""
    if isinstance(atom, Summation) and atom.last is not None:
        return atom.term, atom.last.linear_part
    return atom


def _shifted(atom: object) -> Hashable:
    if isinstance(atom, SequenceValue):
        return atom.name, atom.index.linear_part
    return atom.family if isinstance(atom, Summation) else atom

"""Writes sums and sequence values in terms of as few of them as possible.

A new sum is tried against the earlier ones of its family by the parametrized Gosper algorithm.
With no earlier one that is Gosper's algorithm; with S(n), S(n+1), ... in turn it is Zeilberger's.
"""

from collections.abc import Hashable
from dataclasses import replace

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Undecided
from hyperls.errors import Unsupported
from hyperls.proofs import boundaries, searches
from hyperls.proofs.boundaries import Relation, degree
from hyperls.proofs.narrowing import Narrowing
from hyperls.records import Sequence
from hyperls.syntax.tree import calls
from hyperls.terms.atoms import SequenceValue, Summation, summed
from hyperls.terms.combination import Combination
from hyperls.terms.ranges import MAX_WRITTEN_OUT
from hyperls.terms.reader import read, read_affine
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import growth, unified
from hyperls.terms.term import Atom, Term

MAX_ADDED_UP = 20_000


class Basis:
    """Every rewriting holds where `narrowing` says, if the atoms are in use there."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.narrowing = Narrowing(scope.region)
        self.relations: list[Relation] = []
        self._members: dict[Hashable, list[Summation]] = {}
        self._lowest: dict[Affine, Affine] = {}
        self._known: dict[Atom, Combination] = {}

    def reduce(self, value: Combination) -> Combination:
        for atom in sorted(value.atoms, key=_reach):
            if isinstance(atom, SequenceValue):
                self._lowest.setdefault(atom.index.linear_part, atom.index)
            self._express(atom)
        return unified(value.rewritten(self._express) if value.atoms else value, self.scope)

    def _express(self, atom: Atom) -> Combination:
        if atom not in self._known:
            if isinstance(atom, Summation):
                self._known[atom] = self._express_sum(atom)
            elif isinstance(atom, SequenceValue):
                self._known[atom] = self._express_value(atom)
        return self._known[atom]

    def _express_sum(self, atom: Summation) -> Combination:
        length = None if atom.last is None or atom.last.terms else atom.last.constant + 1
        if atom.last is not None and length is not None and length <= MAX_WRITTEN_OUT:
            return self.reduce(atom.terms_between(Affine(), atom.last))
        members = self._members.setdefault(atom.family, [])
        relation = self._relation((*members, atom))
        if relation is None:
            if atom.last is not None and length is not None and length <= MAX_ADDED_UP:
                return self.reduce(atom.terms_between(Affine(), atom.last))
            members.append(atom)
            return Combination.of(Term(atoms={atom: 1}))
        self.relations.append(relation)
        certificate = relation.certificate
        *weights, leading = certificate.weights
        self.narrowing.require_nonzero(leading)
        earlier = (Term(w, atoms={s: 1}) for w, s in zip(weights, certificate.sums, strict=False))
        return (self.reduce(relation.boundary) - Combination(earlier)).scaled(leading.inverse())

    def _relation(self, sums: tuple[Summation, ...]) -> Relation | None:
        """One that involves the last sum."""
        model, inner = sums[0], None
        if model.is_first_order:
            certificate = searches.first_order_certificate(sums)
        elif not model.is_definite(self.scope.region.variables):
            certificate = searches.dependence(sums)
        else:
            inner = Basis(replace(self.scope, region=boundaries.inside(sums, self.narrowing)))
            try:
                certificate = searches.coupled_certificate(sums, inner.reduce, inner.narrowing)
            except Undecided:
                raise Unsupported("the inner sums differ from case to case") from None
        if certificate is None:
            return None
        rules = None if inner is None else (inner.reduce, inner.narrowing)
        return boundaries.check(certificate, self.narrowing, self.scope, rules)

    def _express_value(self, atom: SequenceValue) -> Combination:
        sequence = next(s for s in self.scope.sequences if s.name == atom.name)
        initial, index = dict(sequence.initial), atom.index
        if not index.terms:
            if index.constant in initial:
                return self.reduce(read(initial[int(index.constant)], self.scope))
            if index.constant - min(initial) > MAX_ADDED_UP:
                raise Unsupported(f"`{atom.name}({index.constant})` lies too far out to compute")
            if SequenceValue(atom.name, index - 1) not in self._known:
                for earlier in range(min(initial), int(index.constant)):  # keeps the stack flat
                    self._express(SequenceValue(atom.name, Affine.number(earlier)))
        else:
            lowest = self._lowest.setdefault(index.linear_part, index)
            if (index - lowest).constant < self._memory(sequence):
                return Combination.of(Term(atoms={atom: 1}))
            self.narrowing.require(index - max(initial) - 1)
        step = self.narrowing.settle(
            lambda region: read(
                sequence.step, self.scope.binding(sequence.variable, index - sequence.shift, region)
            )
        )
        if index.terms and any(degree(term) > 1 for term in step):
            raise Unsupported(f"the recurrence of `{atom.name}` is not linear")
        return self.reduce(step)

    def _memory(self, sequence: Sequence) -> int:
        """How far back its step looks."""
        scope = self.scope.binding(sequence.variable, Affine())
        earlier = calls(sequence.step, *(other.name for other in self.scope.sequences))
        indices = [int(read_affine(call.args[0], scope).constant) for call in earlier]
        return sequence.shift - min(indices, default=sequence.shift)


def merged(value: Combination, scope: Scope) -> Combination:
    """With multiples of sums of similar terms put under a single sum."""
    groups: dict[Hashable, list[tuple[Term, Summation]]] = {}
    others = []
    for term in value:
        atom = next(iter(term.atoms), None)
        if degree(term) == 1 and isinstance(atom, Summation):
            scale = replace(term, atoms={})
            size = growth((scale.kernel * atom.term.kernel), _inside(atom, scope))
            key = atom.variable, atom.last and atom.last.linear_part, size
            groups.setdefault(key, []).append((scale, atom))
        else:
            others.append(term)
    return Combination.total([Combination(others), *(_joined(g, scope) for g in groups.values())])


def _joined(group: list[tuple[Term, Summation]], scope: Scope) -> Combination:
    model = min((atom for _, atom in group), key=_reach)
    if len(group) > 1:
        summand = unified(Combination(scale * s.term for scale, s in group), _inside(model, scope))
    if len(group) == 1 or len(summand) == len(group):
        return Combination(scale * Term(atoms={atom: 1}) for scale, atom in group)
    k = Affine.variable(model.variable)
    moved = summand.substitute({model.variable: k - model.origin})
    high = None if model.last is None else model.last + model.origin
    parts = [summed(moved, model.variable, model.origin, high, model.label)]
    for scale, atom in group:
        if model.last is not None and atom.last is not None:
            parts.append(atom.terms_between(model.last + 1, atom.last) * scale)
    return Combination.total(parts)


def _inside(atom: Summation, scope: Scope) -> Scope:
    return replace(scope, region=scope.region.with_variable(atom.variable))


def _reach(atom: Atom) -> int:
    form = atom.index if isinstance(atom, SequenceValue) else getattr(atom, "last", None)
    return 0 if form is None else int(form.constant)

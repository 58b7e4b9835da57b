"""The sum over k >= 0 of one regular term: where it converges, and to what."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.telescoper import gosper
from hyperls.errors import Unsupported
from hyperls.proofs.convergence import Convergence, asymptotics, convergence
from hyperls.records import Step
from hyperls.solver.infinite.contiguity import by_theorems, telescoped
from hyperls.solver.infinite.rational import by_partial_fractions
from hyperls.solver.infinite.series import Summed, pochhammers_of
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.atoms import Summation
from hyperls.terms.term import Term
from hyperls.terms.writer import write_term

MAX_TELESCOPED = 12


def shift_and_ratio(term: Term, k: str) -> tuple[Shift, Factored]:
    ratio = term.step(k)
    return shift_in(
        k, ratio.symbols | term.kernel_step(k).symbols | term.coefficient.symbols
    ), ratio


def convergence_of(term: Term, k: str, given: Sequence[Node]) -> Convergence:
    """A harmonic number in the term changes nothing, as the conditions are strict."""
    shift, ratio = shift_and_ratio(term, k)
    if term.atoms:
        _harmonic_part(term, k)
        if shift.base is not None:
            raise Unsupported("the term mixes harmonic numbers and q-functions")
    return convergence(shift, ratio, given)


def sum_of(term: Term, k: str, given: Sequence[Node], integers: Sequence[str]) -> Summed:
    """For a series that converges under the conditions given."""
    if any(k in atom.variables for atom in term.atoms):
        return _by_parts(term, k, given, integers)
    kernel = pochhammers_of(shift_and_ratio(term, k)[0], term.kernel_step(k))
    constant, varying = term.separated(k)
    first = constant * varying.kernel.substitute({k: Affine()})
    coefficient = varying.coefficient
    is_rational = kernel.ladder.base is None and not (kernel.upper or kernel.lower)
    is_spread_out = is_rational and _has_distant_poles(kernel.shift, coefficient)
    found = None if is_spread_out else telescoped(kernel, coefficient)
    if found is None and is_rational:
        found = by_partial_fractions(coefficient, k, kernel.z)
    found = found or by_theorems(kernel, coefficient, given)
    if found is None:
        raise Unsupported("it neither telescopes nor reduces to a classical series")
    return Summed(build.mul(write_term(first, integers), found.value), found.steps, found.methods)


def _has_distant_poles(shift: Shift, function: RatFun) -> bool:
    """Gosper's polynomial would have a huge degree, where partial fractions cost nothing."""
    poles = factor(function.denominator).part_in(shift.unknown).factors
    return any(abs(shift.distance(a, b) or 0) > MAX_TELESCOPED for a, b in combinations(poles, 2))


def _harmonic_part(term: Term, k: str) -> tuple[Summation, Term]:
    """The one inner sum, of a power like 1/j^p up to k + c, and its next term."""
    inner = [(atom, count) for atom, count in term.atoms.items() if k in atom.variables]
    atom, count = inner[0]
    if len(inner) == count == 1 and isinstance(atom, Summation) and atom.last is not None:
        summand = atom.term
        is_harmonic = (
            summand.is_rational
            and summand.coefficient.symbols == {atom.variable}
            and not summand.coefficient.numerator.degree(atom.variable)
            and len(factor(summand.coefficient).factors) == 1
        )
        if is_harmonic and atom.last.linear_part == Affine.variable(k):
            return atom, summand.substitute({atom.variable: atom.last + 1})
    raise Unsupported("the term holds a further sum or sequence")


def _by_parts(term: Term, k: str, given: Sequence[Node], integers: Sequence[str]) -> Summed:
    """sum t(k) H(k) = -G(0) H(0) - sum G(k+1) (H(k+1) - H(k)), if t = Delta(G) and G -> 0."""
    harmonic, increment = _harmonic_part(term, k)
    plain = replace(term, atoms={a: count for a, count in term.atoms.items() if a != harmonic})
    shift, ratio = shift_and_ratio(plain, k)
    found = gosper(shift, ratio).found
    if found is None:
        raise Unsupported("the factor of the harmonic number does not telescope")
    tail = plain.scaled(-found.certificate)
    size = asymptotics(shift, tail.step(k))
    if not size.degree and size.limit == 1 and not size.growth:
        if not tail.is_rational:
            raise Unsupported("the antidifference does not tend to 0")
        tail = Term(tail.coefficient - asymptotics(shift, factor(tail.coefficient)).limit)
    rest = sum_of(tail.substitute({k: Affine.variable(k) + 1}) * increment, k, given, integers)
    first = (tail * Term(atoms={harmonic: 1})).substitute({k: Affine()})
    step = Step(
        f"Sum by parts. Without the harmonic number, the terms from `{k}` on add up to",
        write_term(tail, (k, *integers)),
    )
    total = build.add(write_term(first, integers), rest.value)
    return Summed(total, (step, *rest.steps), ("parts", *rest.methods))

"""From a telescoping certificate to an exact relation between sums, boundary terms included.

If sum c_i*F_i(k) = G(k+1) - G(k) as a formula, it is true of values wherever the F_i and G are
regular. So the ranges are cut down to such an inner stretch, which telescopes, and the few terms
left at each end are added one by one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.proofs.certificates import rejected
from hyperls.proofs.narrowing import Narrowing, mostly_nonnegative
from hyperls.terms.atoms import Summation, peeled, summed
from hyperls.terms.combination import Combination
from hyperls.terms.scope import Scope
from hyperls.terms.term import Atom, Term
from hyperls.terms.zeros import zero_planes

MAX_MARGIN = 2000

# A way to simplify inner sequences, and where it is valid.
Rules = tuple[Callable[[Combination], Combination], Narrowing]


@dataclass(frozen=True)
class Certificate:
    """What a search claims: sum weights[i]*sums[i].term telescopes, with this antidifference."""

    sums: tuple[Summation, ...]
    weights: tuple[RatFun, ...]
    antidifference: Combination


@dataclass(frozen=True)
class Relation:
    """What is proved: sum weights[i]*sums[i] = boundary."""

    certificate: Certificate
    boundary: Combination


def check(
    certificate: Certificate, narrowing: Narrowing, scope: Scope, rules: Rules | None = None
) -> Relation:
    """Check the certificate, and note in `narrowing` where the relation holds.

    The antidifference must be made of the Gamma functions and atoms of the sums' terms, or of
    those that the rules for inner sequences have led to.
    """
    sums, antidifference = certificate.sums, certificate.antidifference
    k, model = sums[0].variable, sums[0].term
    weighted = list(zip(certificate.weights, sums, strict=True))
    if any(k in Term(weight).variables or weight.denominator != 1 for weight, _ in weighted):
        raise rejected()
    difference = Combination(s.term.scaled(weight) for weight, s in weighted)
    difference += antidifference - antidifference.substitute({k: Affine.variable(k) + 1})
    rest = aligned(difference, model) if rules is None else rules[0](difference)
    if any(depth(term) >= depth(model) or rules is not None for term in rest):
        raise rejected()

    inner = inside(sums, narrowing)
    poles = [p for term in antidifference for p in zero_planes(term.coefficient.denominator, inner)]
    planes = [*poles, *(() if rules is None else rules[1].excluded)]
    first, last = _stretch_between(planes, k, inner, shortest(sums), narrowing)
    if last is not None:
        narrowing.require(last - first - bool(rest))
        if narrowing.region.is_empty:  # the ends may be poles, but nothing is claimed anywhere
            return Relation(certificate, Combination())
    parts = [-antidifference.substitute({k: first})]
    parts += [s.terms_between(Affine(), first - 1).scaled(weight) for weight, s in weighted]
    if last is None:
        for terms, is_summed in ((antidifference, False), (rest, True)):
            for term in terms:
                scope.admit_series(term, k, narrowing.region, is_summed)
    else:
        parts.append(antidifference.substitute({k: last}))
        parts += [s.terms_between(last, s.last).scaled(weight) for weight, s in weighted if s.last]
    parts.append(summed(rest, k, first, None if last is None else last - 1, sums[0].label))
    return Relation(certificate, Combination.total(parts))


def inside(sums: tuple[Summation, ...], narrowing: Narrowing) -> Region:
    """The indices, and the variable of summation on the range that the sums share."""
    k, last = Affine.variable(sums[0].variable), shortest(sums)
    return narrowing.region.with_variable(
        sums[0].variable, k, *([] if last is None else [last - k])
    )


def aligned(value: Combination, model: Term) -> Combination:
    """With each inner sum cut or extended to the length of the model's sum of the same term."""
    references = {peeled(atom): atom for atom in reversed(list(model.atoms))}

    def image(atom: Atom) -> Combination:
        reference = references.get(peeled(atom), atom)
        result = Combination.of(Term(atoms={reference: 1}))
        if not (isinstance(atom, Summation) and isinstance(reference, Summation)):
            return result
        if atom.last is None or reference.last is None:
            return result
        longer = atom.terms_between(reference.last + 1, atom.last)
        return result + longer - atom.terms_between(atom.last + 1, reference.last)

    return value.rewritten(image) if references else value


def degree(term: Term) -> int:
    """How many atoms it multiplies."""
    return sum(term.atoms.values())


def depth(term: Term) -> int:
    """How many atoms it holds, inner ones included. Summation by parts lowers that."""
    return sum(
        count * (1 + (depth(atom.term) if isinstance(atom, Summation) else 0))
        for atom, count in term.atoms.items()
    )


def shortest(sums: tuple[Summation, ...]) -> Affine | None:
    return min((s.last for s in sums if s.last is not None), default=None)


def _stretch_between(
    planes: list[Affine], k: str, inner: Region, last: Affine | None, narrowing: Narrowing
) -> tuple[Affine, Affine | None]:
    """Bounds within 0..last between which no point is on one of the planes."""
    margins, demands = {1: 0, -1: 0}, []
    for plane in planes:
        if not plane.slope(k):
            narrowing.excluded.append(plane)
            continue
        if inner.avoids(plane):
            continue
        plane *= 1 / plane.content()
        positive = plane if mostly_nonnegative(plane, inner) == plane else -plane
        end = 1 if positive.slope(k) > 0 else -1
        if inner.minimum(positive) is None or (end < 0 and last is None):
            raise Unsupported("the certificate has poles inside the range of the sum")
        slope = abs(int(positive.slope(k)))
        at_end = positive.subs({k: Affine() if end > 0 or last is None else last})
        if at_end.terms:
            demands.append((at_end, slope, end))
        else:
            margins[end] = max(margins[end], ceil(Fraction(1 - at_end.constant) / slope))
    if max(margins.values()) > MAX_MARGIN:
        raise Unsupported("the certificate has poles deep inside the range of the sum")
    for at_end, slope, end in demands:
        narrowing.require(at_end + slope * margins[end] - 1)
    return Affine.number(margins[1]), None if last is None else last - margins[-1]

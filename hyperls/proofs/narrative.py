"""A proof by cases and induction, told so that a referee can follow it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from hyperls.algebra.actions import Shift
from hyperls.algebra.affine import Affine
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun, symbols_in
from hyperls.algebra.regions import Region
from hyperls.proofs.annihilators import Annihilator
from hyperls.proofs.boundaries import Relation
from hyperls.proofs.induction import Case
from hyperls.records import Step
from hyperls.syntax import build
from hyperls.syntax.binding import fresh_name
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Name, Node
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.function_writer import (
    write_affine,
    write_combination,
    write_inequality,
)
from hyperls.terms.term import Term
from hyperls.terms.writer import write, write_quickly

MAX_SHOWN = 600  # terms; a longer coefficient is shown as rational(k, n), and `certificate` has it


def narrate(cases: Sequence[Case], depth: int = 0) -> tuple[Step, ...]:
    return tuple(_tell(cases, depth))


def narrate_relations(relations: Sequence[Relation], integers: tuple[str, ...]) -> tuple[Step, ...]:
    return tuple(step for relation in relations for step in _tell_relation(relation, integers, 0))


def summary(cases: Sequence[Case]) -> str:
    """The method, in one sentence."""
    everything = list(_all(cases))
    orders = [case.recurrence.order for case in everything if case.recurrence]
    general = sum(bool(case.region.variables) for case in cases)
    suffix = f", in each of {general} cases" if general > 1 else ""
    if orders:
        return f"Both sides satisfy a recurrence of order {max(orders)} and start alike{suffix}."
    if any(case.relations for case in everything):
        return f"The difference of the sides telescopes to 0{suffix}."
    return f"The sides simplify to the same value{suffix}."


def describe_region(region: Region) -> str:
    """Such as "`n >= 1`", "`n = 0`" or "`n -> 2*n + 1`, `n >= 0`"."""
    parts = []
    for name, value in region.indices:
        if value != Affine.variable(name):
            is_fixed = all(dict(region.indices)[v] == Affine.variable(v) for v in value.variables)
            shown = f"`{to_hyp(write_affine(value))}`"
            parts.append(f"`{name} = {shown[1:]}" if is_fixed else f"{shown} in place of `{name}`")
    parts += [f"`{to_hyp(write_inequality(form))}`" for form in sorted(region.constraints)]
    return ", ".join(parts)


def _all(cases: Sequence[Case]) -> Iterator[Case]:
    for case in cases:
        yield case
        yield from _all(case.rest)


def _tell(cases: Sequence[Case], depth: int) -> Iterator[Step]:
    def is_point(case: Case) -> bool:
        return not case.region.variables and not case.relations

    ordered = sorted(cases, key=lambda case: (is_point(case), case.region.indices))
    for are_points, group in groupby(ordered, is_point):
        if are_points:
            yield from _tell_points(list(group), depth)
        else:
            for case in group:
                yield from _tell_case(case, depth)


def _tell_points(cases: list[Case], depth: int) -> Iterator[Step]:
    for case in cases:
        place = f"At {describe_region(case.region)} both" if case.region.indices else "Both"
        if case.value.atoms or sum(term.coefficient.size for term in case.value) > 20:
            yield Step(f"{place} sides work out to the same value.", depth=depth)
        else:
            yield Step(f"{place} sides are `{to_hyp(write(case.value))}`.", depth=depth)


def _tell_case(case: Case, depth: int) -> Iterator[Step]:
    integers = case.region.variables
    if place := describe_region(case.region):
        yield Step(f"Take {place}.", depth=depth)
    for relation in case.relations:
        yield from _tell_relation(relation, integers, depth)
    if case.recurrence is None:
        how = "With this, the" if case.relations else "The"
        but = ", but for the indices below" if case.rest else ""
        yield Step(f"{how} difference of the two sides cancels to 0{but}.", depth=depth)
    else:
        yield _tell_recurrence(case.recurrence, depth)
    yield from _tell(case.rest, depth + 1)


def _tell_recurrence(recurrence: Annihilator, depth: int) -> Step:
    n = recurrence.variable
    taken = symbols_in(recurrence.coefficients)
    name = fresh_name(taken, "d", "e", "u")
    steps = range(recurrence.order + 1)
    values = [build.call(name, build.add(n, j * recurrence.direction)) for j in steps]
    text = (
        f"The difference `{name}({n})` of the two sides satisfies this recurrence. By induction it "
        "is 0, since it is 0 at the indices that the recurrence does not reach, which follow."
    )
    return Step(text, build.call("=", _combined(recurrence.coefficients, values, n), 0), depth)


def _tell_relation(relation: Relation, integers: tuple[str, ...], depth: int) -> Iterator[Step]:
    sums, model = relation.certificate.sums, relation.certificate.sums[0]
    k = fresh_name(set(integers).union(*(s.variables for s in sums)), model.label, "k", "j", "i")
    shown, names = {model.variable: Affine.variable(k) - model.origin}, (k, *integers)
    outside, weights, scale = _as_written(relation)
    summands = [
        (factor * s.term).substitute(shown) for factor, s in zip(outside, sums, strict=True)
    ]
    n = next((n for n in integers if _are_shifts(summands, n)), None)
    if n is not None and len(sums) > 1:
        terms = [build.call("F", build.add(n, j), k) for j in range(len(sums))]
        yield Step("Let", build.call("=", terms[0], _term(summands[0], names)), depth)
    else:
        terms = [build.call(f"F{j}" if len(sums) > 1 else "F", k) for j in range(len(sums))]
        for j, (name, summand) in enumerate(zip(terms, summands, strict=True)):
            opening = "Let" if len(sums) > 1 else "With similar sums put together, the summand is"
            yield Step("and" if j else opening, build.call("=", name, _term(summand, names)), depth)

    antidifference = list((relation.certificate.antidifference * scale).substitute(shown))
    if len(sums) > 1 and [term.shape for term in antidifference] == [summands[0].shape]:
        quotient = antidifference[0].over(summands[0]) / summands[0].coefficient
        value = build.mul(_term(Term(quotient), names), terms[0])
    else:
        value = build.add(*(_term(term, names) for term in antidifference))
    yield Step("With the certificate", build.call("=", build.call("G", k), value), depth)
    text = "this is an identity of rational functions, once divided by the term:"
    if not model.is_first_order:
        text = "this holds by the recurrences of the inner sequences:"
    elif model.term.atoms:
        text = "this holds up to simpler terms, which are summed with the boundary terms:"
    difference = build.sub(build.call("G", build.add(k, 1)), build.call("G", k))
    yield Step(text, build.call("=", _combined(weights, terms, *integers[:1]), difference), depth)

    totals = [_sum(term, s, k, model.origin) for term, s in zip(terms, sums, strict=True)]
    rest = relation.boundary * scale
    is_long = sum(term.coefficient.size for term in rest) > MAX_SHOWN
    boundary = Name("boundary") if is_long else write(rest, integers)
    text = "Sum it where `G` has no pole, and add the terms at both ends one by one:"
    yield Step(text, build.call("=", _combined(weights, totals, *integers[:1]), boundary), depth)


def _as_written(relation: Relation) -> tuple[list[Term], Sequence[RatFun], Term]:
    """With the factors free of k back in the sums: those factors, the weights, and the scale."""
    certificate = relation.certificate
    outside = [s.written_factor for s in certificate.sums]
    if any(factor.shape != outside[0].shape for factor in outside):
        return [Term()] * len(outside), certificate.weights, Term()
    raw = [w / f.over(outside[0]) for w, f in zip(certificate.weights, outside, strict=True)]
    weights = Operator.of(Shift(""), raw).primitive().coefficients
    return outside, weights, outside[0].kernel.scaled(weights[-1] / raw[-1])


def _are_shifts(summands: Sequence[Term], n: str) -> bool:
    shifts = (summands[0].substitute({n: Affine.variable(n) + j}) for j in range(len(summands)))
    return not any(Combination([a, b.scaled(-1)]) for a, b in zip(summands, shifts, strict=True))


def _term(term: Term, integers: tuple[str, ...]) -> Node:
    if term.coefficient.size <= MAX_SHOWN:
        return write_quickly(term, integers)
    return build.mul(build.call("rational", *integers), write_quickly(term.kernel, integers))


def _sum(term: Node, atom: Summation, k: str, origin: Affine) -> Node:
    high = build.INFINITY if atom.last is None else write_affine(atom.last + origin)
    return build.over("sum", term, k, write_affine(origin), high)


def _combined(weights: Sequence[RatFun], values: Sequence[Node], *main: str) -> Node:
    if sum(weight.size for weight in weights) <= 4 * MAX_SHOWN:
        return write_combination(weights, values, *main)
    return build.add(*(build.mul(f"c{i}", value) for i, value in enumerate(values)))

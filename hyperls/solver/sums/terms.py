"""Commands on a single term: `ratio`, `simpcomb` and `gosper`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from hyperls.algebra.actions import Shift, shift_in
from hyperls.algebra.factored import Factored
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE
from hyperls.algebra.regions import Undecided
from hyperls.algorithms.normal_forms import is_rational_ratio
from hyperls.algorithms.telescoper import Search, gosper
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.certificates import check_certificate
from hyperls.proofs.induction import Failure
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.solver.sums.closed_forms import close_finite
from hyperls.solver.sums.formal import (
    formal_scope,
    formal_term,
    formal_terms,
    not_hypergeometric,
    variable_of,
)
from hyperls.solver.sums.identities import Proof, cross_check, prove_identity
from hyperls.solver.sums.multiples import multiple_of
from hyperls.solver.sums.poles import pole_conditions
from hyperls.solver.sums.telescopers import shifted
from hyperls.solver.sums.validity import prove_where_true
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, as_range, free_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node
from hyperls.terms.combination import Combination
from hyperls.terms.constants import IMAGINARY_UNIT, as_any_power, is_opaque
from hyperls.terms.function_writer import write_factored, write_function
from hyperls.terms.reader import read
from hyperls.terms.similarity import reduced, unified
from hyperls.terms.term import Term
from hyperls.terms.writer import length_of, spellings, write, write_quickly

_WHERE_DEFINED = "It holds wherever both sides have a value."
_LOYALTY = 4  # how much longer a result may be for keeping the user's own factors


def ratio(call: Call, job: Job) -> Outcome:
    formula, k = call.args[0], variable_of(call.args[1])[0]
    result = write_factored(formal_term(formula, job, k).step(k), k)
    # As a quotient it says nothing where the term is 0, so the product is proved.
    sides = shifted(formula, k, 1), Call("*", (result, formula))
    claim = build.call("=", *sides)
    try:
        proof = _first_proved([(*sides, result)], replace(job, formula=claim))[1]
    except Obstacle:
        proof = prove_where_true(*sides, about(claim, job, {k: 0}), lenient=True)
    return Outcome(Status.SOLVED, f"The term ratio in `{k}`.", result, proof.conditions)


def simpcomb(call: Call, job: Job) -> Outcome:
    formula = call.args[0]
    task = replace(job, formula=formula)
    scope = formal_scope(task, ())
    try:
        value = unified(read(formula, scope), scope)
    except Undecided:
        raise Unsupported("this is a different term in each of several cases", formula) from None
    integers = scope.region.variables
    forms = [value, Combination(reduced(term, scope) for term in value)]
    trees = [write(form, integers) for form in forms]
    trees += spellings(next(iter(value)), integers) if len(value) == 1 else []
    trees = sorted(dict.fromkeys([*trees, formula]), key=length_of)
    result, proof = _first_proved([(formula, tree, tree) for tree in trees], task)
    return Outcome(Status.SOLVED, _WHERE_DEFINED, result, proof.conditions, proof=proof.steps)


def antidifference(call: Call, job: Job) -> Outcome:
    formula, k = call.args[0], variable_of(call.args[1])[0]
    try:
        terms = list(formal_terms(formula, job, k))
        if any(k in atom.variables for term in terms for atom in term.atoms):
            raise not_hypergeometric(formula, job)
    except Unsupported:
        if (outcome := _partial_sum(formula, k, job)) is None:
            raise
        return outcome
    searches: list[Search] = []
    steps: list[Step] = []
    for term in terms:
        step = term.step(k)
        shift = shift_in(k, step.symbols)
        searches.append(search := gosper(shift, step))
        steps += _trace(search, step, shift, formula) if job.wants_proof else ()
        if search.found is None:
            return _no_antidifference(terms, k, steps, formula)
        check_certificate(
            shift, step.expand(), Operator(shift_in("~", ()), (ONE,)), ONE, search.found.certificate
        )
    multipliers = [search.found.certificate for search in searches if search.found]
    value = Combination(term.scaled(m) for term, m in zip(terms, multipliers, strict=True))
    own = multiple_of(formula, multipliers[0], job, k) if len(terms) == 1 else None
    trees = _antidifference_spellings(value, own, (k, *index_bounds(job)))
    claims = [(build.sub(shifted(tree, k, 1), tree), formula, tree) for tree in trees]
    task = about(formula, replace(job, formula=formula), {k: None})
    result, proof = _first_proved(claims, task)
    poles = pole_conditions(result, task, formula, set(index_bounds(task)) - {k})
    message = f"Gosper's algorithm finds this antidifference. {_WHERE_DEFINED}"
    if as_range(call.args[1]):
        message += f" The bounds play no part; `sum(F, {to_hyp(call.args[1])})` adds up the terms."
    return Outcome(Status.SOLVED, message, result, (*proof.conditions, *poles), proof=tuple(steps))


def _antidifference_spellings(
    value: Combination, own: Node | None, integers: tuple[str, ...]
) -> list[Node]:
    """The one with the user's own factors comes first, unless it is much the longer."""
    if own is None or not value:
        return [write(value, integers)]
    quick = write_quickly(next(iter(value)), integers)
    if length_of(own) <= length_of(quick) + _LOYALTY:
        return [own, quick]
    return [write(value, integers), own]


def _partial_sum(formula: Node, k: str, job: Job) -> Outcome | None:
    """For a term such as harmonic(k): the closed form of its sum up to k - 1."""
    j = fresh_name(all_names(formula), "j")
    total = build.over("sum", substitute(formula, {k: Name(j)}), j, 0, build.sub(k, 1))
    task = about(total, replace(job, formula=formula), {k: 0})
    try:
        if (result := close_finite(task).result) is None:
            return None
        # A formula for the partial sum at k need not be one at k + 1.
        difference = build.sub(shifted(result, k, 1), result)
        proof = prove_where_true(difference, formula, task, lenient=True)
    except Obstacle:
        return None
    message = f"The term is not hypergeometric, but it has this antidifference. {_WHERE_DEFINED}"
    poles = pole_conditions(result, task, formula)
    conditions = (build.call("::", k, "nonnegint"), *proof.conditions, *poles)
    return Outcome(Status.SOLVED, message, result, conditions, proof=proof.steps)


def _first_proved(claims: Sequence[tuple[Node, Node, Node]], job: Job) -> tuple[Node, Proof]:
    """Of (left, right, result): at all indices, else at most, else for generic values."""
    for prove in (prove_identity, prove_where_true):
        for left, right, result in claims:
            try:
                proof = prove(left, right, job, lenient=True)
            except (Failure, Unsupported):
                continue
            cross_check(left, right, assuming(job, proof.conditions), lenient=True)
            return result, proof
    left, right, result = claims[0]
    generic = _generic(job)
    proof = prove_identity(left, right, generic)
    return result, replace(proof, conditions=generic.conditions[len(job.conditions) :])


def _generic(job: Job) -> Job:
    return assuming(job, [build.call("::", name, "complex") for name in index_bounds(job)])


def _no_antidifference(terms: list[Term], k: str, steps: list[Step], formula: Node) -> Outcome:
    ratios = [term.step(k) for term in terms]
    if not all(_is_decidable(ratio, k) for ratio in ratios):
        raise Unsupported("Gosper's algorithm finds nothing, but may miss relations of constants")
    if any(is_rational_ratio(first / second, k) for first, second in combinations(ratios, 2)):
        raise Unsupported("some of these terms may be similar, but could not be added up", formula)
    kind = (
        "q-hypergeometric" if any(shift_in(k, r.symbols).base for r in ratios) else "hypergeometric"
    )
    message = f"No {kind} term is an antidifference: Gosper's equation has no solution"
    message += ", for generic values of the other names." if free_names(formula) - {k} else "."
    return Outcome(Status.IMPOSSIBLE, message, proof=tuple(steps))


def _is_decidable(ratio: Factored, k: str) -> bool:
    """Square roots of numbers do no harm, unless a factor could split over them."""
    opaque = [as_any_power(symbol) for symbol in ratio.symbols if is_opaque(symbol)]
    are_roots = all(
        base == IMAGINARY_UNIT or (not base.symbols and exponent * 2 == 1)
        for base, exponent in opaque
    )
    unknown = shift_in(k, ratio.symbols).unknown
    return not opaque or (are_roots and all(f.degree(unknown) <= 1 for f in ratio.factors))


def _trace(search: Search, ratio: Factored, shift: Shift, formula: Node) -> Iterator[Step]:
    """In Koepf's notation."""
    k, form = shift.variable, search.form
    taken = all_names(formula)
    a, p, q, r, f = (fresh_name(taken, name, name.upper()) for name in "apqrf")

    def at(name: str, offset: int = 0) -> Node:
        return build.call(name, build.add(k, offset))

    quotient = build.div(at(a, 1), at(a))
    yield Step("The term ratio is", build.call("=", quotient, write_factored(ratio, k)))
    polynomials = {p: form.p.expand(), q: shift.apply(form.q, -1), r: form.r}
    split = build.div(build.mul(at(p, 1), at(q, 1)), build.mul(at(p), at(r, 1)))
    named = [
        build.call("=", at(name), write_function(value, k)) for name, value in polynomials.items()
    ]
    yield Step(f"It is `{to_hyp(split)}` with", build.call("list", *named))
    equation = build.call(
        "=", at(p), build.sub(build.mul(at(q, 1), at(f)), build.mul(at(r), at(f, -1)))
    )
    if search.degree_bound < form.least_exponent():
        yield Step("The degree bound is negative, so no polynomial solves", equation)
        return
    bound = f"The degree bound is {search.degree_bound}"
    if search.found is None:
        yield Step(f"{bound}, and no polynomial within it solves", equation)
        return
    solution = build.call("=", at(f), write_function(shift.apply(search.found.solution), k))
    yield Step(f"{bound}, and `{to_hyp(equation)}` has the solution", solution)
    result = build.div(build.mul(at(r), at(f, -1), at(a)), at(p))
    yield Step(f"So the antidifference is `{to_hyp(result)}`.")

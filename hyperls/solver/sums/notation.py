"""Sums and terms in hypergeometric notation, ordinary and basic."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.actions import shift_in
from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import Factored
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status
from hyperls.solver.infinite.series import pochhammers_of
from hyperls.solver.jobs import assuming, index_bounds
from hyperls.solver.sums.closed_forms import solved
from hyperls.solver.sums.formal import formal_scope, formal_term, formal_terms, not_hypergeometric
from hyperls.solver.sums.identities import prove_identity
from hyperls.solver.sums.summation import DefiniteSum
from hyperls.solver.sums.validity import prove_where_true, share_of_failures
from hyperls.syntax import build
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_expanded, write_function, write_inequality
from hyperls.terms.reader import read_affine, read_function
from hyperls.terms.term import Term
from hyperls.terms.writer import write_term

MAX_SKIPPED = 12  # first terms that are written out, because the term has a zero among them


def as_series(total: DefiniteSum) -> Outcome:
    """The first form that is proved, for all indices or for all but the first few."""
    for tree, limits in _series_forms(total):
        job = assuming(total.job, limits)
        if total.span.is_finite and share_of_failures(total.tree, tree, job) > Fraction(1, 4):
            continue
        try:
            proof = prove_where_true(total.tree, tree, job, series=True)
        except Unsupported:
            continue
        outcome = solved(job, tree, proof)
        message = "The series has the same terms as the sum."
        return replace(outcome, message=message, conditions=(*limits, *outcome.conditions))
    raise Unsupported("no hypergeometric form of this sum could be proved")


def as_hyperterm(outcome: Outcome, n: str, job: Job) -> Outcome:
    """A closed form as a `hyperterm`, if it is one from its first index on."""
    if outcome.result is None or outcome.status != Status.SOLVED:
        return outcome
    task = replace(job, formula=outcome.result, conditions=(*job.conditions, *outcome.conditions))
    for start in range(3):
        try:
            term = formal_term(outcome.result, job, n).substitute({n: Affine.variable(n) + start})
            series = _series(term.step(n), n)
            head = "hyperterm" if series.head == "hypergeom" else "qphihyperterm"
            first = write_term(term.substitute({n: Affine()}), index_bounds(job))
            result = build.mul(first, Call(head, (*series.args, build.sub(n, start))))
            prove_identity(outcome.result, result, task)
        except (Obstacle, ZeroDivisionError):
            continue
        return replace(outcome, result=result)
    return outcome


def _series_forms(total: DefiniteSum) -> Iterator[tuple[Node, tuple[Node, ...]]]:
    """From the bottom up or from the top down; stopping by itself, or made to stop."""
    k, low, high = total.span
    terms = list(formal_terms(total.summand, total.job, k))
    if any(term.atoms for term in terms):
        raise not_hypergeometric(total.summand, total.job)
    length = build.sub(high, low) if total.span.is_finite else None
    obstacle, is_silent = None, True
    for must_stop in (False, True)[: 1 + (length is not None)]:
        for splits in (False, True):
            for end, direction in ((low, 1), (high, -1)):
                try:
                    origin = read_affine(end, formal_scope(total.job, ()))
                    moved = [
                        t.substitute({k: origin + Affine.variable(k) * direction}) for t in terms
                    ]
                    parts = [p for t in moved for p in (_split(t, k) if splits else [t])]
                    stop = length if must_stop else None
                    tree = build.add(*(_from_zero(part, k, stop, total.job) for part in parts))
                    yield tree, _long_enough(length, parts, k, total.job)
                    is_silent = False
                except Obstacle as error:
                    obstacle = obstacle or error
                except (Undecided, ZeroDivisionError):
                    continue
    if is_silent and obstacle is not None:
        raise Unsupported(obstacle.message, obstacle.culprit)


def _split(term: Term, k: str) -> list[Term]:
    """With the polynomial factor taken apart into falling factorials, which have linear factors."""
    rest, parts, falling = term.coefficient.numerator, [], ONE
    for j in range(rest.degree(k) + 1):
        constant = rest.subs({k: j})
        parts += [replace(term, coefficient=constant * falling / term.coefficient.denominator)]
        rest, falling = (rest - constant) / (RatFun.symbol(k) - j), falling * (RatFun.symbol(k) - j)
    return [part for part in parts if part.coefficient]


def _skipped(term: Term, k: str) -> int:
    zeros = shift_in(k, term.coefficient.symbols).integer_roots(term.coefficient)
    return max([0, *(zero + 1 for zero in zeros)])


def _long_enough(length: Node | None, terms: list[Term], k: str, job: Job) -> tuple[Node, ...]:
    """The sum must reach the first term of each series, or the series would not stop."""
    scope = formal_scope(job, ())
    length = length.args[0] if is_call(length, "floor") else length
    try:
        spare = read_affine(length or build.INFINITY, scope) - max(_skipped(t, k) for t in terms)
    except (Obstacle, Undecided, ValueError):
        return ()
    if not spare.terms or scope.region.implies(spare):
        return ()
    return without_implied([write_inequality(spare.tightened())], job.conditions)


def _from_zero(term: Term, k: str, last: Node | None, job: Job) -> Node:
    """The sum over k >= 0, up to `last` if it is given."""
    skipped = _skipped(term, k)
    if skipped > MAX_SKIPPED:
        raise Unsupported(f"the term is 0 at `{k} = {skipped - 1}`")
    integers = index_bounds(job)
    first = [
        write_term(term.substitute({k: Affine.number(j)}), integers) for j in range(skipped + 1)
    ]
    ratio = term.substitute({k: Affine.variable(k) + skipped}).step(k)
    series = _series(ratio, k, None if last is None else build.sub(last, skipped))
    return build.add(*first[:-1], build.mul(first[-1], series))


def _series(ratio: Factored, k: str, last: Node | None = None) -> Call:
    form = pochhammers_of(shift_in(k, ratio.symbols), ratio)
    upper, lower, ladder = list(form.upper), list(form.lower), form.ladder
    if ladder.rung(1) in lower:
        lower.remove(ladder.rung(1))
    else:
        upper.append(ladder.rung(1))
    rows = [[write_expanded(a) for a in sorted(row, key=_order)] for row in (upper, lower)]
    base = write_function(ladder.rung(1))
    if last is not None:
        stop = build.neg(last)
        with suppress(Unsupported):
            stop = write_expanded(read_function(stop))
        stop = stop if ladder.base is None else build.call("^", base, stop)
        rows = [[stop, *rows[0]], [stop, *rows[1]]]
    if ladder.base is None:
        return build.call(
            "hypergeom", *(Call("list", tuple(row)) for row in rows), write_function(form.z)
        )
    # Zeros pad the rows until the series' own factor ((-1)^k q^binomial(k,2))^(1+s-r) fits.
    missing = form.excess - (1 + len(lower) - len(upper))
    rows[missing > 0] += [build.ZERO] * abs(missing)
    z = write_function(form.z * (-1) ** (form.excess % 2))
    return build.call("qhypergeom", *(Call("list", tuple(row)) for row in rows), base, z)


def _order(parameter: RatFun) -> tuple[bool, int, str]:
    """Parameters such as -n, which end the series, come first."""
    return not parameter.key.lstrip("(").startswith("-n"), parameter.size, parameter.key

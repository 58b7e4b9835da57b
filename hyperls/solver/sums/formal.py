"""The arguments of a command, and its term as a formula with ratios but without cases."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import product

from hyperls.algebra.regions import Undecided
from hyperls.errors import Unsupported
from hyperls.records import Job
from hyperls.solver.jobs import index_bounds, scope_of
from hyperls.syntax import build
from hyperls.syntax.binding import Range, as_range, name_of
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.term import Term

_NOT_HYPERGEOMETRIC = (
    "sum",
    "harmonic",
    "Psi",
    "hypergeom",
    "qhypergeom",
    "fibonacci",
    "lucas",
    "piecewise",
    "floor",
    "ceil",
    "mod",
    "abs",
    "min",
    "max",
    "sin",
    "cos",
    "doublefactorial",
)


def variable_of(node: Node) -> tuple[str, Range | None]:
    """Of an argument `k` or `k=a..b`."""
    span = as_range(node)
    return (name_of(node), None) if span is None else (span.variable, span)


def formal_scope(job: Job, variables: Iterable[str], *, with_indices: bool = True) -> Scope:
    least = index_bounds(job)
    integers = {name: least.get(name) for name in variables} | (least if with_indices else {})
    scope = Scope.formal(integers, scope_of(job).q_bases)
    return replace(scope, sequences=job.sequences)


def formal_terms(formula: Node, job: Job, k: str, *others: str) -> Combination:
    """With k and the others as integers; the job's indices too, if that makes fewer terms."""
    found, obstacle = [], None
    for with_indices in (True, False):
        scope = formal_scope(job, (k, *others), with_indices=with_indices)
        free = replace(
            scope.region,
            constraints=frozenset(
                form for form in scope.region.constraints if k not in form.variables
            ),
        )
        try:
            found.append(unified(read(formula, replace(scope, region=free)), scope))
        except Unsupported as error:
            obstacle = error
        except Undecided:
            obstacle = not_hypergeometric(formula, job)
        if found and len(found[-1]) <= 1:
            break
    if obstacle is not None and not found:
        raise obstacle
    terms = min(found, key=len)
    try:
        for term, variable in product(terms, (k, *others)):
            term.kernel_step(variable)
    except Unsupported as error:
        # Name the first factor that has no rational ratio either.
        for factor, _ in factors_of(formula):
            if factor != formula:
                formal_terms(factor, job, k, *others)
        raise Unsupported(
            f"`{to_hyp(formula)}` is not hypergeometric: {error.message}", formula
        ) from error
    return terms


def factors_of(formula: Node, exponent: int = 1) -> Iterator[tuple[Node, int]]:
    if is_call(formula, "*"):
        for arg in formula.args:
            yield from factors_of(arg, exponent)
    elif is_call(formula, "/"):
        yield from factors_of(formula.args[0], exponent)
        yield from factors_of(formula.args[1], -exponent)
    elif is_call(formula, "neg"):
        yield build.node(-1), 1
        yield from factors_of(formula.args[0], exponent)
    else:
        yield formula, exponent


def formal_term(formula: Node, job: Job, k: str, *others: str) -> Term:
    """Raises Unsupported with the reason if the formula is not one hypergeometric term."""
    terms = formal_terms(formula, job, k, *others)
    if not terms:
        raise Unsupported(f"`{to_hyp(formula)}` is 0, which has no term ratio", formula)
    term = next(iter(terms))
    if len(terms) == 1 and not any(atom.variables & {k, *others} for atom in term.atoms):
        return term
    raise not_hypergeometric(formula, job)


def not_hypergeometric(formula: Node, job: Job) -> Unsupported:
    names = (*_NOT_HYPERGEOMETRIC, *(sequence.name for sequence in job.sequences))
    culprit: Call | None = next(iter(calls(formula, *names)), None)
    if culprit is not None:
        return Unsupported(f"`{to_hyp(culprit)}` is not a hypergeometric term", culprit)
    return Unsupported(
        "this adds terms that are not similar, so it is no hypergeometric term", formula
    )

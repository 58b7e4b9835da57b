"""Confirms a divergence: it must occur at an allowed point, and in a part that is not 0."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from hyperls.algebra.affine import Affine
from hyperls.algebra.factored import factor
from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.sampling import points
from hyperls.numeric.values import is_nonzero
from hyperls.proofs.convergence import asymptotics
from hyperls.records import Job
from hyperls.solver.infinite.summation import shift_and_ratio
from hyperls.syntax.tree import Node
from hyperls.terms.atoms import Summation
from hyperls.terms.combination import Combination
from hyperls.terms.function_writer import write_function
from hyperls.terms.term import Term
from hyperls.terms.writer import write

MAX_POINTS = 40


def leading_factors(total: Combination, k: str, integers: tuple[str, ...]) -> list[Node]:
    """Of each series in the total: its weight, and the leading coefficient of its term in k."""
    factors = []
    for series in (a for a in total.atoms if isinstance(a, Summation) and a.last is None):
        weight = Combination(_without_series(term) for term in total if series in term.atoms)
        summand = series.term.substitute({series.variable: Affine.variable(k)})
        size = asymptotics(shift_and_ratio(summand, k)[0], factor(summand.coefficient))
        factors += [write(weight, integers), write_function(size.limit)]
    return factors


def require_witness(factors: list[Node], job: Job) -> None:
    """A point that the job allows, at which none of the factors is 0."""
    for point in islice(points(job), MAX_POINTS):
        with suppress(Obstacle):
            if all(is_nonzero(value(part, point, job.sequences)) for part in factors):
                return
    raise Unsupported("a part of it has no value, but that part may be 0 or ruled out")


def _without_series(term: Term) -> Term:
    kept = (a for a in term.atoms if not isinstance(a, Summation) or a.last is not None)
    return replace(term, atoms={atom: term.atoms[atom] for atom in kept})

"""The commands of general algebra."""

from collections.abc import Callable

from hyperls.records import Job, Outcome
from hyperls.solver.general import (
    antiderivatives,
    approximation,
    derivatives,
    limits,
    matrices,
    odes,
    polynomials,
    rewriting,
    systems,
)
from hyperls.syntax.tree import Call


def _plot(node: Call, job: Job) -> Outcome:
    from hyperls.solver.general import plots  # matplotlib is slow to load

    draw = {"plot": plots.plot, "dfieldplot": plots.dfieldplot, "DEplot": plots.deplot}
    return draw[node.head](node, job)


COMMANDS: dict[str, Callable[[Call, Job], Outcome]] = {
    "solve": systems.solve,
    "det": matrices.det,
    "eigenvalues": matrices.eigenvalues,
    "eigenvectors": matrices.eigenvectors,
    "expand": polynomials.expand,
    "normal": polynomials.normal,
    "factor": polynomials.factor,
    "collect": polynomials.collect,
    "coeff": polynomials.coeff,
    "coeffs": polynomials.coeffs,
    "simplify": rewriting.simplify,
    "subs": rewriting.subs,
    "lhs": rewriting.lhs,
    "rhs": rewriting.rhs,
    "map": rewriting.map_,
    "union": rewriting.union,
    "convert": rewriting.convert,
    "diff": derivatives.diff,
    "int": antiderivatives.antiderivative,
    "evalf": approximation.evalf,
    "limit": limits.limit,
    "series": limits.series,
    "dsolve": odes.dsolve,
    **dict.fromkeys(("plot", "dfieldplot", "DEplot"), _plot),
}

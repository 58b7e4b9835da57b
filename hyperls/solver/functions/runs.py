"""A series as a few runs of terms, each with one formula, and the product of two such series."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import gcd

from hyperls.algebra.ratfun import RatFun
from hyperls.solver.recurrences.residue_classes import at_index
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Call, Name, Node, is_call
from hyperls.terms.function_writer import write_expanded


@dataclass(frozen=True)
class Run:
    """The sum over k >= 0 of coefficient * d^(first + step*k) * ln(d)^logs.

    With step 0 it is a single term. d is the distance from the centre.
    """

    coefficient: Node
    first: RatFun
    step: int = 0
    logs: int = 0


def write_runs(runs: tuple[Run, ...], distance: Node, k: str) -> Node:
    parts = []
    for run in sorted(runs, key=lambda run: run.step > 0):
        exponent = write_expanded(run.first + RatFun.symbol(k) * run.step, k)
        term = build.mul(run.coefficient, build.power(distance, exponent))
        sign = -1 if is_call(term, "neg") else 1
        series = build.over("sum", build.mul(sign, term), k, 0, "infinity")
        total = build.mul(sign, series) if run.step else term
        parts.append(build.mul(build.power(build.call("ln", distance), run.logs), total))
    return Call("+", tuple(parts)) if len(parts) > 1 else build.add(*parts)


def cauchy_product(first: Run, second: Run, k: str, j: str) -> Iterator[Run]:
    """The coarser run is split into classes whose step is a multiple of the other's."""
    fine, coarse = sorted((first, second), key=lambda run: run.step)
    if not fine.step:
        coefficient = build.mul(fine.coefficient, coarse.coefficient)
        yield Run(coefficient, fine.first + coarse.first, coarse.step, fine.logs + coarse.logs)
        return
    classes = fine.step // gcd(fine.step, coarse.step)
    for rest in range(classes):
        coefficient = at_index(coarse.coefficient, k, RatFun.symbol(k) * classes + rest)
        start, step = coarse.first + rest * coarse.step, classes * coarse.step
        yield _convolved(fine, Run(coefficient, start, step, coarse.logs), k, j)


def _convolved(fine: Run, coarse: Run, k: str, j: str) -> Run:
    stride = coarse.step // fine.step
    term = build.mul(
        substitute(coarse.coefficient, {k: Name(j)}),
        at_index(fine.coefficient, k, RatFun.symbol(k) - RatFun.symbol(j) * stride),
    )
    last = Name(k) if stride == 1 else build.call("floor", build.div(k, stride))
    coefficient = build.over("sum", term, j, 0, last)
    return Run(coefficient, fine.first + coarse.first, fine.step, fine.logs + coarse.logs)

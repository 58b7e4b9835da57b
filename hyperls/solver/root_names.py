"""Clears fractional powers from a q-formula, by letting a name stand for its own root.

With r = q^(1/2), the power q^e is r^(2*e) on every branch. So what is proved for all r holds
for q, and the coefficients become rational functions again.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from math import lcm

from hyperls.errors import Obstacle
from hyperls.records import Job, Outcome, Step
from hyperls.solver.jobs import index_bounds
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import variables
from hyperls.syntax.table import Q_FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.constants import monomials
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.reader import read_function

MAX_DEGREE = 12

_Q_COMMANDS = ("qgosper", "qsumrecursion", "sum2qhyper")


def root_degrees(job: Job) -> dict[str, int]:
    """For each parameter with fractional powers, the root that makes them whole."""
    if job.sequences or not calls(job.formula, *Q_FUNCTIONS) or calls(job.formula, "diff", "int"):
        return {}
    degrees: dict[str, int] = {}
    for power in calls(job.formula, "^", "sqrt"):
        if isinstance(base := power.args[0], Name):
            degree = 2 if power.head == "sqrt" else _degree_of(power.args[1])
            degrees[base.name] = lcm(degrees.get(base.name, 1), degree)
    parts = [part for part in walk(job.formula) if isinstance(part, Call)]
    fixed = set(index_bounds(job)).union(
        free_names(*job.conditions),
        (span.variable for part in parts if (span := bound_range(part))),
        *(variables(_without_base(part)) for part in parts),
    )
    free = free_names(job.formula) - fixed
    return {name: d for name, d in degrees.items() if name in free and 1 < d <= MAX_DEGREE}


def in_roots(job: Job, degrees: Mapping[str, int]) -> Job:
    return replace(
        job, formula=_rescaled(job.formula, {x: Fraction(d) for x, d in degrees.items()})
    )


def from_roots(outcome: Outcome, degrees: Mapping[str, int]) -> Outcome:
    back = {name: Fraction(1, degree) for name, degree in degrees.items()}
    meanings = ", ".join(f"`{x}` for `{to_hyp(build.power(x, e))}`" for x, e in back.items())
    return replace(
        outcome,
        result=outcome.result and _rescaled(outcome.result, back),
        conditions=tuple(_rescaled(condition, back) for condition in outcome.conditions),
        proof=outcome.proof and (Step(f"This proof writes {meanings}."), *outcome.proof),
    )


def _degree_of(exponent: Node) -> int:
    """An exponent such as k*(k-1)/2 is whole as it is."""
    try:
        function = read_function(exponent)
    except Obstacle:
        return 1
    degree = lcm(*(weight.denominator for _, weight in monomials(function)))
    names = sorted(function.symbols)
    points = [dict.fromkeys(names, 0), *({y: int(x == y) for y in names} for x in names)]
    is_whole = function.den.is_constant() and all(
        function.subs(point).as_integer() is not None for point in points
    )
    return 1 if is_whole else degree


def _without_base(call: Call) -> Call:
    is_marked = call.head in _Q_COMMANDS
    return Call(call.head, (call.args[0], call.args[2], *call.args[2:])) if is_marked else call


def _rescaled(tree: Node, scales: Mapping[str, Fraction]) -> Node:
    if isinstance(tree, Name):
        return build.power(tree, scales.get(tree.name, 1))
    if not isinstance(tree, Call):
        return tree
    args = [_rescaled(arg, scales) for arg in tree.args]
    if (
        is_call(tree, "^", "sqrt")
        and isinstance(base := tree.args[0], Name)
        and base.name in scales
    ):
        exponent = build.mul(scales[base.name], args[1] if tree.head == "^" else Fraction(1, 2))
        with suppress(Obstacle):
            exponent = write_expanded(read_function(exponent))
        return build.power(base, exponent)
    if tree.head in _Q_COMMANDS:
        args[1] = tree.args[1]
    return Call(tree.head, tuple(args), tree.span)

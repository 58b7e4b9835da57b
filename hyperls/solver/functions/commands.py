"""The commands on functions, differential equations and power series."""

from collections.abc import Callable
from fractions import Fraction

from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.compare import Singularity, outcome_of, search
from hyperls.records import Job, Outcome, Status
from hyperls.solver.functions import conversion, equations
from hyperls.solver.functions.fps import fps
from hyperls.solver.functions.sumdiffeq import sumdiffeq
from hyperls.syntax.build import rational_value
from hyperls.syntax.tree import Call

Command = Callable[[Call, Job], Outcome]


def _of_function(command: Command) -> Command:
    """A form that stands in for the function may have a pole where the function has none."""

    def run(call: Call, job: Job) -> Outcome:
        try:
            outcome = command(call, job)
        except Undefined as error:
            outcome = Outcome(Status.UNDEFINED, error.message)
        if outcome.status != Status.UNDEFINED:
            return outcome
        finding = search(call.args[0], call.args[0], job, limit=4, hints=[_point(outcome)])
        if not isinstance(finding, Singularity):
            raise Unsupported("The known forms of this function have a pole here.", call.args[0])
        return outcome_of(finding)

    return run


def _point(outcome: Outcome) -> dict[str, Fraction]:
    return {name: rational_value(value) or Fraction(0) for name, value in outcome.counterexample}


to_hypergeom = _of_function(lambda call, job: conversion.to_hypergeom(call.args[0], job))

COMMANDS: dict[str, Command] = {
    "SimpleDE": _of_function(equations.simple_de),
    "SimpleRE": _of_function(equations.simple_re),
    "logdiff": equations.logdiff,
    "diffeqsum": equations.diffeq_sum,
    "diffeqproduct": equations.diffeq_product,
    "diffeqtorec": equations.diffeq_to_rec,
    "rectodiffeq": equations.rec_to_diffeq,
    "sumdiffeq": sumdiffeq,
    "FPS": _of_function(fps),
}

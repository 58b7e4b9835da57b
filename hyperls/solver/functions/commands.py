"""The commands on functions, differential equations and power series."""

from collections.abc import Callable

from hyperls.records import Job, Outcome
from hyperls.solver.functions import equations
from hyperls.solver.functions.fps import fps
from hyperls.solver.functions.sumdiffeq import sumdiffeq
from hyperls.syntax.tree import Call

COMMANDS: dict[str, Callable[[Call, Job], Outcome]] = {
    "SimpleDE": equations.simple_de,
    "SimpleRE": equations.simple_re,
    "logdiff": equations.logdiff,
    "diffeqsum": equations.diffeq_sum,
    "diffeqproduct": equations.diffeq_product,
    "diffeqtorec": equations.diffeq_to_rec,
    "rectodiffeq": equations.rec_to_diffeq,
    "sumdiffeq": sumdiffeq,
    "FPS": fps,
}

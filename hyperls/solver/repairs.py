"""Proved ways to mend a refuted claim."""

from collections.abc import Iterator
from contextlib import suppress

from hyperls.errors import Obstacle
from hyperls.records import Job, Repair, Status
from hyperls.solver.jobs import about
from hyperls.solver.questions import closed_form
from hyperls.solver.sums.validity import prove_where_true
from hyperls.syntax.tree import Node


def repairs_of(left: Node, right: Node, job: Job) -> Iterator[Repair]:
    with suppress(Obstacle):
        if conditions := prove_where_true(left, right, job).conditions:
            yield Repair(conditions)
    with suppress(Obstacle):
        outcome = closed_form(about(left, job))
        if outcome.status == Status.SOLVED and outcome.result not in (left, right):
            yield Repair(outcome.conditions, outcome.result)

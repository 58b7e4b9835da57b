"""The real solver, except that a statement such as `abort` produces the fault that it names."""

import os
from pathlib import Path

import fake_solver

from hyperls.records import Job
from hyperls.solver.answer import answer as real_answer
from hyperls.syntax.tree import Call, Name


def answer(job):
    if job.formula not in map(Name, ("spin", "abort", "hoard", "chatter")):
        return real_answer(job)
    Path(os.environ["BUSY_WORKERS"], str(os.getpid())).touch()
    return fake_solver.answer(Job(Call(job.formula.name, ())))

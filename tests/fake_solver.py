"""A solver for the scheduler's tests, whose jobs name the fault to produce."""

import os
import time

from hyperls.records import Outcome, Status
from hyperls.syntax.build import node, rational_value

NAME = "fake_solver:answer"
KEPT = []


def answer(job):
    match getattr(job.formula, "head", None):
        case "sleep":
            time.sleep(float(rational_value(job.formula.args[0])))
        case "spin":
            sum(range(10**15))  # holds the GIL, as FLINT does
        case "abort":
            os.abort()
        case "hoard":
            bytearray(8 * 1024**3)
        case "grow":
            KEPT.append(bytes(range(256)) * 10**6)
        case "chatter":
            os.write(1, b"stray output with no line end")
        case "fail":
            raise KeyError("lost")
        case "huge":
            return Outcome(Status.SOLVED, result=node(1 << 10_000_000))
    return Outcome(Status.SOLVED, result=node(os.getpid()))

"""The program that a worker process runs: jobs in on stdin, outcomes out on stdout."""

import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from importlib import import_module
from queue import SimpleQueue
from typing import BinaryIO

from hyperls.analysis.answers import Answer, give_up
from hyperls.records import Job, Outcome, Status
from hyperls.syntax import limits
from hyperls.syntax.measure import measure
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Node, Number, walk

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # the solver makes many small objects and few cycles
_STACK_BYTES = 64 * 1024**2
_GRACE_SECONDS = 5
_PR_SET_PDEATHSIG = 1

Solver = Callable[[Job], Outcome]


def main(solver_name: str) -> None:
    """Solve on a thread with a large stack, while this one notices the end of the parent."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not reach the replies
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _limit_process()
    limits.allow_deep_trees()
    requests: SimpleQueue[tuple[Job, float]] = SimpleQueue()
    threading.stack_size(_STACK_BYTES)
    threading.Thread(target=_serve, args=(solver_name, requests, replies), daemon=True).start()
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _limit_process() -> None:
    if sys.platform != "win32":
        import resource

        for limit, size in (
            (resource.RLIMIT_AS, limits.MAX_WORKER_BYTES),
            (resource.RLIMIT_CORE, 0),
        ):
            with suppress(ValueError, OSError):  # macOS may refuse, or the limit is lower already
                resource.setrlimit(limit, (size, size))
    if sys.platform == "linux":
        import ctypes

        # FLINT holds the GIL, so only the kernel can end a busy worker at once.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _serve(solver_name: str, requests: SimpleQueue[tuple[Job, float]], replies: BinaryIO) -> None:
    def send(message: Answer | None) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    try:
        module, _, function = solver_name.partition(":")
        gc.disable()  # importing makes many objects and no garbage
        solver = getattr(import_module(module), function)
        gc.freeze()
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        gc.enable()
        send(None)
        # A fresh worker is the only way to give back what caches and FLINT have taken.
        ceiling = _resident_bytes() + limits.MAX_WORKER_GROWTH_BYTES
        while _resident_bytes() < ceiling:
            job, seconds = requests.get()
            send(None)
            # A thread in C that needs no GIL: on any system, an orphan ends with its time limit.
            faulthandler.dump_traceback_later(seconds + _GRACE_SECONDS, exit=True)
            send(_answer(solver, job))
            faulthandler.cancel_dump_traceback_later()
    except BrokenPipeError:
        pass
    except BaseException as error:
        sys.excepthook(type(error), error, error.__traceback__)
    os._exit(1)


def _resident_bytes() -> int:
    if sys.platform == "linux":  # where the peak that `resource` gives starts at the parent's size
        with open("/proc/self/statm") as pages:
            return int(pages.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 0


def _answer(solver: Solver, job: Job) -> Answer:
    started = time.perf_counter()
    try:
        outcome = _within_limits(solver(job))
    except MemoryError:
        outcome = give_up(job, "The computation ran out of memory.")
    except RecursionError:
        outcome = give_up(job, "The computation is nested too deeply.")
    except Exception as error:
        import traceback

        if os.environ.get("HYPERLS_DEBUG"):
            traceback.print_exc()
        cause = abridged(f"{type(error).__name__}: {error}", 200)
        outcome = give_up(job, f"An internal error stopped the computation ({cause}).")
    return Answer(outcome, time.perf_counter() - started)


def _within_limits(outcome: Outcome) -> Outcome:
    """Keep from the parent what would take it long to print."""
    if outcome.result and _is_huge(outcome.result):
        message = f"The result is longer than {limits.MAX_RESULT_CHARACTERS:,} characters."
        return Outcome(Status.ERROR, message)
    if outcome.sides and any(map(_is_huge, outcome.sides)):
        return replace(outcome, sides=None)
    return outcome


def _is_huge(tree: Node) -> bool:
    size, depth = measure(tree)
    if size > limits.MAX_RESULT_CHARACTERS or depth > 2 * limits.MAX_TREE_DEPTH:
        return True
    bits = sum(part.value.numerator.bit_length() for part in walk(tree) if isinstance(part, Number))
    return size + 0.3 * bits > limits.MAX_RESULT_CHARACTERS

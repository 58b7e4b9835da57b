"""The parent's end of one worker process.

A worker is always spawned as a fresh interpreter, never forked. Unlike multiprocessing, this does
not import the caller's main module again, and starts no second process to track resources.
"""

import os
import pickle
import subprocess
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:  # the command line starts a worker before it imports anything else
    from hyperls.analysis.answers import Answer
    from hyperls.records import Job

DEFAULT_SOLVER = "hyperls.solver.answer:answer"

_BOOTSTRAP = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from hyperls.analysis.worker import main; main(sys.argv[1])"
)
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}


class WorkerDied(Exception):
    pass


class WorkerProcess:
    """On Linux it dies with the thread that created it."""

    def __init__(self, solver: str = DEFAULT_SOLVER) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _BOOTSTRAP, solver, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | _ENVIRONMENT,
            start_new_session=sys.platform != "win32",  # Ctrl-C is for the parent alone
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def wait_until_ready(self) -> None:
        self._read()

    def start(self, job: "Job", timeout: float) -> None:
        """Returns once the worker has the job, so that an earlier death is not blamed on it."""
        assert self._process.stdin
        try:
            self._process.stdin.write(pickle.dumps((job, timeout)))
            self._process.stdin.flush()
        except OSError as error:
            raise WorkerDied from error
        self._read()

    def answer(self) -> "Answer":
        return cast("Answer", self._read())

    def kill(self) -> None:
        """Safe from any thread."""
        with suppress(OSError):
            self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            if pipe:
                with suppress(OSError):
                    pipe.close()

    def _read(self) -> object:
        assert self._process.stdout
        try:
            return pickle.load(self._process.stdout)
        except Exception as error:  # a reply that is cut short can raise anything
            raise WorkerDied from error

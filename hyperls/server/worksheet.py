"""An open document, and the answers to its statements as they come in."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import count
from typing import NamedTuple

from hyperls.analysis.answers import Answer
from hyperls.analysis.document import Document, Statement
from hyperls.analysis.results import Result, plain_answer
from hyperls.analysis.scheduler import Priority, Scheduler
from hyperls.records import Job

_GATHERING_SECONDS = 0.01  # edits that come this close together are analysed as one
_EDITED_STATEMENTS = 4  # the edited one, and the first of those that depend on it

_revisions = count()


class _Check(NamedTuple):
    future: Future[Answer]
    since: float


class Worksheet:
    """Lives on the event loop. `changed` is set by each new text and each new answer."""

    def __init__(
        self, uri: str, text: str, version: int, scheduler: Scheduler, timeout: Callable[[], float]
    ) -> None:
        self.uri = uri
        self.changed = asyncio.Event()
        self._scheduler = scheduler
        self._timeout = timeout
        self._loop = asyncio.get_running_loop()
        self._document = Document("")
        self._unread: str | None = None
        self._answers: dict[bytes, Answer] = {}
        self._pending: dict[bytes, _Check] = {}
        self._statements_of: dict[bytes | None, list[Statement]] = {}
        self._touched: list[Statement] = []
        self.edit(text, version)

    def edit(self, text: str, version: int) -> None:
        if self._unread is None:
            self._loop.call_later(_GATHERING_SECONDS, self._catch_up)
        self._unread = text
        self.version = version
        # Unlike a version, it is not used again when the document is closed and reopened.
        self.revision = next(_revisions)

    def close(self) -> None:
        self._unread = None
        self.revision = next(_revisions)
        self._keep_only(set())

    @property
    def document(self) -> Document:
        """Always that of the newest text."""
        self._catch_up()
        return self._document

    @property
    def pending(self) -> int:
        self._catch_up()
        return len(self._pending)

    @property
    def busy_seconds(self) -> float:
        """How long the oldest unanswered statement has been waiting."""
        oldest = next(iter(self._pending.values()), None)
        return time.monotonic() - oldest.since if oldest else 0.0

    def answer(self, key: bytes) -> Answer | None:
        return self._answers.get(key)

    def result(self, statement: Statement) -> Result | None:
        answer = self._answers.get(statement.key) if statement.key else plain_answer(statement)
        return Result(statement, answer) if answer else None

    def take_touched(self) -> list[Statement]:
        """The statements that are new, or have gained or lost an answer, since the last call."""
        self._catch_up()
        touched, self._touched = self._touched, []
        return touched

    def retry(self, statement: Statement, timeout: float) -> None:
        if statement.job and statement.key and statement.key not in self._pending:
            self._submit(statement.key, statement.job, timeout, Priority.NORMAL)
            self.changed.set()

    def check_unanswered(self) -> None:
        """Start on the statements with no answer that stands for the present time limit."""
        timeout = self._timeout()
        started = 0
        for statement in self.document.statements:
            key = statement.key
            if statement.job is None or key is None or key in self._pending:
                continue
            if key not in self._answers or not self._answers[key].stands_for(timeout):
                priority = Priority.EDITED if started < _EDITED_STATEMENTS else Priority.NORMAL
                self._submit(key, statement.job, timeout, priority)
                started += key in self._pending
        self.changed.set()

    def _catch_up(self) -> None:
        if self._unread is not None:
            text, self._unread = self._unread, None
            self._document = Document(text, self._document)
            self._touched = list(self._document.statements)
            self._statements_of = {}
            for statement in self._document.statements:
                self._statements_of.setdefault(statement.key, []).append(statement)
            self._keep_only(set(self._statements_of))
            self.check_unanswered()

    def _keep_only(self, keys: set[bytes | None]) -> None:
        for key in self._answers.keys() - keys:
            del self._answers[key]
        for key in self._pending.keys() - keys:
            self._pending.pop(key).future.cancel()

    def _submit(self, key: bytes, job: Job, timeout: float, priority: Priority) -> None:
        future = self._scheduler.submit(job, timeout, priority, key)
        self._touched += self._statements_of[key]
        if future.done():
            self._answers[key] = future.result()
            return
        self._answers.pop(key, None)
        self._pending[key] = _Check(future, time.monotonic())
        future.add_done_callback(partial(self._hand_over, key))

    def _hand_over(self, key: bytes, future: Future[Answer]) -> None:
        """Runs on a thread of the scheduler, which may outlast the loop."""
        if not future.cancelled():
            with suppress(RuntimeError):
                self._loop.call_soon_threadsafe(self._receive, key, future)

    def _receive(self, key: bytes, future: Future[Answer]) -> None:
        if key in self._pending and self._pending[key].future is future:
            del self._pending[key]
            self._answers[key] = future.result()
            self._touched += self._statements_of[key]
            self.changed.set()

"""The jobs that a hover or an action asks for, beyond the statements of the document."""

import asyncio
import time
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from hyperls.analysis.answers import Answer
from hyperls.analysis.jobs import job_key
from hyperls.analysis.scheduler import MAX_TIMEOUT, Priority, Scheduler
from hyperls.editor.asking import Ask, Pending
from hyperls.records import Job, Outcome
from hyperls.server.worksheet import Worksheet

T = TypeVar("T")


class _Running(NamedTuple):
    future: asyncio.Future[Answer]
    since: float


class Inquiry:
    """Serves one kind of request. What a request leaves unfinished runs on for the next one."""

    def __init__(self, scheduler: Scheduler, timeout: Callable[[], float]) -> None:
        self._scheduler = scheduler
        self._timeout = timeout
        self._topic: object = None
        self._jobs: dict[bytes, _Running] = {}

    def turn_to(self, topic: object) -> None:
        """Stop the jobs of another topic: the cursor has moved on, or the text has changed."""
        if topic != self._topic:
            self._topic = topic
            for running in self._jobs.values():
                running.future.cancel()
            self._jobs = {}

    def recall(self, worksheet: Worksheet, feature: Callable[[Ask], T]) -> T:
        """Run a feature on what is known already. May raise Pending."""
        return feature(lambda job: self._known(worksheet, job_key(job)))

    async def settle(self, worksheet: Worksheet, feature: Callable[[Ask], T], patience: float) -> T:
        """Run a feature until it lacks nothing, or patience runs out. May raise Pending.

        A job that has outlasted the patience of an earlier request is not waited for again.
        """
        started, topic = time.monotonic(), self._topic
        awaited: list[_Running] = []

        def ask(job: Job) -> Outcome:
            key = job_key(job)
            try:
                return self._known(worksheet, key)
            except Pending:
                if topic == self._topic:
                    awaited.append(self._start(job, key))
                raise

        def seconds_left() -> float:
            newest = max(running.since for running in awaited)
            return min(started, newest) + patience - time.monotonic()

        while True:
            awaited.clear()
            try:
                value = feature(ask)
                if not awaited or seconds_left() <= 0:
                    return value
            except Pending:
                if not awaited or seconds_left() <= 0:
                    raise
            # Run again as soon as anything is in: a slow job must not hold up the next step.
            futures = [running.future for running in awaited]
            timeout = min(seconds_left(), MAX_TIMEOUT)
            await asyncio.wait(futures, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)

    def _known(self, worksheet: Worksheet, key: bytes) -> Outcome:
        running = self._jobs.get(key)
        answer = worksheet.answer(key) or self._scheduler.peek(key)
        if answer and answer.stands_for(self._timeout()):
            return answer.outcome
        if running and running.future.done() and not running.future.cancelled():
            return running.future.result().outcome
        raise Pending

    def _start(self, job: Job, key: bytes) -> _Running:
        if key not in self._jobs:
            future = self._scheduler.submit(job, self._timeout(), Priority.URGENT, key)
            self._jobs[key] = _Running(asyncio.wrap_future(future), time.monotonic())
        return self._jobs[key]

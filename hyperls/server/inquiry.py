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


class _Request:
    def __init__(self, worksheet: Worksheet) -> None:
        self.worksheet = worksheet
        self.jobs: dict[bytes, _Running] = {}
        self.is_stopped = False

    def stop(self) -> None:
        self.is_stopped = True
        for running in self.jobs.values():
            running.future.cancel()


class Inquiry:
    """Serves one kind of request. What the last one left unfinished runs on, for the next."""

    def __init__(self, scheduler: Scheduler, timeout: Callable[[], float]) -> None:
        self._scheduler = scheduler
        self._timeout = timeout
        self._open: set[_Request] = set()
        self._last: _Request | None = None

    def stop(self, worksheet: Worksheet) -> None:
        """Stop the jobs about a text that is gone."""
        for request in (*self._open, self._last):
            if request and request.worksheet is worksheet:
                request.stop()

    def recall(self, worksheet: Worksheet, feature: Callable[[Ask], T]) -> T:
        """Run a feature on what is known already. May raise Pending."""
        return feature(lambda job: self._known(worksheet, job_key(job)))

    async def settle(self, worksheet: Worksheet, feature: Callable[[Ask], T], patience: float) -> T:
        """Run a feature until it lacks nothing, or patience runs out. May raise Pending."""
        request = _Request(worksheet)
        self._open.add(request)
        try:
            return await self._settle(request, feature, patience)
        finally:
            self._open.remove(request)
            if request.jobs:
                if self._last:
                    self._last.stop()
                self._last = request

    async def _settle(self, request: _Request, feature: Callable[[Ask], T], patience: float) -> T:
        started = time.monotonic()
        awaited: list[_Running] = []

        def ask(job: Job) -> Outcome:
            key = job_key(job)
            try:
                return self._known(request.worksheet, key)
            except Pending:
                if request.is_stopped:
                    raise
                running = self._start(request, job, key)
                if running.future.done():
                    return running.future.result().outcome
                awaited.append(running)
                raise

        def seconds_left() -> float:
            """A job that has outlasted the last request is not waited for again."""
            if not awaited:
                return 0
            newest = max(running.since for running in awaited)
            return min(min(started, newest) + patience - time.monotonic(), MAX_TIMEOUT)

        while True:
            awaited.clear()
            try:
                value = feature(ask)
                if seconds_left() <= 0:
                    return value
            except Pending:
                if seconds_left() <= 0:
                    raise
            # Run again as soon as anything is in: a slow job must not hold up the next step.
            futures = [running.future for running in awaited]
            await asyncio.wait(futures, timeout=seconds_left(), return_when=asyncio.FIRST_COMPLETED)

    def _known(self, worksheet: Worksheet, key: bytes) -> Outcome:
        answer = worksheet.answer(key) or self._scheduler.peek(key)
        if answer is None or not answer.stands_for(self._timeout()):
            raise Pending
        return answer.outcome

    def _start(self, request: _Request, job: Job, key: bytes) -> _Running:
        if key not in request.jobs:
            earlier = self._last.jobs.get(key) if self._last and not self._last.is_stopped else None
            future = self._scheduler.submit(job, self._timeout(), Priority.AWAITED, key)
            since = earlier.since if earlier else time.monotonic()
            request.jobs[key] = _Running(asyncio.wrap_future(future), since)
        return request.jobs[key]

"""Runs jobs in worker processes: by priority, once each, within a time limit.

Each lane is a thread that owns one worker. A watchdog thread kills a worker whose job is out of
time, is no longer wanted, or has to make room.
"""

import os
import threading
import time
from collections import OrderedDict
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from dataclasses import dataclass, field
from enum import IntEnum
from functools import partial
from typing import Self

from hyperls.analysis.answers import Answer, AnswerCache, give_up
from hyperls.analysis.jobs import job_key
from hyperls.analysis.process import DEFAULT_SOLVER, WorkerDied, WorkerProcess
from hyperls.records import Job
from hyperls.syntax.limits import allow_deep_trees

DEFAULT_TIMEOUT = 10.0
MAX_TIMEOUT = 1e6

_QUICK_SECONDS = 0.4  # about twice the cost of replacing a worker
_WATCH_SECONDS = 0.02
_START_ATTEMPTS = 3
_DIED = "The worker process died, perhaps for lack of memory."


class Priority(IntEnum):
    EDITED = 0
    AWAITED = 1  # by a hover or an action
    NORMAL = 2


@dataclass(eq=False)
class _Task:
    key: bytes
    job: Job
    timeout: float
    priority: Priority
    futures: set[Future[Answer]] = field(default_factory=set)
    is_slow: bool = False  # it has had to make room once
    started: float | None = None
    worker: WorkerProcess | None = None
    is_killed: bool = False
    false_starts: int = 0  # workers that died before they had it

    @property
    def rank(self) -> tuple[bool, Priority]:
        return self.is_slow, self.priority

    @property
    def is_overdue(self) -> bool:
        return self.elapsed > _QUICK_SECONDS

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Scheduler:
    """Thread-safe.

    With `quick_lane`, one more worker is kept free for edited statements. It takes other jobs
    only while all the rest are busy with slow ones.
    """

    def __init__(
        self, workers: int | None = None, *, quick_lane: bool = False, solver: str = DEFAULT_SOLVER
    ) -> None:
        allow_deep_trees()
        self._slow_lanes = workers or available_cores()
        self._quick_lane = quick_lane
        self._solver = solver
        self._changed = threading.Condition()
        self._is_busy = threading.Event()
        self._cache = AnswerCache()
        self._tasks: dict[bytes, _Task] = {}
        self._queues: dict[tuple[bool, Priority], OrderedDict[_Task, None]] = {
            (is_slow, priority): OrderedDict() for is_slow in (False, True) for priority in Priority
        }
        self._running: set[_Task] = set()
        self._workers: set[WorkerProcess] = set()
        self._lanes: list[threading.Thread] = []
        self._is_closed = False
        threading.Thread(target=self._watch, name="hyperls watchdog", daemon=True).start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def adopt(self, worker: WorkerProcess) -> None:
        """Take over a worker that was started ahead of the scheduler."""
        with self._changed:
            self._add_lane(worker)

    def warm_up(self) -> None:
        """Start the first worker, and that of the quick lane, ahead of any job."""
        with self._changed:
            while len(self._lanes) < 1 + self._quick_lane:
                self._add_lane()

    def peek(self, key: bytes) -> Answer | None:
        with self._changed:
            return self._cache.get(key)

    def submit(
        self,
        job: Job,
        timeout: float = DEFAULT_TIMEOUT,
        priority: Priority = Priority.NORMAL,
        key: bytes | None = None,
    ) -> Future[Answer]:
        """Equal jobs share one computation, which stops when all their futures are cancelled."""
        key, timeout = key or job_key(job), min(timeout, MAX_TIMEOUT)
        future: Future[Answer] = Future()
        with self._changed:
            if self._is_closed:
                raise RuntimeError("the scheduler is closed")
            known = self._cache.get(key)
            if known and known.stands_for(timeout):
                future.set_result(known)
                return future
            task = self._tasks.setdefault(key, _Task(key, job, timeout, priority))
            task.futures.add(future)
            task.timeout = max(task.timeout, timeout)
            if priority < task.priority:
                self._queues[task.rank].pop(task, None)
                task.priority = priority
            if task not in self._running:
                self._enqueue(task)
        future.add_done_callback(partial(self._withdraw, key))
        return future

    def close(self) -> None:
        """End the workers, and cancel whatever is unfinished."""
        with self._changed:
            self._is_closed = True
            futures = [future for task in self._tasks.values() for future in task.futures]
            for worker in self._workers:
                worker.kill()
            self._changed.notify_all()
            self._is_busy.set()
        for future in futures:
            future.cancel()
        for lane in self._lanes:
            lane.join()

    def _enqueue(self, task: _Task) -> None:
        self._queues[task.rank][task] = None
        if len(self._lanes) < min(len(self._tasks), self._slow_lanes) + self._quick_lane:
            self._add_lane()
        self._changed.notify_all()

    def _withdraw(self, key: bytes, future: Future[Answer]) -> None:
        with self._changed:
            task = self._tasks.get(key)
            if task is None:
                return
            task.futures.discard(future)
            if not task.futures and task not in self._running:
                self._queues[task.rank].pop(task, None)
                del self._tasks[key]

    def _add_lane(self, worker: WorkerProcess | None = None) -> None:
        lane = threading.Thread(target=self._run_lane, args=[worker], daemon=True)
        self._lanes.append(lane)
        lane.start()

    def _run_lane(self, adopted: WorkerProcess | None) -> None:
        if adopted:
            self._feed(adopted)
        failures = 0
        while not self._is_closed:
            try:
                was_ready = self._feed(WorkerProcess(self._solver))
            except OSError:
                was_ready = False
            if was_ready:
                failures = 0
            elif (failures := failures + 1) >= _START_ATTEMPTS and (task := self._take(None)):
                outcome = give_up(task.job, "No worker process could be started.")
                self._finish(task, Answer(outcome, time_limit=0))

    def _feed(self, worker: WorkerProcess) -> bool:
        """Give a worker jobs until it dies. Returns whether it ever became ready."""
        was_ready = False
        try:
            with self._changed:
                self._workers.add(worker)
                if self._is_closed:
                    worker.kill()
            worker.wait_until_ready()
            was_ready = True
            while (task := self._take(worker)) and self._run(task, worker):
                pass
        except WorkerDied:
            pass
        finally:
            with self._changed:
                self._workers.discard(worker)
            worker.close()
        return was_ready

    def _take(self, worker: WorkerProcess | None) -> _Task | None:
        with self._changed:
            while not self._is_closed:
                for rank, queue in self._queues.items():
                    if queue and self._has_room_for(*rank):
                        task, _ = queue.popitem(last=False)
                        task.worker, task.started, task.is_killed = worker, None, False
                        self._running.add(task)
                        self._is_busy.set()
                        return task
                self._changed.wait()
        return None

    def _has_room_for(self, is_slow: bool, priority: Priority) -> bool:
        if len(self._running) < self._slow_lanes:
            return True
        is_starved = all(task.is_slow or task.is_overdue for task in self._running)
        return not is_slow and (priority == Priority.EDITED or is_starved)

    def _run(self, task: _Task, worker: WorkerProcess) -> bool:
        """Returns whether the worker can take another job."""
        timeout = task.timeout
        try:
            worker.start(task.job, timeout)
            task.started = time.monotonic()
            answer: Answer | None = worker.answer()
        except WorkerDied:
            answer = None
        survived = answer is not None
        if answer is None and task.elapsed >= task.timeout:
            message = f"The time limit of {task.timeout:g} s was reached."
            answer = Answer(give_up(task.job, message), task.elapsed, task.timeout)
        elif answer is None and not task.is_killed and task.elapsed < timeout:
            task.false_starts += 1
            if task.started or task.false_starts >= _START_ATTEMPTS:
                answer = Answer(give_up(task.job, _DIED), task.elapsed, task.timeout)
        return not self._finish(task, answer) and survived

    def _finish(self, task: _Task, answer: Answer | None) -> bool:
        """With no answer, the task is tried again. Returns whether its worker was killed."""
        with self._changed:
            was_killed = task.is_killed
            self._running.discard(task)
            self._changed.notify_all()
            if answer is None and task.futures and not self._is_closed:
                self._enqueue(task)
                return was_killed
            del self._tasks[task.key]
            futures = list(task.futures)
            if answer is not None and not self._is_closed:
                self._cache.put(task.key, answer)
        for future in futures:
            if answer is None or self._is_closed:
                future.cancel()
            else:
                with suppress(InvalidStateError):  # cancelled just now
                    future.set_result(answer)
        return was_killed

    def _watch(self) -> None:
        while self._is_busy.wait() and not self._is_closed:
            time.sleep(_WATCH_SECONDS)
            with self._changed:
                if not self._running and not self._is_closed:
                    self._is_busy.clear()
                for task in self._running:
                    is_abandoned = not task.futures and task.is_overdue
                    if is_abandoned or task.elapsed >= task.timeout:
                        _kill(task)
                slow = [t for t in self._running if t.is_overdue and not t.is_killed]
                if self._quick_lane and len(slow) == len(self._running):
                    self._changed.notify_all()
                if len(slow) > self._slow_lanes:
                    task = max(slow, key=lambda t: (t.priority, -t.elapsed))
                    task.is_slow = True
                    _kill(task)


def _kill(task: _Task) -> None:
    if task.worker and not task.is_killed:
        task.is_killed = True
        task.worker.kill()

"""Statements with their outcomes: the one path of the command line, the server and the API."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace

from hyperls.analysis.answers import Answer
from hyperls.analysis.document import Document, Statement
from hyperls.analysis.scheduler import DEFAULT_TIMEOUT, Priority, Scheduler
from hyperls.records import Outcome, Status
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Span

FAILURES = frozenset({Status.REFUTED, Status.UNPROVED, Status.UNDEFINED, Status.ERROR})

_DEFINED = Answer(Outcome(Status.DEFINED))
_LOOK_AHEAD = 2_000  # statements
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not end a wait


@dataclass(frozen=True)
class Result:
    statement: Statement
    answer: Answer

    @property
    def outcome(self) -> Outcome:
        return self.answer.outcome

    @property
    def message(self) -> str:
        """With what is offered in place of a result."""
        offer = self.outcome.offer
        return self.outcome.message + (f" Instead: `{to_hyp(offer)}`." if offer else "")

    @property
    def span(self) -> Span:
        """What to underline."""
        problem = self.statement.problem
        return problem.span if problem else self.statement.span_of(self.outcome.culprit)


def request(
    statement: Statement,
    scheduler: Scheduler,
    timeout: float = DEFAULT_TIMEOUT,
    priority: Priority = Priority.NORMAL,
    *,
    wants_proof: bool = True,
) -> Future[Answer]:
    """The answer to any statement. That to a definition or a mistake is there at once."""
    if statement.job and not wants_proof:
        return scheduler.submit(replace(statement.job, wants_proof=False), timeout, priority)
    if statement.job:
        return scheduler.submit(statement.job, timeout, priority, statement.key)
    future: Future[Answer] = Future()
    future.set_result(plain_answer(statement))
    return future


def plain_answer(statement: Statement) -> Answer:
    """The answer to a statement that has no job."""
    problem = statement.problem
    return Answer(Outcome(Status.ERROR, problem.message)) if problem else _DEFINED


def check_statements(
    statements: Iterable[Statement],
    scheduler: Scheduler,
    timeout: float = DEFAULT_TIMEOUT,
    *,
    wants_proof: bool = True,
) -> Iterator[Result]:
    """The results in the order of the statements, while the workers run ahead."""
    pending: deque[tuple[Statement, Future[Answer]]] = deque()
    try:
        for statement in statements:
            future = request(statement, scheduler, timeout, wants_proof=wants_proof)
            pending.append((statement, future))
            if len(pending) > _LOOK_AHEAD:
                yield _first_result(pending)
        while pending:
            yield _first_result(pending)
    finally:
        for _, future in pending:
            future.cancel()


def check_text(
    text: str, timeout: float = DEFAULT_TIMEOUT, workers: int | None = None
) -> list[Result]:
    with Scheduler(workers) as scheduler:
        return list(check_statements(Document(text).statements, scheduler, timeout))


def _first_result(pending: deque[tuple[Statement, Future[Answer]]]) -> Result:
    statement, future = pending[0]
    while not future.done():
        wait([future], _WAKE_SECONDS)
    pending.popleft()
    return Result(statement, future.result())

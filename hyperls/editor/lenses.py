"""What is offered above a statement: its proof, or more time."""

from enum import StrEnum
from typing import NamedTuple

from hyperls.analysis.answers import Answer
from hyperls.analysis.document import Document, Statement
from hyperls.editor.asking import Known
from hyperls.records import Outcome, Status

_MORE_TIME = 6


class Command(StrEnum):
    SHOW_PROOF = "hyperls.showProof"
    RETRY = "hyperls.retry"


class Lens(NamedTuple):
    statement: Statement
    title: str
    command: Command


def lenses(document: Document, known: Known) -> list[Lens]:
    found = []
    for result in filter(None, map(known, document.statements)):
        if seconds := longer_limit(result.answer):
            title = f"Try again with more time ({seconds:g} s)"
            found.append(Lens(result.statement, title, Command.RETRY))
        elif _is_worth_reading(result.outcome):
            found.append(Lens(result.statement, "Show proof", Command.SHOW_PROOF))
    return found


def _is_worth_reading(outcome: Outcome) -> bool:
    """A lens takes a line, which a proof of one sentence does not earn; the hover has that."""
    is_theorem = outcome.status in (Status.PROVED, Status.IMPOSSIBLE)
    return is_theorem and any(
        position or step.formula for position, step in enumerate(outcome.proof)
    )


def longer_limit(answer: Answer) -> float | None:
    """The time for another try, if the last one was cut short."""
    return answer.time_limit * _MORE_TIME if answer.time_limit else None

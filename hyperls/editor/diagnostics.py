"""What to underline, and what to say there."""

from enum import Enum, auto
from typing import NamedTuple

from hyperls.analysis.results import Result
from hyperls.editor.markup import Display, one_line
from hyperls.records import Status
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Span

_OFFER_WIDTH = 300


class Severity(Enum):
    ERROR = auto()
    WARNING = auto()
    INFORMATION = auto()


class Diagnostic(NamedTuple):
    span: Span
    severity: Severity
    status: Status
    message: str


_SEVERITIES = {
    **dict.fromkeys((Status.REFUTED, Status.UNDEFINED, Status.ERROR), Severity.ERROR),
    **dict.fromkeys((Status.UNPROVED, Status.UNSOLVED), Severity.WARNING),
    **dict.fromkeys((Status.UNVERIFIED, Status.IMPOSSIBLE), Severity.INFORMATION),
}


def diagnostic(result: Result) -> Diagnostic | None:
    outcome = result.outcome
    severity = _SEVERITIES.get(outcome.status)
    if severity is None:
        return None
    lines = [outcome.message or outcome.status.capitalize()]
    if outcome.offer:
        lines.append(
            abridged(one_line(Display((outcome.offer,), outcome.conditions)), _OFFER_WIDTH)
        )
    if result.answer.time_limit:
        lines.append("Try again with more time, or raise the setting hyperls.timeout.")
    return Diagnostic(result.span, severity, outcome.status, "\n".join(lines))

"""Checking the text of a document."""

from collections.abc import Mapping
from dataclasses import dataclass

from hyperls.analysis.results import Result, check_text
from hyperls.analysis.scheduler import DEFAULT_TIMEOUT
from hyperls.syntax.printer import conditions_to_hyp, to_hyp


@dataclass(frozen=True)
class Report:
    """One statement, with the fields of `hyperls check --format json`. Formulas are .hyp text."""

    line: int
    status: str
    message: str
    result: str | None
    condition: str | None
    counterexample: Mapping[str, str]


def check(text: str, *, timeout: float = DEFAULT_TIMEOUT) -> list[Report]:
    """Check each statement, in worker processes, for at most `timeout` seconds."""
    if not isinstance(text, str):
        raise TypeError("`check` takes the text of a document, such as `path.read_text()`")
    if not timeout > 0:
        raise ValueError("the timeout must be a positive number of seconds")
    return [_report(result) for result in check_text(text, timeout)]


def _report(result: Result) -> Report:
    outcome = result.outcome
    return Report(
        line=result.statement.line,
        status=outcome.status.value,
        message=result.message,
        result=None if outcome.result is None else to_hyp(outcome.result),
        condition=conditions_to_hyp(outcome.conditions) if outcome.conditions else None,
        counterexample={name: to_hyp(number) for name, number in outcome.counterexample},
    )

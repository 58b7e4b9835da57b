"""The result at the end of a statement, which makes a document read like a worksheet."""

from typing import NamedTuple

from hyperls.analysis.document import Document
from hyperls.analysis.results import Result
from hyperls.editor.asking import Known
from hyperls.editor.markup import Display, one_line
from hyperls.export.wording import stands_alone
from hyperls.records import Outcome, Status
from hyperls.syntax.build import call
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Span

_WIDTH = 120


class Hint(NamedTuple):
    offset: int
    label: str


def hints(document: Document, span: Span, known: Known) -> list[Hint]:
    results = (known(s) for s in document.statements if span.start <= s.span.end <= span.end)
    return [
        Hint(result.statement.span.end, label)
        for result in results
        if result and (label := _label(result))
    ]


def counterexample(outcome: Outcome) -> Display:
    return Display(tuple(call("=", name, value) for name, value in outcome.counterexample))


def _label(result: Result) -> str:
    outcome, job = result.outcome, result.statement.job
    is_value = job is not None and not stands_alone(job.formula)
    shown = outcome.result or outcome.offer
    display = Display((shown,) if shown else (), outcome.conditions)
    match outcome.status:
        case Status.PROVED:
            return _abridged("✓", Display((), outcome.conditions))
        case Status.REFUTED:
            return _abridged("✗ at" if outcome.counterexample else "✗", counterexample(outcome))
        case Status.IMPOSSIBLE:
            verdict = "→ no hypergeometric closed form" if is_value else "→ impossible"
            return _abridged(f"{verdict}, but", display) if shown else verdict
    if outcome.figure:
        return "→ drawn in the preview"
    if shown is None:
        return ""
    label = _abridged("=" if is_value and outcome.result else "→", display)
    return f"{label} (unverified)" if outcome.status == Status.UNVERIFIED else label


def _abridged(sign: str, display: Display) -> str:
    """A long formula is cut short, but never the conditions under which it holds."""
    formulas = abridged(one_line(Display(display.formulas)), _WIDTH)
    conditions = abridged(one_line(Display((), display.conditions)), _WIDTH)
    return " ".join(filter(None, (sign, formulas, conditions)))

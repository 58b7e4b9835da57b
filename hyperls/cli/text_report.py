"""Results as a compiler would print them."""

import unicodedata
from collections import Counter
from typing import TextIO

from hyperls.analysis.document import Document
from hyperls.analysis.results import Result
from hyperls.cli.terminal import BLUE, BOLD, DIM, GREEN, RED, YELLOW, Painter, printable
from hyperls.export.wording import findings, stands_alone
from hyperls.records import Status
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Span

STYLES = {
    **dict.fromkeys((Status.PROVED, Status.SOLVED), GREEN),
    **dict.fromkeys((Status.UNVERIFIED, Status.IMPOSSIBLE), BLUE),
    **dict.fromkeys((Status.UNPROVED, Status.UNSOLVED), YELLOW),
    **dict.fromkeys((Status.REFUTED, Status.UNDEFINED, Status.ERROR), RED),
}

_WIDTH = 120
_CONTEXT = 40  # characters kept before the carets in a long line
_MAX_LINES = 4


class TextReport:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._paint = Painter(stream)
        self._last_was_answer: bool | None = None

    def write(self, label: str, document: Document, result: Result) -> None:
        """An answer takes a line or two; a warning or error shows its place."""
        status = result.outcome.status
        if status == Status.DEFINED:
            return
        is_answer = STYLES[status] in (GREEN, BLUE)
        lines = (self._answer if is_answer else self._diagnostic)(label, document, result)
        self._write_lines(lines, is_answer)

    def write_summary(self, counts: Counter[Status]) -> None:
        parts = []
        for status, style in STYLES.items():
            if count := counts[status]:
                word = "errors" if status == Status.ERROR and count > 1 else status.value
                parts.append(self._paint(f"{count} {word}", style))
        self._write_lines([", ".join(parts) or "no claims or questions"], is_answer=False)

    def _write_lines(self, lines: list[str], is_answer: bool) -> None:
        """Answers follow one another; a blank line sets off everything else."""
        is_set_off = self._last_was_answer is not None and not (is_answer and self._last_was_answer)
        print("\n" * is_set_off + "\n".join(lines), file=self._stream, flush=True)
        self._last_was_answer = is_answer

    def _answer(self, label: str, document: Document, result: Result) -> list[str]:
        outcome, statement = result.outcome, result.statement
        place = self._paint(f"{label}:{statement.line}:", DIM)
        status = self._paint(f"{outcome.status.value}:", STYLES[outcome.status])
        source = " ".join(
            line.partition("#")[0] for line in document.source(statement.span).splitlines()
        )
        lines = [f"{place} {status} {printable(abridged(source, _WIDTH))}"]
        # A command's message qualifies its result, as by the bounds that were used.
        formula = statement.job and statement.job.formula
        is_qualified = outcome.status == Status.SOLVED and formula and stands_alone(formula)
        if outcome.message and (is_qualified or STYLES[outcome.status] != GREEN):
            lines.append(f"    {printable(outcome.message)}")
        if outcome.figure:
            lines.append("    a plot; `hyperls export --to html` shows it")
        return lines + [
            f"    {finding.label}: {self._paint(finding.text, BOLD)}"
            for finding in findings(outcome)
        ]

    def _diagnostic(self, label: str, document: Document, result: Result) -> list[str]:
        outcome, span = result.outcome, result.span
        style = STYLES[outcome.status]
        severity = "error" if style == RED else "warning"
        code = "" if outcome.status == Status.ERROR else f"[{outcome.status.value}]"
        first, last = document.line_of(span.start), document.line_of(max(span.start, span.end - 1))
        last = min(last, first + _MAX_LINES - 1)
        margin = " " * len(str(last))
        column = span.start - document.line_starts[first - 1] + 1
        message = self._paint(f": {printable(outcome.message)}", BOLD)
        lines = [
            self._paint(severity + code, style) + message,
            f"{margin}{self._paint('-->', BLUE)} {label}:{first}:{column}",
            self._paint(f"{margin} |", BLUE),
        ]
        for line in range(first, last + 1):
            text, indent, width = _excerpt(document, line, span)
            lines.append(f"{self._paint(f'{line:>{len(margin)}} |', BLUE)} {text}")
            carets = self._paint("^" * width, style)
            lines.append(f"{self._paint(f'{margin} |', BLUE)} {' ' * indent}{carets}")
        problem = result.statement.problem
        notes = [f"help: {fix.title}" for fix in problem.fixes] if problem else []
        notes += [f"{finding.label}: {finding.text}" for finding in findings(outcome)]
        lines += [f"{margin} {self._paint('=', BLUE)} {printable(note)}" for note in notes]
        return lines


def _excerpt(document: Document, line: int, span: Span) -> tuple[str, int, int]:
    """The line, cut down if it is long, and the indent and width of its carets."""
    text, offset = document.line_text(line), document.line_starts[line - 1]
    start = max(span.start - offset, len(text) - len(text.lstrip()))
    end = min(span.end - offset, len(text))
    left = max(0, start - _CONTEXT) if end > _WIDTH else 0
    right = left + _WIDTH
    before = "..." * (left > 0) + printable(text[left:start])
    marked = printable(text[start : min(end, right)])
    after = printable(text[min(end, right) : right]) + "..." * (len(text) > right)
    return before + marked + after, _columns(before), max(1, _columns(marked))


def _columns(text: str) -> int:
    widths = (unicodedata.east_asian_width(c) for c in text if not unicodedata.combining(c))
    return sum(2 if width in ("W", "F") else 1 for width in widths)

"""New statements below an old one, handed out only once the checker has proved them there."""

import re
from collections.abc import Iterable, Sequence

from hyperls.analysis.document import Statement
from hyperls.editor.actions.action import Site
from hyperls.editor.asking import Ask, Pending
from hyperls.editor.edits import Edit, Refusal, applied, insertion, line_end, line_span
from hyperls.editor.size import is_unwieldy
from hyperls.records import Job, Outcome, Status
from hyperls.syntax.binding import fresh_name
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.statements import Kind
from hyperls.syntax.tree import Node


def solved(job: Job, ask: Ask) -> tuple[Node, tuple[Node, ...]]:
    """The proved result of a question, and the conditions found for it."""
    outcome = ask(job)
    if outcome.status != Status.SOLVED or outcome.result is None:
        raise Refusal(outcome.message or "There is no result to insert.")
    if is_unwieldy(outcome.result):
        raise Refusal("The result is too long to insert.")
    return outcome.result, outcome.conditions


def claim(equation: Node, conditions: Iterable[Node] = ()) -> str:
    listed = conditions_to_hyp(dict.fromkeys(conditions))
    return f"{to_hyp(equation)} for {listed}" if listed else to_hyp(equation)


def unused_name(site: Site, *preferred: str) -> str:
    return fresh_name(set(re.findall(r"[A-Za-z_]\w*", site.document.text, re.ASCII)), *preferred)


def insert_proved(
    site: Site, ask: Ask, lines: Sequence[str], optional: Sequence[str] = ()
) -> list[Edit]:
    """Insert the lines, and after them those of the optional claims that are proved."""
    offset, end = _end_of_lines(site), line_end(site.document)
    offered = [*lines, *optional]
    trial = insertion(offset, "".join(end + line for line in offered))
    statements = applied(site.document, [trial]).statements
    added = [s for s in statements if offset < s.span.start < offset + len(trial.text)]
    if len(added) != len(offered) or len(statements) != len(site.document.statements) + len(added):
        raise Refusal("The new statements would run into their neighbours.")
    objections = _objections(added, ask)
    if objection := next(filter(None, objections[: len(lines)]), None):
        raise Refusal(objection)
    kept = (line for line, objection in zip(offered, objections, strict=True) if not objection)
    return [insertion(offset, "".join(end + line for line in kept))]


def objection_to(statement: Statement, ask: Ask) -> str | None:
    """Why a new or changed statement may not go into the document."""
    if statement.problem:
        return f"The new text would have a mistake: {statement.problem.message}."
    if statement.kind == Kind.DEFINITION:
        return None
    outcome = ask(statement.job) if statement.job else Outcome(Status.UNPROVED)
    is_proved = outcome.status == Status.PROVED
    return None if is_proved else f"The new claim would be {outcome.status}. {outcome.message}"


def _objections(statements: list[Statement], ask: Ask) -> list[str | None]:
    """Asks about all before it gives way, so that they are checked side by side."""
    found = []
    for statement in statements:
        try:
            found.append(objection_to(statement, ask))
        except Pending:
            continue
    if len(found) < len(statements):
        raise Pending
    return found


def _end_of_lines(site: Site) -> int:
    """The first end of a line, from the statement on, that lies within no statement."""
    document = site.document
    end = line_span(document, site.statement.span.end).end
    while (statement := document.statement_at(end)) and statement.span.end > end:
        end = line_span(document, statement.span.end).end
    return end

"""A checked document in reading order: paragraphs of comments, and statements."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from hyperls.analysis.document import Document, Statement
from hyperls.records import Outcome
from hyperls.syntax.latex import conditions_to_latex, to_latex
from hyperls.syntax.measure import measure
from hyperls.syntax.statements import Kind
from hyperls.syntax.tree import Node, Number, walk

# Beyond these TeX runs out of room, and nobody would read the formula.
_MAX_TYPESET_SIZE = 4_000
_MAX_TYPESET_DEPTH = 40
_MAX_SHOWN_CHARACTERS = 4_000


class Paragraph(NamedTuple):
    line: int
    text: str


class Entry(NamedTuple):
    statement: Statement
    source: str
    outcome: Outcome | None  # None while it is being checked
    comment: str


def read_sheet(
    document: Document, outcomes: Sequence[Outcome | None]
) -> Iterator[Paragraph | Entry]:
    """`outcomes` has one item for each statement."""
    statements = document.statements
    done = 0  # lines
    for position, (statement, outcome) in enumerate(zip(statements, outcomes, strict=True)):
        yield from _paragraphs(document, range(done + 1, statement.line))
        done = document.line_of(statement.span.end)
        is_line_shared = position + 1 < len(statements) and statements[position + 1].line == done
        own = range(statement.line, done + (not is_line_shared))
        comment = " ".join(filter(None, (_comment(document, line) for line in own)))
        yield Entry(statement, document.source(statement.span), outcome, comment)
    yield from _paragraphs(document, range(done + 1, len(document.line_starts) + 1))


def statement_math(statement: Statement) -> str | None:
    """The statement as written, in LaTeX; None if it is better shown as its source."""
    parsed = statement.parsed
    trees = [tree for tree in (parsed.target, parsed.formula, *parsed.conditions) if tree]
    if statement.problem or statement.kind == Kind.RESET or not all(map(can_typeset, trees)):
        return None
    if parsed.formula is None:
        return r"\text{assume } " + conditions_to_latex(parsed.conditions)
    target = f"{to_latex(parsed.target)} := " if parsed.target else ""
    return target + conditional_math(parsed.formula, parsed.conditions)


def conditional_math(formula: Node | None, conditions: Sequence[Node]) -> str:
    parts = [to_latex(formula)] if formula else []
    if conditions:
        parts.append(r"\text{for } " + conditions_to_latex(conditions))
    return r" \quad ".join(parts)


def can_typeset(formula: Node) -> bool:
    size, depth = measure(formula)
    if size > _MAX_TYPESET_SIZE or depth > _MAX_TYPESET_DEPTH:
        return False
    return all(
        part.value.numerator.bit_length() < 1000 and part.value.denominator.bit_length() < 1000
        for part in walk(formula)
        if isinstance(part, Number)
    )


def shortened(source: str) -> str:
    extra = len(source) - _MAX_SHOWN_CHARACTERS
    return (
        f"{source[:_MAX_SHOWN_CHARACTERS]} ... ({extra:,} more characters)" if extra > 0 else source
    )


def _comment(document: Document, line: int) -> str:
    return document.line_text(line).partition("#")[2].strip().lstrip("#").strip()


def _paragraphs(document: Document, lines: range) -> Iterator[Paragraph]:
    comments = ((line, _comment(document, line)) for line in lines)
    for has_text, group in groupby(comments, lambda comment: bool(comment[1])):
        if has_text:
            numbers, texts = zip(*group, strict=True)
            yield Paragraph(numbers[0], " ".join(texts))

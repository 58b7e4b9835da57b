"""Changes to the text of a document."""

from collections.abc import Iterable
from typing import NamedTuple

from hyperls.analysis.document import Document
from hyperls.syntax.lexer import LINE_END
from hyperls.syntax.tree import Span


class Edit(NamedTuple):
    span: Span
    text: str


class Refusal(Exception):
    """Why a change cannot be made, as a sentence for the user."""


def insertion(offset: int, text: str) -> Edit:
    return Edit(Span(offset, offset), text)


def applied(document: Document, edits: Iterable[Edit]) -> Document:
    """The document after edits that do not overlap."""
    pieces, position = [], 0
    for span, text in sorted(edits, key=lambda edit: edit.span):
        pieces += [document.text[position : span.start], text]
        position = span.end
    return Document("".join(pieces) + document.text[position:], document)


def line_end(document: Document) -> str:
    found = LINE_END.search(document.text)
    return found[0] if found else "\n"


def line_span(document: Document, offset: int) -> Span:
    """The line that holds the offset, without its line end."""
    line = document.line_of(offset)
    start = document.line_starts[line - 1]
    return Span(start, start + len(document.line_text(line)))

"""Colours that a grammar cannot give: which names are defined, bound, indices or parameters."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from hyperls.analysis.document import Document
from hyperls.editor.names import Sort, occurrences
from hyperls.syntax import lexer
from hyperls.syntax.limits import MAX_FILE_BYTES
from hyperls.syntax.table import COMMANDS
from hyperls.syntax.tree import Span


class Colour(StrEnum):
    """Named as LSP's standard token types, which every theme knows."""

    FUNCTION = "function"
    COMMAND = "keyword"
    VARIABLE = "variable"
    BOUND = "parameter"
    DEFINED = "class"
    NUMBER = "number"
    COMMENT = "comment"


class Highlight(NamedTuple):
    span: Span
    colour: Colour
    defines: bool = False
    is_built_in: bool = False


_OF_SORT = {
    Sort.BUILT_IN: Colour.FUNCTION,
    Sort.CONSTANT: Colour.NUMBER,
    Sort.FORMULA: Colour.DEFINED,
    Sort.FUNCTION: Colour.DEFINED,
    Sort.BOUND: Colour.BOUND,
    Sort.FREE: Colour.VARIABLE,
}
_OF_TOKEN = {
    lexer.NUMBER: Colour.NUMBER,
    lexer.COMMENT: Colour.COMMENT,
    **dict.fromkeys(lexer.KEYWORDS, Colour.COMMAND),
}


def highlights(document: Document) -> list[Highlight]:
    """In the order of the text. Numbers and comments are there for editors with no grammar."""
    if len(document.text) > MAX_FILE_BYTES:
        return []
    tokens = lexer.tokenize(document.text)
    found = {t.start: Highlight(t.span, _OF_TOKEN[t.kind]) for t in tokens if t.kind in _OF_TOKEN}
    found |= {highlight.span.start: highlight for highlight in _names(document)}
    return [found[start] for start in sorted(found)]


def _names(document: Document) -> Iterator[Highlight]:
    for statement in document.statements:
        for (name, sort, _), span, defines in occurrences(document, statement):
            is_command = sort is Sort.BUILT_IN and name in COMMANDS
            colour = Colour.COMMAND if is_command else _OF_SORT[sort]
            yield Highlight(span, colour, defines, sort in (Sort.BUILT_IN, Sort.CONSTANT))

"""Go to definition, and find references."""

from hyperls.analysis.document import Document
from hyperls.editor.names import Occurrence, Sort, Symbol, occurrence_at, occurrences
from hyperls.syntax.tree import Span


def definitions(document: Document, offset: int) -> list[Span]:
    """A sequence is defined by several statements: its recurrence and its initial values."""
    found = occurrence_at(document, offset)
    if found is None:
        return []
    symbol = found.symbol
    places = [o.span for o in all_occurrences(document, symbol) if o.defines]
    if symbol.sort is Sort.FREE:
        statement = document.statement_at(offset)
        assert statement
        return [span for span in places if statement.span.start <= span.start < statement.span.end]
    return places


def references(document: Document, offset: int) -> list[Occurrence]:
    found = occurrence_at(document, offset)
    return all_occurrences(document, found.symbol) if found else []


def all_occurrences(document: Document, symbol: Symbol) -> list[Occurrence]:
    def may_hold_it(source: str) -> bool:
        # Aliases, Greek letters and superscripts spell a name in other ways.
        is_own = symbol.sort not in (Sort.BUILT_IN, Sort.CONSTANT)
        return not is_own or symbol.name in source or not source.isascii()

    return [
        occurrence
        for statement in document.statements
        if may_hold_it(document.source(statement.span))
        for occurrence in occurrences(document, statement)
        if occurrence.symbol == symbol
    ]

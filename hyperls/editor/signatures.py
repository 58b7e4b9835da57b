"""The signature of the call that is being typed. It reads tokens, as the text may not parse."""

from bisect import bisect_right
from typing import NamedTuple

from hyperls.analysis.document import Document, Scope
from hyperls.analysis.scope import Function
from hyperls.syntax import lexer
from hyperls.syntax.entries import Entry
from hyperls.syntax.problems import abridged
from hyperls.syntax.table import lookup


class Signature(NamedTuple):
    entry: Entry
    active: int  # a position in entry.parameters


def signature_at(document: Document, offset: int) -> Signature | None:
    position = bisect_right(document.statements, offset, key=lambda s: s.span.start) - 1
    if position < 0:
        return None
    statement = document.statements[position]
    if document.line_of(offset) > document.line_of(statement.span.end) + 1:
        return None
    for name, commas in reversed(_open_calls(document.text[statement.span.start : offset])):
        if entry := own_signature(document, statement.scope, name) or lookup(name):
            return Signature(entry, min(commas, len(entry.parameters) - 1))
    return None


def own_signature(document: Document, scope: Scope, name: str) -> Entry | None:
    """A function of the document, described like a built-in one."""
    meaning, position = scope.meaning(name), scope.defined_at(name)
    if not isinstance(meaning, Function) or position is None:
        return None
    parameters = meaning.parameters or ("n",)
    source = abridged(document.source(document.statements[position].span), 200)
    count = len(parameters)
    return Entry(f"{name}({', '.join(parameters)})", f"`{source}`", count, count, (), (), ".")


def _open_calls(text: str) -> list[tuple[str, int]]:
    """For each bracket that is open at the end: the name that it calls, and its commas so far."""
    stack: list[tuple[str, int]] = []
    previous = ""
    for token in lexer.tokenize(text):
        if token.kind in lexer.BRACKETS:
            stack.append((previous if token.kind == "(" else "", 0))
        elif stack and token.kind in lexer.CLOSERS:
            stack.pop()
        elif stack and token.kind == ",":
            stack[-1] = (stack[-1][0], stack[-1][1] + 1)
        previous = token.value
    return stack

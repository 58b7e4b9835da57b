"""What may be typed at a place."""

from enum import Enum, auto
from typing import NamedTuple

from hyperls.analysis.document import Document
from hyperls.editor.edits import line_span
from hyperls.editor.signatures import own_signature
from hyperls.syntax.problems import abridged
from hyperls.syntax.table import CONSTANT_DOCS, FUNCTIONS, TYPES


class Category(Enum):
    FUNCTION = auto()
    VARIABLE = auto()
    CONSTANT = auto()
    KEYWORD = auto()
    TYPE = auto()


class Completion(NamedTuple):
    label: str
    category: Category
    detail: str = ""
    doc: str = ""
    snippet: str | None = None


_KEYWORDS = (
    Completion("for", Category.KEYWORD, "for n >= 1", "Conditions for this statement."),
    Completion(
        "assume",
        Category.KEYWORD,
        "assume(c > 0)",
        "Conditions for the statements below.",
        "assume(${1:c > 0})",
    ),
)


def completions(document: Document, offset: int) -> list[Completion]:
    line = line_span(document, offset)
    before, after = document.text[line.start : offset], document.text[offset : line.end]
    if "#" in before:
        return []
    if "::" in before and before.rpartition("::")[2].strip().isalpha() | before.endswith("::"):
        return [Completion(name, Category.TYPE) for name in TYPES]
    if before.endswith(":"):  # the start of := or ::
        return []
    offered = {
        item.label: item
        for item in (
            *_KEYWORDS,
            *(Completion(name, Category.CONSTANT, doc=doc) for name, doc in CONSTANT_DOCS.items()),
            *(
                Completion(entry.name, Category.FUNCTION, entry.signature, entry.doc, entry.snippet)
                for entry in FUNCTIONS.values()
            ),
            *_defined(document, offset),
        )
    }
    if after.startswith("("):
        return [item._replace(snippet=None) for item in offered.values()]
    return list(offered.values())


def _defined(document: Document, offset: int) -> list[Completion]:
    scope = document.scope_at(offset)
    found = []
    for name in scope.names():
        if entry := own_signature(document, scope, name):
            found.append(
                Completion(name, Category.FUNCTION, entry.signature, entry.doc, entry.snippet)
            )
        elif (position := scope.defined_at(name)) is not None:
            source = document.source(document.statements[position].span)
            found.append(Completion(name, Category.VARIABLE, abridged(source, 80)))
    return found

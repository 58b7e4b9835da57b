"""The outline of a document: its definitions."""

from typing import NamedTuple

from hyperls.analysis.document import Document
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.problems import abridged
from hyperls.syntax.statements import Kind
from hyperls.syntax.tree import Call, Span

_DETAIL_WIDTH = 80


class OutlineItem(NamedTuple):
    name: str
    detail: str
    is_function: bool
    span: Span
    name_span: Span


def outline(document: Document) -> list[OutlineItem]:
    definitions = (s.parsed for s in document.statements if s.kind == Kind.DEFINITION)
    return [
        OutlineItem(
            to_hyp(parsed.target),
            abridged(to_hyp(parsed.formula), _DETAIL_WIDTH),
            isinstance(parsed.target, Call),
            parsed.span,
            parsed.target.span or parsed.span,
        )
        for parsed in definitions
        if parsed.target and parsed.formula
    ]

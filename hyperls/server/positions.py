"""Offsets in code points, to and from the lines and columns that the client counts."""

from dataclasses import dataclass

from lsprotocol import types

from hyperls.analysis.document import Document
from hyperls.syntax.tree import Span


@dataclass(frozen=True)
class Positions:
    document: Document
    encoding: str

    def offset(self, position: types.Position) -> int:
        """A position past the end of its line, or of the text, means that end."""
        starts = self.document.line_starts
        if position.line >= len(starts):
            return len(self.document.text)
        line = self.document.line_text(position.line + 1)
        if line.isascii():
            return starts[position.line] + min(position.character, len(line))
        units = 0
        for column, character in enumerate(line):
            units += self.width(character)
            if units > position.character:
                return starts[position.line] + column
        return starts[position.line] + len(line)

    def span(self, range_: types.Range) -> Span:
        return Span(self.offset(range_.start), self.offset(range_.end))

    def position(self, offset: int) -> types.Position:
        line = self.document.line_of(offset) - 1
        start, text = self.document.line_starts[line], self.document.text
        return types.Position(
            line, offset - start if text.isascii() else self.width(text[start:offset])
        )

    def range(self, span: Span) -> types.Range:
        return types.Range(self.position(span.start), self.position(span.end))

    def width(self, text: str) -> int:
        if text.isascii() or self.encoding == types.PositionEncodingKind.Utf32:
            return len(text)
        if self.encoding == types.PositionEncodingKind.Utf8:
            return len(text.encode("utf-8", "surrogatepass"))
        return len(text.encode("utf-16-le", "surrogatepass")) // 2

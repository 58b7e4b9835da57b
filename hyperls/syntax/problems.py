"""Mistakes in the text, and the edits that would mend them."""

from typing import NamedTuple

from hyperls.syntax.tree import Span


class Fix(NamedTuple):
    """Replace `span` by `text`."""

    title: str
    span: Span
    text: str


class Problem(NamedTuple):
    message: str  # backticks enclose inline .hyp
    span: Span
    fixes: tuple[Fix, ...] = ()

    def shifted(self, offset: int) -> "Problem":
        fixes = tuple(fix._replace(span=shifted(fix.span, offset)) for fix in self.fixes)
        return Problem(self.message, shifted(self.span, offset), fixes)


class TextError(ValueError):
    """Raised for a statement that cannot be read or resolved."""

    def __init__(self, message: str, span: Span | None, *fixes: Fix) -> None:
        super().__init__(message)
        self.problem = Problem(message, span or Span(0, 0), fixes)


def shifted(span: Span, offset: int) -> Span:
    return Span(span.start + offset, span.end + offset)


def abridged(text: str, width: int = 40) -> str:
    """The user's text on one short line, fit to stand between backticks."""
    text = " ".join(text.replace("`", "'").split())
    return text if len(text) <= width else text[: width - 1] + "…"

"""Colour and the progress bar. Both appear only on a terminal."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from typing import TextIO, TypeVar

BOLD, DIM, RED, GREEN, YELLOW, BLUE = "1", "2", "1;31", "1;32", "1;33", "1;34"

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_BAR_WIDTH = 30

T = TypeVar("T")


def is_terminal(stream: TextIO) -> bool:
    """The old console of Windows shows escape codes as text."""
    knows_escapes = sys.platform != "win32" or bool(
        {"WT_SESSION", "TERM_PROGRAM"} & set(os.environ)
    )
    return stream.isatty() and os.environ.get("TERM") != "dumb" and knows_escapes


def printable(text: str) -> str:
    """A document's text with nothing in it that a terminal would obey."""
    return _CONTROL.sub(lambda match: " " if match[0].isspace() else "?", text)


class Painter:
    def __init__(self, stream: TextIO) -> None:
        is_wanted = is_terminal(stream) or bool(os.environ.get("FORCE_COLOR"))
        self._has_colour = is_wanted and not os.environ.get("NO_COLOR")

    def __call__(self, text: str, style: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self._has_colour else text


def with_progress(items: Iterable[T], total: int) -> Iterator[T]:
    """Show a bar on standard error while waiting for each item."""
    if not is_terminal(sys.stderr):
        yield from items
        return
    remaining = iter(items)
    for done in range(total):
        filled = _BAR_WIDTH * done // total
        _draw(f"checking [{'=' * filled:{_BAR_WIDTH}}] {done}/{total}")
        try:
            item = next(remaining)
        finally:
            _draw("")
        yield item


def _draw(line: str) -> None:
    sys.stderr.write(f"\r\x1b[K{line}")
    sys.stderr.flush()

"""Prose and formulas for a pop-up, written in whatever style the editor can show."""

import re
from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from hyperls.editor.size import is_unwieldy
from hyperls.export.wording import render_prose
from hyperls.syntax.latex import conditions_to_latex, to_latex
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Node
from hyperls.syntax.unicode import to_unicode

_TOO_LONG = "(too long to show here)"
_LONGEST_TEX = 3_000
_LONGEST_TEXT = 1_000
# Brackets, tags, emphasis, TeX, and whatever an editor would turn into a link or an icon.
_MARKDOWN_SIGNS = re.compile(r"[\\`*_\[\]<>&#|~$@]|:(?=//)|(?<=www)\.|^[-+=]|(?<=^\d)[.)]")


class Style(Enum):
    PLAIN = auto()
    MARKDOWN = auto()
    TEX = auto()  # Markdown, with each formula in TeX on one line between two lines of $$


class Text(NamedTuple):
    """A paragraph that may open with a bold `title`. Backticks enclose inline .hyp."""

    text: str = ""
    title: str = ""


class Display(NamedTuple):
    """Formulas side by side."""

    formulas: tuple[Node, ...]
    conditions: tuple[Node, ...] = ()


Block: TypeAlias = Text | Display


def render(blocks: Iterable[Block], style: Style) -> str:
    return "\n\n".join(
        _text(block, style) if isinstance(block, Text) else _display(block, style)
        for block in blocks
    )


def one_line(display: Display, separator: str = ", ") -> str:
    formulas = separator.join(
        _TOO_LONG if is_unwieldy(f) else to_unicode(f) for f in display.formulas
    )
    conditions = ", ".join(map(to_unicode, display.conditions))
    return f"{formulas} for {conditions}".strip() if conditions else formulas


def _text(block: Text, style: Style) -> str:
    text = " ".join(block.text.split())
    if style is Style.PLAIN:
        return f"{block.title} {text}".strip()
    title = block.title and f"**{_escaped(block.title)}** "
    return (title + render_prose(text, _escaped, "`{}`".format)).strip()


def _escaped(text: str) -> str:
    return _MARKDOWN_SIGNS.sub(r"\\\g<0>", text)


def _display(block: Display, style: Style) -> str:
    if style is Style.TEX and not any(map(is_unwieldy, block.formulas)):
        tex = r", \qquad ".join(map(to_latex, block.formulas))
        if block.conditions:
            tex += rf" \quad \text{{for }} {conditions_to_latex(block.conditions)}"
        if len(tex) <= _LONGEST_TEX:
            return f"$$\n{' '.join(tex.split())}\n$$"
    lines = [abridged(line, _LONGEST_TEXT) for line in one_line(block, "\n").split("\n")]
    if style is Style.PLAIN:
        return "\n".join(f"    {line}" for line in lines)
    return "\n".join(["```text", *lines, "```"])

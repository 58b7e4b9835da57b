"""The proof of an outcome as plain text or Markdown."""

import re
import textwrap
from collections.abc import Callable

from hyperls.export.wording import render_prose, steps
from hyperls.records import Outcome
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node

_WIDTH = 96
_MARKUP = re.compile(r"[\\`*_{}\[\]()<>#+\-.!|~&$:@=]")
_UNBREAKABLE_SPACE = "\0"


def proof_text(outcome: Outcome) -> str:
    lines = []
    for step in steps(outcome):
        indent = "  " * step.depth
        text = render_prose(step.text, str, lambda c: f"`{c.replace(' ', _UNBREAKABLE_SPACE)}`")
        wrapped = textwrap.wrap(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
        lines += [indent + line.replace(_UNBREAKABLE_SPACE, " ") for line in wrapped]
        if step.formula:
            lines.append(f"{indent}    {to_hyp(step.formula)}")
    return "\n".join(lines)


def _code_block(formula: Node) -> str:
    return f"```hyp\n{to_hyp(formula)}\n```"


def proof_markdown(outcome: Outcome, display: Callable[[Node], str] = _code_block) -> str:
    """Nested steps are block quotes. `display` gives the Markdown of a displayed formula."""
    blocks = []
    for step in steps(outcome):
        parts = [prose_markdown(step.text), *([display(step.formula)] if step.formula else [])]
        blocks.append(textwrap.indent("\n\n".join(parts), "> " * step.depth, lambda _: True))
    return "\n\n".join(blocks)


def prose_markdown(text: str) -> str:
    """A message as Markdown in which nothing but the inline code is markup."""
    return render_prose(" ".join(text.split()), escape_markdown, "`{}`".format)


def escape_markdown(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)

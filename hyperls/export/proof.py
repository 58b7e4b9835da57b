"""The proof of an outcome as plain text."""

import textwrap

from hyperls.export.wording import render_prose, steps
from hyperls.records import Outcome
from hyperls.syntax.printer import to_hyp

_WIDTH = 96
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

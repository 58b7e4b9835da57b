"""Answers the last statement of a text, in this process."""

from dataclasses import replace

from hyperls.analysis.document import Document
from hyperls.solver.answer import answer


def ask(text, **changes):
    return answer(replace(Document(text).statements[-1].job, **changes))

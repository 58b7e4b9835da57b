"""A code action, and the place that it is asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from hyperls.analysis.document import Document, Statement
from hyperls.editor.asking import Ask
from hyperls.editor.edits import Edit
from hyperls.editor.subjects import Subject

QUICK_FIX = "quickfix"
REWRITE = "refactor.rewrite"


@dataclass(frozen=True)
class Site:
    document: Document
    statement: Statement
    subject: Subject | None


class Action(NamedTuple):
    """`build` raises Refusal if the action turns out not to apply, and may raise Pending."""

    title: str
    kind: str
    build: Callable[[Ask], list[Edit]]
    provisional_title: str = ""  # what it is called until its outcome is known

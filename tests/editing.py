"""For the tests of editor features: documents with a cursor, and mathematics with no workers."""

from functools import cache

from hyperls.analysis.answers import Answer
from hyperls.analysis.document import Document
from hyperls.analysis.results import Result, plain_answer
from hyperls.editor.actions.catalogue import actions
from hyperls.editor.edits import Refusal, applied
from hyperls.solver.answer import answer
from hyperls.syntax.tree import Span

CURSOR = "‸"

ask = cache(answer)


def marked(text):
    """The document without its cursor, and the offset of that."""
    return Document(text.replace(CURSOR, "")), text.index(CURSOR)


def known(statement):
    job = statement.job
    return Result(statement, Answer(ask(job)) if job else plain_answer(statement))


def offered(document, offset, ask=ask):
    """The text after each action that applies, by its title."""
    texts = {}
    for action in actions(document, Span(offset, offset), ask):
        try:
            texts[action.title] = applied(document, action.build(ask)).text
        except Refusal:
            continue
    return texts


def statuses(text):
    return [known(statement).outcome.status for statement in Document(text).statements]

"""The actions that may apply at a place. Whether one does is known once it is built."""

from hyperls.analysis.document import Document
from hyperls.editor.actions.action import Action, Site
from hyperls.editor.actions.equations import equation_actions
from hyperls.editor.actions.fixes import quick_fixes
from hyperls.editor.actions.identities import identity_actions
from hyperls.editor.actions.results import result_actions
from hyperls.editor.asking import Ask
from hyperls.editor.size import is_unwieldy
from hyperls.editor.subjects import statement_near, subject_near
from hyperls.syntax.tree import Span


def actions(document: Document, span: Span, ask: Ask) -> list[Action]:
    statement = statement_near(document, span)
    if statement is None:
        return []
    if statement.job and is_unwieldy(statement.job.formula):
        return []
    subject = None if statement.problem else subject_near(statement, span.start)
    site = Site(document, statement, subject)
    return [
        *quick_fixes(site, ask),
        *result_actions(site),
        *identity_actions(site),
        *equation_actions(site),
    ]

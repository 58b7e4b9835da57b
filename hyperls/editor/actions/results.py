"""The action that writes down the result of a question as claims.

ratio(binomial(n,k), k)
ratio(binomial(n,k), k) = (n - k)/(k + 1)    # inserted
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hyperls.editor.actions.action import REWRITE, Action, Site
from hyperls.editor.actions.equations import insert_equation
from hyperls.editor.actions.identities import insert_equal_form
from hyperls.editor.actions.writing import claim, insert_proved, solved, unused_name
from hyperls.editor.asking import Ask
from hyperls.editor.edits import Edit, Refusal
from hyperls.editor.subjects import Subject, subject_of
from hyperls.syntax.binding import as_range
from hyperls.syntax.build import call
from hyperls.syntax.statements import Kind
from hyperls.syntax.tree import Call, Node, is_call

# The commands that give an equation of a sum or an integral, each with the head of that.
_EQUATION_OF = {
    **dict.fromkeys(("sumrecursion", "Sumrecursion", "qsumrecursion", "sumdiffeq"), "sum"),
    **dict.fromkeys(("intrecursion", "intdiffeq"), "int"),
}


def result_actions(site: Site) -> Iterator[Action]:
    statement = site.statement
    formula = statement.parsed.formula
    if statement.kind != Kind.QUESTION or statement.job is None or formula is None:
        return
    if site.subject and site.subject.parts and site.subject.written == formula:
        return  # its result is its closed form
    question = Subject(formula, statement.parsed.conditions, statement.job)
    yield Action("Insert result", f"{REWRITE}.result", partial(_insert_result, site, question))


def _insert_result(site: Site, question: Subject, ask: Ask) -> list[Edit]:
    result, found = solved(question.job, ask)
    if not is_call(result, "="):
        return insert_equal_form(site, question, question.job, ask)
    if is_call(question.written, "SimpleDE", *_EQUATION_OF):
        return _insert_with_definition(site, question, ask)
    return insert_proved(site, ask, [claim(result, (*question.conditions, *found))])


def _insert_with_definition(site: Site, question: Subject, ask: Ask) -> list[Edit]:
    """The S of `sumrecursion(F, k, S(n))` means nothing outside the command until it is defined."""
    written, resolved = question.written, question.job.formula
    assert isinstance(written, Call) and isinstance(resolved, Call)
    if written.head == "SimpleDE":
        target = call(unused_name(site, "P", "Q", "R"), resolved.args[1])
        function: Node | None = written.args[0]
        again = call(resolved.head, *resolved.args[:2], target.head)
    else:
        *others, unknown = resolved.args
        arguments = unknown.args if isinstance(unknown, Call) else ()
        target = Call(unused_name(site, "S", "T", "U"), arguments)
        bounds = written.args[-2] if as_range(written.args[-2]) else ask(question.job).bounds
        function = bounds and call(_EQUATION_OF[written.head], written.args[0], bounds)
        again = call(resolved.head, *others, target)
    subject = subject_of(site.statement, function) if function else None
    if subject is None or not target.args:
        raise Refusal("Give the command bounds, such as `k=0..n`.")
    return insert_equation(site, subject, target, replace(question.job, formula=again), ask)

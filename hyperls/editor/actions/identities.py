"""Actions that insert one claim: another form of the subject, or its certificate.

sum(binomial(n,k), k=0..n)
sum(binomial(n,k), k=0..n) = 2^n    # inserted
"""

from collections.abc import Iterator
from functools import partial

from hyperls.editor.actions.action import REWRITE, Action, Site
from hyperls.editor.actions.writing import claim, insert_proved, solved
from hyperls.editor.asking import Ask
from hyperls.editor.edits import Edit, Refusal
from hyperls.editor.subjects import Subject
from hyperls.records import Job
from hyperls.syntax.build import call


def identity_actions(site: Site) -> Iterator[Action]:
    subject = site.subject
    if subject is None:
        return

    def other_form(title: str, kind: str, question: Job) -> Action:
        build = partial(insert_equal_form, site, subject, question)
        return Action(f"Insert {title}", f"{REWRITE}.{kind}", build)

    if subject.parts:
        yield other_form("closed form", "closedForm", subject.job)
    if not subject.is_series_notation and (subject.parts or subject.variable):
        yield other_form("hypergeometric form", "hypergeometric", subject.hypergeometric_form())
    if subject.variable:
        series = subject.question("FPS", subject.job.formula, subject.variable)
        yield other_form("power series", "powerSeries", series)
    if subject.parts and subject.indices:
        build = partial(_insert_certificate, site, subject)
        yield Action("Insert certificate", f"{REWRITE}.certificate", build)


def insert_equal_form(site: Site, subject: Subject, question: Job, ask: Ask) -> list[Edit]:
    form, found = solved(question, ask)
    if form in (subject.written, subject.job.formula):
        raise Refusal("It has that form already.")
    equation = call("=", subject.written, form)
    return insert_proved(site, ask, [claim(equation, (*subject.conditions, *found))])


def _insert_certificate(site: Site, subject: Subject, ask: Ask) -> list[Edit]:
    head = "intcertificate" if subject.is_integral else "certificate"
    equation, found = solved(subject.command(head, subject.indices[0]), ask)
    return insert_proved(site, ask, [claim(equation, (*subject.conditions, *found))])

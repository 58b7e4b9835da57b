"""Actions that give the subject a name, and insert its recurrence or differential equation.

sum(binomial(n,k), k=0..n)
S(n) := sum(binomial(n,k), k=0..n)    # inserted, with the next two lines
S(n+1) - 2*S(n) = 0
S(0) = 1
"""

from collections.abc import Iterator
from functools import partial

from hyperls.editor.actions.action import REWRITE, Action, Site
from hyperls.editor.actions.writing import claim, insert_proved, solved, unused_name
from hyperls.editor.asking import Ask
from hyperls.editor.edits import Edit, Refusal
from hyperls.editor.subjects import Subject, free_of, lower_bound
from hyperls.records import Job
from hyperls.syntax.binding import substitute
from hyperls.syntax.build import ZERO, add, call, rational_value
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call

_MOST_INITIAL_VALUES = 30


def equation_actions(site: Site) -> Iterator[Action]:
    subject = site.subject
    if subject and subject.parts and subject.indices:
        build = partial(_insert_recurrence, site, subject)
        yield Action("Insert recurrence", f"{REWRITE}.recurrence", build)
    if subject and subject.variable:
        build = partial(_insert_differential_equation, site, subject, subject.variable)
        yield Action("Insert differential equation", f"{REWRITE}.differentialEquation", build)


def insert_equation(
    site: Site, subject: Subject, target: Call, question: Job, ask: Ask
) -> list[Edit]:
    """Define `target` as the subject, and claim the equation in it that `question` asks for."""
    equation, found = solved(question, ask)
    lines = [
        f"{to_hyp(target)} := {to_hyp(subject.written)}",
        claim(equation, (*subject.conditions, *found)),
    ]
    values = []
    if subject.indices and target.args[0] == Name(subject.indices[0]):
        needed = _initial_indices(subject, calls(equation, target.head), equation, found)
        values = list(_initial_values(subject, target, needed, ask))
    return insert_proved(site, ask, lines, values)


def _insert_recurrence(site: Site, subject: Subject, ask: Ask) -> list[Edit]:
    name = unused_name(site, "S", "T", "U")
    target = call(name, subject.indices[0])
    return insert_equation(site, subject, target, subject.recurrence(name), ask)


def _insert_differential_equation(
    site: Site, subject: Subject, variable: str, ask: Ask
) -> list[Edit]:
    target = call(unused_name(site, "P", "Q", "R"), variable)
    if subject.parts and not subject.is_series_notation:
        question = subject.command("intdiffeq" if subject.is_integral else "sumdiffeq", target)
    else:
        question = subject.question("SimpleDE", subject.job.formula, variable, target.head)
    return insert_equation(site, subject, target, question, ask)


def _initial_indices(
    subject: Subject, uses: list[Call], equation: Node, found: tuple[Node, ...]
) -> range:
    """Up to the last value that the recurrence does not determine."""
    index = subject.indices[0]
    shifts = {use: shift for use in uses if (shift := _offset(use.args[0], index)) is not None}
    if not shifts:
        return range(0)
    leading = max(shifts, key=shifts.__getitem__)
    # The coefficients come factored, so each integer root of the leading one shows as n - c.
    roots = [
        -offset
        for product in calls(equation, "*")
        if leading in product.args
        for factor in product.args
        if (offset := _offset(factor.args[0] if is_call(factor, "^") else factor, index))
        is not None
    ]
    first = subject.first_index
    start = max(first, lower_bound(index, found), *(root + 1 for root in roots))
    return range(first, start + shifts[leading])[:_MOST_INITIAL_VALUES]


def _offset(node: Node, index: str) -> int | None:
    """The integer c of `index + c`."""
    terms = node.args if is_call(node, "+") else (node,)
    if terms.count(Name(index)) != 1:
        return None
    offset = rational_value(add(*(substitute(term, {index: ZERO}) for term in terms)))
    return offset.numerator if offset is not None and offset.denominator == 1 else None


def _initial_values(subject: Subject, target: Call, needed: range, ask: Ask) -> Iterator[str]:
    conditions = free_of(subject.indices[0], subject.conditions)
    for index in needed:
        try:
            values, found = solved(subject.values(index, index), ask)
        except Refusal:
            continue  # the sum has a pole here
        assert is_call(values, "list")
        equation = call("=", call(target.head, index, *target.args[1:]), values.args[0])
        yield claim(equation, (*conditions, *found))

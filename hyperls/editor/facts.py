"""What a hover tells of a sum or an integral."""

from collections.abc import Callable

from hyperls.editor.asking import Ask, Pending
from hyperls.editor.markup import Block, Display, Text
from hyperls.editor.size import is_unwieldy
from hyperls.editor.subjects import Subject
from hyperls.records import Outcome, Status, conditions_of
from hyperls.syntax.binding import all_names, free_names, fresh_name
from hyperls.syntax.build import add, call
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Node, is_call

STILL_WORKING = Text("Still working; hover again for more.")

_VALUE_COUNT = 6
_VALUES_WIDTH = 200


def facts(subject: Subject, ask: Ask) -> list[Block]:
    """Those that are known by now."""
    sections: list[Callable[[Subject, Ask], list[Block]]] = [_ratios, _values, _series_form, _value]
    found: dict[object, list[Block]] = {}
    for section in sections:  # the quick questions are asked first
        try:
            found[section] = section(subject, ask)
        except Pending:
            continue
    blocks = [b for section in (_value, *sections[:-1]) for b in found.get(section, ())]
    return [*blocks, *_names(subject), *[STILL_WORKING] * (len(found) < len(sections))]


def _value(subject: Subject, ask: Ask) -> list[Block]:
    """The closed form, or else why there is none and the recurrence."""
    outcome = ask(subject.job)
    if outcome.result:
        title = "Closed form" if outcome.status == Status.SOLVED else "Unverified closed form"
        equation = call("=", subject.written, outcome.result)
        return [Text(title=title), Display((equation,), _all_conditions(subject, outcome))]
    blocks: list[Block] = [Text(outcome.message, f"{outcome.status.capitalize()}.")]
    if subject.indices and outcome.status in (Status.IMPOSSIBLE, Status.UNSOLVED):
        name = fresh_name(all_names(subject.job.formula), "S", "T")
        try:
            recurrence = ask(subject.recurrence(name))
        except Pending:
            return [*blocks, STILL_WORKING]
        if equation_found := _proved_result(recurrence):
            conditions = _all_conditions(subject, recurrence)
            blocks += [Text(title="Recurrence"), Display((equation_found,), conditions)]
    return blocks


def _ratios(subject: Subject, ask: Ask) -> list[Block]:
    assert subject.parts
    term, bounds = subject.parts
    shifted = [name for name in subject.indices[:1] if name in free_names(term)]
    variables = [*shifted, bounds.variable]
    head = fresh_name(all_names(term), "F", "G")
    plain = call(head, *variables)

    def quotient(name: str) -> tuple[Node, Outcome]:
        if subject.is_integral and name == bounds.variable:
            above, command = call("diff", plain, name), "logdiff"
        else:
            above, command = call(head, *(add(v, int(v == name)) for v in variables)), "ratio"
        return call("/", above, plain), ask(subject.question(command, term, name))

    quotients = [quotient(name) for name in reversed(variables)]
    shown = [call("=", left, right) for left, o in quotients if (right := _proved_result(o))]
    title = "Ratios of the integrand" if subject.is_integral else "Term ratios"
    limits = conditions_of(outcome for _, outcome in quotients)
    blocks: list[Block] = [Text(title=title), Display(tuple(shown), limits)] if shown else []
    if not _proved_result(main := quotients[0][1]):
        blocks.append(Text(main.message, f"No ratio in {bounds.variable}."))
    return blocks


def _values(subject: Subject, ask: Ask) -> list[Block]:
    if not subject.indices:
        return []
    first = subject.first_index
    for start in (first, first + 1):  # many a sum has a pole at its very first index
        values = _proved_result(ask(subject.values(start, start + _VALUE_COUNT - 1)))
        if is_call(values, "list") and not is_unwieldy(values):
            listed = abridged(", ".join(map(to_hyp, values.args)), _VALUES_WIDTH)
            return [Text(f"from `{subject.indices[0]} = {start}`: `{listed}`", "First values")]
    return []


def _series_form(subject: Subject, ask: Ask) -> list[Block]:
    if subject.is_series_notation:
        return []
    outcome = ask(subject.hypergeometric_form())
    form = _proved_result(outcome)
    if form is None or not all_names(form) & {"hypergeom", "qhypergeom"}:
        return []
    return [Text(title="Hypergeometric form"), Display((form,), _all_conditions(subject, outcome))]


def _names(subject: Subject) -> list[Block]:
    groups = (("Indices (integers)", subject.indices), ("Parameters (generic)", subject.parameters))
    sentences = [f"{title}: `{', '.join(names)}`." for title, names in groups if names]
    return [Text(" ".join(sentences))] if sentences else []


def _proved_result(outcome: Outcome) -> Node | None:
    return outcome.result if outcome.status == Status.SOLVED else None


def _all_conditions(subject: Subject, outcome: Outcome) -> tuple[Node, ...]:
    return (*subject.job.conditions, *outcome.conditions)

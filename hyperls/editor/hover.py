"""The hover: the name, the sum and the statement under the cursor."""

from typing import NamedTuple

from hyperls.analysis.document import Document, Statement
from hyperls.analysis.scope import Formula, Function
from hyperls.editor.asking import Ask, Pending
from hyperls.editor.facts import STILL_WORKING, facts
from hyperls.editor.hints import counterexample
from hyperls.editor.markup import Block, Display, Text, one_line
from hyperls.editor.names import Occurrence, Sort, occurrence_at
from hyperls.editor.subjects import sum_at
from hyperls.records import Outcome, Status
from hyperls.syntax.build import add, call
from hyperls.syntax.table import CONSTANT_DOCS, FUNCTIONS
from hyperls.syntax.tree import Span

_MOST_STEPS = 10
_CONCLUDING_STEPS = 2


class Hover(NamedTuple):
    span: Span
    blocks: list[Block]


def hover(document: Document, offset: int, ask: Ask) -> Hover | None:
    statement = document.statement_at(offset)
    if statement is None:
        return None
    name = occurrence_at(document, offset)
    subject = sum_at(statement, offset)
    about_name = _about_name(statement, name) if name else []
    about_sum = facts(subject, ask) if subject else []
    verdict, proof = _about_statement(statement, ask)
    if subject and subject.job == statement.job:
        verdict = proof = []  # the facts begin with its result
    if name and subject and name.symbol.name in ("sum", "int"):
        about_name = []
    blocks = [*about_name, *verdict, *about_sum, *proof]
    if STILL_WORKING in blocks:
        blocks = [*(block for block in blocks if block != STILL_WORKING), STILL_WORKING]
    spans = (name and about_name and name.span, subject.written.span if subject else None)
    span = next((s for s in spans if s and s.start <= offset <= s.end), statement.span)
    return Hover(span, blocks) if blocks else None


def _about_name(statement: Statement, occurrence: Occurrence) -> list[Block]:
    name, sort, _ = occurrence.symbol
    if sort is Sort.BUILT_IN:
        return [Text(f"`{FUNCTIONS[name].signature}` {FUNCTIONS[name].doc}")]
    if sort is Sort.CONSTANT:
        return [Text(f"`{name}` {CONSTANT_DOCS[name]}")]
    if sort not in (Sort.FORMULA, Sort.FUNCTION):
        return []
    parsed, meaning = statement.parsed, statement.scope.meaning(name)
    if occurrence.defines and parsed.target and parsed.formula:
        return [Display((call("=", parsed.target, parsed.formula),))]
    if isinstance(meaning, Formula):
        return [Display((call("=", name, meaning.body.tree),))]
    if isinstance(meaning, Function):
        equations = [call("=", call(name, i), value) for i, value in sorted(meaning.values.items())]
        if meaning.body:
            target = call(name, *(add(p, meaning.shift) for p in meaning.parameters))
            equations.append(call("=", target, meaning.body.tree))
        return [Display(tuple(equations))]
    return []


def _about_statement(statement: Statement, ask: Ask) -> tuple[list[Block], list[Block]]:
    """The verdict on a claim or question, and an outline of its proof."""
    if statement.job is None:
        return [], []
    try:
        outcome = ask(statement.job)
    except Pending:
        return [STILL_WORKING], []
    return _verdict(outcome), _proof(outcome)


def _verdict(outcome: Outcome) -> list[Block]:
    title = outcome.status.capitalize()
    shown = outcome.result or outcome.offer
    if outcome.counterexample:
        title += f" at {one_line(counterexample(outcome))}"
    elif outcome.conditions and not shown:
        title += f" {one_line(Display((), outcome.conditions))}"
    if outcome.status == Status.REFUTED and outcome.sides:
        text = "The left and right sides differ:"
        return [Text(text, f"{title}."), Display((call("<>", *outcome.sides),))]
    verdict = Text(outcome.message, f"{title}.")
    return [verdict, Display((shown,), outcome.conditions)] if shown else [verdict]


def _proof(outcome: Outcome) -> list[Block]:
    """Its main steps, or only its conclusion if they are many."""
    steps, title = [step for step in outcome.proof if step.depth == 0], "Proof."
    if len(steps) > _MOST_STEPS:
        steps, title = steps[-_CONCLUDING_STEPS:], "The proof ends:"
    blocks: list[Block] = []
    for step in steps:
        blocks.append(Text(step.text, "" if blocks else title))
        if step.formula:
            blocks.append(Display((step.formula,)))
    if len(steps) < len(outcome.proof):
        blocks.append(Text("The whole proof is under Show Proof, or `hyperls explain`."))
    return blocks

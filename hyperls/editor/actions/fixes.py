"""Quick fixes: the only actions that change what the user wrote.

sum((-1)^k*binomial(n,k), k=0..n) = 0
sum((-1)^k*binomial(n,k), k=0..n) = 0 for n >= 1    # after the fix
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from hyperls.editor.actions.action import QUICK_FIX, Action, Site
from hyperls.editor.actions.writing import objection_to
from hyperls.editor.asking import Ask, Pending
from hyperls.editor.edits import Edit, Refusal, applied, insertion, line_end, line_span
from hyperls.records import Job, Repair, Status
from hyperls.syntax.lexer import COMMENT, tokenize
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.problems import Fix, abridged
from hyperls.syntax.statements import Kind
from hyperls.syntax.tree import Span, is_call

_TITLE_WIDTH = 60


def quick_fixes(site: Site, ask: Ask) -> Iterator[Action]:
    statement = site.statement
    if statement.problem:
        for fix in statement.problem.fixes:
            yield Action(fix.title, QUICK_FIX, partial(_mend_text, fix))
    elif statement.job and statement.kind == Kind.CLAIM:
        with suppress(Pending):
            yield from _claim_fixes(site, statement.job, ask)


def _claim_fixes(site: Site, job: Job, ask: Ask) -> Iterator[Action]:
    outcome = ask(job)
    if outcome.status == Status.PROVED and outcome.conditions:
        found = Repair(outcome.conditions)
        yield Action(_title(found), QUICK_FIX, partial(_mend_claim, site, found))
    if outcome.status != Status.REFUTED:
        return
    for name, changes_side in (
        ("Add the missing condition", False),
        ("Correct the right side", True),
    ):
        find = partial(_repair, job, changes_side)
        try:
            title = _title(find(ask))
        except Pending:
            title = name
        except Refusal:
            continue
        yield Action(title, QUICK_FIX, partial(_find_and_mend, site, find), name)


def _repair(job: Job, changes_side: bool, ask: Ask) -> Repair:
    for repair in ask(replace(job, wants_repairs=True)).repairs:
        if (repair.right_side is not None) == changes_side:
            return repair
    raise Refusal("No such repair could be proved.")


def _find_and_mend(site: Site, find: Callable[[Ask], Repair], ask: Ask) -> list[Edit]:
    return _mend_claim(site, find(ask), ask)


def _title(repair: Repair) -> str:
    conditions = f"for {conditions_to_hyp(repair.conditions)}" if repair.conditions else ""
    if repair.right_side is None:
        return f"Add {abridged(conditions, _TITLE_WIDTH)}"
    right_side = abridged(to_hyp(repair.right_side), _TITLE_WIDTH)
    return f"Change the right side to {right_side} {abridged(conditions, _TITLE_WIDTH)}".strip()


def _mend_text(fix: Fix, _: Ask) -> list[Edit]:
    return [Edit(fix.span, fix.text)]


def _mend_claim(site: Site, repair: Repair, ask: Ask) -> list[Edit]:
    parsed = site.statement.parsed
    edits = []
    if repair.right_side is not None:
        if not (is_call(parsed.formula, "=") and (span := parsed.formula.args[1].span)):
            raise Refusal("The right side is not written in this statement.")
        edits += _replacement(site, span, to_hyp(repair.right_side))
    if repair.conditions:
        joint = ", " if parsed.conditions else " for "
        edits.append(insertion(parsed.span.end, joint + conditions_to_hyp(repair.conditions)))
    statements = applied(site.document, edits).statements
    if len(statements) != len(site.document.statements):
        raise Refusal("The mended claim would run into its neighbours.")
    if objection := objection_to(statements[site.document.statements.index(site.statement)], ask):
        raise Refusal(objection)
    return edits


def _replacement(site: Site, span: Span, text: str) -> list[Edit]:
    """The comments within the replaced text move to lines of their own above the statement."""
    document = site.document
    tokens = tokenize(document.source(span))
    comments = "".join(t.value + line_end(document) for t in tokens if t.kind == COMMENT)
    above = line_span(document, site.statement.span.start).start
    return [insertion(above, comments), Edit(span, text)] if comments else [Edit(span, text)]

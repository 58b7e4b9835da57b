"""What is said about an outcome, in whatever format."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from hyperls.records import Outcome, Status, Step
from hyperls.syntax.lexer import GREEK
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.problems import TextError
from hyperls.syntax.table import COMMANDS
from hyperls.syntax.tree import Node, is_call

_CODE = re.compile(r"`([^`]+)`")


class Finding(NamedTuple):
    """A line under a statement: a label, a formula if any, and the conditions of that."""

    label: str
    formula: Node | None
    conditions: tuple[Node, ...] = ()

    @property
    def text(self) -> str:
        parts = [to_hyp(self.formula)] if self.formula else []
        if self.conditions:
            parts.append(f"for {conditions_to_hyp(self.conditions)}")
        return " ".join(parts)


def findings(outcome: Outcome) -> Iterator[Finding]:
    if outcome.result:
        yield Finding("result", outcome.result, outcome.conditions)
    elif outcome.conditions:
        yield Finding("holds", None, outcome.conditions)
    if outcome.offer:
        yield Finding("instead", outcome.offer)
    for repair in outcome.repairs:
        label = "true with the right side" if repair.right_side else "true"
        yield Finding(label, repair.right_side, repair.conditions)


def steps(outcome: Outcome) -> tuple[Step, ...]:
    """The proof; where there is none, the message has to do."""
    if outcome.proof or outcome.status == Status.DEFINED:
        return outcome.proof
    return (Step(outcome.message),) if outcome.message else ()


def render_prose(text: str, plain: Callable[[str], str], code: Callable[[str], str]) -> str:
    """Apply `code` to what backticks enclose, and `plain` to the rest."""
    parts = _CODE.split(text)
    return "".join(
        code(part) if position % 2 else plain(part) for position, part in enumerate(parts)
    )


def as_formula(code: str) -> Node | None:
    """The tree of an inline formula. A lone word, such as the name of a command, is none."""
    if code.isalpha() and len(code) > 1 and code not in GREEK:
        return None
    try:
        return parse_formula(code)
    except TextError:
        return None


def stands_alone(question: Node) -> bool:
    """Whether the result is no value of the question, as for a command or an equation to solve."""
    return is_call(question, "=", "set", *COMMANDS)

"""What goes to a worker and what comes back. Both are free of positions, so they can be cached."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from hyperls.errors import Obstacle
from hyperls.syntax.roles import open_calls
from hyperls.syntax.tree import Call, Node, is_call


class Status(StrEnum):
    DEFINED = "defined"
    PROVED = "proved"
    REFUTED = "refuted"
    UNPROVED = "unproved"
    SOLVED = "solved"
    UNVERIFIED = "unverified"
    IMPOSSIBLE = "impossible"
    UNSOLVED = "unsolved"
    UNDEFINED = "undefined"
    ERROR = "error"


@dataclass(frozen=True)
class Sequence:
    """A sequence of the document: name(variable + shift) := step, past its initial values.

    An initial value takes precedence over the step. Below the least one there is no value.
    """

    name: str
    variable: str
    shift: int
    step: Node
    initial: tuple[tuple[int, Node], ...]


@dataclass(frozen=True)
class Job:
    """One claim or question, with its definitions written out.

    `conditions` holds the assumptions that concern it, then its own `for` conditions.
    `sequences` holds those that it calls, directly or through one another.
    """

    formula: Node
    conditions: tuple[Node, ...] = ()
    sequences: tuple[Sequence, ...] = ()
    wants_proof: bool = True  # writing a proof out can take as long as finding it
    wants_repairs: bool = False  # they take time, which a refutation should not wait for

    @property
    def unknown_functions(self) -> list[Call]:
        defined = {sequence.name for sequence in self.sequences}
        return [call for call in open_calls(self.formula) if call.head not in defined]

    @property
    def is_claim(self) -> bool:
        """An equation in an unknown function is a question instead."""
        return is_call(self.formula, "=") and not self.unknown_functions


@dataclass(frozen=True)
class Step:
    """A sentence of a proof, and the formula displayed after it. Backticks enclose inline .hyp."""

    text: str
    formula: Node | None = None
    depth: int = 0


@dataclass(frozen=True)
class Repair:
    """A proved way to mend a claim: conditions to add, or a new right-hand side, or both."""

    conditions: tuple[Node, ...] = ()
    right_side: Node | None = None


@dataclass(frozen=True)
class Outcome:
    status: Status
    message: str = ""  # one or two plain sentences; backticks enclose inline .hyp
    result: Node | None = None
    conditions: tuple[Node, ...] = ()  # found, beyond those of the job
    counterexample: tuple[tuple[str, Node], ...] = ()
    sides: tuple[Node, Node] | None = None  # both values at the counterexample
    proof: tuple[Step, ...] = ()
    culprit: Node | None = None  # the narrowest subformula to underline
    repairs: tuple[Repair, ...] = ()
    offer: Node | None = None  # shown in place of a result: a recurrence or a simpler sum
    figure: str | None = None  # a plot, as SVG
    bounds: Node | None = None  # the `k=a..b` that a command with natural bounds used


def conditions_of(outcomes: Iterable[Outcome]) -> tuple[Node, ...]:
    """What a result rests on that is made of all these."""
    return tuple(dict.fromkeys(c for outcome in outcomes for c in outcome.conditions))


def culprit_of(obstacle: Obstacle) -> Node | None:
    return obstacle.culprit if isinstance(obstacle.culprit, Node) else None


def indented(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(replace(step, depth=step.depth + 1) for step in steps)

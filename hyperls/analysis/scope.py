"""What the names of a document mean at one statement."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from hyperls.syntax.binding import free_names
from hyperls.syntax.roles import open_calls
from hyperls.syntax.tree import Node


@dataclass(frozen=True, eq=False)
class Body:
    """A right-hand side with the earlier definitions written out."""

    tree: Node

    @cached_property
    def open_functions(self) -> frozenset[str]:
        """The sequences and undefined functions that it calls; they are looked up at each use."""
        return frozenset(call.head for call in open_calls(self.tree))


@dataclass(frozen=True, eq=False)
class Formula:
    """F := body"""

    body: Body


@dataclass(frozen=True, eq=False)
class Function:
    """f(parameters) := body or f(n + shift) := body, and the values given as f(0) := value.

    `renewed` holds the indices given, with None for the body, since a part was first given twice.
    """

    parameters: tuple[str, ...] = ()
    body: Body | None = None
    shift: int = 0
    order: int = 0
    is_recursive: bool = False
    values: dict[int, Node] = field(default_factory=dict)
    renewed: frozenset[int | None] = frozenset()

    @property
    def is_inlined(self) -> bool:
        """Whether calls are written out, as opposed to going to the solver as a sequence."""
        if self.body is None or self.is_recursive:
            return False
        return not (self.values and (self.shift or self.body.open_functions))

    @cached_property
    def constants(self) -> set[str]:
        """The names in it that are no arguments, so that a call does not show them."""
        in_body = free_names(self.body.tree) - set(self.parameters) if self.body else set()
        return in_body | free_names(*self.values.values())


@dataclass(frozen=True, eq=False)
class Broken:
    """A definition with an error."""

    is_function: bool


@dataclass(frozen=True, eq=False)
class Assumed:
    """A free name, and the assumptions that mention it."""

    conditions: tuple[Node, ...]


Meaning: TypeAlias = Formula | Function | Broken | Assumed
Lookup: TypeAlias = Callable[[str], Meaning | None]


def is_function(meaning: Meaning | None) -> bool:
    return meaning.is_function if isinstance(meaning, Broken) else isinstance(meaning, Function)


def assumption_key(name: str) -> str:
    """Assumptions are kept beside definitions, under a key that no name can be."""
    return f"assume {name}"


class History:
    """Every meaning that each name takes in a document, by the position of its statement."""

    def __init__(self) -> None:
        self.current: dict[str, Meaning | None] = {}
        self._positions: dict[str, list[int]] = {}
        self._meanings: dict[str, list[Meaning | None]] = {}

    def record(self, position: int, name: str, meaning: Meaning | None) -> None:
        self.current[name] = meaning
        self._positions.setdefault(name, []).append(position)
        self._meanings.setdefault(name, []).append(meaning)

    def before(self, position: int, name: str) -> tuple[int, Meaning] | None:
        """The meaning that `name` has for the statement at `position`, and where it got it."""
        found = bisect_left(self._positions.get(name, ()), position) - 1
        meaning = self._meanings[name][found] if found >= 0 else None
        return None if meaning is None else (self._positions[name][found], meaning)

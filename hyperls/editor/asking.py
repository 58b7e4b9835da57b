"""How a feature gets at mathematics: it asks for the outcome of a job, and never waits.

A feature is a plain function. Its caller starts the jobs that it asked for in vain, and calls it
again when they are done.
"""

from collections.abc import Callable
from typing import TypeAlias

from hyperls.analysis.document import Statement
from hyperls.analysis.results import Result
from hyperls.records import Job, Outcome

Ask: TypeAlias = Callable[[Job], Outcome]
"""Raises Pending."""

Known: TypeAlias = Callable[[Statement], Result | None]
"""The result of a statement, or None while it is being checked."""


class Pending(Exception):
    """The outcome is not known yet."""

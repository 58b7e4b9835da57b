"""The sum, integral or function that the cursor is on, and the questions to ask about it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from hyperls.analysis.document import Document, Statement
from hyperls.editor.size import is_unwieldy
from hyperls.records import Job
from hyperls.syntax import build
from hyperls.syntax.binding import (
    Range,
    all_names,
    bound_range,
    conjuncts,
    free_names,
    fresh_name,
    indices,
)
from hyperls.syntax.build import INFINITY, ZERO, call
from hyperls.syntax.problems import TextError
from hyperls.syntax.table import COMMANDS, FUNCTIONS
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, Span, is_call, walk

_TERM_OF_SERIES = {"hypergeom": "hyperterm", "qhypergeom": "qphihyperterm"}
_MOST_CANDIDATES = 20
_USUAL_VARIABLES = ("x", "z", "t", "y")


@dataclass(frozen=True)
class Subject:
    written: Node
    conditions: tuple[Node, ...]  # those of its statement that concern it, as written
    job: Job  # the question for its closed form

    @property
    def is_integral(self) -> bool:
        return is_call(self.job.formula, "int")

    @property
    def is_series_notation(self) -> bool:
        return is_call(self.job.formula, *_TERM_OF_SERIES)

    @cached_property
    def parts(self) -> tuple[Node, Range] | None:
        """The term and range of a sum, an integral or a `hypergeom`."""
        formula = self.job.formula
        if is_call(formula, *_TERM_OF_SERIES):
            k = fresh_name(all_names(formula), "k", "j")
            return call(_TERM_OF_SERIES[formula.head], *formula.args, k), Range(k, ZERO, INFINITY)
        if is_call(formula, "sum", "int") and (bounds := bound_range(formula)):
            return formula.args[0], bounds
        return None

    @cached_property
    def indices(self) -> list[str]:
        """The first is the one in which to recur."""
        found = indices(self.job.formula, self.job.conditions).keys() & free_names(self.job.formula)
        return sorted(found, key=lambda name: (name != "n", name))

    @cached_property
    def parameters(self) -> list[str]:
        return sorted(free_names(self.job.formula).difference(self.indices))

    @property
    def variable(self) -> str | None:
        """The parameter that it is plainly a function of."""
        return next((name for name in _USUAL_VARIABLES if name in self.parameters), None)

    def question(self, head: str, *args: build.Operand) -> Job:
        return replace(self.job, formula=call(head, *args))

    def command(self, head: str, last: build.Operand) -> Job:
        """The question `head(F, k=a..b, last)`."""
        assert self.parts
        term, (variable, low, high) = self.parts
        return self.question(head, term, call("=", variable, call("..", low, high)), last)

    def recurrence(self, name: str) -> Job:
        head = "intrecursion" if self.is_integral else "sumrecursion"
        return self.command(head, call(name, self.indices[0]))

    def hypergeometric_form(self) -> Job:
        return self.question("convert", self.job.formula, "hypergeom")

    def values(self, first: int, last: int) -> Job:
        index = self.indices[0]
        formula = build.over("seq", self.job.formula, index, first, last)
        return Job(formula, free_of(index, self.job.conditions), self.job.sequences)

    @property
    def first_index(self) -> int:
        least = indices(self.job.formula, self.job.conditions)[self.indices[0]]
        return max(least or 0, lower_bound(self.indices[0], self.job.conditions))


def free_of(name: str, conditions: tuple[Node, ...]) -> tuple[Node, ...]:
    return tuple(part for part in conjuncts(conditions) if name not in free_names(part))


def lower_bound(index: str, conditions: tuple[Node, ...]) -> int:
    """The least integer from 0 on that the conditions of the form `n >= 2` or `1 < n` allow."""
    least = 0
    for condition in conjuncts(conditions):
        if is_call(condition, ">=", ">", "<=", "<"):
            above, below = condition.args if ">" in condition.head else condition.args[::-1]
            bound = build.rational_value(below)
            if above == Name(index) and bound is not None:
                least = max(least, -(-bound // 1) if "=" in condition.head else bound // 1 + 1)
    return least


def statement_near(document: Document, span: Span) -> Statement | None:
    """The one at the start of the selection, else the first within it, else one on its line."""
    if found := document.statement_at(span.start):
        return found
    line = document.line_of(span.start)
    selected = (s for s in document.statements if span.start <= s.span.start <= span.end)
    on_line = (s for s in document.statements if s.line <= line <= document.line_of(s.span.end))
    return next(selected, None) or next(on_line, None)


def subject_of(statement: Statement, written: Node) -> Subject | None:
    """A formula read in the scope of the statement, unless it is faulty or huge."""
    try:
        resolved = statement.scope.builder().expander.expand(written)
        if is_unwieldy(resolved):
            return None
        names = free_names(resolved)
        conditions = tuple(c for c in statement.parsed.conditions if names & free_names(c))
        return Subject(written, conditions, statement.scope.job(written, conditions))
    except TextError:
        return None


def sum_at(statement: Statement, offset: int) -> Subject | None:
    """The innermost sum or integral around the offset, be it written out or named."""
    around = [node for node in _candidates(statement) if _holds(node, offset)]
    target, formula = statement.parsed.target, statement.parsed.formula
    if target and formula and _holds(target, offset):
        around = [formula]
    return _first_sum(statement, around[::-1])


def subject_near(statement: Statement, offset: int) -> Subject | None:
    """The sum at the offset, or else the statement's first, or else the formula at the offset."""
    found = sum_at(statement, offset) or _first_sum(statement, list(_candidates(statement)))
    formula = statement.parsed.formula
    if found or formula is None:
        return found
    if is_call(formula, "="):
        left, right = formula.args
        formula = right if right.span and offset >= right.span.start else left
    is_function = not is_call(formula, *COMMANDS, *RELATIONS, "list", "set")
    return subject_of(statement, formula) if is_function else None


def _candidates(statement: Statement) -> Iterator[Node]:
    for node in walk(statement.parsed.formula or ZERO):
        if isinstance(node, Name):
            if statement.scope.meaning(node.name):
                yield node
        elif isinstance(node, Call):
            is_own = node.head not in FUNCTIONS and statement.scope.meaning(node.head)
            if is_own or node.head in ("sum", "int", *_TERM_OF_SERIES):
                yield node


def _first_sum(statement: Statement, candidates: list[Node]) -> Subject | None:
    subjects = (subject_of(statement, node) for node in candidates[:_MOST_CANDIDATES])
    return next((subject for subject in subjects if subject and subject.parts), None)


def _holds(node: Node, offset: int) -> bool:
    return node.span is not None and node.span.start <= offset <= node.span.end

"""A text as a list of statements, each resolved in the scope of those above it."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from hyperls.analysis.jobs import JobBuilder, locate
from hyperls.analysis.resolution import Resolution, resolve
from hyperls.analysis.scope import Function, History, Meaning, is_function
from hyperls.records import Job
from hyperls.syntax.blocks import Block, Line, describe_line, line_starts, split_blocks
from hyperls.syntax.lexer import LINE_END
from hyperls.syntax.limits import MAX_FILE_BYTES
from hyperls.syntax.problems import Problem, shifted
from hyperls.syntax.statements import Kind, Parsed, parse_block
from hyperls.syntax.tree import Node, Span

_SUGGESTED_NAMES = 300  # the latest; all would make many mistakes take quadratic time

_Readings = dict[tuple[str, frozenset[str]], tuple[Parsed, ...]]


class Scope:
    """The definitions and assumptions in force at a statement."""

    def __init__(self, history: History, position: int) -> None:
        self._history = history
        self._position = position

    def meaning(self, name: str) -> Meaning | None:
        found = self._history.before(self._position, name)
        return found and found[1]

    def defined_at(self, name: str) -> int | None:
        """The position in `Document.statements` of the last definition of `name` above."""
        found = self._history.before(self._position, name)
        return found and found[0]

    def names(self) -> dict[str, Meaning]:
        meanings = ((name, self.meaning(name)) for name in self._history.current)
        return {name: meaning for name, meaning in meanings if meaning and name.isidentifier()}

    def functions(self) -> list[str]:
        return [name for name, meaning in self.names().items() if isinstance(meaning, Function)]

    def builder(self) -> JobBuilder:
        return JobBuilder(self.meaning, self.functions)

    def job(self, formula: Node, conditions: Sequence[Node] = ()) -> Job:
        """The job of any formula, as if it stood here. Raises TextError."""
        return self.builder().job(formula, conditions)


class Statement:
    """All spans are offsets into the document. It has a job, or a problem, or is a definition."""

    def __init__(
        self, local: Parsed, offset: int, line: int, resolution: Resolution, scope: Scope
    ) -> None:
        self._local = local
        self._offset = offset
        self._resolution = resolution
        self.kind = local.kind
        self.line = line  # where it starts, from 1
        self.span = shifted(local.span, offset)
        self.job = resolution.job
        self.scope = scope

    @cached_property
    def parsed(self) -> Parsed:
        """The trees as written."""
        return self._local.shifted(self._offset)

    @property
    def key(self) -> bytes | None:
        """The key of the job, which is the same wherever the statement moves."""
        return self._resolution.key

    @property
    def problem(self) -> Problem | None:
        problem = self._resolution.problem
        return problem and problem.shifted(self._offset)

    def span_of(self, part: Node | None) -> Span:
        """The narrowest text that stands for a part of the job; else the whole statement."""
        if part is None or self.job is None or self._local.formula is None:
            return self.span
        expander = self.scope.builder().expander
        expander.expand(self._local.formula)
        found = locate(part, expander.origins)
        return self.span if found is None else shifted(found, self._offset)


class Document:
    """Immutable. Given the `previous` version, it parses and resolves only what has changed."""

    def __init__(self, text: str, previous: "Document | None" = None) -> None:
        self.text = text
        self.statements: list[Statement] = []
        self._history = History()
        self._lines: dict[str, Line] = {}
        self._readings: _Readings = {}
        self._resolutions: dict[tuple[Parsed, int], Resolution] = {}
        if len(text) > MAX_FILE_BYTES:
            self.line_starts = [0]
            self._refuse(f"the document is longer than {MAX_FILE_BYTES:,} characters")
            return
        self.line_starts = line_starts(text)
        self._analyse(previous or self)

    def statement_at(self, offset: int) -> Statement | None:
        """The statement that holds the offset, its end included."""
        found = bisect_right(self.statements, offset, key=lambda s: s.span.start) - 1
        if found >= 0 and offset <= self.statements[found].span.end:
            return self.statements[found]
        return None

    def scope_at(self, offset: int) -> Scope:
        if statement := self.statement_at(offset):
            return statement.scope
        return Scope(self._history, bisect_right(self.statements, offset, key=lambda s: s.span.end))

    def line_of(self, offset: int) -> int:
        """From 1."""
        return bisect_right(self.line_starts, offset)

    def line_text(self, line: int) -> str:
        start = self.line_starts[line - 1]
        end = LINE_END.search(self.text, start)
        return self.text[start : end.start() if end else None]

    def source(self, span: Span) -> str:
        return self.text[span.start : span.end]

    def _analyse(self, previous: "Document") -> None:
        lines = LINE_END.split(self.text)
        self._lines = {
            line: previous._lines.get(line) or describe_line(line) for line in set(lines)
        }
        occurrences: Counter[Parsed] = Counter()
        for block in split_blocks(self.text, lines, self.line_starts, self._lines):
            for position, plain in enumerate(self._read(block, frozenset(), previous)):
                if plain.kind == Kind.PASSED_OVER:
                    continue
                parsed = self._reread(block, position, plain, previous)
                slot = (parsed, occurrences[parsed])
                occurrences[parsed] += 1
                resolution = previous._resolutions.get(slot)
                if resolution is None or not resolution.holds_in(self._history.current):
                    resolution = resolve(parsed, self._history.current.get, self._functions)
                self._resolutions[slot] = resolution
                self._append(parsed, block, resolution)

    def _read(
        self, block: Block, functions: frozenset[str], previous: "Document"
    ) -> tuple[Parsed, ...]:
        key = (block.text, functions)
        found = self._readings.get(key) or previous._readings.get(key) or parse_block(*key)
        self._readings[key] = found
        return found

    def _reread(self, block: Block, position: int, plain: Parsed, previous: "Document") -> Parsed:
        """Parse again if the statement calls a function of the document by a doubtful name."""
        own = frozenset(filter(self._is_function, plain.respelled))
        if not own:
            return plain
        again = self._read(block, own, previous)
        return again[position] if again[position:] and again[position].span == plain.span else plain

    def _is_function(self, name: str) -> bool:
        return is_function(self._history.current.get(name))

    def _functions(self) -> Iterable[str]:
        return filter(self._is_function, islice(reversed(self._history.current), _SUGGESTED_NAMES))

    def _append(self, parsed: Parsed, block: Block, resolution: Resolution) -> None:
        position = len(self.statements)
        line = self.line_of(block.offset + parsed.span.start) if parsed.span.start else block.line
        scope = Scope(self._history, position)
        self.statements.append(Statement(parsed, block.offset, line, resolution, scope))
        for name, meaning in resolution.gives.items():
            self._history.record(position, name, meaning)

    def _refuse(self, message: str) -> None:
        problem = Problem(message, Span(0, 1))
        parsed = Parsed(Kind.BROKEN, problem.span, problem=problem)
        self._append(parsed, Block(0, 1, ""), Resolution(problem=problem))

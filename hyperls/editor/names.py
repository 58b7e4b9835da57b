"""What each name in the text of a statement stands for."""

from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from hyperls.analysis.document import Document, Statement
from hyperls.analysis.scope import Formula, Function, is_function
from hyperls.syntax import roles
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.lexer import NAME, tokenize
from hyperls.syntax.table import ALIASES, FUNCTIONS
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, Span, walk


class Sort(Enum):
    BUILT_IN = auto()
    CONSTANT = auto()
    FORMULA = auto()
    FUNCTION = auto()
    BOUND = auto()  # by a sum, or as a function's parameter
    FREE = auto()


class Symbol(NamedTuple):
    """`origin` tells apart the formulas and bound names that share a name: an offset."""

    name: str
    sort: Sort
    origin: int | None = None


class Occurrence(NamedTuple):
    symbol: Symbol
    span: Span
    defines: bool = False


def occurrence_at(document: Document, offset: int) -> Occurrence | None:
    statement = document.statement_at(offset)
    found = occurrences(document, statement) if statement else []
    return next((o for o in reversed(found) if o.span.start <= offset <= o.span.end), None)


def occurrences(document: Document, statement: Statement) -> list[Occurrence]:
    """In the order of the text."""
    found = {o.span: o for o in _Reader(document, statement).read()}
    return [found[span] for span in sorted(found)]


class _Reader:
    def __init__(self, document: Document, statement: Statement) -> None:
        self._document = document
        self._statement = statement
        start = statement.span.start
        self._words = {
            start + token.start: token
            for token in tokenize(document.source(statement.span))
            if token.kind in (NAME, "series")
        }

    def read(self) -> Iterator[Occurrence]:
        parsed = self._statement.parsed
        bound: dict[str, Symbol] = {}
        if isinstance(parsed.target, Name) and parsed.target.span:
            symbol = Symbol(parsed.target.name, Sort.FORMULA, parsed.span.start)
            yield Occurrence(symbol, parsed.target.span, defines=True)
        elif isinstance(parsed.target, Call):
            if span := self._head_span(parsed.target):
                yield Occurrence(Symbol(parsed.target.head, Sort.FUNCTION), span, defines=True)
            for part in walk(parsed.target):
                if isinstance(part, Name):
                    yield from self._bind(part, parsed.formula, bound)
        for tree in (parsed.formula, *parsed.conditions):
            if tree:
                yield from self._visit(tree, bound)

    def _visit(self, node: Node, bound: dict[str, Symbol]) -> Iterator[Occurrence]:
        if isinstance(node, Name) and node.span:
            yield Occurrence(bound.get(node.name) or self._symbol(node.name), node.span)
        if not isinstance(node, Call):
            return
        if span := self._head_span(node):
            is_own = node.head not in FUNCTIONS or self._is_function(node.head)
            yield Occurrence(Symbol(node.head, Sort.FUNCTION if is_own else Sort.BUILT_IN), span)
        if (bounds := bound_range(node)) and isinstance(binder := node.args[1], Call):
            inner = dict(bound)
            yield from self._bind(binder.args[0], node.args[0], inner)
            yield from self._visit(node.args[0], inner)
            yield from self._visit(bounds.low, bound)
            yield from self._visit(bounds.high, bound)
            return
        words = roles.arguments(node, "w") + list(node.args[1:] if node.head == "::" else ())
        for arg in node.args:
            if node.head == "D" and isinstance(arg, Name) and arg.span:
                yield Occurrence(Symbol(arg.name, Sort.FUNCTION), arg.span)
            elif not any(arg is word for word in words):
                yield from self._visit(arg, bound)

    def _bind(
        self, name: Node, body: Node | None, bound: dict[str, Symbol]
    ) -> Iterator[Occurrence]:
        if not (isinstance(name, Name) and name.span):
            return
        # The k of a sum around F is also the free k in the definition of F.
        if body and self._is_captured(name.name, body):
            bound[name.name] = Symbol(name.name, Sort.FREE)
        else:
            bound[name.name] = Symbol(name.name, Sort.BOUND, name.span.start)
        yield Occurrence(bound[name.name], name.span, defines=True)

    def _is_captured(self, name: str, body: Node) -> bool:
        used = (p.name if isinstance(p, Name) else getattr(p, "head", "") for p in walk(body))
        for meaning in map(self._statement.scope.meaning, set(used)):
            if isinstance(meaning, Formula | Function) and meaning.body:
                own = meaning.parameters if isinstance(meaning, Function) else ()
                if name not in own and name in free_names(meaning.body.tree):
                    return True
        return False

    def _symbol(self, name: str) -> Symbol:
        if name in CONSTANTS:
            return Symbol(name, Sort.CONSTANT)
        position = self._statement.scope.defined_at(name)
        if position is None or self._is_function(name):
            return Symbol(name, Sort.FREE)
        return Symbol(name, Sort.FORMULA, self._document.statements[position].span.start)

    def _is_function(self, name: str) -> bool:
        return is_function(self._statement.scope.meaning(name))

    def _head_span(self, call: Call) -> Span | None:
        """Where the head is spelled out; an operator's is not."""
        word = call.span and self._words.get(call.span.start)
        if not (call.span and word and call.head in (word.value, ALIASES.get(word.value))):
            return None
        return Span(call.span.start, call.span.start + word.end - word.start)

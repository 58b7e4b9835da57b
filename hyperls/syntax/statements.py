"""A block of text to its statements. A mistake costs only the statement that holds it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby, pairwise

from hyperls.syntax import lexer
from hyperls.syntax.build import ZERO
from hyperls.syntax.cursor import open_brackets, reject_foreign
from hyperls.syntax.juxtaposition import plain_variables
from hyperls.syntax.lexer import NAME, Token
from hyperls.syntax.limits import MAX_STATEMENT_CHARACTERS
from hyperls.syntax.parser import Parser
from hyperls.syntax.problems import Problem, TextError, shifted
from hyperls.syntax.spellings import RESPELLED
from hyperls.syntax.table import TYPES
from hyperls.syntax.tree import Call, Name, Node, Number, Span, is_call

_SESSION_COMMANDS = frozenset({"with", "interface", "infolevel"})
_SIGN_WORDS = {"positive": ">", "nonnegative": ">=", "negative": "<"}
_RECOVERY_LINES = 50  # keeps the search for an intact statement linear in the text


class Kind(StrEnum):
    DEFINITION = "definition"
    RESET = "reset"  # Maple's P := 'P'
    ASSUMPTION = "assumption"
    CLAIM = "claim"  # or an equation to solve
    QUESTION = "question"
    PASSED_OVER = "passed over"  # Maple's with, read and restart
    BROKEN = "broken"


@dataclass(frozen=True, eq=False, slots=True)
class Parsed:
    """A statement as written. A broken definition keeps its `target` as far as it is known."""

    kind: Kind
    span: Span  # without the final `;` and comment
    target: Name | Call | None = None
    formula: Node | None = None
    conditions: tuple[Node, ...] = ()
    problem: Problem | None = None
    respelled: frozenset[str] = frozenset()  # names before a `(` that are no calls of that name

    def shifted(self, offset: int) -> "Parsed":
        target = self.target and _shifted_tree(self.target, offset)
        assert target is None or isinstance(target, Name | Call)
        return replace(
            self,
            span=shifted(self.span, offset),
            target=target,
            formula=self.formula and _shifted_tree(self.formula, offset),
            conditions=tuple(_shifted_tree(condition, offset) for condition in self.conditions),
            problem=self.problem and self.problem.shifted(offset),
        )


def parse_block(text: str, functions: Collection[str] = ()) -> tuple[Parsed, ...]:
    """`functions` are the document's own, which hide aliases and are never factors."""
    if is_too_long(lexer.LINE_END.split(text, maxsplit=1)[0]):
        return (_too_long(lexer.tokenize(text[:200]), len(text.rstrip())),)
    tokens = [t for t in lexer.tokenize(text) if t.kind not in (lexer.COMMENT, lexer.NEWLINE)]
    return tuple(
        statement for group in _split(tokens) for statement in _recovered(text, group, functions)
    )


def _split(tokens: list[Token]) -> list[list[Token]]:
    """At each `;` and `:`, unless brackets close around it, as in `(a;q)`."""
    groups: list[list[Token]] = []
    signs: list[Token] = []
    for is_terminator, run in groupby(tokens, lambda token: token.kind in (";", ":")):
        group = list(run)
        if is_terminator:
            signs = group
        elif groups and open_brackets(groups[-1]) and _closes_more_than_it_opens(group):
            groups[-1] += signs + group
        else:
            groups.append(group)
    return groups


def _closes_more_than_it_opens(tokens: list[Token]) -> bool:
    return sum((t.kind in lexer.CLOSERS) - (t.kind in lexer.BRACKETS) for t in tokens) > 0


def is_too_long(line: str) -> bool:
    return len(line.partition("#")[0].strip()) > MAX_STATEMENT_CHARACTERS


def _recovered(text: str, tokens: list[Token], functions: Collection[str]) -> Iterator[Parsed]:
    """If the lines fail together, the last few may be a statement after an unfinished one."""
    whole = _parse(text, tokens, functions)
    if whole.problem:
        for position in _line_openings(text, tokens)[-_RECOVERY_LINES:]:
            rest = _parse(text, tokens[position:], functions)
            if not rest.problem:
                yield _parse(text, tokens[:position], functions)
                yield rest
                return
    yield whole


def _line_openings(text: str, tokens: list[Token]) -> list[int]:
    """The positions of tokens that begin a line, indented no deeper than the first line."""
    depth = len(text) - len(text.lstrip())
    found = []
    for position, (before, token) in enumerate(pairwise(tokens), 1):
        *ended, indent = lexer.LINE_END.split(text[before.end : token.start])
        if ended and len(indent) <= depth:
            found.append(position)
    return found


def _parse(text: str, tokens: list[Token], functions: Collection[str]) -> Parsed:
    span = Span(tokens[0].start, tokens[-1].end)
    if span.end - span.start > MAX_STATEMENT_CHARACTERS:
        return _too_long(tokens, span.end)
    if _is_session_command(tokens):
        return Parsed(Kind.PASSED_OVER, span)
    called = frozenset(a.value for a, b in pairwise(tokens) if a.kind == NAME and b.kind == "(")
    if isinstance(own := _target_stub(tokens), Call):
        functions = {*functions, own.head}
    try:
        reject_foreign(tokens)
        parsed = _statement(Parser(text, tokens, (), functions), span)
        trees = [tree for tree in (parsed.formula, *parsed.conditions) if tree]
        if factors := plain_variables(trees, parsed.target, called.difference(functions)):
            parsed = _statement(Parser(text, tokens, factors, functions), span)
    except TextError as error:
        return Parsed(Kind.BROKEN, span, own, problem=error.problem, respelled=called)
    return replace(parsed, respelled=frozenset(factors | (called & RESPELLED)))


def _statement(parser: Parser, span: Span) -> Parsed:
    if parser.token.value == "assume" and parser.peek().kind == "(":
        parser.advance()
        opener = parser.advance()
        conditions = _conditions(parser)
        parser.close(opener)
        parser.finish()
        return Parsed(Kind.ASSUMPTION, span, conditions=conditions)
    formula = parser.formula()
    if parser.accept(":="):
        return _definition(parser, formula, span)
    conditions = _conditions(parser) if parser.accept("for") else ()
    parser.finish()
    kind = Kind.CLAIM if is_call(formula, "=") else Kind.QUESTION
    return Parsed(kind, span, None, formula, conditions)


def _definition(parser: Parser, target: Node, span: Span) -> Parsed:
    is_plain = isinstance(target, Name) or is_call(target, parser.tokens[0].value)
    if isinstance(target, Number) or not is_plain or _target_stub(parser.tokens) is None:
        raise TextError("expected a name such as `F` or `A(n)` before `:=`", target.span)
    if isinstance(target, Name) and any(token.kind == "->" for token in parser.tokens):
        target = Call(target.name, _arrow_parameters(parser), target.span)
    is_quoted = parser.token.kind == "'"
    body = parser.formula()
    if parser.token.kind == "for":
        raise TextError("a definition takes no conditions; use `assume`", parser.token.span)
    parser.finish()
    if is_quoted and body == target:
        return Parsed(Kind.RESET, span, target)
    return Parsed(Kind.DEFINITION, span, target, body)


def _arrow_parameters(parser: Parser) -> tuple[Node, ...]:
    """The (n, k) of Maple's F := (n, k) -> ..."""
    opener = parser.token
    is_bracketed = parser.accept("(")
    parameters = [parser.formula()]
    while is_bracketed and parser.accept(","):
        parameters.append(parser.formula())
    if is_bracketed:
        parser.close(opener)
    if not parser.accept("->"):
        raise parser.unexpected("`->`")
    return tuple(parameters)


def _conditions(parser: Parser) -> tuple[Node, ...]:
    """Maple's `n, integer` and `x::positive` take their usual forms."""
    found = parser.conditions()
    match found:
        case (Name() as name, Name(word) as kind) if word in TYPES or word in _SIGN_WORDS:
            span = name.span and kind.span and Span(name.span.start, kind.span.end)
            found = (Call("::", (name, kind), span),)
    return tuple(map(_with_sign, found))


def _with_sign(condition: Node) -> Node:
    match condition:
        case Call("::", (subject, Name(word))) if word in _SIGN_WORDS:
            return Call(_SIGN_WORDS[word], (subject, ZERO), condition.span)
    return condition


def _is_session_command(tokens: Sequence[Token]) -> bool:
    word = tokens[0].value
    if len(tokens) == 1:
        return word == "restart"
    if word == "read":
        return tokens[1].kind in ("(", NAME, lexer.STRING)
    if word == "with":
        return tokens[1].kind == "(" and tokens[-1].kind == ")"
    return word in _SESSION_COMMANDS and tokens[1].kind in ("(", "[")


def _target_stub(tokens: Sequence[Token]) -> Name | Call | None:
    """The name that these tokens set out to define."""
    first = tokens[0]
    if first.kind != NAME or not any(token.kind == ":=" for token in tokens):
        return None
    if tokens[1].kind == "(":
        return Call(first.value, (), first.span)
    return Name(first.value, first.span) if tokens[1].kind == ":=" else None


def _too_long(tokens: Sequence[Token], end: int) -> Parsed:
    start = tokens[0].start if tokens else 0
    message = f"the statement is longer than {MAX_STATEMENT_CHARACTERS:,} characters"
    target = _target_stub(tokens) if tokens else None
    span = Span(start, end)
    return Parsed(Kind.BROKEN, span, target, problem=Problem(message, span))


def _shifted_tree(node: Node, offset: int) -> Node:
    span = node.span and shifted(node.span, offset)
    if isinstance(node, Call):
        return Call(node.head, tuple(_shifted_tree(arg, offset) for arg in node.args), span)
    return replace(node, span=span)

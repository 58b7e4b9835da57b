"""Lines to blocks: the stretches of a document that can be parsed without looking further."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from hyperls.syntax.lexer import BRACKETS, CLOSERS, LINE_END, tokenize
from hyperls.syntax.parser import PRECEDENCE
from hyperls.syntax.statements import is_too_long

_INFIX = frozenset({*PRECEDENCE, "*", "/", "^", ",", ":=", "->", "for"})
_WINDOW = 12  # characters; more than any operator or keyword has


class Line(NamedTuple):
    """What decides whether a line belongs with its neighbours. `first` is a kind of token."""

    indent: int
    first: str
    dangles: bool
    balance: int
    defines: bool
    is_comment: bool


class Block(NamedTuple):
    offset: int
    line: int  # from 1
    text: str


def describe_line(line: str) -> Line:
    code, comment_sign, _ = line.partition("#")
    stripped = code.strip()
    head, tail = tokenize(stripped[:_WINDOW]), tokenize(stripped[-_WINDOW:])
    last = tail[-1].kind if tail else ""
    is_call_of_mod = [token.kind for token in head[:2]] == ["mod", "("]
    return Line(
        indent=len(code) - len(code.lstrip()),
        first=head[0].kind + "(" * is_call_of_mod if head else "",
        dangles=(last in _INFIX or last in BRACKETS) and not is_too_long(line),
        balance=sum(map(code.count, BRACKETS)) - sum(map(code.count, CLOSERS)),
        defines=(":=" in code or "≔" in code) and bool(head) and head[0].kind != ":=",
        is_comment=bool(comment_sign) and not head,
    )


def line_starts(text: str) -> list[int]:
    return [0, *(match.end() for match in LINE_END.finditer(text))]


def split_blocks(
    text: str, lines: list[str], starts: list[int], described: Mapping[str, Line]
) -> Iterator[Block]:
    """Each statement lies within one block. Comments between blocks belong to none."""
    first = last = -1
    balance = 0
    for number, source in enumerate([*lines, None]):
        line = _BLANK if source is None else described[source]
        if line.is_comment:
            continue
        if first >= 0:
            if _continues(described[lines[first]], described[lines[last]], line, balance):
                last, balance = number, balance + line.balance
                continue
            end = starts[last] + len(lines[last])
            yield Block(starts[first], first + 1, text[starts[first] : end])
        first = last = number if line.first else -1
        balance = line.balance


def _continues(opening: Line, previous: Line, line: Line, balance: int) -> bool:
    if not line.first or line.defines:
        return False
    if previous.dangles or (balance > 0 and line.first in CLOSERS):
        return True
    if not line.indent:
        return False
    if line.first in ("+", "-"):
        return line.indent > opening.indent or balance > 0
    return line.first in _INFIX or (balance > 0 and line.balance < 0)


_BLANK = describe_line("")

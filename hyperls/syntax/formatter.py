"""Gives a document the printer's spacing. Only white space changes; broken statements stay."""

from collections.abc import Sequence
from itertools import pairwise

from hyperls.syntax import lexer
from hyperls.syntax.blocks import Block, describe_line, line_starts, split_blocks
from hyperls.syntax.lexer import BRACKETS, CLOSERS, LINE_END, NAME, NUMBER, Token
from hyperls.syntax.printer import LOOSE_HEADS
from hyperls.syntax.statements import Kind, parse_block
from hyperls.syntax.table import ALIASES
from hyperls.syntax.tree import RELATIONS

_SPACED = frozenset({*RELATIONS, *lexer.KEYWORDS, ":=", "->"})
_TIGHT = frozenset({"*", "/", "^", "..", "$", "::", "@@"})
_POSTFIX = frozenset({"!", "!!", lexer.SUPERSCRIPT})
_OPERAND_ENDS = frozenset({NAME, NUMBER, *CLOSERS, *_POSTFIX})
_TERMINATORS = (";", ":")


def format_text(text: str) -> str:
    """Idempotent. Keeps comments, line breaks, the spelling and the kind of line end."""
    lines = LINE_END.split(text)
    described = {line: describe_line(line) for line in set(lines)}
    pieces: list[str] = []
    end = len(text)
    is_next_indented = False
    for block in reversed(list(split_blocks(text, lines, line_starts(text), described))):
        # A line that stays indented would turn into the continuation of one that does not.
        formatted = _format_block(block, may_dedent=not is_next_indented)
        is_next_indented = formatted[0].isspace()
        pieces += [text[block.offset + len(block.text) : end], formatted]
        end = block.offset
    pieces.append(text[:end])
    return _trimmed("".join(reversed(pieces)))


def _trimmed(text: str) -> str:
    ends = LINE_END.findall(text)
    lines = [line.rstrip() for line in LINE_END.split(text)]
    while lines and not lines[-1]:
        lines.pop()
    ends.append(ends[0] if ends else "\n")
    return "".join(line + end for line, end in zip(lines, ends, strict=False))


def _format_block(block: Block, may_dedent: bool) -> str:
    text = block.text
    if any(statement.kind in (Kind.BROKEN, Kind.PASSED_OVER) for statement in parse_block(text)):
        return text
    tokens = lexer.tokenize(text)
    code = [token for token in tokens if token.kind not in (lexer.COMMENT, lexer.NEWLINE)]
    parts = ["" if may_dedent and not LINE_END.search(text) else text[: code[0].start]]
    for (before, after), space in zip(pairwise(code), _spaces(code), strict=True):
        gap = text[before.end : after.start]
        parts += [text[before.start : before.end], gap if LINE_END.search(gap) else space]
    rest = text[code[-1].end :]
    parts += [text[code[-1].start : code[-1].end], "  " * rest.startswith("#"), rest]
    formatted = "".join(parts)
    is_same = [token[:2] for token in lexer.tokenize(formatted)] == [token[:2] for token in tokens]
    return formatted if is_same else text


def _spaces(tokens: Sequence[Token]) -> list[str]:
    """What goes between each token and the next."""
    tight_signs = _signs_of_ranges(tokens)
    is_loose = [True]
    spaces = []
    ended_operand = False  # before the current token
    for position, (token, following) in enumerate(pairwise(tokens)):
        if token.kind in BRACKETS:
            is_loose.append(is_loose[-1] and _opens_loosely(tokens, position))
        elif token.kind in CLOSERS and len(is_loose) > 1:
            is_loose.pop()
        is_sign = token.kind in ("+", "-")
        ends_operand = token.kind in _OPERAND_ENDS or (token.kind in "|'" and ended_operand)
        is_mod_call = (token.kind == "mod" and not ended_operand) or (
            following.kind == "mod" and not ends_operand
        )
        kinds = {token.kind, following.kind}
        if token.kind in _TERMINATORS:
            is_spaced = True
        elif following.kind in (",", *_TERMINATORS, *CLOSERS, *_POSTFIX) or token.kind in BRACKETS:
            is_spaced = False
        elif token.kind == ",":
            is_spaced = is_loose[-1]
        elif tight_signs & {position, position + 1} or (is_sign and not ended_operand):
            is_spaced = False
        elif "!=" in kinds or (is_mod_call and token.kind == "mod"):
            is_spaced = token.end < following.start  # n!=1 and n != 1 differ
        elif token.kind in _SPACED or (following.kind in _SPACED and not is_mod_call):
            is_spaced = True
        elif kinds & _TIGHT:
            is_spaced = False
        elif is_sign or (following.kind in ("+", "-") and ends_operand):
            is_spaced = is_loose[-1] and position not in tight_signs
        else:
            is_spaced = token.end < following.start
        spaces.append(" " * is_spaced)
        ended_operand = ends_operand
    return spaces


def _opens_loosely(tokens: Sequence[Token], position: int) -> bool:
    before = tokens[position - 1] if position else None
    if tokens[position].kind != "(":
        return before is None or before.kind != lexer.SERIES
    return before is not None and ALIASES.get(before.value, before.value) in LOOSE_HEADS


def _signs_of_ranges(tokens: Sequence[Token]) -> set[int]:
    """The positions of `=`, `+` and `-` in an argument such as k=1..n-1."""
    found: set[int] = set()
    arguments: list[list[int]] = [[]]
    for position, token in enumerate(tokens):
        if token.kind in BRACKETS:
            arguments.append([])
        elif len(arguments) > 1 and (token.kind == "," or token.kind in CLOSERS):
            finished = arguments.pop()
            if any(tokens[at].kind == ".." for at in finished):
                found |= {at for at in finished if tokens[at].kind in ("=", "+", "-")}
            if token.kind == ",":
                arguments.append([])
        else:
            arguments[-1].append(position)
    return found

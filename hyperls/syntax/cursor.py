"""A position in the tokens of one statement, and what to say when the next one does not fit."""

import unicodedata
from collections.abc import Sequence

from hyperls.syntax.lexer import BRACKETS, CLOSERS, END, INVALID, NAME, STRING, Token
from hyperls.syntax.problems import Fix, TextError, abridged
from hyperls.syntax.tree import RELATIONS, Span

LATEX = "this looks like LaTeX; write formulas as in Maple, such as `sum(binomial(n,k), k=0..n)`"
MATHEMATICA = (
    "this looks like Mathematica; write calls with round brackets, such as "
    "`sum(binomial(n,k), k=0..n)`"
)
_IN_BRACKETS = {
    ":": "`:` ends a statement; a range is written `k=0..n`",
    ";": "`;` ends a statement; the q-shifted factorial is written `qpochhammer(a,q,n)`",
    "for": "`for` starts the conditions of a statement; a sum is written `sum(f, k=0..n)`",
}
_CONDITION_WORDS = frozenset({"if", "when", "where", "provided", "given"})


class Cursor:
    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        end = tokens[-1].end if tokens else 0
        self.text = text
        self.tokens = [*tokens, Token(END, "", end, end)]
        self.position = 0
        self.token = self.tokens[0]
        self.previous = Token(END, "", self.token.start, self.token.start)

    def advance(self) -> Token:
        self.previous = self.token
        self.position += 1
        self.token = self.tokens[self.position]
        return self.previous

    def accept(self, kind: str) -> bool:
        found = self.token.kind == kind
        if found:
            self.advance()
        return found

    def peek(self, distance: int = 1) -> Token:
        return self.tokens[min(self.position + distance, len(self.tokens) - 1)]

    @property
    def touches(self) -> bool:
        """Whether the next token follows the last with no space."""
        return self.previous.end == self.token.start

    @property
    def starts_line(self) -> bool:
        gap = self.text[self.previous.end : self.token.start]
        return "\n" in gap or "\r" in gap

    def since(self, start: int) -> Span:
        return Span(start, self.previous.end)

    def close(self, opener: Token) -> None:
        closer = BRACKETS.get(opener.kind, opener.kind)
        if self.accept(closer):
            return
        if self.token.kind == END or (self.token.kind == "for" and open_brackets(self.tokens)):
            raise self._unclosed(opener)
        if self.token.kind in CLOSERS:
            raise TextError(
                f"expected `{closer}` to close `{opener.kind}`, found `{self.token.kind}`",
                self.token.span,
                Fix(f"Change to {closer}", self.token.span, closer),
                Fix(f"Insert {closer}", Span(self.previous.end, self.previous.end), closer),
            )
        raise self.unexpected(f"an operator, `,` or `{closer}`")

    def finish(self) -> None:
        token = self.token
        if token.kind in CLOSERS:
            fix = Fix(f"Remove {token.kind}", token.span, "")
            raise TextError(f"this `{token.kind}` closes no bracket", token.span, fix)
        if token.kind != END:
            raise self.unexpected("an operator or the end of the statement")

    def unexpected(self, expected: str) -> TextError:
        token = self.token
        shown = abridged(self.text[token.start : token.end])
        if token.kind == END:
            after = f" after `{abridged(self.previous.value)}`" if self.position else ""
            return TextError(f"expected {expected}{after}", self.previous.span)
        if token.kind == INVALID and len(token.value) == 1:
            return TextError(f"unexpected character {_described(token.value)}", token.span)
        if token.kind == STRING:
            return TextError("a formula cannot hold text in quotes", token.span)
        if token.kind in _IN_BRACKETS and open_brackets(self.tokens[: self.position]):
            return TextError(_IN_BRACKETS[token.kind], token.span)
        if (error := self._misworded_condition()) is not None:
            return error
        fixes = []
        if token.kind == NAME:
            fixes.append(Fix("Insert *", Span(self.previous.end, token.start), "*"))
        return TextError(f"expected {expected}, found `{shown}`", token.span, *fixes)

    def second_relation(self) -> TextError:
        """The usual cause is a bracket left open, as in sum(k, k=0..n = 1."""
        if open_brackets(self.tokens) and (opened := open_brackets(self.tokens[: self.position])):
            return self._unclosed(opened[-1])
        message = f"a second `{self.token.value}` cannot follow; give each claim a line of its own"
        return TextError(message, self.token.span)

    def _misworded_condition(self) -> TextError | None:
        message = "a condition follows `for`, as in `for n >= 1`"
        for word in (self.previous, self.token):
            if word.kind == NAME and word.value in _CONDITION_WORDS:
                return TextError(message, word.span, Fix("Change to for", word.span, "for"))
        if self.previous.value == "all" and self.tokens[self.position - 2].kind == "for":
            message += "; without one, a claim is about all its indices"
            return TextError(message, self.previous.span)
        return None

    def _unclosed(self, opener: Token) -> TextError:
        """Close the open brackets: before the `=` of a claim, if there is one, or at the end."""
        fixes = []
        for stop in (self._claim_sign(opener), self.position):
            if stop is not None:
                opened = reversed(open_brackets(self.tokens[:stop]))
                closers = "".join(BRACKETS[token.kind] for token in opened) or opener.kind
                end = self.tokens[stop - 1].end
                place = "" if stop == self.position else f" before {self.tokens[stop].value}"
                fixes.append(Fix(f"Insert {closers}{place}", Span(end, end), closers))
        return TextError(f"this `{opener.kind}` is never closed", opener.span, *fixes)

    def _claim_sign(self, opener: Token) -> int | None:
        """The last relation after `opener` that is not the `=` of a range."""
        for position in range(self.position - 1, 1, -1):
            token = self.tokens[position]
            if token.start <= opener.start or token.kind == "..":
                break
            if token.kind in RELATIONS:
                return None if self.tokens[position - 2].kind == "," else position
        return None


def reject_foreign(tokens: Sequence[Token]) -> None:
    """Name the language of a pasted formula."""
    for token, following in zip(tokens, [*tokens[1:], tokens[-1]], strict=True):
        is_command = token.kind == INVALID and token.value[0] == "\\"
        is_group = following.kind == "{" and (token.kind == "^" or token.value.endswith("_"))
        if is_command or is_group or (token.kind == "$" and token is tokens[0]):
            raise TextError(LATEX, token.span)
        if token.kind == NAME and following.kind == "[" and _is_capitalised_word(token.value):
            raise TextError(MATHEMATICA, Span(token.start, following.end))


def _is_capitalised_word(name: str) -> bool:
    return len(name) > 2 and name[0].isupper()


def open_brackets(tokens: Sequence[Token]) -> list[Token]:
    pending = []
    for token in tokens:
        if token.kind in BRACKETS:
            pending.append(token)
        elif token.kind in CLOSERS and pending:
            pending.pop()
    return pending


def _described(character: str) -> str:
    if character.isascii() and character.isprintable() and character != "`":
        return f"`{character}`"
    name = unicodedata.name(character, "").lower()
    return f"U+{ord(character):04X}" + (f" ({name})" if name else "")

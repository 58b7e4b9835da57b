"""The half of the parser that reads what stands between operators: numbers, names, calls, lists."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction

from hyperls.syntax import lexer, limits
from hyperls.syntax.cursor import LATEX, Cursor
from hyperls.syntax.lexer import NAME, NUMBER, SERIES, Token
from hyperls.syntax.oeis import series_range
from hyperls.syntax.problems import TextError
from hyperls.syntax.spellings import TUPLE, canonical_call
from hyperls.syntax.table import ALIASES, CONSTANT_ALIASES
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, Number, Span, is_call

_INTERNAL_HEADS = frozenset({"neg", "list", "set", "apply", TUPLE})


class OperandParser(Cursor, ABC):
    """Reads `name(...)` as a product for `variables`, and as a plain call for `functions`."""

    def __init__(
        self,
        text: str,
        tokens: Sequence[Token],
        variables: Collection[str] = (),
        functions: Collection[str] = (),
    ) -> None:
        super().__init__(text, tokens)
        limits.allow_deep_trees()
        self._variables = variables
        self._functions = functions
        self._nesting = 0
        self._in_condition = False
        self._open_series: list[Call] = []  # Sum_{...} f, whose end no bracket marks

    @abstractmethod
    def _whole(self) -> Node:
        """A formula with operators of any kind."""

    @abstractmethod
    def _term(self) -> Node:
        """A signed product."""

    def _descend(self) -> None:
        if self._nesting > limits.MAX_NESTING:
            message = f"the formula is nested more than {limits.MAX_NESTING} levels deep"
            raise TextError(message, self.previous.span)
        self._nesting += 1

    def _atom(self) -> Node:
        token = self.token
        if token.kind == NAME or (token.kind == "mod" and self.peek().kind == "("):
            return self._named()
        if token.kind == NUMBER:
            return Number(_exact(self.advance()), token.span)
        if token.kind == "(" and self.peek().value == "D" and self.peek(2).kind == "@@":
            return self._repeated_derivative()
        if token.kind == "(":
            return self._bracketed()
        if token.kind in ("[", "{"):
            items = self._items()
            return Call("list" if token.kind == "[" else "set", items, self.since(token.start))
        if token.kind in ("|", "'"):
            self.advance()
            inner = self._whole()
            self.close(token)
            return Call("abs", (inner,), self.since(token.start)) if token.kind == "|" else inner
        if self.accept("√"):
            self._descend()
            radicand = self._atom()
            self._nesting -= 1
            return Call("sqrt", (radicand,), self.since(token.start))
        if token.kind == SERIES:
            return self._series()
        raise self.unexpected("a formula")

    def _bracketed(self) -> Node:
        opener = self.advance()
        inner = self._whole()
        if self.token.kind == ",":
            raise TextError("a list is written with `[` and `]`", self.token.span)
        self.close(opener)
        return inner

    def _items(self) -> tuple[Node, ...]:
        opener = self.advance()
        items = []
        if self.token.kind not in lexer.CLOSERS:
            while True:
                is_tuple = opener.kind == "(" and self._at_tuple()
                items.append(self._tuple() if is_tuple else self._whole())
                if not self.accept(",") or self.token.kind == lexer.BRACKETS[opener.kind]:
                    break
        self.close(opener)
        return tuple(items)

    def _at_tuple(self) -> bool:
        """Whether SymPy's (k, 0, n) or () comes next."""
        if self.token.kind != "(":
            return False
        depth = 0
        for position in range(self.position, len(self.tokens)):
            kind = self.tokens[position].kind
            depth += (kind in lexer.BRACKETS) - (kind in lexer.CLOSERS)
            if depth == 0 or (depth == 1 and kind == ","):
                return kind == "," or position == self.position + 1
        return False

    def _tuple(self) -> Node:
        start = self.token.start
        self._descend()
        items = self._items()
        self._nesting -= 1
        return Call(TUPLE, items, self.since(start))

    def _named(self) -> Node:
        token = self.advance()
        name = token.value
        if self.text[token.start] == "`" and not self._is_quotable(name):
            raise TextError("a name is made of letters, digits and `_`", token.span)
        if self.token.kind == "[" and self.touches:
            raise TextError(
                f"names take no subscripts; write `{name}(n)` for a sequence, or `{name}1`",
                Span(token.start, self.token.end),
            )
        order = 0
        while self.peek(order).kind == "'":
            order += 1
        if order and self.peek(order).kind == "(":
            return self._primed(token, order)
        if self.token.kind != "(" or name in self._variables or name[0] == "%":
            return Name(CONSTANT_ALIASES.get(name, name), token.span)
        if name in _INTERNAL_HEADS:
            raise TextError(f"`{name}` cannot be the name of a function", token.span)
        was_in_condition = self._in_condition
        self._in_condition |= name in ("piecewise", "assume")
        args = self._items()
        self._in_condition = was_in_condition
        if name in self._functions:
            if misplaced := next((arg for arg in args if is_call(arg, TUPLE)), None):
                raise TextError("a list is written with `[` and `]`", misplaced.span)
            return Call(name, args, self.since(token.start))
        tree = canonical_call(name, args, self.since(token.start))
        return self._applied(tree, token.start) if name == "D" and self.token.kind == "(" else tree

    def _is_quotable(self, name: str) -> bool:
        """Backquotes may hold a plain name, or a command such as `rec+rec` where it is called."""
        if name in ALIASES and self.token.kind == "(" and name not in self._functions:
            return True
        return [(t.kind, t.value) for t in lexer.tokenize(name)] == [(NAME, name)]

    def _applied(self, function: Node, start: int) -> Node:
        if self.token.kind != "(":
            raise self.unexpected("`(`")
        return Call("apply", (function, self._bracketed()), self.since(start))

    def _primed(self, name: Token, order: int) -> Node:
        """y''(x) is a derivative, and y''(0) its value."""
        for _ in range(order):
            self.advance()
        point = self._bracketed()
        span = self.since(name.start)
        if not isinstance(point, Name) or point.name in CONSTANTS:
            return Call("apply", (_derived(Name(name.value, name.span), order), point), span)
        variable = point if order == 1 else Call("$", (point, Number(Fraction(order))), span)
        return Call("diff", (Call(name.value, (point,), span), variable), span)

    def _repeated_derivative(self) -> Node:
        """Maple's (D@@2)(y)(0)."""
        opener, _, _ = self.advance(), self.advance(), self.advance()
        order = self.token.value
        if not (self.token.kind == NUMBER and order.isdigit() and len(order) < 3):
            raise self.unexpected("the order of the derivative")
        self.advance()
        self.close(opener)
        if self.token.kind != "(":
            raise self.unexpected("`(`")
        return self._applied(_derived(self._bracketed(), int(order)), opener.start)

    def _series(self) -> Node:
        """The OEIS's Sum_{k=0..n} f."""
        head, opener = self.advance(), self.advance()
        bounds = self._whole()
        self.close(opener)
        if self.token.kind == "^":
            raise TextError(LATEX, Span(head.start, self.token.end))
        binder = series_range(bounds)
        series = Call(head.value, (self._term(), binder), self.since(head.start))
        self._open_series.append(series)
        return series


def _derived(function: Node, order: int) -> Node:
    for _ in range(order):
        function = Call("D", (function,), function.span)
    return function


def _exact(token: Token) -> Fraction:
    if len(token.value) < 20 and token.value.isdigit():
        return Fraction(int(token.value))
    if len(token.value.lower().partition("e")[2].lstrip("+-")) > 4:
        raise TextError("the exponent of this number has more than 4 digits", token.span)
    return Fraction(Decimal(token.value))  # int() refuses long numbers

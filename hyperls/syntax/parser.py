"""Tokens to the tree of a formula, by precedence climbing."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from fractions import Fraction

from hyperls.syntax import lexer, limits
from hyperls.syntax.binding import free_names
from hyperls.syntax.cursor import LATEX, Cursor
from hyperls.syntax.lexer import GREEK, NAME, NUMBER, SERIES, SUPERSCRIPT, Token
from hyperls.syntax.measure import check_depth
from hyperls.syntax.problems import Fix, TextError, abridged
from hyperls.syntax.spellings import TUPLE, canonical_call, series_range
from hyperls.syntax.table import ALIASES, CONSTANT_ALIASES
from hyperls.syntax.tree import CONSTANTS, RELATIONS, Call, Name, Node, Number, Span, is_call

OR, AND, RELATION, RANGE, UNION, SUM, PRODUCT, POWER, ATOM = range(1, 10)
PRECEDENCE = {
    "or": OR,
    "and": AND,
    **dict.fromkeys((*RELATIONS, "!=", "::"), RELATION),
    **dict.fromkeys(("..", "$"), RANGE),
    **dict.fromkeys(("union", "mod"), UNION),
    **dict.fromkeys("+-", SUM),
}

_INTERNAL_HEADS = frozenset({"neg", "list", "set", "apply", TUPLE})
_FACTOR_STARTS = frozenset({NAME, NUMBER, "(", "√", SERIES})


def parse_formula(text: str) -> Node:
    """The tree of one formula or equation. Raises TextError."""
    layout = (lexer.COMMENT, lexer.NEWLINE)
    parser = Parser(text, [token for token in lexer.tokenize(text) if token.kind not in layout])
    formula = parser.formula()
    parser.finish()
    return formula


class Parser(Cursor):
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

    def formula(self) -> Node:
        formula = self._expression(OR)
        if len(self.tokens) > limits.MAX_NESTING:
            check_depth(formula)
        return formula

    def conditions(self) -> tuple[Node, ...]:
        self._in_condition = True
        found = [self.formula()]
        while self.accept(","):
            found.append(self.formula())
        return tuple(found)

    def _expression(self, floor: int) -> Node:
        start = self.token.start
        left = self._sum()
        while (level := PRECEDENCE.get(self.token.kind, 0)) >= floor:
            if level == RELATION:
                left = self._relations(left, start)
                continue
            head = self.advance().kind
            operands = [left, self._expression(level + 1)]
            while head in ("and", "or", "union") and self.accept(head):
                operands.append(self._expression(level + 1))
            left = Call(head, tuple(operands), self.since(start))
        return left

    def _relations(self, left: Node, start: int) -> Node:
        """One relation, or a chain of inequalities such as 0 <= k <= n."""
        links: list[Call] = []
        while PRECEDENCE.get(self.token.kind) == RELATION:
            head = "<>" if self.token.kind == "!=" else self.token.kind
            if links and not {head, links[-1].head} <= {"<", "<=", ">", ">="}:
                raise self.second_relation()
            self.advance()
            right = self._expression(RELATION + 1)
            links.append(Call(head, (left, right), self.since(start)))
            left = right
        return links[0] if len(links) == 1 else Call("and", tuple(links), self.since(start))

    def _sum(self) -> Node:
        start = self.token.start
        known = len(self._open_series)
        terms = [self._term()]
        while self.token.kind in ("+", "-"):
            sign = self.advance()
            term = self._term()
            terms.append(term if sign.kind == "+" else Call("neg", (term,), self.since(sign.start)))
        while len(self._open_series) > known:
            terms = _extend_series(self._open_series.pop(), terms)
        return terms[0] if len(terms) == 1 else Call("+", tuple(terms), self.since(start))

    def _term(self) -> Node:
        if self.token.kind not in ("+", "-"):
            return self._product()
        self._descend()
        sign = self.advance()
        operand = self._term()
        self._nesting -= 1
        return operand if sign.kind == "+" else Call("neg", (operand,), self.since(sign.start))

    def _product(self) -> Node:
        start = self.token.start
        factors = [self._power()]
        while True:
            if self.accept("*") or self._is_juxtaposed():
                factors.append(self._power())
            elif self.token.kind == "/":
                above = _multiplied(factors, self.since(start))
                self.advance()
                below_start = self.token.start
                factors = [Call("/", (above, self._power()), self.since(start))]
                if self._is_juxtaposed():
                    raise self._ambiguous(start, below_start)
            else:
                return _multiplied(factors, self.since(start))

    def _is_juxtaposed(self) -> bool:
        """Whether a factor follows with no `*`. Words side by side are prose, not a product."""
        if self.token.kind not in _FACTOR_STARTS or self.starts_line:
            return False
        last = self.previous
        if last.kind == NAME and self.token.kind != "(":
            return len(last.value) == 1 or last.value in GREEK or last.value in CONSTANTS
        return not last.kind == self.token.kind == NUMBER

    def _ambiguous(self, start: int, operand_start: int) -> TextError:
        """For 1/2n and x^2n, with the cursor at n."""
        gap = Span(self.previous.end, self.token.start)
        while self._is_juxtaposed():
            self._power()
        span = self.since(start)
        before, operand = self.text[start:operand_start], self.text[operand_start : gap.start]
        rest = self.text[gap.end : span.end]
        readings = (f"{before}({operand}*{rest})", f"({before}{operand})*{rest}")
        typed, first, second = map(abridged, (self.text[start : span.end], *readings))
        return TextError(
            f"`{typed}` is ambiguous: write `{first}` or `{second}`",
            span,
            *(Fix(f"Change to {abridged(reading)}", span, reading) for reading in readings),
        )

    def _power(self) -> Node:
        self._descend()
        start = self.token.start
        if self.token.kind in ("+", "-"):
            sign = self.advance()
            tree = self._power()
            if sign.kind == "-":
                tree = Call("neg", (tree,), self.since(start))
        else:
            tree = self._postfixed()
            if self.accept("^"):
                if self.token.kind == "{":
                    raise TextError(LATEX, self.token.span)
                exponent_start = self.token.start
                exponent = self._power()
                if self.previous.kind == NUMBER and self.token.kind == NAME and self.touches:
                    raise self._ambiguous(start, exponent_start)
                tree = Call("^", (tree, exponent), self.since(start))
        self._nesting -= 1
        return tree

    def _descend(self) -> None:
        if self._nesting > limits.MAX_NESTING:
            message = f"the formula is nested more than {limits.MAX_NESTING} levels deep"
            raise TextError(message, self.previous.span)
        self._nesting += 1

    def _postfixed(self) -> Node:
        start = self.token.start
        tree = self._atom()
        while True:
            token = self.token
            if token.kind in ("!", "!!"):
                head = "factorial" if self.advance().kind == "!" else "doublefactorial"
                tree = Call(head, (tree,), self.since(start))
            elif token.kind == "!=" and self.touches and not self._in_condition:
                self.token = Token("=", "=", token.start + 1, token.end)  # n!=1 is n! = 1
                return Call("factorial", (tree,), Span(start, token.start + 1))
            elif token.kind == SUPERSCRIPT:
                tree = Call("^", (tree, self._superscript()), self.since(start))
            else:
                return tree

    def _superscript(self) -> Node:
        token = self.advance()
        inner = [
            Token(part.kind, part.value, part.start + token.start, part.end + token.start)
            for part in lexer.tokenize(token.value)
        ]
        parser = Parser(self.text, inner)
        exponent = parser.formula()
        parser.finish()
        return exponent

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
            inner = self._expression(OR)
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
        inner = self._expression(OR)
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
                items.append(self._tuple() if is_tuple else self._expression(OR))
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
        bounds = self._expression(OR)
        self.close(opener)
        if self.token.kind == "^":
            raise TextError(LATEX, Span(head.start, self.token.end))
        binder = series_range(bounds)
        series = Call(head.value, (self._term(), binder), self.since(head.start))
        self._open_series.append(series)
        return series


def _extend_series(series: Call, terms: list[Node]) -> list[Node]:
    """In Sum_{k=1..n} 2k - 1/k + n, the sum takes in every later term up to the last with k."""
    body, binder = series.args
    assert isinstance(binder, Call) and series.span
    variable = free_names(binder.args[0])
    later = [
        position
        for position, term in enumerate(terms)
        if term.span and term.span.start >= series.span.end and variable & free_names(term)
    ]
    if not later:
        return terms
    last = later[-1]
    first = next((position for position, term in enumerate(terms) if term is series), None)
    end = terms[last].span
    if first is None or end is None:
        raise TextError("it is unclear where this sum ends; put its terms in brackets", series.span)
    inner = Span((body.span or series.span).start, end.end)
    body = Call("+", (body, *terms[first + 1 : last + 1]), inner)
    extended = Call(series.head, (body, binder), Span(series.span.start, end.end))
    return [*terms[:first], extended, *terms[last + 1 :]]


def _multiplied(factors: list[Node], span: Span) -> Node:
    return factors[0] if len(factors) == 1 else Call("*", tuple(factors), span)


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

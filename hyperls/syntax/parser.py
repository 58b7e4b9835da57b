"""Tokens to the tree of a formula, by precedence climbing."""

from hyperls.syntax import lexer, limits
from hyperls.syntax.cursor import LATEX
from hyperls.syntax.lexer import GREEK, NAME, NUMBER, SERIES, SUPERSCRIPT, Token
from hyperls.syntax.measure import check_depth
from hyperls.syntax.oeis import extend_series
from hyperls.syntax.operands import OperandParser
from hyperls.syntax.problems import Fix, TextError, abridged
from hyperls.syntax.spellings import canonical_call, is_plainly_function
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

_FACTOR_STARTS = frozenset({NAME, NUMBER, "(", "√", SERIES})


def parse_formula(text: str) -> Node:
    """The tree of one formula or equation. Raises TextError."""
    layout = (lexer.COMMENT, lexer.NEWLINE)
    parser = Parser(text, [token for token in lexer.tokenize(text) if token.kind not in layout])
    formula = parser.formula()
    parser.finish()
    return formula


class Parser(OperandParser):
    def formula(self) -> Node:
        formula = self._whole()
        if len(self.tokens) > limits.MAX_NESTING:
            check_depth(formula)
        return formula

    def conditions(self) -> tuple[Node, ...]:
        self._in_condition = True
        found = [self.formula()]
        while self.accept(","):
            found.append(self.formula())
        return tuple(found)

    def _whole(self) -> Node:
        return self._expression(OR)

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
        if self._open_series[known:]:
            terms = extend_series(self._open_series[known:], terms)
            del self._open_series[known:]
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
            if self.token.kind == "(" and is_call(tree, "^"):
                tree = self._power_of_function(tree, start)
        self._nesting -= 1
        return tree

    def _power_of_function(self, power: Call, start: int) -> Node:
        """sin^2(x) is sin(x)^2, whereas n^2(n+1) is a product."""
        base, exponent = power.args
        if not (isinstance(base, Name) and is_plainly_function(base.name)):
            return power
        if not isinstance(exponent, Number):
            raise TextError(f"write a power of a function as `{base.name}(x)^m`", power.span)
        value = canonical_call(base.name, self._items(), self.since(start))
        return Call("^", (value, exponent), self.since(start))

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


def _multiplied(factors: list[Node], span: Span) -> Node:
    return factors[0] if len(factors) == 1 else Call("*", tuple(factors), span)

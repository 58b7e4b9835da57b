"""Formulas as rational functions of names, radicals and opaque function calls, and back."""

from contextlib import suppress
from fractions import Fraction
from math import ceil, floor, prod

from flint import fmpq

from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.polynomials import symbols_of
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, adjoin, product
from hyperls.errors import BadInput, TooLarge, Undefined, Unsupported
from hyperls.numeric.derivative import expand_diff, limits_under
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import fraction
from hyperls.solver.general.special_values import special_value
from hyperls.solver.general.unfolding import unfolded, written_out
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.table import PARITIES
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, Number, is_call
from hyperls.terms.constants import prime_powers

MAX_ROOT_DEGREE = 64
MAX_TERMS = 50_000


class Quotients:
    """Reads and writes formulas. Each step is an identity for generic values of the names."""

    def __init__(self) -> None:
        self.atoms: dict[str, Node] = {}
        self._radicals: dict[str, tuple[RatFun, int]] = {}
        self._read: dict[Node, RatFun] = {}

    def read(self, node: Node) -> RatFun:
        if isinstance(node, Number):
            return RatFun.of(node.value)
        if isinstance(node, Name):
            if node == build.INFINITY:
                raise Unsupported("There is no arithmetic with `infinity`.", node)
            return adjoin("I", [ONE, ZERO, ONE]) if node.name == "I" else RatFun.symbol(node.name)
        if node.head in ("list", "set", "..", *RELATIONS):
            raise BadInput("A single formula is needed here.", node)
        if node.head == "+":
            return sum(map(self.read, node.args), ZERO)
        if node.head == "*":
            return product(map(self.read, node.args))
        if node.head == "neg":
            return -self.read(node.args[0])
        try:
            if node.head == "/":
                return self.read(node.args[0]) * self._reciprocal(node.args[1])
            if node not in self._read:
                self._read[node] = self._call(node)
        except ZeroDivisionError:
            raise Undefined(f"`{to_hyp(node)}` divides by zero.", node) from None
        return self._read[node]

    def _reciprocal(self, node: Node) -> RatFun:
        if is_call(node, "*"):
            return product(map(self._reciprocal, node.args))
        if isinstance(node, Call) and not free_names(node):
            number = _exact_value(Call("/", (build.ONE, node)))  # one over a pole is 0
            if number is not None:
                return RatFun.of(number)
        return self.read(node).inverse()

    def _call(self, node: Call) -> RatFun:
        if not free_names(node) and (number := _exact_value(node)) is not None:
            return RatFun.of(number)
        if node.head in ("^", "sqrt"):
            exponent = self.read(node.args[1]) if node.head == "^" else ONE / 2
            return self.power(self.read(node.args[0]), exponent)
        if span := bound_range(node):
            if node.head != "int" and span.is_finite:
                low, high = (self.read(end).as_fraction() for end in (span.low, span.high))
                if low is not None and high is not None:
                    ends = ceil(low), floor(high)
                    return self.read(written_out(node.head, node.args[0], span.variable, *ends))
            return self.atom(node)
        if node.head == "diff" and not limits_under(node):
            with suppress(Unsupported):
                taken = expand_diff(node, formal=True)
                return self.atom(taken) if is_call(taken, "diff") else self.read(taken)
        if node.head in ("diff", "piecewise", "apply", "int", "sum", "product"):
            return self.atom(node)
        return self.function(node)

    def function(self, node: Call) -> RatFun:
        tidied = Call(node.head, tuple(map(self._argument, node.args)))
        if not free_names(tidied) and (number := _exact_value(tidied)) is not None:
            return RatFun.of(number)
        argument = tidied.args[0] if tidied.args else build.ZERO
        if node.head in PARITIES and is_call(argument, "neg"):
            return self.read(Call(node.head, argument.args)) * PARITIES[node.head]
        other = unfolded(tidied) or special_value(tidied, self.read)
        return self.atom(tidied) if other is None else self.read(other)

    def _argument(self, node: Node) -> Node:
        if is_call(node, "list"):
            return Call("list", tuple(map(self._argument, node.args)))
        return node if node == build.INFINITY else self.normal(self.read(node))

    def atom(self, node: Node) -> RatFun:
        name = to_hyp(node)
        self.atoms[name] = node
        return RatFun.symbol(name)

    def power(self, base: RatFun, exponent: RatFun) -> RatFun:
        """The principal value."""
        ratio = exponent.as_fraction()
        if ratio is not None and ratio.denominator == 1:
            _check_terms(base, abs(ratio.numerator))
            return base**ratio.numerator
        if ratio is not None and ratio.denominator <= MAX_ROOT_DEGREE:
            return self.root(base, ratio.denominator) ** ratio.numerator
        if base == 1:
            return ONE
        return self.atom(Call("^", (self.normal(base), self.normal(exponent))))

    def root(self, base: RatFun, degree: int) -> RatFun:
        """The principal root. Only positive factors may be taken out of it."""
        if not base or degree == 1:
            return base
        size, rest = positive_content(base)
        result = product(self._radical(RatFun.of(p), degree) ** e for p, e in prime_powers(size))
        if rest == -1 and degree == 2:
            return result * self.read(Name("I"))
        return result if rest == 1 else result * self._radical(rest, degree)

    def _radical(self, base: RatFun, degree: int) -> RatFun:
        name = f"root{degree}[{base.key}]"
        self._radicals[name] = base, degree
        return adjoin(name, [-base, *[ZERO] * (degree - 1), ONE])

    def expanded(self, function: RatFun) -> Node:
        """A sum of monomials, each over the denominator."""
        size, rest = positive_content(function.denominator)
        below = self.factored(rest)
        terms = [build.div(term, below) for term in self._terms(function.numerator, 1 / size)]
        return _sum(terms)

    def normal(self, function: RatFun) -> Node:
        """One expanded polynomial over another."""
        if not function.denominator.symbols:
            return self.expanded(function)
        above, below = (_sum(self._terms(p)) for p in (function.numerator, function.denominator))
        return build.div(above, below)

    def factored(self, function: RatFun) -> Node:
        parts = factor(function)
        for radical in [f for f in parts.factors if symbol_of(f) in self._radicals]:
            base, degree = self._radicals[min(radical.symbols)]
            if base.symbols:  # sqrt(u)/u is 1/sqrt(u)
                one = Factored(factors={radical: degree}) / factor(base)
                shifts = sorted(range(-8, 9), key=abs)
                parts = min((parts * one**j for j in shifts), key=lambda p: len(p.factors))
        monomial = {name: e for f, e in parts.factors.items() if (name := symbol_of(f))}
        ordered = sorted(parts.sorted(), key=lambda part: part[0].num.total_degree())
        others = [(_sum(self._terms(f)), e) for f, e in ordered if not symbol_of(f)]
        return build.mul(parts.unit, self._monomial(monomial), *(build.power(*p) for p in others))

    def shortest(self, function: RatFun) -> Node:
        return shortest(self.factored(function), self.normal(function))

    def _terms(self, polynomial: RatFun, scale: Fraction = Fraction(1)) -> list[Node]:
        """By falling degree in the names, as in a textbook."""
        names = symbols_of(polynomial.num.context())
        plain = [name not in self.atoms and name not in self._radicals for name in names]
        terms = sorted(
            polynomial.num.terms(),
            key=lambda term: (
                -sum(e for e, p, x in zip(term[0], plain, names, strict=False) if p and x != "I"),
                dict(zip(names, term[0], strict=False)).get("I", 0),
                any(e for e, x in zip(term[0], names, strict=False) if x in self._radicals),
            ),
        )
        return [
            build.mul(int(c) * scale, self._monomial(dict(zip(names, map(int, es), strict=False))))
            for es, c in terms
        ]

    def _monomial(self, exponents: dict[str, int]) -> Node:
        surds: dict[Fraction, int] = {}  # sqrt(3)*sqrt(5) is written sqrt(15)
        names, others = [], []
        for name, exponent in sorted(item for item in exponents.items() if item[1]):
            if name in self._radicals:
                base, degree = self._radicals[name]
                height, whole = Fraction(exponent, degree), base.as_integer()
                if whole is not None and whole > 0:
                    surds[height] = surds.get(height, 1) * whole
                else:
                    others.append(build.power(self.normal(base), height))
            elif name not in self.atoms:
                names.append(build.power(name, exponent))
            elif is_call(atom := self.atoms[name], "exp") and exponent != 1:
                scaled = self.normal(self.read(atom.args[0]) * exponent)
                others.append(build.call("exp", scaled))
            else:
                others.append(build.power(atom, exponent))
        return build.mul(*(build.power(n, height) for height, n in surds.items()), *names, *others)


def tidy(node: Node) -> Node:
    """The formula with like terms gathered and common factors cancelled."""
    quotients = Quotients()
    return quotients.shortest(quotients.read(node))


def shortest(*candidates: Node) -> Node:
    return min(candidates, key=lambda node: len(to_hyp(node)))


def positive_content(function: RatFun) -> tuple[Fraction, RatFun]:
    size = function.content()
    return size, function / size


def symbol_of(function: RatFun) -> str | None:
    """The name of the symbol that the function is, if it is one."""
    return next((name for name in function.symbols if function == RatFun.symbol(name)), None)


def _sum(terms: list[Node]) -> Node:
    if len(terms) == 2 and is_call(terms[0], "neg") and not is_call(terms[1], "neg"):
        terms = terms[::-1]
    return Call("+", tuple(terms)) if len(terms) > 1 else terms[0] if terms else build.ZERO


def _check_terms(base: RatFun, exponent: int) -> None:
    """Two bounds for the number of terms of a power: by degrees, and by choices of terms."""
    for polynomial in (base.num, base.den):
        by_degree = prod(int(degree) * exponent + 1 for degree in polynomial.degrees())
        by_choice = Fraction(1)
        for i in range(1, len(polynomial)):
            by_choice *= Fraction(exponent + i, i)
            if by_choice > MAX_TERMS < by_degree:
                raise TooLarge("This power has too many terms to write out.")


def _exact_value(node: Node) -> Fraction | None:
    try:
        number = value(node, {})
    except Unsupported:
        return None
    return fraction(number) if isinstance(number, fmpq) else None

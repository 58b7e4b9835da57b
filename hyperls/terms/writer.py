"""Terms as trees that read like a textbook: binomials and Pochhammer symbols, not Gamma heaps."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations_with_replacement
from math import gcd

from hyperls.algebra.actions import logarithm, power_parts
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import Factored, factor, factor_lazily
from hyperls.algebra.ratfun import ONE, RatFun
from hyperls.syntax import build
from hyperls.syntax.binding import fresh_name
from hyperls.syntax.tree import Node, is_call, walk
from hyperls.terms.atoms import SequenceValue, Summation
from hyperls.terms.combination import Combination
from hyperls.terms.constants import PI, E, monomials, radical
from hyperls.terms.function_writer import (
    write_affine,
    write_expanded,
    write_factored,
    write_function,
    write_power,
)
from hyperls.terms.gamma import ORDINARY, Gamma, Ladder, locate
from hyperls.terms.regrouping import regrouped
from hyperls.terms.term import MINUS_ONE, Atom, Term

MAX_COMPARED = 60  # with a longer coefficient, no spelling makes a difference


def write(value: Combination, integers: Collection[str] = ()) -> Node:
    """`integers` names the integer variables, the main one first."""
    terms = [write_term(term, integers) for term in value]
    terms.sort(key=lambda tree: (is_call(tree, "neg"), build.rational_value(tree) is not None))
    return build.add(*terms)


def write_term(term: Term, integers: Collection[str] = ()) -> Node:
    """The shortest of several spellings, which are equal wherever none meets a pole."""
    return spellings(term, integers)[0]


def write_quickly(term: Term, integers: Collection[str] = ()) -> Node:
    """The spelling that is most often the shortest."""
    return _Layout(term, tuple(integers)).write(absorbs=True, pairs=True)


def spellings(term: Term, integers: Collection[str] = ()) -> list[Node]:
    names = tuple(integers)
    if term.coefficient.size > MAX_COMPARED:
        return [write_quickly(term, names)]
    forms = dict.fromkeys([regrouped(term, names), term])
    trees = [
        _Layout(form, names).write(absorbs=absorbs, pairs=pairs)
        for form in forms
        for absorbs in ((True, False) if term.gammas or term.powers else (False,))
        for pairs in ((True, False) if len(form.gammas) > 1 else (False,))
    ]
    return sorted(dict.fromkeys(trees), key=lambda tree: length_of(tree) + _risk(tree, names))


def length_of(tree: Node) -> float:
    """How long a formula is to read."""
    weights = {"/": 2.5, "GAMMA": 3, "pochhammer": 2.5, "neg": 0.5}
    return sum(weights.get(getattr(part, "head", ""), 1) for part in walk(tree))


def _risk(tree: Node, integers: tuple[str, ...]) -> int:
    """A bare index in the denominator costs the value at 0."""
    tree = tree.args[0] if is_call(tree, "neg") else tree
    below = tree.args[1] if is_call(tree, "/") else build.ONE
    factors = below.args if is_call(below, "*") else (below,)
    return 4 * sum(build.node(name) in factors for name in integers)


@dataclass
class _Factor:
    """One Gamma function, to the power 1 or -1."""

    gamma: Gamma
    offset: int
    sign: int

    @property
    def argument(self) -> RatFun:
        return self.gamma.argument(self.offset)


@dataclass
class _Layout:
    term: Term
    integers: tuple[str, ...]
    rational: Factored = field(init=False)
    factors: list[_Factor] = field(init=False)
    written: dict[Node, int] = field(default_factory=dict)

    def write(self, *, absorbs: bool, pairs: bool) -> Node:
        coefficient = self.term.coefficient
        self.rational = (
            factor(coefficient) if coefficient.size < 3000 else factor_lazily(coefficient)
        )
        self.factors = [
            _Factor(gamma, offset, 1 if exponent > 0 else -1)
            for gamma, (offset, exponent) in sorted(
                self.term.gammas.items(), key=lambda item: (item[0].anchor.size, item[0].anchor.key)
            )
            for _ in range(abs(exponent))
        ]
        if absorbs:
            self._absorb([f for f in self.factors if self._varies(f)])
        while pairs and self._take_binomial():
            pass
        for part in [f for f in self.factors if self._varies(f)]:
            if any(f is part for f in self.factors):
                self._take_varying(part)
        self._absorb([f for f in self.factors if absorbs or not self._varies(f)])
        for part in self.factors:
            self._note(self._lone_gamma(part), part.sign)
        powers = self._powers(absorbs)
        atoms = [build.power(_write_atom(a, self.integers), e) for a, e in self.term.atoms.items()]
        gammas = [build.power(tree, exponent) for tree, exponent in self.written.items()]
        signs = [p for p in powers if is_call(p, "^") and p.args[0] == build.node(-1)]
        others = [p for p in powers if p not in signs]
        return build.mul(
            *signs, write_factored(self.rational, *self.integers[:1]), *others, *gammas, *atoms
        )

    def _note(self, tree: Node, exponent: int) -> None:
        self.written[tree] = self.written.get(tree, 0) + exponent

    def _varies(self, part: _Factor) -> bool:
        return not part.gamma.variables.isdisjoint(self.integers)

    def _move(self, part: _Factor, offset: int) -> None:
        self.rational *= part.gamma.quotient(part.offset, offset) ** part.sign
        part.offset = offset

    def _absorb(self, parts: list[_Factor]) -> None:
        """(n+1)*n! becomes (n+1)!."""
        for part in parts:
            for direction in (1, -1):
                while part.gamma.ladder.gain(part.gamma.argument(part.offset + min(direction, 0))):
                    gain = part.gamma.quotient(part.offset + direction, part.offset) ** part.sign
                    unknowns = {
                        f: e
                        for f, e in gain.factors.items()
                        if len(f.num) > 1 or part.gamma.ladder == ORDINARY
                    }
                    have = self.rational.factors
                    if not unknowns or any(have.get(f, 0) * e < e * e for f, e in unknowns.items()):
                        break
                    self._move(part, part.offset + direction)

    def _place(self, argument: RatFun, ladder: Ladder) -> RatFun | None:
        """The x with argument = ladder.rung(x)."""
        if ladder.base is None:
            return argument
        place = RatFun.of(0)
        for symbol in argument.symbols:
            if (parts := power_parts(symbol)) and parts[0] == ladder.base:
                count = argument.degree(symbol)
                place += RatFun.symbol(parts[1]) * count
                argument /= RatFun.symbol(symbol) ** count
        constant = logarithm(argument, ladder.base)
        return None if constant is None else (place + constant) / ladder.stride

    def _is_index(self, place: RatFun | None) -> bool:
        form = None if place is None else as_affine(place)
        return form is not None and form.is_integral and set(form.variables) <= set(self.integers)

    def _take_binomial(self) -> bool:
        copies = Counter[tuple[Gamma, int, int]]()
        known = []
        for part in self.factors:
            copies[key := (part.gamma, part.offset, part.sign)] += 1
            place = self._place(part.argument, part.gamma.ladder) if copies[key] <= 2 else None
            if place is not None and place.symbols:
                known.append((part, place - 1))
        best = None
        for top, height in known:
            lower = [
                (f, p)
                for f, p in known
                if f.sign != top.sign and f.gamma.ladder == top.gamma.ladder
            ]
            for (first, a), (second, b) in combinations_with_replacement(lower, 2):
                gap = (height - a - b).as_integer()
                if first is second or gap is None or not (self._is_index(a) or self._is_index(b)):
                    continue
                if abs(gap) <= 2 and (best is None or abs(gap) < abs(best[0])):
                    best = gap, top, height, sorted([(first, a), (second, b)], key=self._plainness)
        if best is None:
            return False
        gap, top, height, ((first, bottom), (second, _)) = best
        if gap < 0 and (bottom.num[(0,) * bottom.num.context().nvars()] or 0) > 0:
            self._move(first, first.offset + gap)
            bottom += gap
        else:
            self._move(second, second.offset + gap)
        self.factors = [
            f for f in self.factors if f is not top and f is not first and f is not second
        ]
        ladder, arguments = top.gamma.ladder, [write_expanded(x) for x in (height, bottom)]
        if ladder.base is None:
            self._note(build.call("binomial", *arguments), top.sign)
        else:
            self._note(build.call("qbinomial", *arguments, _base_of(ladder)), top.sign)
            self._pair(ladder.rung(1), ladder, -top.sign)
        return True

    def _plainness(self, entry: tuple[_Factor, RatFun]) -> tuple[bool, int, str]:
        return not self._is_index(entry[1]), entry[1].size, entry[1].key

    def _pair(self, start: RatFun, ladder: Ladder, sign: int) -> None:
        """Multiply by Gamma(start)^sign, which a written symbol has been divided by."""
        gamma, offset = locate(start, ladder)
        partner = next((f for f in self.factors if f.gamma == gamma and f.sign != sign), None)
        if partner is None:
            self.factors.append(_Factor(gamma, offset, sign))
        else:
            self._move(partner, offset)
            self.factors = [f for f in self.factors if f is not partner]

    def _take_varying(self, part: _Factor) -> None:
        """As a factorial or a Pochhammer symbol. If neither fits, it may yet start another's."""
        ladder, argument = part.gamma.ladder, part.argument
        others = [f for f in self.factors if f is not part]
        place = self._place(argument, ladder)
        if place is not None and self._is_index(place):
            self.factors = others
            count = write_expanded(place - 1)
            if ladder.base is None:
                self._note(build.call("factorial", count), part.sign)
            else:
                base = _base_of(ladder)
                self._note(build.call("qpochhammer", base, base, count), part.sign)
                self._pair(ladder.rung(1), ladder, part.sign)
            return
        for start in self._starts(part):
            length = self._place(
                argument - start if ladder.base is None else argument / start, ladder
            )
            if length is not None and self._is_index(length):
                self.factors = others
                symbol = [write_expanded(start), write_expanded(length)]
                if ladder.base is None:
                    self._note(build.call("pochhammer", *symbol), part.sign)
                else:
                    self._note(
                        build.call("qpochhammer", symbol[0], _base_of(ladder), symbol[1]), part.sign
                    )
                self._pair(start, ladder, part.sign)
                return

    def _starts(self, part: _Factor) -> list[RatFun]:
        """Arguments of Gamma functions on the other side of the bar, from which this one rises."""
        ladder, starts = part.gamma.ladder, []
        for other in self.factors:
            if other.sign == part.sign or other.gamma.ladder != ladder:
                continue
            gap = (
                part.argument - other.argument
                if ladder.base is None
                else part.argument / other.argument
            )
            place = self._place(gap, ladder)
            form = as_affine(place) if place is not None and self._is_index(place) else None
            if form is not None and next(filter(None, map(form.slope, self.integers)), 0) > 0:
                rank = (self._varies(other), sum(abs(int(slope)) for _, slope in form.terms))
                starts.append((rank, ladder.climb(other.argument, int(form.constant))))
        return [start for _, start in sorted(starts, key=lambda entry: entry[0])]

    def _lone_gamma(self, part: _Factor) -> Node:
        ladder = part.gamma.ladder
        if ladder.base is not None:
            infinite = (write_expanded(part.argument), _base_of(ladder), build.INFINITY)
            return build.div(1, build.call("qpochhammer", *infinite))
        if part.gamma.anchor.as_fraction() is not None:
            self._move(part, 0)
        if part.argument == Fraction(1, 2):
            self.rational *= factor(radical(PI, 2)) ** part.sign  # to join other powers of Pi
            return build.ONE
        return build.call("GAMMA", write_expanded(part.argument))

    def _powers(self, absorbs: bool) -> list[Node]:
        """Numbers with proportional exponents share one power: 4^n/27^n is (4/27)^n."""
        trees, numeric = [], dict[RatFun, Fraction]()
        sign = self.term.powers.get(MINUS_ONE)
        for base, exponent in sorted(self.term.powers.items(), key=lambda item: item[0].key):
            if base == MINUS_ONE:
                continue
            weights = [weight for _, weight in monomials(exponent)]
            scale = gcd(*(w.numerator for w in weights)) * (1 if max(weights) > 0 else -1)
            if (number := base.as_fraction()) is not None:
                numeric[exponent / scale] = numeric.get(exponent / scale, 1) * number**scale
                continue
            count = self.rational.factors.get(base, 0) if absorbs or len(base.num) == 1 else 0
            self.rational /= Factored(factors={base: count} if count else {})
            if (
                sign is not None
                and len(base.num) > 1
                and Term.power(MINUS_ONE, exponent).powers.get(MINUS_ONE) == sign
                and min(base.num.coeffs()) < 0
            ):
                base, sign = -base, None
                self.rational *= Factored(Fraction(-1) ** count)
            trees.append(_signed_power(base, exponent + count))
        for name, exponent in self.term.q_powers.items():
            for part, count in self.rational.factors.items():
                parts = power_parts(part.key) if len(part.num) == 1 else None
                if part.key == name or (parts and parts[0] == name):
                    exponent += count * (RatFun.symbol(parts[1]) if parts else ONE)
                    self.rational /= Factored(factors={part: count})
            trees.append(write_power(RatFun.symbol(name), exponent))
        for exponent, number in numeric.items():
            if sign == exponent and abs(number) > 1:
                number, sign = -number, None
            trees.insert(0, self._numeric_power(number, exponent, absorbs))
        return trees if sign is None else [self._numeric_power(Fraction(-1), sign, False), *trees]

    def _numeric_power(self, number: Fraction, exponent: RatFun, absorbs: bool) -> Node:
        if abs(number.numerator) == 1 and number.denominator > 1:
            inverse = replace(self, written={})
            inverse.rational = self.rational**-1
            tree = inverse._numeric_power(1 / number, exponent, absorbs)
            self.rational = inverse.rational**-1
            return build.div(1, tree)
        if absorbs and number.denominator == 1:
            for count in (1, -1, 2, -2, 3, -3):
                if abs(self.rational.unit / number**count) == 1:
                    self.rational /= Factored(number**count)
                    exponent += count
                    break
        return build.call("^", number, write_expanded(exponent))


def _signed_power(base: RatFun, exponent: RatFun) -> Node:
    is_negative = base != E and max(w for m, w in monomials(exponent) if m != 1) < 0
    return (
        build.div(1, write_power(base, -exponent)) if is_negative else write_power(base, exponent)
    )


def _base_of(ladder: Ladder) -> Node:
    return write_function(ladder.rung(1))


def _write_atom(atom: Atom, integers: tuple[str, ...]) -> Node:
    if isinstance(atom, SequenceValue):
        return build.call(atom.name, write_affine(atom.index))
    assert isinstance(atom, Summation)
    k = fresh_name(atom.variables | set(integers), atom.label, "k", "j", "i")
    term = atom.term.substitute({atom.variable: Affine.variable(k) - atom.origin})
    high = build.INFINITY if atom.last is None else write_affine(atom.last + atom.origin)
    return build.over("sum", write_term(term, (k, *integers)), k, write_affine(atom.origin), high)

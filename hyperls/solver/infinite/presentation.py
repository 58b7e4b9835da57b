"""The value of a series as it would be printed: real where it is real, with few Psi left."""

from collections.abc import Collection
from fractions import Fraction
from math import floor

from hyperls.algebra.affine import as_affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, adjoin, product
from hyperls.solver.general.quotients import Quotients, positive_content, symbol_of
from hyperls.solver.general.special_values import MAX_SHIFT, psi, psi_reflection, psi_step
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.build import add, call, mul, neg, power, sub
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, walk
from hyperls.terms.constants import prime_powers

# f(I*x) = I^j * g(x)
_ROTATIONS = {
    "cosh": ("cos", 0),
    "cos": ("cosh", 0),
    "sinh": ("sin", 1),
    "sin": ("sinh", 1),
    "tan": ("tanh", 1),
    "cot": ("coth", -1),
    "arcsin": ("arcsinh", 1),
    "arctanh": ("arctan", 1),
    "erfi": ("erf", 1),
    "erf": ("erfi", 1),
}


def presented(value: Node, indices: Collection[str]) -> Node:
    forms = []
    simplifiers = [_Simplifier(indices, reflects=True)]
    if calls(value, "Psi"):
        simplifiers += [_Simplifier(indices, reflects=False), _Cosecants(indices, reflects=True)]
    if any(Name("I") in walk(exponential) for exponential in calls(value, "exp")):
        simplifiers.append(_Trigonometric(indices, reflects=True))
    for simplifier in simplifiers:
        function = simplifier.read(value)
        forms += [simplifier.factored(function), simplifier.gathered(function)]
    return min(forms, key=awkwardness)


def awkwardness(form: Node) -> tuple[int, bool, int]:
    return len(set(calls(form, "Psi"))), Name("I") in walk(form), len(to_hyp(form))


class _Simplifier(Quotients):
    def __init__(self, indices: Collection[str], *, reflects: bool) -> None:
        super().__init__()
        self._indices = set(indices)
        self._reflects = reflects
        self._psi_arguments: list[RatFun] = []

    def gathered(self, function: RatFun) -> Node:
        """One summand for each product of function values."""
        if not function.symbols - {"Pi", *self.atoms} or function.denominator.symbols & {
            *self.atoms
        }:
            return self.expanded(function)
        parts = [function]
        for name in sorted(function.symbols & set(self.atoms)):
            x = RatFun.symbol(name)
            parts = [c * x**i for part in parts for i, c in enumerate(part.coefficients(name)) if c]
        return add(*map(self.factored, parts[::-1]))

    def power(self, base: RatFun, exponent: RatFun) -> RatFun:
        """With an integer exponent, a power of a product is the product of the powers."""
        form = as_affine(exponent)
        if not (base and form and form.is_integral and set(form.variables) <= self._indices):
            return super().power(base, exponent)
        parts = factor(base)
        factors = [(self.factored(f), e) for f, e in parts.sorted()]
        factors += [(build.node(p), e) for p, e in prime_powers(abs(parts.unit))]
        factors += [(build.node(-1), 1)] * (parts.unit < 0)
        return super().power(base, RatFun.of(form.constant)) * product(
            self.atom(call("^", tree, name)) ** int(e * slope)
            for tree, e in factors
            for name, slope in form.terms
        )

    def function(self, node: Call) -> RatFun:
        head = node.head
        if head == "GAMMA" and free_names(node) and free_names(node) <= self._indices:
            x = self.read(node.args[0])
            if x.denominator == 1:
                return self.read(call("factorial", self.normal(x - 1)))
        if head not in ("Psi", "polylog", "ln", *_ROTATIONS):
            return super().function(node)
        x = self.read(node.args[-1])
        number = x.as_fraction()
        if head == "Psi" and number is None:
            return self._psi(self.read(node.args[0]).as_integer() or 0 if node.args[1:] else 0, x)
        if head == "polylog" and node.args[0] == build.ONE:
            return -self.read(call("ln", sub(1, node.args[1])))
        if head == "ln" and number is not None and number > 0:
            return sum((e * self.atom(call("ln", p)) for p, e in prime_powers(number)), ZERO)
        if head in _ROTATIONS and "I" in x.symbols:
            real, imaginary = x.coefficients("I")
            if head == "cot" and real == RatFun.symbol("Pi") / 2:
                return -self.read(call("tan", mul("I", self.normal(imaginary))))
            if not real:
                other, turns = _ROTATIONS[head]
                return self.read(mul(power("I", turns), call(other, self.normal(imaginary))))
        return super().function(node)

    def _psi(self, order: int, x: RatFun) -> RatFun:
        """In terms of an earlier argument, if it differs by a shift or a reflection."""
        if x.symbols <= self._indices and not x.denominator.symbols and x.denominator == 1:
            # x >= 1 here, and a shift could run into a pole at a small index.
            count = self.expanded(x - 1)
            harmonic = call("harmonic", count, order + 1) if order else call("harmonic", count)
            return self.read(psi(order, Fraction(1))) + self.read(
                mul(psi_step(order, Fraction(1)), harmonic)
            )
        for known in self._psi_arguments:
            steps = (x - known).as_integer()
            if steps is not None and abs(steps) <= MAX_SHIFT:
                passed = range(min(steps, 0), max(steps, 0))
                gain = add(*(psi_step(order, self.normal(known + i)) for i in passed))
                own = self.atom(psi(order, self.normal(known)))
                return own + self.read(gain if steps > 0 else neg(gain))
        has_mirror = any((x + known).as_integer() is not None for known in self._psi_arguments)
        if has_mirror and self._reflects and not x.symbols & self._indices:
            angle = 1 - x - floor(_constant_part(1 - x))
            cotangent = call("cot", self.normal(angle * RatFun.symbol("Pi")))
            reflected = self._psi(order, 1 - x) + self.read(psi_reflection(order, cotangent))
            return -reflected if order % 2 else reflected
        self._psi_arguments.append(x)
        return self.atom(psi(order, self.normal(x)))


class _Cosecants(_Simplifier):
    """By cot(x) + cot(Pi/2 - x) = 2/sin(2*x), which is what an alternating series leaves."""

    def __init__(self, indices: Collection[str], *, reflects: bool) -> None:
        super().__init__(indices, reflects=reflects)
        self._angles: list[RatFun] = []

    def function(self, node: Call) -> RatFun:
        if node.head != "cot":
            return super().function(node)
        x, pi = self.read(node.args[0]), RatFun.symbol("Pi")
        for known, sign in ((angle, sign) for angle in self._angles for sign in (1, -1)):
            if ((x + sign * known) / pi + Fraction(1, 2)).as_integer() is not None:
                cosecant = 2 / self._sine(2 * known / pi)
                return sign * (cosecant - super().function(call("cot", self.normal(known))))
        self._angles.append(x)
        return super().function(node)

    def _sine(self, turns: RatFun) -> RatFun:
        """Of Pi*turns, with the right angles taken out."""
        sign = -1 if turns.looks_negative else 1
        quarters = floor(2 * _constant_part(sign * turns))
        angle = self.normal((sign * turns - Fraction(quarters, 2)) * RatFun.symbol("Pi"))
        wave = self.read(call("cos" if quarters % 2 else "sin", angle))
        return wave * (sign if quarters % 4 < 2 else -sign)


class _Trigonometric(_Simplifier):
    """Euler's formula, with each sine as a root of 1 - cos^2, so that denominators turn real."""

    def function(self, node: Call) -> RatFun:
        x = self.read(node.args[0]) if node.head == "exp" else ZERO
        if "I" not in x.symbols:
            return super().function(node)
        real, imaginary = x.coefficients("I")
        size, unit = positive_content(imaginary)
        sign = 1 if unit.num.leading_coefficient() > 0 else -1
        angle = self.normal(sign * unit / size.denominator)
        cosine = self.read(call("cos", angle))
        if symbol_of(cosine) is None:
            return super().function(node)
        name = f"sine[{cosine.key}]"
        self.atoms[name] = call("sin", angle)
        turn = cosine + sign * self.read(Name("I")) * adjoin(name, [cosine**2 - 1, ZERO, ONE])
        return self.read(call("exp", self.normal(real))) * turn**size.numerator


def _constant_part(x: RatFun) -> Fraction:
    if x.denominator.symbols:
        return Fraction(0)
    return x.subs(dict.fromkeys(x.symbols, 0)).as_fraction() or Fraction(0)

"""When a series of hypergeometric or q-hypergeometric terms converges.

If t(k+1)/t(k) = z * k^d * (1 + g/k + ...), the series converges for d < 0, and for d = 0 and
|z| < 1. For d = 0 and |z| = 1 it does so just if Re(g) < 0, or Re(g) < -1 at z = 1. That is the
test of Gauss and Weierstrass (Knopp, Theory and Application of Infinite Series, section 54).
"""

from collections.abc import Sequence
from dataclasses import dataclass

from hyperls.algebra.actions import Shift, power_parts
from hyperls.algebra.affine import as_affine
from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.proofs.inequalities import implies, is_real, opposite
from hyperls.syntax import build
from hyperls.syntax.binding import declarations, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import IMAGINARY_UNIT, radical
from hyperls.terms.function_writer import write_expanded, write_factored, write_function
from hyperls.terms.reader import read_function

_ORDER_OF_ROOTS_OF_UNITY = 120


class Divergent(Undefined):
    """The series diverges for all values that the conditions allow."""


@dataclass(frozen=True)
class Asymptotics:
    """d, z and g above. For a q-term, the ratio is about z * (q^k)^(-d), and g is 0."""

    degree: int
    limit: RatFun
    growth: RatFun

    def outgrows(self, other: "Asymptotics") -> bool:
        """Whether its terms are certain to be larger by an exponential factor."""
        if self.degree != other.degree:
            return self.degree > other.degree
        quotient = build.call("abs", write_function(self.limit / other.limit))
        return bool(holds(build.call(">", quotient, 1), {}))


@dataclass(frozen=True)
class Convergence:
    conditions: tuple[Node, ...]
    reason: str


def asymptotics(shift: Shift, ratio: Factored) -> Asymptotics:
    degree, limit, growth = 0, RatFun.of(ratio.unit), ZERO
    for polynomial, exponent in ratio.factors.items():
        parts = polynomial.coefficients(shift.unknown)
        if shift.base is None:
            degree += (len(parts) - 1) * exponent
            limit *= parts[-1] ** exponent
            growth += parts[-2] / parts[-1] * exponent if len(parts) > 1 else ZERO
        else:
            lowest = next(i for i, part in enumerate(parts) if part)
            degree -= lowest * exponent
            limit *= parts[lowest] ** exponent
    return Asymptotics(degree, limit, growth)


def convergence(shift: Shift, ratio: Factored, given: Sequence[Node]) -> Convergence:
    """For terms that are not 0 from some index on. `given` must declare the indices.

    A q-series is taken for |q| < 1. Raises Divergent if no condition can help.
    """
    size = asymptotics(shift, ratio)
    if shift.base is not None and not size.degree:
        exponent = _exponent_of(shift.base, size.limit)
        if exponent is not None and is_real(write_expanded(exponent), given):
            decays = positive_real_part(exponent, given)
            if implies(given, opposite(decays)):
                raise Divergent("its terms do not tend to 0")
            return Convergence(_unless_implied(decays, given), _tends_to(size.limit))
    return convergence_of_size(size, shift.variable, given)


def convergence_of_size(size: Asymptotics, k: str, given: Sequence[Node]) -> Convergence:
    if size.degree > 0:
        raise Divergent("its term ratio grows without bound")
    if size.degree < 0:
        return Convergence((), "its term ratio tends to 0")
    if not _is_on_unit_circle(size.limit):
        reason = _tends_to(size.limit)
        inside = _inside_unit_disc(_without_phase(size.limit, given))
        if implies(given, Call(opposite(inside).head[0], inside.args)):
            raise Divergent(reason)
        return Convergence(_unless_implied(inside, given), reason)
    is_monotone = size.limit == 1
    reason = f"its terms are of the size of `{to_hyp(build.power(k, write_expanded(size.growth)))}`"
    decays = positive_real_part(-size.growth - int(is_monotone), given)
    if implies(given, opposite(decays)):
        raise Divergent(reason)
    return Convergence(
        _unless_implied(decays, given), reason + ", and oscillate" * (not is_monotone)
    )


def positive_real_part(function: RatFun, given: Sequence[Node]) -> Call:
    """Re(function) > 0, as it would be written: `Re(s) > 1`, or `n > 1` for an index."""
    form = as_affine(function)
    if form is None or not form.terms:
        return build.call(">", build.call("Re", write_expanded(function)), 0)
    is_falling = all(slope < 0 for _, slope in form.terms)
    form *= (-1 if is_falling else 1) / form.content()
    side = write_expanded(form.linear_part.as_function())
    real = {name for name, kind in declarations(given).items() if kind != "complex"}
    side = side if set(form.variables) <= real else build.call("Re", side)
    return build.call("<" if is_falling else ">", side, -form.constant)


def _tends_to(limit: RatFun) -> str:
    return f"its term ratio tends to `{to_hyp(write_function(limit))}`"


def _exponent_of(q: str, z: RatFun) -> RatFun | None:
    """The e such that z is q^e times a root of unity."""
    exponent = ZERO
    for symbol in sorted(z.symbols):
        base, height = power_parts(symbol) or (symbol, None)
        if base == q:
            count = z.degree(symbol)
            exponent += count * (ONE if height is None else RatFun.symbol(height))
            z /= RatFun.symbol(symbol) ** count
    return exponent if _is_on_unit_circle(z) else None


def _without_phase(z: RatFun, given: Sequence[Node]) -> RatFun:
    """Without its factors exp(I*x) for real x, unless they are all there is."""
    rest = z
    for part, count in factor(z).factors.items():
        if is_call(wave := write_function(part), "exp"):
            angle = write_function(read_function(wave.args[0]) / IMAGINARY_UNIT)
            rest /= part**count if is_real(angle, given) else ONE
    return z if _is_on_unit_circle(rest) else rest


def _unless_implied(condition: Node, given: Sequence[Node]) -> tuple[Node, ...]:
    if implies(given, condition):
        return ()
    if not free_names(condition):
        raise Unsupported("its term ratio is too close to the limit of convergence to decide")
    return (condition,)


def _is_on_unit_circle(z: RatFun) -> bool:
    """Recognises roots of unity only."""
    tree = write_function(z)
    if free_names(tree) or holds(build.call("<>", build.call("abs", tree), 1), {}):
        return False
    return z**_ORDER_OF_ROOTS_OF_UNITY == 1


def _inside_unit_disc(z: RatFun) -> Call:
    """|z| < 1, solved for the variable if z is a multiple of one power."""
    parts = factor(z)
    size = abs(parts.unit)
    whole = write_factored(Factored(size, parts.factors))
    if is_call(whole, "exp"):
        exponent = whole.args[0]
        if is_call(exponent, "neg"):
            return build.call(">", build.call("Re", exponent.args[0]), 0)
        return build.call("<", build.call("Re", exponent), 0)
    varying = {f: e for f, e in parts.factors.items() if free_names(write_function(f))}
    scale = (parts / Factored(factors=varying)).expand()
    sign = next((s for s in (1, -1) if holds(build.call(">", write_function(s * scale), 0), {})), 0)
    if len(varying) == 1 and sign:
        ((base, count),) = varying.items()
        radius = write_function(radical((sign * scale) ** (-1 if count > 0 else 1), abs(count)))
        return build.call(
            "<" if count > 0 else ">", build.call("abs", write_function(base)), radius
        )
    return build.call(
        "<", build.call("abs", build.neg(whole) if is_call(whole, "neg") else whole), 1
    )

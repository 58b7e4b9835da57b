"""Numbers as trees: exact ones as they are, balls as decimals."""

from fractions import Fraction

from flint import arb, ctx, fmpq, fmpz

from hyperls.numeric.values import Value, ball, fraction
from hyperls.syntax import build
from hyperls.syntax.tree import Call, Node, Number


def exact_tree(number: fmpq) -> Node:
    return build.node(fraction(number))


def decimal_tree(number: Value, digits: int) -> Node:
    """The number to so many significant digits. A part whose ball holds 0 is left out."""
    with ctx.workprec(4 * digits + 64):
        enclosure = ball(number)
        real, imaginary = (_decimal(part, digits) for part in (enclosure.real, enclosure.imag))
    if imaginary == build.ZERO:
        return real
    negative = enclosure.imag < 0
    size = Call("*", (build.neg(imaginary) if negative else imaginary, build.node("I")))
    imaginary = build.neg(size) if negative else size
    return imaginary if real == build.ZERO else Call("+", (real, imaginary))


def _decimal(part: arb, digits: int) -> Node:
    if part.contains(0):
        return build.ZERO
    size = abs(part.mid())
    exponent = int((size.log() / arb(10).log()).mid().floor().fmpz())
    scaled = (size * arb(10) ** fmpz(digits - 1 - exponent) + 0.5).mid().floor().fmpz()
    mantissa = Fraction(int(scaled), 10 ** (digits - 1))
    tree: Node
    if -6 < exponent < digits:
        tree = Number(mantissa * Fraction(10) ** exponent)
    else:
        tree = Call("*", (Number(mantissa), build.call("^", 10, exponent)))
    return build.neg(tree) if part < 0 else tree

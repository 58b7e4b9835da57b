"""The roots that a search has adjoined, written in radicals."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd

from flint import fmpz_poly

from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, symbols_in
from hyperls.algorithms.field_extensions import defining_coefficients
from hyperls.errors import Unsupported
from hyperls.solver.general.roots import roots as root_formulas
from hyperls.syntax import build
from hyperls.syntax.binding import fresh_name
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.constants import named, radical
from hyperls.terms.function_writer import write_expanded, write_function


def conjugates(roots: Sequence[str]) -> list[dict[str, RatFun]]:
    """Every choice of values for the roots, as constants that the writer knows."""
    choices: list[dict[str, RatFun]] = [{}]
    for name in roots:
        choices = [
            choice | {name: value}
            for choice in choices
            for value in roots_in_radicals([c.subs(choice) for c in defining_coefficients(name)])
        ]
    return choices


def write_base(root: RatFun) -> Node:
    """A sum over its denominator: factors in the radicals would only hide what it is."""
    return build.div(write_expanded(root.numerator), write_function(root.denominator))


def square_root(square: RatFun) -> RatFun:
    """One of the two, with all squares taken out of the radical."""
    parts = factor(square)
    outside = Factored(factors={f: e // 2 for f, e in parts.factors.items() if e != 1})
    return outside.expand() * radical((parts / outside**2).expand(), 2)


def circle_of(monic: Sequence[RatFun]) -> tuple[int, int] | None:
    """(c, m) if the roots are c + w, with c not 0, for the primitive m-th roots of unity w.

    Where 4 divides m, residue classes give square roots, which read better.
    """
    numbers = [number for c in monic if (number := c.as_integer()) is not None]
    for centre in (1, -1, 2) if len(numbers) == len(monic) else ():
        if (order := int(fmpz_poly(numbers)(fmpz_poly([centre, 1])).is_cyclotomic())) % 4:
            return centre, order
    return None


def roots_in_radicals(monic: Sequence[RatFun]) -> list[RatFun]:
    """Of the irreducible polynomial with these coefficients."""
    if len(monic) == 2:
        return [-monic[0]]
    if len(monic) == 3:
        centre = monic[1] * Fraction(-1, 2)
        radius = square_root(centre**2 - monic[0])
        return [centre + radius, centre - radius]
    if circle := circle_of(monic):
        offset, order = circle
        turn = build.call("exp", build.mul(Fraction(2, order), "Pi", "I"))
        unit = named(turn, [-ONE, *[ZERO] * (order - 1), ONE])
        return [offset + unit**j for j in range(order) if gcd(j, order) == 1]
    try:
        return [named(tree) for tree in root_formulas([write_function(c) for c in monic])]
    except Unsupported:
        z = fresh_name(symbols_in(monic), "z", "w")
        polynomial = to_hyp(write_expanded(horner(monic, RatFun.symbol(z)).numerator, z))
        raise Unsupported(f"no formula is known for the roots of `{polynomial}`") from None

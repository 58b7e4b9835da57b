"""Linear relations between logarithms of constants: found by lattice reduction, then proved.

If prod a_i^e_i = 1 holds exactly, then sum e_i*ln(a_i) is 2*Pi*I times an integer, which an
enclosure identifies.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, ctx, fmpz_mat

from hyperls.algebra.ratfun import RatFun, product
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import ball
from hyperls.syntax.build import call
from hyperls.syntax.tree import Node

MAX_EXPONENT = 64
_BITS = 200


class Constant(NamedTuple):
    function: RatFun
    tree: Node


class Dependence(NamedTuple):
    """ln(a) = sum weights[i]*ln(a_i) + half_turns*Pi*I."""

    weights: list[Fraction]
    half_turns: Fraction


def dependence(new: Constant, known: Sequence[Constant]) -> Dependence | None:
    constants = [*known, new]
    logarithms = [ball(value(call("ln", c.tree), {}, precision=2 * _BITS)) for c in constants]
    with ctx.workprec(2 * _BITS):
        angles = [x.imag / (2 * arb.pi()) for x in logarithms]
        columns = [[*(x.real for x in logarithms), arb(0)], [*angles, arb(1)]]
        size = len(constants) + 1
        lattice = [
            [int(i == j) for j in range(size)]
            + [int((column[i] * 2**_BITS).mid().floor().fmpz()) for column in columns]
            for i in range(size)
        ]
        exponents = [int(e) for e in fmpz_mat(lattice).lll().tolist()[0][: size - 1]]
        if not exponents[-1] or max(map(abs, exponents)) > MAX_EXPONENT:
            return None
        turns = sum((e * angle for e, angle in zip(exponents, angles, strict=True)), arb(0))
        whole_turns = turns.unique_fmpz()
    powers = (c.function**e for c, e in zip(constants, exponents, strict=True))
    if whole_turns is None or product(powers) != 1:
        return None
    *others, own = exponents
    return Dependence([Fraction(-e, own) for e in others], Fraction(2 * int(whole_turns), own))

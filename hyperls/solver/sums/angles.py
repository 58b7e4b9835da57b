"""Real forms for values that hold powers of exp(I*x), as sums of sines and cosines do."""

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.constants import IMAGINARY_UNIT, E, Power, definition, named
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.term import Term
from hyperls.terms.writer import write_term


def real_form(value: Combination, integers: tuple[str, ...]) -> Node | None:
    """With w = exp(I*x) and t = cot(x/2): w = (t+I)/(t-I), and w + 1 = 2*cos(x/2)*w^(1/2)."""
    turns = {s: angle for s in sorted(value.variables) if (angle := _angle(s)) is not None}
    if len(turns) != 1:
        return None
    ((symbol, x),) = turns.items()
    w, half = RatFun.symbol(symbol), write_expanded(x / 2)
    t = 1 / named(build.call("tan", half))
    waves: dict[tuple[str, RatFun], list[Term]] = {}
    for term in value:
        powers = dict(term.powers)
        phase, size = powers.pop(w, ZERO), Term()
        if (count := powers.pop(w + 1, None)) is not None:
            phase += count / 2
            size = Term.power(RatFun.of(2), count) * Term.power(
                named(build.call("cos", half)), count
            )
        coefficient = term.coefficient.subs({symbol: (t + IMAGINARY_UNIT) / (t - IMAGINARY_UNIT)})
        rest = Term(coefficient, term.gammas, powers, term.q_powers) * size
        sign = -1 if factor(phase).unit < 0 else 1
        waves.setdefault(("cos", phase * sign), []).append(rest)
        waves.setdefault(("sin", phase * sign), []).append(rest.scaled(IMAGINARY_UNIT * sign))
    parts = []
    for (head, phase), terms in waves.items():
        wave = (
            build.call(head, write_function(phase * x)) if phase else build.node(int(head == "cos"))
        )
        amplitude = Combination(terms) if wave != build.ZERO else Combination()
        if amplitude.variables & {symbol, *IMAGINARY_UNIT.symbols}:
            return None
        parts += [build.mul(write_term(term, integers), wave) for term in amplitude]
    return build.add(*parts)


def _angle(symbol: str) -> RatFun | None:
    meaning = definition(symbol)
    if not isinstance(meaning, Power) or meaning.base != E:
        return None
    angle = meaning.exponent / IMAGINARY_UNIT
    return None if angle.symbols & IMAGINARY_UNIT.symbols else angle

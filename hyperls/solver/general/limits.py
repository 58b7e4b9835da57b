"""`series` and `limit`: proved by Laurent expansion where there is one, else from SymPy."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from math import lcm
from typing import Any

from hyperls.algebra.ratfun import RatFun
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general import checks
from hyperls.solver.general.indices import at_every_index
from hyperls.solver.general.laurent import Expander, Laurent, TooFewTerms
from hyperls.solver.general.quotients import Quotients, tidy
from hyperls.solver.general.stirling import Logarithm, exponential
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, name_of, substitute
from hyperls.syntax.build import INFINITY, ZERO, add, div, mul, neg, power, rational_value, sub
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call

ORDER = 6
MAX_ORDER = 500
_SIDES: dict[Node, int] = {Name("left"): -1, Name("right"): 1}
_INFINITE_SIDES: dict[Node, int] = {INFINITY: 1, neg(INFINITY): -1}


def series(node: Call, job: Job) -> Outcome:
    formula, x, centre = _arguments(node, job)
    order = checks.count_of(node.args[2], MAX_ORDER) if len(node.args) > 2 else ORDER
    side = _INFINITE_SIDES.get(centre)

    def local(exponent: int) -> Node:
        return power(mul(side, x), -exponent) if side else power(sub(x, centre), exponent)

    message = f"The terms from `{to_hyp(local(order))}` on are left out."
    with suppress(Unsupported):
        moved = _moved(formula, x, centre, side)
        for found, expander in _expansions(moved, x, side is not None, order, job):
            if found.end >= order:
                write = expander.quotients.shortest
                if any(x in free_names(write(c)) for c in found.coefficients):
                    raise Unsupported("The expansion holds logarithms.")
                terms = [mul(write(found[i]), local(i)) for i in range(found.start, order)]
                outcome = checks.solved(_in_order(terms), message)
                return at_every_index(outcome, expander.regular, [x], job)
    from hyperls.solver.general import bridge

    place = [bridge.to_sympy(part) for part in (formula, Name(x), centre)]
    proposal = bridge.from_sympy(
        bridge.attempt(lambda sympy: sympy.series(*place, order).removeO())
    )
    return Outcome(Status.UNVERIFIED, f"This rests on SymPy's word alone. {message}", proposal)


def _in_order(terms: list[Node]) -> Node:
    kept = tuple(term for term in terms if term != build.ZERO)
    return Call("+", kept) if len(kept) > 1 else add(*kept)


def limit(node: Call, job: Job) -> Outcome:
    formula, x, centre = _arguments(node, job)
    if len(node.args) > 2 and node.args[2] not in _SIDES:
        raise BadInput("This must be `left` or `right`.", node.args[2])
    side = _INFINITE_SIDES.get(centre) or (_SIDES[node.args[2]] if len(node.args) > 2 else None)
    try:
        found = [_one_sided(formula, x, centre, s, job) for s in ([side] if side else [-1, 1])]
        (left, _), (right, _) = found[0], found[-1]
        are_equal = left == right or (
            not {left, right} & set(_INFINITE_SIDES)
            and checks.is_zero(sub(left, right), job.conditions)
        )
    except Unsupported:
        return _limit_from_sympy(formula, x, centre, side, job)
    regular = [part for _, parts in found for part in parts]
    if not are_equal and not {left, right} & set(_INFINITE_SIDES):
        regular.append(div(1, sub(left, right)))
    outcome = checks.solved(right, "From the first term of the expansion.")
    outcome = at_every_index(outcome, regular, [x], job)
    if outcome.status != Status.SOLVED or (outcome.conditions and not are_equal):
        return _limit_from_sympy(formula, x, centre, side, job)
    if not are_equal:
        message = (
            f"The limit is `{to_hyp(left)}` from the left, but `{to_hyp(right)}` from the right."
        )
        raise Undefined(message, node)
    return outcome


def _one_sided(formula: Node, x: str, centre: Node, side: int, job: Job) -> tuple[Node, list[Node]]:
    """The limit, and the formulas that must be continuous in the other names for it to hold."""
    place = _Approach(x, centre, side, job)
    try:
        found = place.by_expansion(formula)
    except Unsupported:
        quotients = Quotients()
        expanded = formula if is_call(formula, "+") else quotients.expanded(quotients.read(formula))
        terms = expanded.args if is_call(expanded, "+") else (formula,)
        try:
            found = tidy(add(*map(place.of_product, terms)))
        except Undefined as error:
            raise Unsupported("A term has no logarithm.") from error
    return found, [*place.regular, found]


@dataclass
class _Approach:
    x: str
    centre: Node
    side: int
    job: Job
    regular: list[Node] = field(default_factory=list)

    def by_expansion(self, formula: Node, *, is_exponent: bool = False) -> Node:
        """For an exponent, `-infinity` speaks of the real part only."""
        powers = (rational_value(power.args[1]) for power in calls(formula, "^"))
        degree = lcm(2 if calls(formula, "sqrt") else 1, *(e.denominator for e in powers if e))
        moved = _moved(formula, self.x, self.centre, self.side, degree)
        for found, expander in _expansions(moved, self.x, True, 1, self.job):
            with suppress(TooFewTerms):
                result = _value_at_zero(found, expander, is_exponent)
                self.regular += expander.regular
                return result
        raise Unsupported("Too many terms of the expansion cancel.")

    def of_product(self, term: Node) -> Node:
        """A finite limit, from that of the logarithm."""
        logarithm = Logarithm(self.x)
        logarithm.include(term)
        if any(self.by_expansion(z) != INFINITY for z in logarithm.arguments):
            raise Unsupported("Stirling's formula does not apply.")
        exponent = self.by_expansion(add(*logarithm.terms), is_exponent=True)
        if exponent == INFINITY:
            raise Unsupported("The formula grows in a direction that is not known.")
        self.regular += [*logarithm.constants, *(div(1, base) for base in logarithm.bases)]
        size = ZERO if exponent == neg(INFINITY) else exponential(exponent)
        return Call("*", (*logarithm.constants, size))  # a pole among the constants stays one


def _value_at_zero(found: Laurent, expander: Expander, is_exponent: bool) -> Node:
    if found.start < 0 and (found := expander.stripped(found)).start < 0:
        return _infinite_limit(found[found.start], expander, is_exponent)
    if found.end <= 0:
        raise TooFewTerms("All the terms that were worked out cancel.")
    (logarithm,) = expander.logarithm.symbols
    if logarithm not in found[0].symbols:
        return expander.quotients.shortest(found[0])
    if (degree := found[0].degree(logarithm)) > 0:
        return _infinite_limit(found[0], expander, is_exponent)
    leading = _leading_part(found[0], expander)
    return ZERO if degree else leading


def _leading_part(coefficient: RatFun, expander: Expander) -> Node:
    """The factor of the highest power of -ln(t), which is large and positive."""
    (name,) = expander.logarithm.symbols
    mirrored = coefficient.subs({name: -expander.logarithm})
    above, below = (
        part.coefficients(name)[-1] for part in (mirrored.numerator, mirrored.denominator)
    )
    if expander.is_zero(above) or expander.is_zero(below):
        raise Unsupported("A coefficient is 0 in disguise.")
    expander.require_nonzero(below)
    return expander.quotients.shortest(above / below)


def _infinite_limit(coefficient: RatFun, expander: Expander, real_part: bool) -> Node:
    leading = _leading_part(coefficient, expander)
    leading = build.call("Re", leading) if real_part else leading
    for end, sign in _INFINITE_SIDES.items():
        if holds(build.call(">", mul(sign, leading), 0), {}):
            return end
    raise Unsupported("The formula grows in a direction that is not known.")


def _moved(formula: Node, x: str, centre: Node, side: int | None, degree: int = 1) -> Node:
    """In a root of the distance from the centre, which takes the name of x."""
    distance, sign = power(x, degree), side or 1
    place = div(sign, distance) if centre in _INFINITE_SIDES else add(centre, mul(sign, distance))
    return substitute(formula, {x: place})


def _expansions(
    formula: Node, x: str, is_one_sided: bool, order: int, job: Job
) -> Iterator[tuple[Laurent, Expander]]:
    """Ever longer ones at 0."""
    for extra in (1, 4, 12, 30):
        expander = Expander(x, order + extra, job, is_one_sided=is_one_sided)
        with suppress(TooFewTerms):
            yield expander.expand(formula), expander


def _limit_from_sympy(formula: Node, x: str, centre: Node, side: int | None, job: Job) -> Outcome:
    from hyperls.solver.general import bridge

    symbols = bridge.symbols_for(formula, job.conditions)
    place = [bridge.to_sympy(part, symbols) for part in (formula, Name(x), centre)]
    direction = {1: "+", -1: "-", None: "+-"}[side]

    def compute(sympy: Any) -> Any:
        found = sympy.limit(*place, dir=direction)
        if found.has(sympy.Limit, sympy.AccumBounds, sympy.nan, sympy.zoo):
            raise Unsupported("No limit was found, and there may be none.")
        return found

    return checks.proposed(bridge.from_sympy(bridge.attempt(compute)), None)


def _arguments(node: Call, job: Job) -> tuple[Node, str, Node]:
    """The formula, the variable and the point. An index can only tend to infinity."""
    formula, (x, centre) = node.args[0], _place(node.args[1])
    if centre == INFINITY:
        return checks.closed(formula, job), x, centre
    return checks.closed_for_all(formula, x, job), x, centre


def _place(node: Node) -> tuple[str, Node]:
    variable, centre = node.args if is_call(node, "=") else (node, build.ZERO)
    x = name_of(variable)
    if x in free_names(centre) or is_call(centre, ".."):
        raise BadInput(f"A point that is free of `{x}` is needed here.", centre)
    return x, centre

"""The value of an integral, as a textbook would print it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import real_form
from hyperls.solver.functions.symbols import as_call, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.infinite.presentation import awkwardness, presented
from hyperls.syntax import build
from hyperls.syntax.binding import replace, substitute
from hyperls.syntax.tree import Name, Node, calls, is_call, walk
from hyperls.terms.constants import IMAGINARY_UNIT, PI
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.writer import length_of, write


def presentable(node: Node, facts: Facts) -> Node:
    """The shortest of a few equal spellings."""
    best = min(_spellings(node, facts), key=length_of)
    if Name("I") in walk(best) and Name("I") not in walk(node):
        best = node
    if calls(best, "Psi") or any(Name("I") in walk(wave) for wave in calls(best, "exp")):
        with suppress(Obstacle):
            return min(best, presented(best, facts.indices), key=awkwardness)
    return best


def _spellings(node: Node, facts: Facts) -> Iterator[Node]:
    values = Values(facts)
    real = real_form(_with_angles(values.read(node), values))
    function = _reflected(values.read(write_function(real)), values)
    plain = write_function(function)
    # The writer of terms would turn these into sums and exponentials, so they get names.
    kept = {Name(f"#{i}"): call for i, call in enumerate(calls(plain, "hypergeom", "sin", "cos"))}
    with suppress(Obstacle, Undecided):
        scope = Scope().within(facts.region)
        terms = read(replace(plain, {call: name for name, call in kept.items()}), scope)
        written = write(unified(terms, scope), list(facts.indices))
        yield substitute(written, {name.name: call for name, call in kept.items()})
    yield plain
    yield write_expanded(function)


def _with_angles(function: RatFun, values: Values) -> RatFun:
    """With arctan in place of logarithms of complex numbers, if that removes `I`."""
    result, facts = function, values.facts
    for symbol in sorted(function.symbols):
        call = as_call(symbol)
        argument = values.read(call.args[0]) if is_call(call, "ln") else ZERO
        parts = argument.coefficients(IMAGINARY_UNIT.key)
        if len(parts) == 2 and facts.sign(parts[0]) == 1 and facts.is_real(parts[1]):
            x, y = parts
            angle = values.read(build.call("arctan", write_function(y / x)))
            size = values.logarithm(x**2 + y**2) / 2
            result = result.subs({symbol: size + IMAGINARY_UNIT * angle})
    return function if IMAGINARY_UNIT.key in result.symbols else result


def _reflected(function: RatFun, values: Values) -> RatFun:
    """With Pi/sin(Pi*a) for GAMMA(a)*GAMMA(1 - a), where no index can make a an integer."""
    arguments = {
        symbol: values.read(call.args[0])
        for symbol in sorted(function.symbols)
        if is_call(call := as_call(symbol), "GAMMA")
    }
    for (first, a), (second, b) in combinations(arguments.items(), 2):
        is_pair = a + b in (0, 1, 2) and function.degree(first) == function.degree(second)
        if is_pair and names_in(a).isdisjoint(values.facts.indices):
            angles = [("sin", a), ("sin", 1 - a), ("cos", a - ONE / 2), ("cos", ONE / 2 - a)]
            sines = (build.call(head, write_expanded(PI * turns)) for head, turns in angles)
            sine = values.read(min(sines, key=length_of))
            shift = values.read(build.call("pochhammer", *map(write_expanded, (1 - a, a + b - 1))))
            function = function.subs({first: PI * shift / (sine * RatFun.symbol(second))})
    return function

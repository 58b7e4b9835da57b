"""The value of an integral, as a textbook would print it."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Undecided
from hyperls.errors import Obstacle
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import real_form
from hyperls.solver.functions.symbols import as_call, names_in
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.binding import replace, substitute
from hyperls.syntax.tree import Name, Node, calls, is_call
from hyperls.terms.constants import PI
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.similarity import unified
from hyperls.terms.writer import length_of, write


def presentable(node: Node, facts: Facts) -> Node:
    """The shortest of a few equal spellings."""
    return min(_spellings(node, facts), key=length_of)


def _spellings(node: Node, facts: Facts) -> Iterator[Node]:
    values = Values(facts)
    function = _reflected(values.read(write_function(real_form(values.read(node)))), values)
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


def _reflected(function: RatFun, values: Values) -> RatFun:
    """With Pi/sin(Pi*a) for GAMMA(a)*GAMMA(1 - a), where no index can make a an integer."""
    arguments = {
        symbol: values.read(call.args[0])
        for symbol in sorted(function.symbols)
        if is_call(call := as_call(symbol), "GAMMA")
    }
    for (first, a), (second, b) in combinations(arguments.items(), 2):
        is_pair = a + b == 1 and function.degree(first) == function.degree(second)
        if is_pair and names_in(a).isdisjoint(values.facts.indices):
            angle = min(map(write_expanded, (PI * a, PI * b)), key=length_of)
            sine = values.read(build.call("sin", angle))
            function = function.subs({first: PI / (sine * RatFun.symbol(second))})
    return function

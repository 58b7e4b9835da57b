"""The values of parameters that a formula's denominators rule out, such as x = 1."""

from collections.abc import Collection, Iterator
from contextlib import suppress

from hyperls.algebra.actions import variables_of
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Obstacle
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job
from hyperls.solver.jobs import index_bounds
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, substitute
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.reader import read_function

MAX_CONDITIONS = 4


def pole_conditions(
    result: Node, job: Job, known: Node | None = None, also: Collection[str] = ()
) -> tuple[Node, ...]:
    """`<>` conditions on the parameters, and on the indices in `also`.

    Denominators that `known` has too go without saying, and so do those of a long list: the
    parameters are generic in any case.
    """
    indices = index_bounds(job)
    names = free_names(result) - set(indices) | set(also)
    old = set() if known is None else set(_poles(known, names))
    found = []
    for pole in dict.fromkeys(_poles(result, names)):
        if pole not in old and (condition := _nonzero(pole, indices)) is not None:
            found.append(condition)
    for name in sorted(also):
        if (least := indices[name]) is not None and _vanishes_at(result, name, least):
            found.append(build.call(">=", name, least + 1))
    return without_implied(found, job.conditions) if len(found) <= MAX_CONDITIONS else ()


def _vanishes_at(tree: Node, name: str, value: int) -> bool:
    """For a divisor such as x^n - 1, which is no polynomial in n."""
    for divisor in _divisors(substitute(tree, {name: build.node(value)}), is_below=False):
        with suppress(Obstacle):
            if not read_function(divisor):
                return True
    return False


def _nonzero(pole: RatFun, indices: dict[str, int | None]) -> Node | None:
    name = min(
        pole.symbols, key=lambda symbol: (pole.degree(symbol), symbol not in indices, symbol)
    )
    if pole.degree(name) > 1:
        return build.call("<>", write_expanded(pole), 0)
    constant, slope = pole.coefficients(name)
    root = -constant / slope
    if name in indices and not root.symbols:
        whole, least = root.as_integer(), indices[name]
        if whole is None or (least is not None and whole < least):
            return None
        if whole == least:
            return build.call(">=", name, whole + 1)
    return build.call("<>", name, write_expanded(root))


def _poles(tree: Node, names: set[str]) -> Iterator[RatFun]:
    for divisor in _divisors(tree, is_below=False):
        if (used := free_names(divisor)) and used <= names:
            try:
                parts = factor(read_function(divisor).numerator).sorted()
            except Obstacle:
                continue
            yield from (p for p, _ in parts if p.symbols == variables_of(p) <= names)


def _divisors(tree: Node, *, is_below: bool) -> Iterator[Node]:
    if is_call(tree, "/"):
        yield from _divisors(tree.args[0], is_below=is_below)
        yield from _divisors(tree.args[1], is_below=not is_below)
    elif is_call(tree, "*", "neg"):
        for arg in tree.args:
            yield from _divisors(arg, is_below=is_below)
    elif is_call(tree, "^"):
        yield from _divisors(tree.args[0], is_below=is_below != is_call(tree.args[1], "neg"))
    elif is_below:
        yield tree
    elif isinstance(tree, Call) and tree.head in ("+", "="):
        for arg in tree.args:
            yield from _divisors(arg, is_below=False)

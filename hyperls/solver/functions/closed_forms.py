"""The way back from a power series to elementary and named functions.

Linear algebra on the first terms proposes a combination of a few functions with rational
coefficients (a Hermite-Pade approximant). The differential equation then proves it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, horner, product
from hyperls.errors import Unsupported
from hyperls.records import Job, Outcome, Status
from hyperls.solver.functions import power_series, verdicts
from hyperls.solver.functions.bases import Basis, bases_for
from hyperls.solver.functions.claims import prove_identity, variables_of
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.field import real_form
from hyperls.solver.functions.power_series import PowerSeries
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, fresh_name, substitute
from hyperls.syntax.binding import replace as replace_subtrees
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.constants import is_opaque
from hyperls.terms.function_writer import write_function
from hyperls.terms.writer import length_of

DEGREES = (1, 3, 6)  # of the coefficients, tried in turn
MAX_UNKNOWNS = 45
SPARE_TERMS = 4  # beyond the number of unknowns, so that chance finds no relation


def close_power_series(node: Node, job: Job) -> Outcome:
    """Solved, or else Unsupported."""
    job = replace(job, formula=build.call("list", job.formula, node))
    if is_call(node, "hypergeom") and not free_names(node.args[2]):
        return _at_number(node, job)
    for x in variables_of(node, Facts.of(job))[:2]:
        with suppress(Unsupported):
            marked = power_series.marked(node, x)
            series = [s for s in calls(marked, *power_series.HEADS) if x in free_names(s.args[-1])]
            forms: dict[Node, Node] = {s: _proposal(s, job) for s in series}
            result = replace_subtrees(marked, forms)
            result = min(_spellings(result, x), key=length_of)
            outcome = prove_identity(node, result, job, x) if series else None
            if outcome is not None and outcome.status == Status.PROVED:
                solved = replace(outcome, status=Status.SOLVED, result=result)
                return verdicts.guarded(node, result, job, solved)
    raise Unsupported("No closed form of the power series was found.", node)


def _at_number(series: Call, job: Job) -> Outcome:
    """For an entire function, whose closed form holds at every argument but 0."""
    z = fresh_name(all_names(job.formula, *job.conditions), "z")
    outcome = close_power_series(Call(series.head, (*series.args[:2], Name(z))), job)
    argument = Values().read(series.args[2])
    if outcome.result is None or z in free_names(*outcome.conditions) or not argument.as_fraction():
        raise Unsupported("The closed form is not known to hold at this argument.", series)
    result = write_function(Values().read(substitute(outcome.result, {z: series.args[2]})))
    return verdicts.guarded(series, result, job, replace(outcome, result=result))


def _spellings(node: Node, x: str) -> Iterator[Node]:
    yield write_function(real_form(Values().read(node)), x)
    yield node


def _proposal(call: Call, job: Job) -> Node:
    series, w = power_series.series_of(call, job.sequences), fresh_name(all_names(call), "w")
    argument = Values().read(call.args[-1])
    bases = list(bases_for(series, w))
    bases.sort(key=lambda basis: basis.degree > 1 and (argument / basis.scale).looks_negative)
    for degree in DEGREES:
        for basis in bases:
            with suppress(Unsupported):
                if (found := _combination(series, basis, w, degree)) is not None:
                    return substitute(found, {w: _root(argument / basis.scale, basis.degree)})
    raise Unsupported("The series is no combination of known functions.")


def _combination(series: PowerSeries, basis: Basis, w: str, degree: int) -> Node | None:
    """sum p_i * f_i / q, with polynomials of the degree in w^m that agree with the first terms."""
    width = degree * basis.degree + 1
    unknowns = width * (len(basis.functions) + 1)
    if unknowns > MAX_UNKNOWNS:
        return None
    count, values = unknowns + SPARE_TERMS, Values()
    functions, columns = zip(*(_normalised(f, w, count) for f in basis.functions), strict=True)
    own = [ZERO] * count
    first = series.coefficients(-(-count // basis.degree), values)
    own[:: basis.degree] = [c * basis.scale**k for k, c in enumerate(first)]
    # Each column is delayed by each power of w, the lowest powers first.
    layout = [(column, delay) for delay in range(width) for column in (*columns, own)]
    rows = [[c[i - delay] if i >= delay else ZERO for c, delay in layout] for i in range(count)]
    size, variable = len(columns) + 1, RatFun.symbol(w)
    for vector in nullspace(rows, len(layout)) if _may_be_dependent(rows) else ():
        *above, below = (horner(vector[i::size], variable) for i in range(size))
        if below:
            scale = -((basis.scale * variable**basis.degree) ** series.low) / below
            parts = zip(above, functions, strict=True)
            return build.add(*(build.mul(write_function(p * scale, w), f) for p, f in parts))
    return None


def _may_be_dependent(rows: list[list[RatFun]]) -> bool:
    """A quick test with numbers for the parameters, since most guesses are wrong."""
    entries = dict.fromkeys(entry for row in rows for entry in row)
    names = sorted({s for entry in entries for s in entry.symbols if not is_opaque(s)})
    point = {name: Fraction(1009 + 100 * i * i, 997) for i, name in enumerate(names)}
    numbers = {entry: entry.subs(point) for entry in entries}
    return not names or bool(nullspace([[numbers[e] for e in row] for row in rows], len(rows[0])))


def _normalised(function: Node, w: str, count: int) -> tuple[Node, list[RatFun]]:
    """The function over its first term, and the coefficients of that."""
    expander = Expander(w, Place(), Values())
    growth, exponent, first = min(
        expander.expand(function, 4).terms(), key=lambda term: term[1], default=(None, 0, ZERO)
    )
    if growth is None:
        raise Unsupported("The function starts too late.")
    series = expander.expand(function, exponent + count)
    power = build.power(w, write_function(growth.power + exponent))
    tree = build.div(function, build.mul(write_function(first), power))
    return tree, [series.coefficient(exponent + i, growth) / first for i in range(count)]


def _root(function: RatFun, degree: int) -> Node:
    """Any root will do, so whole powers come out of it."""
    parts = factor(function)
    whole = product(part ** int(Fraction(count, degree)) for part, count in parts.factors.items())
    return write_function(whole * Values().power(function / whole**degree, ONE / degree))

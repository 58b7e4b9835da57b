"""Creative telescoping, for sums, q-sums and integrals alike.

Given a term F and rational functions r_0..r_J, find c_0..c_J free of k and a rational R with

    (c_0*r_0 + ... + c_J*r_J) * F = Delta(R*F).

With r_0 = 1 alone this is Gosper's algorithm; with r_j = F(n+j)/F(n) it is Zeilberger's.
Source: Koepf, Hypergeometric Summation, chapters 5, 7, 11 and 12.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from hyperls.algebra.actions import Action, Shift
from hyperls.algebra.factored import Factored, common_denominator, factor
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.normal_forms import GosperForm, divided_step, gosper_form
from hyperls.algorithms.triangular import GosperEquation
from hyperls.errors import Unsupported

MAX_ORDER = 12


@dataclass(frozen=True)
class Telescoping:
    """The c_j and R above, and the solution x of the normal form that they come from."""

    coefficients: tuple[RatFun, ...]
    certificate: RatFun
    solution: RatFun


@dataclass(frozen=True)
class Search:
    form: GosperForm
    degree_bound: int
    found: Telescoping | None


def gosper(action: Action, step: Factored, multiplier: Factored | None = None) -> Search:
    """Decide whether multiplier*F has an antidifference R*F. If so, c_0 is 1."""
    search = parametrized_gosper(action, step, (multiplier or Factored(),))
    if search.found is None:
        return search
    found, scale = search.found, search.found.coefficients[0]
    unit = Telescoping((ONE,), found.certificate / scale, found.solution / scale)
    return Search(search.form, search.degree_bound, unit)


@lru_cache(maxsize=64)
def zeilberger(
    inner: Action,
    inner_step: Factored,
    outer: Action,
    outer_step: Factored,
    max_order: int = MAX_ORDER,
) -> tuple[Operator, RatFun]:
    """The telescoper L in the outer variable of least order, and R with L(F) = Delta(R*F)."""
    multipliers: list[Factored] = []
    for multiplier in islice(_powers_on_term(outer, outer_step), max_order + 1):
        multipliers.append(multiplier)
        if found := parametrized_gosper(inner, inner_step, tuple(multipliers)).found:
            return Operator.of(outer, found.coefficients), found.certificate
    raise Unsupported(f"there is no telescoper of order up to {max_order}")


def _powers_on_term(action: Action, step: Factored) -> Iterator[Factored]:
    multiplier = Factored()
    while True:
        yield multiplier
        if isinstance(action, Shift):
            multiplier = multiplier.mapped(action.apply) * step
        else:
            multiplier = factor(action.on_multiple(multiplier.expand(), step.expand()))


@lru_cache(maxsize=64)
def parametrized_gosper(
    action: Action, step: Factored, multipliers: tuple[Factored, ...]
) -> Search:
    """Solve the module's equation with the last non-zero c_j as early as possible."""
    denominator = common_denominator(multipliers).part_in(action.unknown)
    form = gosper_form(action, divided_step(action, step, denominator))
    sides = [multiplier * denominator * form.p for multiplier in multipliers]
    varying = [side.part_in(action.unknown) for side in sides]
    targets = [part if side.unit else side for part, side in zip(varying, sides, strict=True)]
    equation = GosperEquation(form, targets)
    solved = equation.solve()
    if solved is None:
        return Search(form, equation.degree_bound, None)
    weights, solution = solved
    raw = [
        RatFun.quotient(weight) / (side / part).expand() if side.unit else RatFun.quotient(weight)
        for weight, side, part in zip(weights, sides, varying, strict=True)
    ]
    operator = Operator.of(action, raw).primitive()
    solution *= operator.leading / raw[operator.order]
    certificate = solution * (factor(form.r) / (form.p * denominator)).expand()
    padding = (ZERO,) * (len(raw) - operator.order - 1)
    found = Telescoping(operator.coefficients + padding, certificate, solution)
    return Search(form, equation.degree_bound, found)

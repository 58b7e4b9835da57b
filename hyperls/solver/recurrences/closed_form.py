"""The closed form of a sequence from its recurrence and its values, or a proof that it has none."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import lcm

from hyperls.algebra.actions import shift_in
from hyperls.algebra.linear_systems import least_relation
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.algorithms.field_extensions import Field, coordinates, defining_coefficients, trace
from hyperls.algorithms.interlacing import admits_period, interlaced_solutions
from hyperls.algorithms.petkovsek import term_solutions
from hyperls.algorithms.recurrence_operators import section, trimmed
from hyperls.errors import Obstacle, TooLarge, Unsupported
from hyperls.numeric.values import is_nonzero
from hyperls.records import Step
from hyperls.solver.recurrences.completeness import fractional_powers, hidden_relation
from hyperls.solver.recurrences.harmonic_forms import with_sums
from hyperls.solver.recurrences.matching import Block, Match, Solution, match
from hyperls.solver.recurrences.nested_sums import as_nested_sums
from hyperls.solver.recurrences.radicals import circle_of
from hyperls.solver.recurrences.residue_classes import interlaced, subsequence
from hyperls.solver.recurrences.spelling import spell
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Node
from hyperls.terms.combination import Combination
from hyperls.terms.function_writer import write_function
from hyperls.terms.writer import write
from hyperls.terms.zeros import sample_values

MAX_PERIOD = 12  # of a closed form that is sought only because it reads better


@dataclass(frozen=True)
class Fit:
    """One of `candidates`, `impossibility` and `obstacle` is set.

    Candidates hold for all large n, best-reading first; they are not proved. An impossibility is
    a proof, for generic values of all other names, that the sequence is no combination of
    hypergeometric terms from some index on in each residue class.
    """

    candidates: tuple[Node, ...] = ()
    impossibility: tuple[Step, ...] = ()
    obstacle: str | None = None
    simpler_sum: Node | None = None  # nested indefinite sums, if there is no candidate


@dataclass(frozen=True)
class _Attempt:
    """The search in the residue classes of one period, up to the first that fails."""

    period: int
    matches: tuple[Match, ...]
    gap: str | None

    @property
    def succeeded(self) -> bool:
        return self.matches[-1].shares is not None


def fit_closed_form(operator: Operator, start: int, values: Callable[[int], Combination]) -> Fit:
    """The operator holds for the sequence at n >= start, where its leading coefficient is not 0."""
    # The coefficients decide between the two shifts: the search would take q^n for a constant.
    shift = shift_in(operator.action.variable, operator.symbols)
    shortened = trimmed(Operator(shift, operator.coefficients))
    sequence = Solution(shortened, start + operator.order - shortened.order, values)
    try:
        fit = _fit(sequence)
    except (Unsupported, TooLarge) as obstacle:
        fit = Fit(obstacle=obstacle.message)
    return fit if fit.candidates else replace(fit, simpler_sum=_simpler_sum(sequence))


def _fit(sequence: Solution) -> Fit:
    operator = sequence.operator
    attempt, gap = _attempt(sequence, 1), None
    searches = interlaced_solutions(operator)
    while not attempt.succeeded and (search := next(searches, None)):
        period, found = search
        gap = gap or found.gap
        if found.families and attempt.period % period:
            attempt = _attempt(sequence, lcm(attempt.period, period))
    if attempt.succeeded:
        return Fit(_candidates(sequence, attempt))
    # Alternating harmonic sums are harmonic numbers in each residue class.
    if sequence.shift.base is None and term_solutions(operator).families:
        for period in range(2, operator.order + 1):
            is_new = attempt.period % period and admits_period(operator, period)
            if is_new and (further := _attempt(sequence, period)).succeeded:
                return Fit(_candidates(sequence, further))
    if gap := gap or attempt.gap or hidden_relation(operator) or fractional_powers(operator):
        return Fit(obstacle=gap)
    return Fit(impossibility=tuple(_impossibility(sequence, attempt)))


def _attempt(sequence: Solution, period: int) -> _Attempt:
    operator = sequence.operator if period == 1 else section(sequence.operator, period)
    found = term_solutions(operator)
    matches: list[Match] = []
    for residue in range(period):
        part = sequence if period == 1 else subsequence(sequence, operator, residue)
        blocks = [Block.of(family, period, residue) for family in found.families]
        matched = match(part, blocks)
        if matched.shares is None:
            richer = [with_sums(part.operator, block) for block in blocks]
            matched = matched if richer == blocks else match(part, richer)
        matches.append(matched)
        if matched.shares is None:
            break
    return _Attempt(period, tuple(matches), found.gap)


def _candidates(sequence: Solution, attempt: _Attempt) -> tuple[Node, ...]:
    attempts = [attempt]
    period = _better_period(attempt, sequence)
    if period and (finer := _attempt(sequence, attempt.period * period)).succeeded:
        attempts = [finer] if period > 2 else [finer, attempt]
    return tuple(
        interlaced(
            [spell(m.shares or (), sequence.shift) for m in a.matches], sequence.shift.variable
        )
        for a in attempts
    )


def _better_period(attempt: _Attempt, sequence: Solution) -> int | None:
    shares = [share for found in attempt.matches for share in found.shares or ()]
    period = lcm(*(_period_for(share.block, sequence.shift.unknown) for share in shares))
    return period if 1 < period <= MAX_PERIOD // attempt.period else None


def _period_for(block: Block, x: str) -> int:
    """A period in whose classes the roots are rid of a sign, or become at most quadratic."""
    if not block.roots:
        return 1
    z = block.kernel.numerator.coefficients(x)[-1] / block.kernel.denominator.coefficients(x)[-1]
    if Field(block.roots).degree == 2:
        return 2 if not trace(z, block.roots) and ((z**2).as_fraction() or 1) > 0 else 1
    if circle_of(defining_coefficients(block.roots[0])):
        return 1
    return next((m for m in range(1, MAX_PERIOD + 1) if _is_quadratic(z**m, block)), 1)


def _is_quadratic(z: RatFun, block: Block) -> bool:
    vectors = (dict(enumerate(coordinates(z**i, block.roots))) for i in range(3))
    return least_relation(vectors) is not None


def _impossibility(sequence: Solution, attempt: _Attempt) -> Iterator[Step]:
    n, order = sequence.shift.variable, sequence.operator.order
    yield Step(
        f"A solution of a recurrence of order {order} that is a combination of hypergeometric "
        f"terms in each residue class is a sum of such solutions with periods up to {order} "
        "(Hendriks and Singer)."
    )
    period, residue = attempt.period, len(attempt.matches) - 1
    indices = [str(period * i + residue) for i in attempt.matches[-1].indices]
    operator = sequence.operator if period == 1 else section(sequence.operator, period)
    families = term_solutions(operator).families
    search = "Petkovsek's search, over the algebraic numbers and for each of these periods,"
    if not families:
        yield Step(f"{search} finds no solution but 0.")
        verdict = "are not all 0"
    else:
        ratios = [r for family in families if not family.roots for r in family.ratios]
        more = ", and some with algebraic numbers" if any(f.roots for f in families) else ""
        yield Step(
            f"{search} finds only combinations of the terms with these ratios from `{n}` to "
            f"`{n} + {period}`{more}:",
            build.call("set", *(write_function(ratio, n) for ratio in ratios)),
        )
        verdict = "fit no such combination"
    yield Step(
        f"From `{n} = {indices[0]}` on the recurrence runs both ways, so a closed form for large "
        f"`{n}` would hold from there. But the values at `{n}` = {', '.join(indices)} {verdict}."
    )


def _simpler_sum(sequence: Solution) -> Node | None:
    """It is offered without a proof, so it is at least compared with the values."""
    try:
        if (found := as_nested_sums(sequence)) is None:
            return None
        tree, first = found
        for index in range(first, first + 2):
            instance = substitute(tree, {sequence.shift.variable: build.node(index)})
            if any(map(is_nonzero, sample_values(build.sub(instance, write(sequence(index)))))):
                return None
    except Obstacle:
        return None
    return tree

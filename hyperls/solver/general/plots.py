"""`plot`, `dfieldplot` and `DEplot`. Floating point serves here, as a picture proves nothing."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.evaluate import Evaluator
from hyperls.numeric.values import ball
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general.drawing import Interval, Picture, Trace, svg
from hyperls.solver.general.ode_problems import read_initial_value, read_problem
from hyperls.syntax import build
from hyperls.syntax.binding import as_range, free_names, indices
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import Call, Node, calls, is_call

RealFunction: TypeAlias = Callable[..., float]

SAMPLES = 400
MAX_DOTS = 2000
GRID = 20
GAP = (math.nan, math.nan)


def plot(node: Call, job: Job) -> Outcome:
    formulas = elements(node.args[0])
    x = min(free_names(*formulas), default="x")
    is_discrete = _is_index(x, formulas, job)
    default = build.call("=", x, build.call("..", *((0, 20) if is_discrete else (-10, 10))))
    x, (low, high) = _interval(node.args[1] if len(node.args) > 1 else default)
    picture = Picture(x, (low, high), is_discrete=_is_index(x, formulas, job))
    if picture.is_discrete and high - low > MAX_DOTS:
        raise BadInput(f"At most {MAX_DOTS} terms are drawn.", node.args[1])
    places = (
        [float(n) for n in range(math.ceil(low), math.floor(high) + 1)]
        if picture.is_discrete
        else [low + (high - low) * i / SAMPLES for i in range(SAMPLES + 1)]
    )
    for formula in formulas:
        function = _real_function(formula, [x], job)
        picture.curves.append((to_hyp(formula)[:40], [(t, function(t)) for t in places]))
    return _finished(picture, node.args[2:], f"A plot against `{x}`.")


def dfieldplot(node: Call, job: Job) -> Outcome:
    problem = read_problem(*node.args[:2])
    if problem.order != 1:
        raise BadInput("A direction field needs an equation of the first order.", node.args[0])
    x_range, y_range = (_interval(arg)[1] for arg in node.args[2:])
    slopes = _direction_field(_real_function(*problem.explicit_form(), job), x_range, y_range)
    picture = Picture(problem.variable, x_range, y_range, slopes=slopes)
    return Outcome(Status.SOLVED, "A direction field.", figure=svg(picture))


def deplot(node: Call, job: Job) -> Outcome:
    problem, x_range = read_problem(*node.args[:2]), _interval(node.args[2])[1]
    lists = [arg for arg in node.args[3:] if is_call(arg, "list", "set")]
    if len(lists) != 1 or not lists[0].args or not problem.order:
        raise BadInput(
            "`DEplot` needs a differential equation, and a list like `[[y(0)=0]]`.", node
        )
    picture = Picture(problem.variable, x_range)
    highest = _real_function(*problem.explicit_form(), job)
    starts = lists[0].args if calls(lists[0], "list", "set")[1:] else lists
    for start in starts:
        given = [read_initial_value(e, problem.unknown.head) for e in elements(start)]
        given.sort(key=lambda initial: initial.order)
        if [(g.order, g.place) for g in given] != [
            (i, given[0].place) for i in range(problem.order)
        ]:
            raise BadInput(f"{problem.order} initial values at one point are needed here.", start)
        origin, state = _number(given[0].place), [_number(g.value) for g in given]
        left, right = (_runge_kutta(highest, origin, state, end) for end in x_range)
        picture.curves.append((to_hyp(start)[1:-1][:40], [*left, GAP, *right]))
    ranges = tuple(arg for arg in node.args[3:] if arg not in lists)
    return _finished(picture, ranges, "Solution curves, by the Runge-Kutta method.")


def _finished(picture: Picture, y_ranges: tuple[Node, ...], message: str) -> Outcome:
    heights = sorted(y for _, trace in picture.curves for _, y in trace if math.isfinite(y))
    if not heights:
        raise Unsupported("There is no real value to draw in this range.")
    if y_ranges:
        picture.y_range = _interval(y_ranges[0])[1]
    elif not picture.is_discrete:
        low, high = heights[len(heights) // 20], heights[-1 - len(heights) // 20]
        if heights[-1] - heights[0] > 6 * (high - low) > 0:  # a pole would flatten the rest
            margin = (high - low) / 4
            picture.y_range = max(heights[0], low - margin), min(heights[-1], high + margin)
    if picture.y_range and not picture.is_discrete:
        picture.curves = [(name, _broken(trace, picture.y_range)) for name, trace in picture.curves]
    return Outcome(Status.SOLVED, message, figure=svg(picture))


def _broken(trace: Trace, visible: Interval) -> Trace:
    """No line joins the two sides of a pole."""
    result = trace[:1]
    for point in trace[1:]:
        low, high = sorted((result[-1][1], point[1]))
        result += [GAP, point] if low < visible[0] and high > visible[1] else [point]
    return result


def _is_index(name: str, formulas: tuple[Node, ...], job: Job) -> bool:
    whole = Call("list", formulas)
    terms = calls(whole, *(sequence.name for sequence in job.sequences))
    return name in indices(whole, job.conditions) or name in free_names(*terms)


def _real_function(formula: Node, variables: list[str], job: Job) -> RealFunction:
    """NaN stands for no real value."""
    if others := free_names(formula) - set(variables):
        raise BadInput(f"`{min(others)}` needs a value before this can be drawn.", formula)
    evaluator = Evaluator(job.sequences)

    def function(*args: float) -> float:
        if not all(abs(arg) < 1e100 for arg in args):
            return math.nan
        point = dict(zip(variables, map(Fraction, args), strict=True))
        try:
            number = ball(evaluator.value(formula, point))
        except (Undefined, Unsupported):
            return math.nan
        is_drawable = number.imag.contains(0) and abs(number) < 1e300
        return float(number.real) if is_drawable else math.nan

    return function


def _number(node: Node) -> float:
    number = _real_function(node, [], Job(node))()
    if math.isnan(number):
        raise BadInput("A real number is needed here.", node)
    return number


def _interval(node: Node) -> tuple[str, Interval]:
    span = as_range(build.call("=", "x", node) if is_call(node, "..") else node)
    if span is None or not _number(span.low) < _number(span.high):
        raise BadInput("A range is needed here, such as `x=-1..1`.", node)
    return span.variable, (_number(span.low), _number(span.high))


def _direction_field(slope: RealFunction, x_range: Interval, y_range: Interval) -> Trace:
    width, height = ((high - low) / GRID for low, high in (x_range, y_range))
    strokes: Trace = []
    for i in range(GRID):
        for j in range(GRID):
            x, y = x_range[0] + (i + 0.5) * width, y_range[0] + (j + 0.5) * height
            rise = slope(x, y)
            run = 0.35 / math.hypot(1 / width, rise / height)
            strokes += [(x - run, y - run * rise), (x + run, y + run * rise), GAP]
    return strokes


def _runge_kutta(highest: RealFunction, x: float, state: list[float], end: float) -> Trace:
    """The classical method of order 4. It stops where the solution blows up."""
    step = (end - x) / (SAMPLES // 2)

    def rate(share: float, direction: list[float]) -> list[float]:
        moved = [y + share * step * d for y, d in zip(state, direction, strict=True)]
        return [*moved[1:], highest(x + share * step, *moved)]

    trace = [(x, state[0])]
    for _ in range(SAMPLES // 2):
        k1 = rate(0, state)
        k2 = rate(0.5, k1)
        k3 = rate(0.5, k2)
        stages = zip(state, k1, k2, k3, rate(1, k3), strict=True)
        x, state = x + step, [y + step * (a + 2 * b + 2 * c + d) / 6 for y, a, b, c, d in stages]
        if not all(map(math.isfinite, state)):
            break
        trace.append((x, state[0]))
    return trace

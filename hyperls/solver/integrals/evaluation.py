"""The value of one definite integral, by the first method that succeeds."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from hyperls.errors import Undefined, Unsupported
from hyperls.records import Job, Step
from hyperls.solver.functions import catalogue
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.paths import Path
from hyperls.solver.general import checks
from hyperls.solver.integrals.antiderivatives import reduced
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.ends import convergent_pieces, increase
from hyperls.solver.integrals.euler import by_euler, by_euler_and_series
from hyperls.solver.integrals.pieces import Piece, as_piece, preparation
from hyperls.solver.integrals.presentation import presentable
from hyperls.solver.integrals.residues import by_residues
from hyperls.solver.integrals.substitutions import forms
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, replace
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.function_writer import write_function

_WAVES = ("sin", "cos", "sinh", "cosh")
_AS_SERIES = ("KummerM", "BesselJ", "BesselI", "erf", "Si", "arcsin", "arctan", "polylog")


@dataclass(frozen=True)
class Value:
    tree: Node
    proof: tuple[Step, ...]


Method = Callable[[Piece, Demands], Value]


def evaluate(node: Call, demands: Demands, *methods: Method) -> Value:
    """Raises Undefined if the integral diverges."""

    def on(pieces: list[Piece], trial: Demands) -> Value:
        return _by_any(node, _merged(convergent_pieces(pieces, trial)), methods, trial)

    candidates = forms(as_piece(node, demands.facts), demands.facts)
    return demands.first_success(partial(on, pieces) for pieces in candidates)


def _by_any(
    node: Call, pieces: list[Piece], methods: tuple[Method, ...], demands: Demands
) -> Value:
    """A method that needs no further conditions is preferred."""
    trial, values = demands.copy(), []
    for piece in pieces:
        best: tuple[Value, Demands] | None = None
        # With a logarithm, the table would give values of Psi where none are needed.
        is_logarithmic = bool(calls(piece.integrand, "ln"))
        for method in sorted(methods, key=lambda m: is_logarithmic and m is not by_antiderivative):
            attempt = trial.copy()
            with suppress(Unsupported, Undefined):  # it converges, so a pole is the method's
                value = method(piece, attempt)
                if best is None or _weight(attempt) < _weight(best[1]):
                    best = value, attempt
                if _weight(attempt) == _weight(trial):
                    break
        if best is None:
            raise Unsupported("No closed form of the integral was found.", node)
        values.append(best[0])
        trial = best[1]
    demands.adopt(trial)
    total = presentable(build.add(*(value.tree for value in values)), trial.facts)
    return Value(total, (preparation(node, pieces), *(s for value in values for s in value.proof)))


def _weight(demands: Demands) -> int:
    return len(demands.conditions) + len(demands.index_bounds)


def _merged(pieces: list[Piece]) -> list[Piece]:
    groups = groupby(pieces, key=lambda piece: piece.interval)
    return [Piece(build.add(*(p.integrand for p in group)), interval) for interval, group in groups]


# Methods for a piece


def by_table(piece: Piece, demands: Demands) -> Value:
    return _from_table(by_euler(piece, demands), piece, demands)


def by_widened_table(piece: Piece, demands: Demands) -> Value:
    return _from_table(by_euler(piece, demands, widens=True), piece, demands)


def _from_table(value: Node, piece: Piece, demands: Demands) -> Value:
    text = "By Euler's integrals for the Beta and Gamma functions, continued analytically:"
    return _by_theorem(text, piece.tree, value, demands)


def _by_theorem(text: str, integral: Node, value: Node, demands: Demands) -> Value:
    """The value holds for generic indices, so those at which it has a pole are left out."""
    demands.leave_out(exceptional_indices([value], demands.facts))
    value = presentable(value, demands.facts)
    return Value(value, (Step(text, build.call("=", integral, value)),))


def by_antiderivative(piece: Piece, demands: Demands) -> Value:
    field = piece.field(demands.facts)
    total, rest = reduced(
        field.element(piece.integrand), field, Path(piece.interval, demands.facts)
    )
    if rest:
        raise Unsupported("The integrand has no antiderivative of its own kind.")
    antiderivative = field.write(total)
    value = write_function(increase(antiderivative, piece.interval, demands))
    slope = build.call("=", build.call("diff", antiderivative, piece.variable), piece.integrand)
    return Value(value, (Step("This antiderivative is continuous on the range:", slope),))


# Methods for a whole integral


def by_contour(node: Call, demands: Demands) -> Value:
    piece = as_piece(node, demands.facts)
    value = by_residues(piece, demands)
    convergent_pieces([piece], demands)
    text = "The integral converges. By Jordan's lemma and the residue theorem:"
    return _by_theorem(text, node, value, demands)


def term_by_term(node: Call, demands: Demands) -> Value:
    """As `hypergeom`s. The integrals of the terms converge, and then so does the whole."""
    piece = _without_sums(as_piece(node, demands.facts), demands.facts)
    obstacle = Unsupported("The integrand is no Euler integrand times a hypergeometric series.")
    for pieces in (form for whole in _with_series(piece) for form in forms(whole, demands.facts)):
        with suppress(Unsupported, Undefined), demands.attempt() as trial:
            total = build.add(*(by_euler_and_series(part, trial) for part in _merged(pieces)))
            trial.leave_out(exceptional_indices([piece.integrand, total], trial.facts))
            value = presentable(total, trial.facts)
            text = "The series is dominated, so Euler's integrals apply term by term:"
            return Value(value, (Step(text, build.call("=", node, value)),))
    raise obstacle


def _without_sums(piece: Piece, facts: Facts) -> Piece:
    """With each infinite sum in `hypergeom` notation, which has the same terms."""
    series: dict[Node, Node] = {}
    for total in calls(piece.integrand, "sum"):
        span = bound_range(total)
        if span and not span.is_finite and piece.variable in free_names(total):
            job = Job(total, tuple(c for c in facts.given if is_call(c, "::")))
            outcome = checks.ask(build.call("convert", total, "hypergeom"), job)
            if outcome.result and all(piece.variable in free_names(c) for c in outcome.conditions):
                series[total] = outcome.result
    return Piece(replace(piece.integrand, series), piece.interval)


def _with_series(piece: Piece) -> Iterator[Piece]:
    """With its named functions as `hypergeom`s, and then with one sine or cosine too."""
    moving = [
        part
        for part in calls(piece.integrand, *_AS_SERIES, *_WAVES)
        if piece.variable in free_names(part)
    ]
    named = [part for part in moving if part.head in _AS_SERIES]
    for chosen in [named] if named else [[], *([wave] for wave in moving[:1])]:
        series: dict[Node, Node] = {
            part: form for part in chosen if (form := catalogue.hypergeometric_form(part))
        }
        yield Piece(replace(piece.integrand, series), piece.interval)

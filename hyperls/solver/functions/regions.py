"""Where a claim between functions can be expanded, and how far from there it then holds."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.sampling import points
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Step
from hyperls.solver.functions import power_series, verdicts
from hyperls.solver.functions.continuity import exceptional_indices, vanishing_indices
from hyperls.solver.functions.discs import disc_conditions
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.paths import is_analytic_where_allowed
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call
from hyperls.terms.function_writer import write_expanded, write_function

_TINY = Fraction(1, 10**30)


class Claim:
    """lhs = rhs, as functions of x."""

    def __init__(self, lhs: Node, rhs: Node, x: str, job: Job) -> None:
        self.lhs, self.rhs, self.x = lhs, rhs, x
        self.job = replace(job, formula=build.call("list", job.formula, lhs, rhs))
        self.facts = Facts.of(self.job)
        self.difference = power_series.marked(Call("+", (lhs, Call("neg", (rhs,)))), x)
        self.series = calls(self.difference, *power_series.HEADS)
        for part in calls(self.difference, "sum", "int", "hypergeom", "qhypergeom"):
            span = bound_range(part)
            is_finite_sum = part.head == "sum" and span is not None and span.is_finite
            if x not in free_names(part) and not is_finite_sum:  # it could diverge unnoticed
                raise Unsupported(f"`{to_hyp(part)}` is no series in `{x}`.", part)
        self._exceptions = exceptional_indices([self.difference], self.facts)

    def except_zeros_of(self, divisors: list[RatFun]) -> None:
        """Where a leading coefficient vanishes, the neighbourhood of the centre shrinks away."""
        self._exceptions = sorted({*self._exceptions, *vanishing_indices(divisors, self.facts)})

    def at_every_index(self, outcome: Outcome) -> Outcome:
        """From a proof that takes the indices as generic parameters."""
        if self.facts.indices:
            step = Step("Both sides are continuous in the indices, so these may be integers.")
            outcome = replace(outcome, proof=(*outcome.proof, step))
        outcome = verdicts.with_exceptions(self.lhs, self.rhs, self.job, outcome, self._exceptions)
        return replace(outcome, conditions=without_implied(outcome.conditions, self.facts.given))

    def places(self, centre: RatFun | None = None) -> Iterator[Place]:
        """Centres at which every series starts, next to points that the conditions allow."""
        arguments = [Values().read(series.args[-1]) for series in self.series]
        factors = (p for z in arguments[:1] for p in factor(z.numerator).factors)
        lines = (p.coefficients(self.x) for p in factors if p.degree(self.x) == 1)
        roots = (-constant / slope for constant, slope in lines)
        usual = [ZERO, *(root for root in roots if self.x not in names_in(root)), ONE]
        for point in dict.fromkeys(usual) if centre is None else [centre]:
            if all(vanishes_at(z, self.x, point) for z in arguments):
                sides = (side for side in (1, -1) if self._allows(point, side))
                yield from (Place(point, side) for side in list(sides)[:1])

    def where_series_converge(self) -> tuple[Node, ...]:
        domains = self._domains()
        found = tuple(condition for domain in domains for condition in domain or ())
        if None in domains:
            place = next(self.places(), None)
            if place is None:
                raise Unsupported("It is not known where the series converge.")
            found = (self._near(place),)
        within = assuming(self.job, found)
        if found and next(points(within), None) is None:
            raise Unsupported("No point was found at which the series converge.")
        return found

    def region(self, place: Place, *, is_one_sided: bool) -> tuple[Node, ...]:
        """For sides that agree next to the centre. The identity theorem carries that further."""
        if is_analytic_where_allowed(self.difference, self.x, self.facts):
            return ()
        if is_one_sided:
            return self._one_side(place)
        centre, sequences = place.centre or ZERO, self.job.sequences
        disc = disc_conditions(self.difference, self.x, centre, self.facts, sequences)
        return (self._near(place),) if disc is None else disc

    def refutation_behind(self, place: Place) -> Outcome | None:
        """On the other side of the centre. A failure on a branch cut alone is not generic."""
        if place.side < 0 or not self._allows(place.centre or ZERO, -1):
            return None
        centre = write_expanded(place.centre or ZERO)
        behind = build.call("<", self.x, centre), self._near(place)
        refutation = verdicts.refutation(self.lhs, self.rhs, self.job, *behind)
        if refutation is None or self.facts.is_real(RatFun.symbol(self.x)):
            return refutation
        if calls(self.difference, "diff"):
            return None
        turn = build.add(1, build.div("I", 100))
        beside = {self.x: build.add(centre, build.mul(build.sub(self.x, centre), turn))}
        lhs, rhs = (substitute(side, beside) for side in (self.lhs, self.rhs))
        return refutation if verdicts.refutation(lhs, rhs, self.job, *behind) else None

    def _domains(self) -> list[tuple[Node, ...] | None]:
        return [power_series.domain(s, self.facts, self.job.sequences) for s in self.series]

    def _one_side(self, place: Place) -> tuple[Node, ...]:
        """Up to the radius of the series, if the sides are analytic that far."""
        centre, (beyond, before) = place.centre or ZERO, (">", "<")[:: place.side]
        side = build.call(beyond, self.x, write_expanded(centre))
        discs = (c for domain in self._domains() for c in domain or () if is_call(c, "<"))
        radii = sorted(filter(None, (build.rational_value(disc.args[1]) for disc in discs)))
        ends = (write_expanded(centre + radius * place.side) for radius in radii[:1])
        found = (side, *(build.call(before, self.x, end) for end in ends))
        if is_analytic_where_allowed(self.difference, self.x, self.facts.assuming(*found)):
            return found
        return side, self._near(place)

    def _allows(self, centre: RatFun, side: int) -> bool:
        """Whether the conditions admit the points next to the centre on this side."""
        about_x = [c for c in self.facts.conditions if self.x in free_names(c)]
        if any(is_call(c, "near") and c != self._near(Place(centre)) for c in about_x):
            return False
        if all(is_call(c, "near", "::") for c in about_x):
            return True
        at = {self.x: write_expanded(centre + _TINY * side)}
        met = [c for c in about_x if is_call(c, "near", "::")]
        tests = tuple(substitute(c, at) for c in self.facts.conditions if c not in met)
        names = sorted(free_names(self.job.formula) - {self.x})
        return next(points(Job(build.call("list", *names), tests)), None) is not None

    def _near(self, place: Place) -> Node:
        return build.call("near", self.x, write_expanded(place.centre or ZERO))


def vanishes_at(function: RatFun, x: str, centre: RatFun) -> bool:
    expander = Expander(x, Place(centre), Values())
    try:
        return expander.expand(write_function(function), _TINY).valuation > 0
    except Obstacle:
        return False


def inverted(conditions: tuple[Node, ...], x: str) -> tuple[Node, ...]:
    """The conditions on 1/x. A bound on x itself must come with one that fixes its sign."""
    found = []
    for condition in conditions:
        if not (
            is_call(condition, "<", ">") and condition.args[0] in (Name(x), build.call("abs", x))
        ):
            found.append(substitute(condition, {x: build.div(1, x)}))
        elif bound := Values().read(condition.args[1]):
            opposite = "<" if condition.head == ">" else ">"
            found.append(build.call(opposite, condition.args[0], write_function(1 / bound)))
        else:
            found.append(condition)
    return without_implied(found, ())

"""The conditions that an argument finds it needs, as it goes."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun, product
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.numeric.sampling import points
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.function_writer import write_inequality

MAX_SINGLE_CASES = 40

Result = TypeVar("Result")


def few_values(region: Region, name: str) -> range:
    """Those that an index has in the region. The range is empty if there are many."""
    low, high = (end(Affine.variable(name)) for end in (region.minimum, region.maximum))
    if low is None or high is None or high - low >= MAX_SINGLE_CASES:
        return range(0)
    return range(low, high + 1)


@dataclass
class Demands:
    """`facts` grows with each condition. Those on indices alone are kept as forms that are >= 0."""

    given: Facts
    conditions: list[Node] = field(default_factory=list)
    index_bounds: list[Affine] = field(default_factory=list)
    facts: Facts = field(init=False)

    def __post_init__(self) -> None:
        self.facts = self.given.assuming(
            *self.conditions, *map(write_inequality, self.index_bounds)
        )

    def copy(self) -> "Demands":
        return replace(self, conditions=list(self.conditions), index_bounds=list(self.index_bounds))

    def adopt(self, other: "Demands") -> None:
        self.conditions, self.index_bounds = other.conditions, other.index_bounds
        self.facts = other.facts

    @contextmanager
    def attempt(self) -> Iterator["Demands"]:
        """A copy, whose conditions are kept unless the block raises."""
        trial = self.copy()
        yield trial
        self.adopt(trial)

    def first_success(self, methods: Iterable[Callable[["Demands"], Result]]) -> Result:
        """Only the conditions of the method that succeeds are kept."""
        obstacles = []
        for method in methods:
            try:
                with self.attempt() as trial:
                    return method(trial)
            except Unsupported as obstacle:
                obstacles.append(obstacle)
        raise obstacles[0]

    def job(self, formula: Node) -> Job:
        """Under all conditions so far. The indices stay indices."""
        declared = (c for c in self.facts.given if is_call(c, "::"))
        return Job(formula, tuple(dict.fromkeys((*self.facts.conditions, *declared))))

    @property
    def on_parameters(self) -> tuple[Node, ...]:
        found = without_implied(self.conditions, self.given.given)
        return tuple(c for c in found if not self._follows(c, found))

    @property
    def on_indices(self) -> tuple[Node, ...]:
        return without_implied(map(write_inequality, self.index_bounds), self.given.given)

    def _follows(self, condition: Node, found: tuple[Node, ...]) -> bool:
        """As Re(a^2) > 0 does from a > 0, which linear reasoning cannot tell."""
        if not is_call(condition, ">") or not is_call(real_part := condition.args[0], "Re"):
            return False
        others = self.given.assuming(*(other for other in found if other != condition))
        return others.sign(Values().read(build.sub(real_part.args[0], condition.args[1]))) == 1

    def positive(self, function: RatFun) -> bool:
        """Makes the real part positive, unless the facts rule that out or no condition can."""
        facts = self.facts
        if facts.has_positive_real_part(function):
            return True
        if facts.has_no_positive_real_part(function) or not names_in(function):
            return False
        form = as_affine(facts.real_part(function))
        if form is not None and set(form.variables) <= set(facts.indices):
            self.bound(-(-form).tightened() - 1)
            return True
        if names_in(function) <= set(facts.indices):
            return False  # a condition on indices must be linear, so that its exceptions are known
        scale = product(
            part**count
            for part, count in factor(function).factors.items()
            if names_in(part) and names_in(part) <= set(facts.indices)
        )
        if scale != 1 and facts.is_real(scale):  # or Re(n*x) > 0 would hide n = 0
            scale *= facts.sign(scale) or 1
            return self.positive(scale) and self.positive(function / scale)
        if form is not None:
            function = self._at_least_indices(form)
        is_linear = form is not None and function.symbols == names_in(function)
        if not is_linear and not self._can_hold(facts.positivity(function)):
            return False
        self.require(facts.positivity(function))
        return True

    def _at_least_indices(self, form: Affine) -> RatFun:
        """Re(a + n) > 0 is wanted for every n, so it becomes Re(a) > 0."""
        for name in sorted(set(form.variables) & set(self.facts.indices)):
            least = self.given.region.minimum(Affine.variable(name))
            if least is not None and form.slope(name) > 0:
                lowest = form.subs({name: Affine.number(least)})
                if not self.facts.has_no_positive_real_part(lowest.as_function()):
                    form = lowest
        return form.as_function()

    def _can_hold(self, condition: Node) -> bool:
        """Real names must meet it at a sample point."""
        names = map(RatFun.symbol, free_names(condition))
        job = assuming(self.job(condition), [condition])
        return not all(map(self.facts.is_real, names)) or next(points(job), None) is not None

    def require(self, *conditions: Node) -> None:
        self.conditions += conditions
        self.facts = self.facts.assuming(*conditions)

    def bound(self, form: Affine) -> None:
        if self.facts.region.where(form).is_empty:
            wanted = to_hyp(write_inequality(form))
            raise Unsupported(f"The argument needs `{wanted}`, against the other conditions.")
        if not self.facts.region.implies(form):
            self.index_bounds.append(form)
            self.facts = self.facts.assuming(write_inequality(form))

    def leave_out(self, exceptions: list[tuple[str, int]]) -> None:
        for name, number in exceptions:
            self.bound(Affine.variable(name) - (number + 1))

    def left_out(self) -> tuple[list[tuple[str, int]], bool]:
        """Values of single indices that the bounds rule out, and whether these are all."""
        cases, is_complete, region = [], True, self.given.region
        for form in self.index_bounds:
            outside = region.where(-form - 1)
            if values := few_values(outside, form.variables[0]):
                cases += [(form.variables[0], number) for number in values]
            else:
                is_complete = False
                cases += list((outside.point() or {}).items())[:1]
        return sorted(set(cases)), is_complete

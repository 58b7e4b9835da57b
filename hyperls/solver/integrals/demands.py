"""The conditions that an argument finds it needs, as it goes."""

from dataclasses import dataclass, field, replace

from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.ratfun import RatFun
from hyperls.proofs.inequalities import without_implied
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import names_in
from hyperls.solver.functions.values import Values
from hyperls.syntax import build
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.function_writer import write_inequality

MAX_SINGLE_CASES = 40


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
        """For an attempt that may fail."""
        return replace(self, conditions=list(self.conditions), index_bounds=list(self.index_bounds))

    def adopt(self, other: "Demands") -> None:
        self.conditions, self.index_bounds = other.conditions, other.index_bounds
        self.facts = other.facts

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
        for name in set(form.variables) & set(facts.indices) if form is not None else ():
            least = self.given.region.minimum(Affine.variable(name))
            at_least = function.subs({name: least or 0})
            is_rising = form is not None and form.slope(name) > 0 and least is not None
            if is_rising and names_in(at_least) and not facts.has_no_positive_real_part(at_least):
                function = at_least
        self.require(facts.positivity(function))
        return True

    def require(self, *conditions: Node) -> None:
        self.conditions += conditions
        self.facts = self.facts.assuming(*conditions)

    def bound(self, form: Affine) -> None:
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
            variable = Affine.variable(form.variables[0])
            low, high = outside.minimum(variable), outside.maximum(variable)
            if low is not None and high is not None and high - low < MAX_SINGLE_CASES:
                cases += [(form.variables[0], number) for number in range(low, high + 1)]
            else:
                is_complete = False
                cases += list((outside.point() or {}).items())[:1]
        return sorted(set(cases)), is_complete

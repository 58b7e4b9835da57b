"""What the conditions of a statement tell about signs, and which indices they allow."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Obstacle
from hyperls.numeric.evaluate import holds
from hyperls.proofs.convergence import positive_real_part
from hyperls.proofs.inequalities import implies
from hyperls.records import Job
from hyperls.solver.functions.symbols import names_in
from hyperls.syntax import binding, build
from hyperls.syntax.tree import Node, is_call
from hyperls.terms.constants import IMAGINARY_UNIT, as_power, monomials
from hyperls.terms.function_writer import write_expanded
from hyperls.terms.reader import read_function

_BOUNDS_OF_PI = (
    build.call(">", "Pi", Fraction(314159, 10**5)),
    build.call("<", "Pi", Fraction(314160, 10**5)),
)


class Facts:
    """Every answer True, and every sign, is certain for generic parameters."""

    def __init__(self, conditions: Iterable[Node], indices: dict[str, int | None]) -> None:
        self.conditions = tuple(binding.conjuncts(conditions))
        self.indices = indices
        self._signs: dict[RatFun, int | None] = {}

    @staticmethod
    def of(job: Job) -> "Facts":
        return Facts(job.conditions, binding.indices(job.formula, job.conditions))

    def with_generic_indices(self) -> "Facts":
        return Facts(self.conditions, {})

    def assuming(self, *conditions: Node) -> "Facts":
        return Facts((*self.conditions, *conditions), self.indices)

    @cached_property
    def given(self) -> list[Node]:
        """The conditions, with every index declared."""
        declared = (binding.declaration(*index) for index in self.indices.items())
        return [*self.conditions, *declared, *_BOUNDS_OF_PI]

    @cached_property
    def region(self) -> Region:
        """It holds every allowed point of the indices."""
        region = Region.of(self.indices)
        for condition in self.conditions:
            is_order = is_call(condition, "<", "<=", ">", ">=")
            if is_order and binding.free_names(condition) <= set(self.indices):
                region = region.where(*_as_constraint(condition))
        return region

    def imply(self, condition: Node) -> bool:
        return implies(self.given, condition)

    def is_integer(self, function: RatFun) -> bool:
        form = as_affine(function)
        return form is not None and form.is_integral and set(form.variables) <= set(self.indices)

    def is_count(self, function: RatFun) -> bool:
        """Whether it is one of 0, 1, 2, ..."""
        return self.is_integer(function) and self.has_no_positive_real_part(-function)

    def is_real(self, function: RatFun) -> bool:
        return all(map(self._is_real_symbol, function.symbols))

    def sign(self, function: RatFun) -> int | None:
        """1 or -1 if the function is real and keeps that sign."""
        if function not in self._signs:
            parts = factor(function)
            sign = (parts.unit > 0) - (parts.unit < 0)
            for part, count in parts.factors.items():
                sign *= (self._factor_sign(part) or self._square_sign(part, count)) ** abs(count)
            self._signs[function] = sign or None
        return self._signs[function]

    def real_part(self, function: RatFun) -> RatFun:
        """A function with the same real part, without what is known to be imaginary."""
        if IMAGINARY_UNIT.key not in function.symbols:
            return function
        real, imaginary = function.coefficients(IMAGINARY_UNIT.key)
        return real if self.is_real(imaginary) else function

    def positivity(self, function: RatFun) -> Node:
        """The condition that the real part is positive."""
        function = self.real_part(function)
        real = [name for name in function.symbols if self._is_real_symbol(name)]
        return positive_real_part(function, [build.call("::", name, "real") for name in real])

    def has_positive_real_part(self, function: RatFun) -> bool:
        function = self.real_part(function)
        if (sign := self.sign(function)) is not None or not function:
            return sign == 1
        return self.imply(positive_real_part(function, ()))

    def has_no_positive_real_part(self, function: RatFun) -> bool:
        function = self.real_part(function)
        if (sign := self.sign(function)) is not None or not function:
            return sign != 1
        return self.imply(build.call("<=", build.call("Re", write_expanded(function)), 0))

    def _factor_sign(self, polynomial: RatFun) -> int:
        """0 if it is not known."""
        tree, names = write_expanded(polynomial), names_in(polynomial)
        if names and names.isdisjoint(self._constrained):
            return 0
        for sign, relation in ((1, ">"), (-1, "<")):
            condition = build.call(relation, tree, 0)
            if self.imply(condition) if names else holds(condition, {}):
                return sign
        terms = monomials(polynomial)
        if len(terms) > 1:
            has_constant = any(monomial == 1 for monomial, _ in terms)
            signs = {
                (weight > 0) - (weight < 0)
                if has_constant and all(self.is_count(RatFun.symbol(s)) for s in monomial.symbols)
                else self.sign(monomial * weight)
                for monomial, weight in terms
            }
            return (signs.pop() or 0) if len(signs) == 1 else 0
        power = as_power(next(iter(polynomial.symbols)))
        return int(
            power is not None and self.sign(power.base) == 1 and self.is_real(power.exponent)
        )

    def _square_sign(self, polynomial: RatFun, count: int) -> int:
        """A real parameter is generic, so its square is positive. An index or a variable is not."""
        names = names_in(polynomial)
        is_generic = names.isdisjoint(self.indices) and names.isdisjoint(self._variables)
        return int(count % 2 == 0 and is_generic and self.is_real(polynomial))

    @cached_property
    def _constrained(self) -> set[str]:
        return binding.free_names(*self.given)

    @cached_property
    def _variables(self) -> set[str]:
        return {
            name for name, kind in binding.declarations(self.conditions).items() if kind == RUNS
        }

    def _is_real_symbol(self, symbol: str) -> bool:
        if (power := as_power(symbol)) is not None:
            return self.sign(power.base) == 1 and self.is_real(power.exponent)
        tree = write_expanded(RatFun.symbol(symbol))
        if not binding.free_names(tree):
            return bool(holds(build.call("=", build.call("Im", tree), 0), {}))
        names = binding.free_names(tree)
        return names <= self._constrained and self.imply(build.call(">=", tree, tree))


# The type of a variable that runs through a real interval, special points included.
RUNS = "running"


def _as_constraint(inequality: Node) -> list[Affine]:
    assert is_call(inequality, "<", "<=", ">", ">=")
    larger, smaller = inequality.args[:: -1 if "<" in inequality.head else 1]
    try:
        form = as_affine(read_function(build.sub(larger, smaller)))
    except Obstacle:
        return []
    if form is None or not set(form.variables) <= binding.free_names(inequality):
        return []
    return [form if "=" in inequality.head else -(-form).tightened() - 1]

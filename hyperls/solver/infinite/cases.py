"""The values of a series on parts of the range of its indices, put together as one formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.proofs.inequalities import opposite
from hyperls.records import Step
from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.tree import Call, Node
from hyperls.terms.function_writer import write_affine, write_inequality


class DependsOnResidue(Unsupported):
    """`moduli` has the m of each index n whose cases go by mod(n, m)."""

    def __init__(self, region: Region) -> None:
        super().__init__("its value depends on the residue of an index")
        slopes = {name: int(form.slope(name)) for name, form in region.indices}
        self.moduli = {name: slope for name, slope in slopes.items() if slope > 1}


@dataclass(frozen=True)
class Case:
    region: Region
    value: Node
    conditions: tuple[Node, ...]
    steps: tuple[Step, ...]
    methods: tuple[str, ...] = ()


def fixed_indices(region: Region) -> dict[str, Node]:
    """The indices that the region determines from the others."""
    forms = dict(region.indices)
    if any(forms[name] != Affine.variable(name) for name in region.variables):
        raise DependsOnResidue(region)
    return {
        name: write_affine(form) for name, form in forms.items() if name not in region.variables
    }


def conditions_of(region: Region, whole: Region) -> list[Node]:
    equations = [build.call("=", name, value) for name, value in fixed_indices(region).items()]
    bounds = [form for form in sorted(region.constraints) if not whole.implies(form)]
    return [*equations, *map(write_inequality, bounds)]


def joined(cases: Sequence[Case], whole: Region, are_equal: Callable[[Node, Node], bool]) -> Node:
    """The formula of the widest case, after those cases that it does not cover."""
    *special, general = sorted(
        cases,
        key=lambda case: (len(case.region.variables), not is_bounded(case.region)),
    )
    branches: list[Node] = []
    for case in special:
        fixed = fixed_indices(case.region)
        is_covered = case.value == general.value or (
            fixed and are_equal(substitute(general.value, fixed), case.value)
        )
        if not is_covered:
            branches += [build.all_of(conditions_of(case.region, whole)), case.value]
    return build.call("piecewise", *branches, general.value) if branches else general.value


def is_bounded(region: Region) -> bool:
    forms = map(Affine.variable, region.variables)
    return all(None not in (region.minimum(form), region.maximum(form)) for form in forms)


def excluding(bad: Sequence[Region], whole: Region) -> list[Node]:
    """Conditions that leave out finitely many values of the indices."""
    if len(whole.variables) == 1 and bad:
        return _outside_spans(bad, whole)
    negated = [[*map(_negation, conditions_of(region, whole))] for region in bad]
    return [build.any_of(tests) for tests in negated]


def _outside_spans(bad: Sequence[Region], whole: Region) -> list[Node]:
    """For a single index. The spans at its start become one lower bound."""
    (name,) = whole.variables
    start = least = whole.minimum(Affine.variable(name))
    spans = (
        (region.minimum(form) or 0, region.maximum(form) or 0)
        for region in bad
        for _, form in region.indices
    )
    conditions: list[Node] = []
    for low, high in sorted(spans):
        if low == start:
            start = high + 1
        elif low == high:
            conditions.append(build.call("<>", name, low))
        else:
            sides = build.call("<", name, low), build.call(">", name, high)
            conditions.append(build.call("or", *sides))
    return [build.call(">=", name, start or 0), *conditions] if start != least else conditions


def _negation(test: Node) -> Node:
    assert isinstance(test, Call)
    return Call("<>", test.args) if test.head == "=" else opposite(test)

"""The regions of indices that the conditions of a statement allow."""

from collections.abc import Iterable, Mapping

from hyperls.algebra.regions import Region, by_cases
from hyperls.errors import Obstacle, Unsupported
from hyperls.syntax.binding import conjuncts, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node, calls, is_call
from hyperls.terms.reader import holds
from hyperls.terms.scope import Scope


def allowed_regions(least: Mapping[str, int | None], conditions: Iterable[Node]) -> list[Region]:
    """They hold every allowed point, and more if a condition cannot be followed."""
    regions = [Region.of(least)]
    for condition in conjuncts(conditions):
        if is_call(condition, "::"):
            continue
        if free_names(condition) <= set(least):
            allowed = [(region, _where(condition, region)) for region in regions]
            regions = [p for whole, parts in allowed for p in ([whole] if parts is None else parts)]
        elif calls(condition, "="):
            # Such parameters are not generic, and a generic proof says nothing about them.
            raise Unsupported(f"the condition `{to_hyp(condition)}` ties the parameters", condition)
    return regions


def are_exact(least: Mapping[str, int | None], conditions: Iterable[Node]) -> bool:
    """Whether the regions hold no point that a condition on the indices rules out."""
    limits = [c for c in conjuncts(conditions) if free_names(c) <= set(least)]
    return all(_where(c, Region.of(least)) is not None for c in limits if not is_call(c, "::"))


def _where(condition: Node, region: Region) -> list[Region] | None:
    """None if the condition cannot be followed."""
    try:
        parts = by_cases(region, lambda part: holds(condition, Scope().within(part)))
        return [part for part, is_allowed in parts if is_allowed]
    except Obstacle:
        return None

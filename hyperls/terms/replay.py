"""Reuses the reading of a Gamma factor in every case that answers its questions alike."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any, TypeVar

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.terms.gamma import Ladder
from hyperls.terms.scope import Scope

Result = TypeVar("Result")


def replayed(
    compute: Callable[[RatFun, RatFun, Ladder, Scope], Result],
    first: RatFun,
    second: RatFun,
    ladder: Ladder,
    scope: Scope,
) -> Result:
    """The computation must depend on the region only through `supports` and `prefers`."""
    if scope.is_formal:
        return compute(first, second, ladder, scope)
    readings: list[tuple[list[tuple[Affine, bool]], Result]] = _readings(
        compute, first, second, ladder, scope.region.variables, scope.q_bases
    )
    for answers, result in readings:
        if all(scope.region.decide(form) == answer for form, answer in answers):
            return result
    answers = []
    result = compute(first, second, ladder, replace(scope, answers=answers))
    readings.append((answers, result))
    return result


@lru_cache(maxsize=512)
def _readings(*_key: object) -> list[Any]:
    return []

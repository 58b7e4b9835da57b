"""Keeps track of where a derivation is valid."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region, Undecided
from hyperls.errors import Unsupported
from hyperls.terms.zeros import zero_planes

Result = TypeVar("Result")

MAX_LAYERS = 40


@dataclass
class Narrowing:
    """A derivation holds at each point of the first region that is on no excluded plane.

    `region` is what is left of it. A demand that would cut off more than a few layers raises
    Undecided instead, so that the first region is split.
    """

    region: Region
    excluded: list[Affine] = field(default_factory=list)

    def require(self, form: Affine) -> None:
        """form >= 0."""
        if self.region.implies(form):
            return
        form = form.tightened()
        least = self.region.minimum(form) if form.terms else None
        if least is None or least < -MAX_LAYERS:
            if self.region.implies(-form - 1):
                raise Unsupported("a stretch of the sum is too short for its certificate")
            raise Undecided(form)
        self.excluded += [form - level for level in range(least, 0)]
        self.region = self.region.where(form)

    def require_nonzero(self, polynomial: RatFun) -> None:
        self.excluded += zero_planes(polynomial, self.region)

    def settle(self, compute: Callable[[Region], Result]) -> Result:
        """Run a computation, answering its questions on signs the way most of the region does."""
        while True:
            try:
                return compute(self.region)
            except Undecided as question:
                if question.modulus is not None:
                    raise
                self.require(mostly_nonnegative(question.form, self.region))


def mostly_nonnegative(form: Affine, region: Region) -> Affine:
    """Of form and -form - 1, the one that is negative on fewer layers of the region."""
    least, most = region.minimum(form), region.maximum(form)
    return form if most is None or (least is not None and -least <= most) else -form - 1

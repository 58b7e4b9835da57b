"""Admits infinite sums to a proof by induction, where they converge."""

from dataclasses import dataclass, field

from hyperls.algebra.actions import shift_in, variables_of
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Undefined, Unsupported
from hyperls.proofs.convergence import asymptotics, convergence
from hyperls.proofs.inequalities import implies
from hyperls.records import Job
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, free_names
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_inequality
from hyperls.terms.scope import named_bases
from hyperls.terms.term import Term


@dataclass
class SeriesGuard:
    """Vouches for infinite sums and their boundary terms, under conditions that it collects."""

    job: Job
    found: list[Node] = field(default_factory=list)

    def admit(self, term: Term, k: str, region: Region, is_summed: bool) -> None:
        ratio, integers = term.step(k), set(region.variables)
        shift = shift_in(k, ratio.symbols)
        poles = factor(term.coefficient.denominator).part_in(shift.unknown).factors
        ends = [pole.coefficients(shift.unknown)[0 if shift.base else -1] for pole in poles]
        if term.atoms or any(variables_of(end) & integers for end in ends):
            raise Unsupported("the convergence of this series is not known")
        if shift.base and implies(
            self.job.conditions, build.call(">=", build.call("abs", shift.base), 1)
        ):
            raise Unsupported(f"an infinite q-series is summed only for `abs({shift.base}) < 1`")
        size = asymptotics(shift, ratio)
        if not is_summed and shift.base is None and size.degree == 0 and size.limit in (1, -1):
            # A term of the size k^g tends to 0 just if the sum of k^(g-1) converges.
            x = RatFun.symbol(k)
            ratio *= factor(x / (x + 1) / size.limit)
        try:
            conditions = convergence(shift, ratio, self._given(region)).conditions
        except Undefined as error:
            what = "a part of the series diverges" if is_summed else "a boundary term has no limit"
            raise Unsupported(f"{what}: {error.message}".replace(k, "k")) from error
        if free_names(*conditions) & integers:
            raise Unsupported("the convergence of this series depends on an index")
        self.found += conditions
        if shift.base and shift.base not in named_bases(self.job.formula):
            self.found.append(build.call("<", build.call("abs", shift.base), 1))

    def _given(self, region: Region) -> list[Node]:
        names = {name for name, _ in region.indices}
        given = [c for c in conjuncts(self.job.conditions) if not free_names(c) & names]
        given += [build.call("::", name, "integer") for name in region.variables]
        return given + [write_inequality(form) for form in sorted(region.constraints)]

"""What is known while a formula is read: the integer variables, their region, the q-bases."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from hyperls.algebra.actions import variables_of
from hyperls.algebra.affine import Affine
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region, Undecided
from hyperls.errors import Unsupported
from hyperls.records import Sequence
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.table import Q_FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.term import Term
from hyperls.terms.zeros import zero_planes

_BASE_POSITION = {
    "qpochhammer": -2,
    "qbinomial": 2,
    "qfactorial": 1,
    "qphihyperterm": 2,
    "qhypergeom": 2,
}


class NonTerminating(Unsupported):
    """An infinite series, met where only finite sums can be handled."""


def _refuse_series(_term: Term, _variable: str, _region: Region, _is_summed: bool) -> None:
    raise NonTerminating("an infinite series has no closed form here")


@dataclass(frozen=True)
class Scope:
    """`values` gives each integer name as a form in the region's variables.

    A *formal* scope never asks for cases. It takes each Gamma factor as regular, and notes in
    `assumed` what that takes. Its terms have the right ratios, but prove nothing about values.
    """

    region: Region = field(default_factory=Region)
    values: Mapping[str, RatFun] = field(default_factory=dict)
    q_bases: frozenset[str] = frozenset()
    sequences: tuple[Sequence, ...] = ()
    assumed: list[Affine] | None = None
    answers: list[tuple[Affine, bool]] | None = None  # a log of the signs that were asked
    keeps_angles: bool = False  # cos(x) stays a symbol, which reads better but proves less
    # Must vouch that a term in a variable >= 0 has a convergent sum, or else that it tends to 0.
    admit_series: Callable[[Term, str, Region, bool], None] = _refuse_series

    @staticmethod
    def formal(least: Mapping[str, int | None], q_bases: Iterable[str] = ()) -> "Scope":
        return Scope(q_bases=frozenset(q_bases), assumed=[], keeps_angles=True).within(
            Region.of(least)
        )

    @property
    def is_formal(self) -> bool:
        return self.assumed is not None

    def within(self, region: Region) -> "Scope":
        values = {name: form.as_function() for name, form in region.indices}
        return replace(self, region=region, values=values)

    def binding(self, name: str, value: Affine, region: Region | None = None) -> "Scope":
        values = {**self.values, name: value.as_function()}
        return replace(self, region=region or self.region, values=values)

    def is_constant(self, function: RatFun) -> bool:
        """Whether it is free of the integer variables."""
        return variables_of(function).isdisjoint(self.region.variables)

    def is_integer(self, form: Affine) -> bool:
        return form.is_integral if self.is_formal else self.region.is_integer(form)

    def supports(self, form: Affine) -> bool:
        """Whether form >= 0, where the other case is a zero or a pole."""
        if self.assumed is None or not form.terms:
            return self._decide(form)
        self.assumed.append(form)
        return True

    def prefers(self, form: Affine) -> bool:
        """Whether form >= 0, where both cases have the same ratios."""
        return not self.region.where(form).is_empty if self.is_formal else self._decide(form)

    def _decide(self, form: Affine) -> bool:
        answer = self.region.decide(form)
        if self.answers is not None:
            self.answers.append((form, answer))
        return answer

    def require_nonzero(self, function: RatFun) -> None:
        """Asks for cases until the numerator, which is not the polynomial 0, has no zero."""
        if function.num.is_constant() or (self.is_formal and not self.is_constant(function)):
            return
        for plane in zero_planes(function.numerator, self.region):
            plane *= 1 / plane.content()
            self.region.decide(plane)
            self.region.decide(-plane)
            raise Undecided(plane)


def named_bases(*nodes: Node) -> set[str]:
    """The names in the bases of the q-functions."""
    uses = (call for node in nodes for call in calls(node, *Q_FUNCTIONS) if len(call.args) >= 2)
    return free_names(*(call.args[_BASE_POSITION[call.head]] for call in uses))


def q_bases_of(*nodes: Node) -> frozenset[str]:
    """The names whose powers q^k must count as rational: the bases of q-series."""
    parts = [part for node in nodes for part in walk(node) if isinstance(part, Call)]
    integers = {"n"}.union(span.variable for part in parts if (span := bound_range(part)))
    integers |= {"k", "j", "m"}
    found = named_bases(*nodes)
    for part in parts:
        if part.head == "^" and _is_quadratic(part.args[1], integers):
            found |= free_names(part.args[0])
        for operand in _multiplied_out(part):
            found |= _varying_bases(operand, integers)
    return frozenset(found - integers)


def _multiplied_out(call: Call) -> tuple[Node, ...]:
    """The operands in which a sum of powers can only be a rational function."""
    if call.head == "/":
        return call.args[1:]
    is_inverse = call.head == "^" and is_call(call.args[1], "neg")
    return call.args[:1] if call.head == "product" or is_inverse else ()


def _varying_bases(node: Node, integers: set[str]) -> set[str]:
    powers = (p for total in walk(node) if is_call(total, "+") for p in walk(total))
    return {
        power.args[0].name
        for power in powers
        if is_call(power, "^")
        and isinstance(power.args[0], Name)
        and free_names(power.args[1]) & integers
    }


def _is_quadratic(exponent: Node, integers: set[str]) -> bool:
    return any(
        (is_call(part, "^", "binomial") and bool(free_names(part.args[0]) & integers))
        or (is_call(part, "*") and sum(bool(free_names(arg) & integers) for arg in part.args) > 1)
        for part in walk(exponent)
    )

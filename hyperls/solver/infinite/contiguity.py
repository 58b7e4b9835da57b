"""Sums a series by reducing its term, modulo differences, to those of known theorems.

For a term T and the terms B_j of contiguous known series, the parametrized Gosper algorithm finds
T = sum w_j B_j + Delta(G). With no B_j, that is plain telescoping.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from hyperls.algebra.factored import Factored, factor
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.algorithms.telescoper import Telescoping, parametrized_gosper
from hyperls.errors import Undefined, Unsupported
from hyperls.numeric.evaluate import value
from hyperls.proofs.certificates import rejected
from hyperls.proofs.convergence import asymptotics, convergence
from hyperls.records import Step
from hyperls.solver.general.checks import generic_point
from hyperls.solver.general.quotients import tidy
from hyperls.solver.infinite.matching import Instance, matches
from hyperls.solver.infinite.series import Pochhammers, Summed, pochhammers_of
from hyperls.solver.infinite.theorems import Theorem
from hyperls.syntax import build
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_function

MAX_REPEATS = 12  # instances that add nothing to the span of the earlier ones
_REACHES = (0, 4, 8, 16)


def telescoped(kernel: Pochhammers, coefficient: RatFun) -> Summed | None:
    """The sum of coefficient*kernel over k >= 0, which must converge, if it telescopes."""
    relation = _relation(kernel, coefficient, [])
    return None if relation is None else _summed(kernel, coefficient, [], relation)


def by_theorems(kernel: Pochhammers, coefficient: RatFun, given: Sequence[Node]) -> Summed | None:
    """The same sum, from theorems. `given` includes its conditions of convergence."""
    basis: list[Instance] = []
    repeats = 0
    for instance in _usable_instances(kernel, coefficient, given):
        relation = _relation(kernel, coefficient, [*basis, instance])
        if relation is None:
            basis.append(instance)
        elif relation.coefficients[-1]:
            return _summed(kernel, coefficient, [*basis, instance], relation)
        elif (repeats := repeats + 1) > MAX_REPEATS:
            break
    return None


def _usable_instances(
    kernel: Pochhammers, coefficient: RatFun, given: Sequence[Node]
) -> Iterator[Instance]:
    target, seen = factor(coefficient), set()
    for instance in _candidates(kernel, target):
        if instance.multiplier not in seen:
            seen.add(instance.multiplier)
            if _converges(instance, kernel, target, given) and _has_value(instance):
                yield instance


def _candidates(kernel: Pochhammers, target: Factored) -> Iterator[Instance]:
    """Those closest to the term come first, and each theorem has its turn early."""

    def distance(instance: Instance) -> int:
        return _distance(instance.multiplier / target, kernel)

    found = []
    whole = pochhammers_of(kernel.shift, _ratio_of(kernel, target), kernel.ladder)
    for match in matches(kernel, whole):
        found.append(match)
        if (instance := match.exact()) and not distance(instance):
            yield instance
    for reach in _REACHES:
        nearby = {i.multiplier: i for match in found[::-1] for i in match.neighbours(reach)}
        ranked = []
        turns: Counter[Theorem] = Counter()
        for instance in sorted(nearby.values(), key=distance):
            ranked.append((turns[instance.theorem] // 3, instance))
            turns[instance.theorem] += 1
        yield from (instance for _, instance in sorted(ranked, key=lambda entry: entry[0]))


def _distance(quotient: Factored, kernel: Pochhammers) -> int:
    x = kernel.shift.unknown
    return sum(abs(e) * f.degree(x) for f, e in quotient.factors.items())


def _ratio_of(kernel: Pochhammers, multiplier: Factored) -> Factored:
    return kernel.ratio * multiplier.mapped(kernel.shift.apply) / multiplier


def _converges(
    instance: Instance, kernel: Pochhammers, target: Factored, given: Sequence[Node]
) -> bool:
    """By comparison with the given series, or on its own."""
    order = asymptotics(kernel.shift, instance.multiplier / target).degree
    if order <= 0:
        return True
    try:
        return not convergence(kernel.shift, instance.series.ratio, given).conditions
    except (Undefined, Unsupported):
        return False


def _has_value(instance: Instance) -> bool:
    """At a special parameter, the closed form may hold only as a limit."""
    try:
        value(instance.value, generic_point(instance.value))
    except (Undefined, Unsupported):
        return False
    return True


def _relation(
    kernel: Pochhammers, coefficient: RatFun, basis: list[Instance]
) -> Telescoping | None:
    multipliers = (*(instance.multiplier for instance in basis), factor(coefficient))
    relation = parametrized_gosper(kernel.shift, kernel.ratio, multipliers).found
    if relation is not None:
        pairs = zip(relation.coefficients, multipliers, strict=True)
        total = sum((weight * multiplier.expand() for weight, multiplier in pairs), ZERO)
        if total != kernel.shift.difference(relation.certificate, kernel.ratio.expand()):
            raise rejected()
    return relation


def _summed(
    kernel: Pochhammers, coefficient: RatFun, basis: list[Instance], relation: Telescoping
) -> Summed:
    *weights, scale = relation.coefficients
    certificate = relation.certificate / scale
    used = [(-w / scale, instance) for w, instance in zip(weights, basis, strict=True) if w]
    steps = [Step(_citation(instance), _statement(instance)) for _, instance in used]
    parts = [build.mul(write_function(weight), instance.value) for weight, instance in used]
    if certificate:
        start, end = kernel.shift.at(certificate, 0), _limit(kernel, certificate)
        parts += [end, write_function(-start)]
        k = kernel.shift.variable
        rest = "Up to multiples of the terms of the series above, the" if used else "The"
        text = f"{rest} term is `G({k}+1) - G({k})`. Here G tends to "
        text += "0" if end == build.ZERO else "a constant, by Stirling's formula or its q-analogue"
        quotient = write_function(certificate / coefficient, k)
        steps.append(Step(f"{text}, and is the term times", quotient))
    methods = tuple(instance.theorem.name for _, instance in used) or ("telescoping",)
    return Summed(build.add(*parts), tuple(steps), methods)


def _limit(kernel: Pochhammers, certificate: RatFun) -> Node:
    """It exists, as the differences converge. So it is 0 unless G is of constant size."""
    size = asymptotics(kernel.shift, _ratio_of(kernel, factor(certificate)))
    if size.degree or size.limit != 1 or size.growth:
        return build.ZERO
    leading = asymptotics(kernel.shift, factor(certificate)).limit
    return build.mul(write_function(leading), kernel.limit_factor())


def _citation(instance: Instance) -> str:
    shown = (f"`{x} = {to_hyp(instance.parameters[x])}`" for x in sorted(instance.assignment))
    case = ", ".join(shown)
    return (
        f"By {instance.theorem.name}{f' at {case}' if case else ''}, "
        "whose series converges here and has no parameter at a pole:"
    )


def _statement(instance: Instance) -> Node:
    """The theorem in `hypergeom` or `qhypergeom` notation, where that has a place for it."""
    series = instance.series
    first, k = series.ladder.rung(1), series.shift.variable
    upper, lower = list(series.upper), list(series.lower)
    if series.ladder.base is None:
        if first in lower:
            lower.remove(first)
        else:
            upper.append(first)
        rows = (build.call("list", *map(write_function, row)) for row in (upper, lower))
        left = build.call("hypergeom", *rows, write_function(series.z))
    else:
        base = write_function(first)
        above, below = (
            build.call("qpochhammer", *map(write_function, row), base, k) if row else build.ONE
            for row in (upper, lower)
        )
        balance = build.power(base, build.div(build.mul(series.excess, k, build.sub(k, 1)), 2))
        powers = build.mul(balance, build.power(write_function(series.z), k))
        term = build.div(build.mul(write_function(instance.weight), above, powers), below)
        left = build.over("sum", term, k, 0, build.INFINITY)
    return build.call("=", left, tidy(instance.value))

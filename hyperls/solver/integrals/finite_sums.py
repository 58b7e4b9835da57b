"""An integral of a finite sum, or of an orthogonal polynomial, as a finite sum of integrals."""

from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.products import factors_of
from hyperls.solver.functions.values import Values
from hyperls.solver.integrals.pieces import with_power_apart
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, bound_range, free_names, fresh_name, substitute
from hyperls.syntax.table import ORTHOGONAL
from hyperls.syntax.tree import Call, Name, Node, is_call
from hyperls.terms.expansions import expansion, integer_expansion


def interchanged(integral: Call, facts: Facts) -> Node | None:
    """It equals the integral if each of its own integrals converges."""
    span = bound_range(integral)
    assert span is not None
    t, factors = span.variable, factors_of(integral.args[0])
    k = fresh_name(all_names(integral, *facts.conditions) | set(facts.indices), "k", "j", "i")
    for place, factor in enumerate(factors):
        total = _as_sum(factor, k, facts) if t in free_names(factor) else None
        if total is None:
            continue
        others = [*factors[:place], *factors[place + 1 :]]
        if not is_call(total, "sum"):
            return interchanged(
                build.call("int", build.mul(*others, total), integral.args[1]), facts
            )
        inner = bound_range(total)
        if inner is None or t in free_names(inner.low, inner.high):
            return None
        term = substitute(total.args[0], {inner.variable: Name(k)})
        parts = [*others, *factors_of(with_power_apart(term, t))]
        moving, fixed = (
            [f for f in parts if (t in free_names(f)) == side] for side in (True, False)
        )
        body = build.mul(*fixed, build.call("int", build.mul(*moving), integral.args[1]))
        return build.over("sum", body, k, inner.low, inner.high)
    return None


def _as_sum(node: Node, k: str, facts: Facts) -> Node | None:
    """A form with a sum, or one step closer to it, if the length depends on an index."""
    if is_call(node, "sum"):
        span = bound_range(node)
        return node if span and span.is_finite and free_names(span.low, span.high) else None
    if is_call(node, *ORTHOGONAL) and _is_count(node.args[0], facts):
        found = integer_expansion(node)
        return found[0] if found else expansion(node)
    if is_call(node, "hypergeom") and is_call(node.args[0], "list"):
        lengths = [n for upper in node.args[0].args if _is_count(n := build.neg(upper), facts)]
        if len(lengths) == 1:
            return build.over("sum", build.call("hyperterm", *node.args, k), k, 0, lengths[0])
    return None


def _is_count(node: Node, facts: Facts) -> bool:
    number = Values().read(node)
    return bool(number.symbols) and facts.is_count(number)

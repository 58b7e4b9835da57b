"""Natural bounds: the first stretch on which a term's Gamma factors do not vanish."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from hyperls.algebra.affine import Affine
from hyperls.algebra.regions import Region, Undecided
from hyperls.errors import Obstacle, Undefined
from hyperls.records import Job
from hyperls.solver.jobs import about, assuming, index_bounds
from hyperls.solver.sums.formal import factors_of, formal_scope
from hyperls.solver.sums.identities import prove_identity
from hyperls.syntax import build
from hyperls.syntax.binding import Range, free_names
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Node, calls, is_call
from hyperls.terms.function_writer import write_affine, write_function, write_inequality
from hyperls.terms.reader import read, read_affine
from hyperls.terms.scope import Scope

FAR = 100


def natural_range(term: Node, k: str, job: Job) -> Range:
    """The job tells which other names are indices. A term without a lower bound starts at 0."""
    least = {name: low for name, low in index_bounds(job).items() if name != k}
    scope = formal_scope(job, [k]).within(Region.of({**least, k: None}))
    limits = [form for form in _support(term, scope) if form.slope(k)]
    roots = {
        sign: [
            Affine.variable(k) - f * (1 / Fraction(f.slope(k)))
            for f in limits
            if f.slope(k) * sign > 0
        ]
        for sign in (1, -1)
    }
    low, high = (_bound(term, k, job, roots[sign], sign, scope.region) for sign in (1, -1))
    if low is None:
        low = build.ZERO if high is None else build.neg(build.INFINITY)
    return Range(k, low, high or build.INFINITY)


def support_conditions(term: Node, span: Range, job: Job) -> tuple[Node, ...]:
    """`m <= n` for the range 0..n-m, if the term does not vanish where that range is empty."""
    scope = formal_scope(job, ())
    try:
        length = read_affine(build.sub(span.high, span.low), scope)
    except (Obstacle, Undecided):
        return ()
    if scope.region.implies(length):
        return ()
    empty = [write_inequality(-length - 1), build.call("=", span.variable, span.low)]
    return (
        ()
        if _vanishes(term, span.variable, job, empty, lenient=True)
        else (write_inequality(length),)
    )


def _support(term: Node, scope: Scope) -> list[Affine]:
    """Forms that are >= 0 where the term is neither 0 nor a pole."""
    if is_call(term, "+"):
        parts = [_support(arg, scope) for arg in term.args]
        slopes = [{form.linear_part: form for form in sorted(part, reverse=True)} for part in parts]
        return [
            max(s[slope] for s in slopes) for slope in slopes[0] if all(slope in s for s in slopes)
        ]
    if is_call(term, "*", "/", "neg"):
        return [form for arg in term.args for form in _support(arg, scope)]
    if is_call(term, "^"):
        return _support(term.args[0], scope)
    assumed: list[Affine] = []
    try:
        read(term, replace(scope, assumed=assumed))
    except Undefined:
        raise
    except (Obstacle, Undecided):
        return []
    return [form for form in assumed if set(form.variables) <= set(scope.region.variables)]


def _bound(
    term: Node, k: str, job: Job, roots: list[Affine], sign: int, region: Region
) -> Node | None:
    """The simplest bound that cuts off nothing but zeros. `sign` is 1 for the lower one."""

    def is_inside(root: Affine, other: Affine) -> bool:
        gap = (root - other) * sign
        return region.implies(gap) if gap.terms else gap.constant >= 0

    whole = sorted({root for root in roots if root.linear_part.is_integral})
    broken = sorted({root for root in roots if not root.linear_part.is_integral})
    # Each of -n/2 and (1-n)/2 ends a series for one parity only, so such a bound is tested.
    candidates = whole + [r for r in broken if _ends_at(term, k, job, _rounded(r, sign), sign)]
    is_padded = _is_padded_with_zeros(term, k, formal_scope(job, [k]).within(region))
    if not is_padded:
        candidates = [
            root
            for root in candidates
            if not any(
                _cuts_off_values(term, k, job, root, other, sign)
                for other in candidates
                if not is_inside(other, root)
            )
        ] or candidates
    tight = [r for r in candidates if not any(o != r and is_inside(o, r) for o in candidates)]
    if not tight:
        return None
    trees = sorted((_rounded(root, sign) for root in tight), key=_simplicity)
    if len(trees) == 1 and (sign < 0 or tight[0] in whole):
        return trees[0]
    for tree in sorted((_rounded(root, sign) for root in candidates), key=_simplicity):
        padding = (_between(k, tree, other, sign) for other in trees if other != tree)
        if is_padded or all(_vanishes(term, k, job, stretch, lenient=False) for stretch in padding):
            return tree
    return trees[0] if len(trees) == 1 else build.call("max" if sign > 0 else "min", *trees)


def _cuts_off_values(term: Node, k: str, job: Job, root: Affine, other: Affine, sign: int) -> bool:
    """As 1 - n does before 0: it is where `pochhammer(n,k)` starts, but not for n = 0.

    The first stretch ends at the first zero, so an upper bound stands if large indices need it.
    """
    if sign < 0 and min((slope for _, slope in (root - other).terms), default=0) <= 0:
        return False
    stretch = _between(k, _rounded(other, sign), _rounded(root, sign), sign)
    return not _vanishes(term, k, job, stretch, lenient=True)


def _is_padded_with_zeros(term: Node, k: str, scope: Scope) -> bool:
    """Whether it is a product of powers and of binomials whose tops are fixed and not negative."""
    for factor, exponent in factors_of(term):
        if is_call(factor, "binomial", "qbinomial") and exponent > 0:
            with suppress(Obstacle, Undecided):
                top = read_affine(factor.args[0], scope)
                if top.is_integral and not top.slope(k) and scope.region.implies(top):
                    continue
            return False
        if calls(factor, *FUNCTIONS) or (exponent < 0 and k in free_names(factor)):
            return False
    return not any(k in free_names(power.args[0]) for power in calls(term, "^"))


def _rounded(root: Affine, sign: int) -> Node:
    if root.linear_part.is_integral:
        return write_affine(Affine(root.terms, (root.constant * -sign // 1) * -sign))
    return build.call("ceil" if sign > 0 else "floor", write_function(root.as_function()))


def _simplicity(bound: Node) -> tuple[int, bool, bool]:
    names = free_names(bound)
    return len(names), is_call(bound, "floor", "ceil"), "n" not in names


def _ends_at(term: Node, k: str, job: Job, bound: Node, sign: int) -> bool:
    """Far from 0: `binomial(n-k,k)` ends at n/2, although no zero follows for n = 0."""
    beyond = build.call("=", k, build.sub(bound, sign))
    sides = build.call(">=", k, FAR), build.call("<=", k, -FAR)
    return any(_vanishes(term, k, job, [beyond, side], lenient=True) for side in sides)


def _between(k: str, outer: Node, inner: Node, sign: int) -> list[Node]:
    relations = (">=", "<") if sign > 0 else ("<=", ">")
    return [build.call(r, k, bound) for r, bound in zip(relations, (outer, inner), strict=True)]


def _vanishes(term: Node, k: str, job: Job, conditions: Iterable[Node], *, lenient: bool) -> bool:
    inside = assuming(about(term, job, {k: None}), conditions)
    try:
        prove_identity(term, build.ZERO, inside, lenient=lenient)
    except Obstacle:
        return False
    return True

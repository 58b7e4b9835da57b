"""A matched solution as a tree that reads like a textbook."""

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, compress

from hyperls.algebra.actions import Shift
from hyperls.algebra.linear_systems import clear_denominators, content
from hyperls.algebra.ratfun import ONE, RatFun, common_context, product
from hyperls.algorithms.field_extensions import Field, top_coefficient
from hyperls.errors import Unsupported
from hyperls.solver.recurrences.harmonic_forms import with_shortest_sums
from hyperls.solver.recurrences.matching import Share
from hyperls.solver.recurrences.quadratic_forms import Summands, pair_for
from hyperls.solver.recurrences.radicals import conjugates, write_base
from hyperls.solver.sums.angles import real_form
from hyperls.syntax import build
from hyperls.syntax.binding import fresh_name, substitute
from hyperls.syntax.tree import Name, Node, is_call
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.term import MINUS_ONE, Term
from hyperls.terms.writer import length_of, write, write_term


def spell(shares: Sequence[Share], shift: Shift) -> Node:
    """Raises Unsupported if it takes roots that have no form in radicals."""
    n = shift.variable
    groups = [list(_summands(share, shift)) for share in shares]
    is_plain = [all(tree == build.ONE for _, tree in group) for group in groups]
    plain = Combination.total(c for group in compress(groups, is_plain) for c, _ in group)
    named = [group for group, flag in zip(groups, is_plain, strict=True) if not flag]
    real = real_form(plain, (n,))
    terms = _with_parities(plain, n) if real is None else [(Combination.of(ONE), real)]
    together = _collected([*chain(*named), *terms], n)
    if len(named) + bool(terms) < 2:
        return together
    return min(_sum([_collected(group, n) for group in (*named, terms)]), together, key=length_of)


def write_collected(value: Combination, n: str) -> Node:
    """With a common factor in front where that is shorter, and t + (-1)^n*t as one term."""
    return _collected(_with_parities(value, n), n)


def _summands(share: Share, shift: Shift) -> Iterator[tuple[Combination, Node]]:
    share = with_shortest_sums(share, shift.variable)
    block = share.block
    monomials = sorted(share.coefficients, key=lambda m: (sum(m), m), reverse=True)
    for monomial in monomials:
        sums = build.mul(*map(build.power, (s.tree() for s in block.sums), monomial))
        for coefficient, tree in _times_term(share.coefficients[monomial], share, shift):
            for part in sums.args if is_call(sums, "+") else (sums,):
                yield coefficient, build.mul(tree, part)


def _times_term(coefficient: Combination, share: Share, shift: Shift) -> Summands:
    """The sum over all conjugates of the coefficient times the share's term."""
    block, n = share.block, shift.variable
    z, offsets = _algebraic_factors(block.kernel, block.roots, shift)
    algebraic = z * product(_linear(offset, shift) ** e for offset, e in offsets.items())
    coefficient = coefficient.scaled(
        1 / product(shift.at(algebraic, i) for i in range(share.first))
    )
    rest = block.kernel / algebraic
    is_quadratic = Field(block.roots).degree == 2 and z != 1 and not offsets
    if is_quadratic:
        pair = pair_for(z, block.roots[0])
        term, tree = _term(rest * pair.scale, shift, share.first)
        scaled = coefficient.scaled(pair.scale**share.first) * term
        if spelling := pair.shortest(scaled, n):
            return [(c, build.mul(tree, named)) for c, named in spelling]
    summands = []
    for values in conjugates(block.roots):
        term, tree = _term(rest.subs(values), shift, share.first)
        factors = [build.power(_rising(a.subs(values), shift), e) for a, e in offsets.items()]
        power = build.power(write_base(z.subs(values)), n)
        image = Combination(t.kernel.scaled(t.coefficient.subs(values)) for t in coefficient)
        summands.append((image * term, build.mul(power, *factors, tree)))
    return summands


def _algebraic_factors(
    kernel: RatFun, roots: Sequence[str], shift: Shift
) -> tuple[RatFun, dict[RatFun, int]]:
    """The kernel's constant and its linear factors with their exponents, where they hold roots."""
    if kernel.symbols.isdisjoint(roots):
        return ONE, {}
    x, field = shift.unknown, Field.of([kernel])
    offsets: dict[RatFun, int] = {}
    for polynomial, sign in ((kernel.numerator, 1), (kernel.denominator, -1)):
        for part, count in field.factors(polynomial, x).items():
            if part.degree(x) == 1 and not part.symbols.isdisjoint(roots):
                constant = part.coefficients(x)[0]
                offset = constant if shift.base is None else -1 / constant
                offsets[offset] = offsets.get(offset, 0) + sign * count
    offsets = {offset: count for offset, count in offsets.items() if count}
    rest = kernel / product(_linear(offset, shift) ** e for offset, e in offsets.items())
    above, below = (top_coefficient(p, x, p.degree(x)) for p in (rest.numerator, rest.denominator))
    return (ONE if above.symbols.isdisjoint(roots) else above / below), offsets


def _linear(offset: RatFun, shift: Shift) -> RatFun:
    """The ratio of the Pochhammer symbol that starts there."""
    x = RatFun.symbol(shift.unknown)
    return x + offset if shift.base is None else 1 - offset * x


def _rising(offset: RatFun, shift: Shift) -> Node:
    if shift.base is None:
        return build.call("pochhammer", write_expanded(offset), shift.variable)
    return build.call("qpochhammer", write_function(offset), shift.base, shift.variable)


def _term(ratio: RatFun, shift: Shift, first: int) -> tuple[Term, Node]:
    """Two factors of the term that is 1 at `first`: a product stands in for Gamma functions."""
    try:
        return term_with_ratio(ratio, shift, first), build.ONE
    except Unsupported:
        return Term(), product_of(ratio, shift.variable, first)


def product_of(ratio: RatFun, n: str, first: int) -> Node:
    k = fresh_name(ratio.symbols | {n}, "k", "j")
    body = substitute(write_function(ratio, n), {n: Name(k)})
    return build.over("product", body, k, first, build.sub(n, 1))


def _collected(summands: Summands, n: str) -> Node:
    """The sum, with a common factor in front where that is shorter."""
    choices = [_sum([build.mul(write(c, [n]), tree) for c, tree in summands])]
    if len(summands) > 1:
        common = _common_factor([term for coefficient, _ in summands for term in coefficient])
        if common != Term():
            parts = [build.mul(write(c * common**-1, [n]), tree) for c, tree in summands]
            factor = write_term(common, [n])
            choices.append(build.mul(factor, _sum(parts)))
            choices.append(build.mul(-1, factor, _sum([build.neg(part) for part in parts])))
    return min(choices, key=lambda tree: length_of(tree) + is_call(tree, "neg"))


def _sum(parts: Sequence[Node]) -> Node:
    total = build.add(*parts)
    if not is_call(total, "+"):
        return total
    return build.add(*sorted(total.args, key=lambda part: is_call(part, "neg")))


def _common_factor(terms: Sequence[Term]) -> Term:
    """The Gamma functions and powers that all share, and the gcd of what is left."""
    model = terms[0]
    kernel = Term(
        gammas={
            gamma: placed
            for gamma, placed in model.gammas.items()
            if all(gamma in t.gammas and t.gammas[gamma].exponent == placed.exponent for t in terms)
        },
        powers={b: e for b, e in model.powers.items() if all(t.powers.get(b) == e for t in terms)},
        q_powers=model.q_powers if all(t.q_powers == model.q_powers for t in terms) else {},
    )
    rests = [(term / kernel).coefficient for term in terms]
    context = common_context(rests)
    lifted = [rest.lifted(context) for rest in rests]
    numerators = clear_denominators(lifted)
    return kernel.scaled(
        RatFun.quotient(content(numerators) * lifted[0].num, numerators[0] * lifted[0].den)
    )


def _with_parities(value: Combination, n: str) -> Summands:
    """The terms one by one, with t + (-1)^n*t as one."""
    sign = Term.power(MINUS_ONE, RatFun.symbol(n))
    terms = sorted(value, key=lambda term: (n not in term.variables, MINUS_ONE in term.powers))
    for first, second in combinations(sorted(terms, key=lambda t: MINUS_ONE in t.powers), 2):
        partner = first * sign
        if partner.shape == second.shape:
            quotient = second.over(partner) / partner.coefficient
            if quotient in (1, -1):
                parity = build.call("+", 1, write_term(sign.scaled(quotient), [n]))
                rest = value - Combination([first, second])
                return [(Combination.of(first), parity), *_with_parities(rest, n)]
    return [(Combination.of(term), build.ONE) for term in terms]

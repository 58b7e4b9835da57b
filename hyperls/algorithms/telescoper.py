"""Creative telescoping, for sums, q-sums and integrals alike.

Given a term F and rational functions r_0..r_J, find c_0..c_J free of k and a rational R with

    (c_0*r_0 + ... + c_J*r_J) * F = Delta(R*F).

With r_0 = 1 alone this is Gosper's algorithm; with r_j = F(n+j)/F(n) it is Zeilberger's.
Source: Koepf, Hypergeometric Summation, chapters 5, 7, 11 and 12. The equation image(x) = sum
c_j*p_j of the normal form is triangular in x, so each p_j is reduced from the top degree down,
and only the remainders enter a linear system.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from hyperls.algebra import polynomials
from hyperls.algebra.actions import Action, Shift
from hyperls.algebra.factored import Factored, common_denominator, factor
from hyperls.algebra.linear_systems import (
    clear_denominators,
    content,
    nullspace,
    polynomial_nullspace,
    primitive,
)
from hyperls.algebra.operators import Operator
from hyperls.algebra.polynomials import Context, Poly, context_for, lift
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, minimal_polynomial
from hyperls.algorithms.normal_forms import GosperForm, divided_step, gosper_form
from hyperls.errors import TooLarge, Unsupported

MAX_ORDER = 12
MAX_DEGREE_BOUND = 2000


@dataclass(frozen=True)
class Telescoping:
    """The c_j and R above, and the solution x of the normal form that they come from."""

    coefficients: tuple[RatFun, ...]
    certificate: RatFun
    solution: RatFun


@dataclass(frozen=True)
class Search:
    form: GosperForm
    degree_bound: int
    found: Telescoping | None


def gosper(action: Action, step: Factored, multiplier: Factored | None = None) -> Search:
    """Decide whether multiplier*F has an antidifference R*F. If so, c_0 is 1."""
    search = parametrized_gosper(action, step, (multiplier or Factored(),))
    if search.found is None:
        return search
    found, scale = search.found, search.found.coefficients[0]
    unit = Telescoping((ONE,), found.certificate / scale, found.solution / scale)
    return Search(search.form, search.degree_bound, unit)


@lru_cache(maxsize=256)
def zeilberger(
    inner: Action,
    inner_step: Factored,
    outer: Action,
    outer_step: Factored,
    max_order: int = MAX_ORDER,
) -> tuple[Operator, RatFun]:
    """The telescoper L in the outer variable of least order, and R with L(F) = Delta(R*F)."""
    multipliers: list[Factored] = []
    for multiplier in islice(_powers_on_term(outer, outer_step), max_order + 1):
        multipliers.append(multiplier)
        if found := parametrized_gosper(inner, inner_step, tuple(multipliers)).found:
            return Operator.of(outer, found.coefficients), found.certificate
    raise Unsupported(f"there is no telescoper of order up to {max_order}")


def _powers_on_term(action: Action, step: Factored) -> Iterator[Factored]:
    multiplier = Factored()
    while True:
        yield multiplier
        if isinstance(action, Shift):
            multiplier = multiplier.mapped(action.apply) * step
        else:
            multiplier = factor(action.on_multiple(multiplier.expand(), step.expand()))


@lru_cache(maxsize=256)
def parametrized_gosper(
    action: Action, step: Factored, multipliers: tuple[Factored, ...]
) -> Search:
    """Solve the module's equation with the last non-zero c_j as early as possible."""
    denominator = common_denominator(multipliers).part_in(action.unknown)
    form = gosper_form(action, divided_step(action, step, denominator))
    sides = [multiplier * denominator * form.p for multiplier in multipliers]
    varying = [side.part_in(action.unknown) for side in sides]
    symbols = form.q.symbols.union(form.r.symbols, *(side.symbols for side in varying))
    if isinstance(action, Shift) and action.base is not None:
        symbols.add(action.base)
    context = context_for({action.unknown, *symbols})
    targets = [_expanded(v, context) * bool(s.unit) for v, s in zip(varying, sides, strict=True)]
    system = _TriangularSystem(form, context, targets)
    solved = system.solve()
    if solved is None:
        return Search(form, system.top, None)
    weights, solution = solved
    raw = [
        RatFun.quotient(weight) / (side / part).expand() if side.unit else RatFun.quotient(weight)
        for weight, side, part in zip(weights, sides, varying, strict=True)
    ]
    operator = Operator.of(action, raw).primitive()
    solution *= operator.leading / raw[operator.order]
    certificate = solution * (factor(form.r) / (form.p * denominator)).expand()
    padding = (ZERO,) * (len(raw) - operator.order - 1)
    found = Telescoping(operator.coefficients + padding, certificate, solution)
    return Search(form, system.top, found)


def _expanded(polynomial: Factored, context: Context) -> Poly:
    total = context.constant(1)
    for part, exponent in polynomial.factors.items():
        total *= lift(part.num, context) ** exponent
    return total


@dataclass
class _Reduction:
    """scale*polynomial = image(quotient) + rest, as lists of coefficients."""

    scale: Poly
    rest: list[Poly]
    quotient: list[Poly]


class _TriangularSystem:
    """image(x) = sum c_j*targets[j], multiplied by the power of X that makes x a polynomial."""

    def __init__(self, form: GosperForm, context: Context, targets: Sequence[Poly]) -> None:
        self.unknown = form.action.unknown
        self.low = form.least_exponent()
        self.zero = context.constant(0)
        self.lifter = polynomials.generator(context, self.unknown) ** -self.low
        self.targets = [polynomials.coefficients(t * self.lifter, self.unknown) for t in targets]
        self.gain, exceptional = form.degree_gain()
        self.top = max(map(len, self.targets)) - 1 + self.low - self.gain
        if exceptional is not None and exceptional >= self.low:
            self.top = max(self.top, exceptional)
        if self.top - self.low > MAX_DEGREE_BOUND:
            raise TooLarge(f"Gosper's degree bound is {self.top}")
        self.monomials, self.images = _images(form, context, self.low, self.top)
        regular = [len(image) - 1 == i + self.gain >= 0 for i, image in enumerate(self.images)]
        self.pivots = [i for i in reversed(range(len(regular))) if regular[i]]
        self.spare = [i for i in range(len(regular)) if not regular[i]]

    def solve(self) -> tuple[list[Poly], RatFun] | None:
        """The c_j, not all zero, and x."""
        columns = [self.images[i] for i in self.spare] + self.targets
        reduced = [self._reduce(column, []) for column in columns]
        weights = self._relation(reduced)
        if weights is None:
            return None
        combined = [self.zero] * max(map(len, columns))
        for weight, column in zip(weights, columns, strict=True):
            for i, coefficient in enumerate(column):
                combined[i] += weight * coefficient
        final = self._reduce(combined, [self.zero] * len(self.images))
        for i, weight in zip(self.spare, weights, strict=False):
            final.quotient[i] -= weight * final.scale
        pairs = zip(final.quotient, self.monomials, strict=True)
        solution = sum((c * monomial for c, monomial in pairs), self.zero)
        return weights[len(self.spare) :], RatFun.quotient(solution, final.scale * self.lifter)

    def _relation(self, reduced: list[_Reduction]) -> list[Poly] | None:
        """Weights that cancel the remainders, and are not 0 on all the targets."""
        context, height = self.zero.context(), max(1, *(len(r.rest) for r in reduced))
        rests = [[*r.rest, *[self.zero] * (height - len(r.rest))] for r in reduced]
        if any(map(minimal_polynomial, polynomials.symbols_of(context))):
            # A remainder may vanish only because I^2 = -1.
            pairs = zip(rests, reduced, strict=True)
            exact = [[RatFun.quotient(c, r.scale) for c in rest] for rest, r in pairs]
            basis = nullspace(list(zip(*exact, strict=True)), len(rests))
            found = next((v for v in basis if any(v[len(self.spare) :])), None)
            return found and clear_denominators([entry.lifted(context) for entry in found])
        rows = list(zip(*map(primitive, rests), strict=True))
        kernel = polynomial_nullspace(rows, len(rests))
        vector = next((v for v in kernel if any(v[len(self.spare) :])), None)
        return vector and _rescaled(vector, reduced)

    def _reduce(self, polynomial: list[Poly], quotient: list[Poly]) -> _Reduction:
        """Tracks the quotient only if it is given room for it."""
        rest, scale = list(polynomial), self.zero + 1
        for i in self.pivots:
            degree, image = i + self.gain, self.images[i]
            if degree >= len(rest) or rest[degree].is_zero():
                continue
            keep, remove = primitive([image[-1], rest[degree]])
            if not keep.is_one():
                scale *= keep
                rest = [keep * c for c in rest]
                quotient = [keep * c for c in quotient]
            for j, coefficient in enumerate(image):
                rest[j] -= remove * coefficient
            if quotient:
                quotient[i] = remove
        return _Reduction(scale, rest, quotient)


def _rescaled(vector: list[Poly], reduced: list[_Reduction]) -> list[Poly]:
    """From weights of the primitive remainders to weights of the polynomials themselves."""
    fractions = []
    for weight, reduction in zip(vector, reduced, strict=True):
        divisor = content(reduction.rest) if any(reduction.rest) else reduction.scale
        fractions.append(primitive([weight * reduction.scale, divisor]))
    multiple = fractions[0][1]
    for _, divisor in fractions:
        multiple *= divisor / divisor.gcd(multiple)
    return primitive([weight * (multiple / divisor) for weight, divisor in fractions])


def _images(
    form: GosperForm, context: Context, low: int, top: int
) -> tuple[list[Poly], list[list[Poly]]]:
    """Multiples m_i of X^i, and the coefficients of image(m_i*X^low)/X^low."""
    action = form.action
    x = polynomials.generator(context, action.unknown)
    q, r = lift(form.q.num, context), lift(form.r.num, context)
    monomials, images = [], []
    for i in range(top - low + 1):
        monomial = x**i
        if not isinstance(action, Shift):
            image = q * monomial + i * r * x ** max(i - 1, 0)
        elif action.base is None:
            image = q * (x + 1) ** i - r * monomial
        else:
            base = polynomials.generator(context, action.base)
            weight = base ** max(-i - low, 0)
            image = (q * base ** max(i + low, 0) - r * weight) * monomial
            monomial *= weight
        monomials.append(monomial)
        images.append(polynomials.coefficients(image, action.unknown))
    return monomials, images

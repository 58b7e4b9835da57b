"""Where a polynomial can vanish at integer points, for generic parameters."""

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, cycle

from hyperls.algebra.actions import power_parts, variables_of
from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import factor
from hyperls.algebra.polynomials import generator, joint_context, lift, symbols_of
from hyperls.algebra.ratfun import ZERO, RatFun, algebraic_symbols, horner, minimal_polynomial
from hyperls.algebra.regions import Region
from hyperls.errors import Obstacle, Unsupported
from hyperls.numeric.evaluate import value
from hyperls.numeric.values import Value, ball, is_nonzero
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, Number, calls, is_call, walk
from hyperls.terms.constants import IMAGINARY_UNIT, E, Power, definition, is_opaque
from hyperls.terms.function_writer import write_expanded, write_function

_PRIMES = (7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47)


def zero_planes(polynomial: RatFun, region: Region) -> list[Affine]:
    """Linear forms such that every zero in the region is a zero of one of them."""
    planes: list[Affine] = []
    if variables_of(polynomial).isdisjoint(region.variables) and not any(
        map(is_opaque, polynomial.symbols)
    ):
        return planes
    for part in factor(polynomial).factors:
        planes += _factor_planes(part, region)
    return [plane for plane in dict.fromkeys(planes) if not region.avoids(plane)]


def split_linear(function: RatFun, integers: Collection[str]) -> tuple[Affine, RatFun] | None:
    """(form, rest) with the sum `function`, where the rest is free of the integer variables.

    The form takes the rational constant only if the rest is 0.
    """
    return _split_linear(function, frozenset(variables_of(function).intersection(integers)))


@lru_cache(maxsize=2048)
def _split_linear(function: RatFun, integers: frozenset[str]) -> tuple[Affine, RatFun] | None:
    if (whole := as_affine(function)) is not None and integers.issuperset(whole.variables):
        return whole, ZERO
    slopes = {}
    for name in integers:
        slopes[name] = function.partial(name).as_fraction() or 0
    form = Affine.of(slopes)
    rest = function - form.as_function()
    if variables_of(rest) & integers:
        return None
    constant = rest.as_fraction()
    return (form, rest) if constant is None else (form + constant, ZERO)


def require_non_integer(constant: RatFun) -> None:
    """For a constant that is no rational number on its face."""
    if any(map(is_opaque, constant.symbols)):
        tree = write_function(constant)
        if any(ball(sample).contains_integer() for sample in sample_values(tree)):
            raise Unsupported(f"it is not known whether `{to_hyp(tree)}` is an integer")


def sample_values(tree: Node) -> list[Value]:
    """Values at two fixed generic points, one on each side of 0, for the sake of branch cuts."""
    names = sorted(free_names(tree))
    point = {
        name: Fraction(p // 3, p + 50 * i) for i, (name, p) in enumerate(zip(names, cycle(_PRIMES)))
    }
    points = [point, {name: -number for name, number in point.items()}]
    return [value(tree, point) for point in points[: 1 + bool(names)]]


def _factor_planes(polynomial: RatFun, region: Region) -> list[Affine]:
    integers = set(region.variables)
    if not variables_of(polynomial) & integers:
        _require_nonzero(polynomial)
        return []
    if algebraic := algebraic_symbols(polynomial):
        return zero_planes(_norm(polynomial, algebraic[0]), region)
    # It vanishes for generic parameters only where each of its coefficients in them does.
    q_parts = [p for p in map(power_parts, polynomial.symbols) if p and p[1] in integers]
    counted = integers | {base for base, _ in q_parts} | {"^".join(p) for p in q_parts}
    parameters = polynomial.symbols - counted
    if not parameters:
        return _q_planes(polynomial, region) if q_parts else _integer_planes(polynomial, region)
    if not _are_independent(parameters):
        parts = split_linear(polynomial, integers)
        if parts is None:
            raise _unknown_zeros(polynomial)
        require_non_integer(parts[1] / parts[0].content())
        return []
    options, obstacle = [], None
    for coefficient in _smallest_coefficients(polynomial, parameters):
        try:
            options.append(zero_planes(coefficient, region))
        except Unsupported as error:
            obstacle = error
            continue
        if not options[-1]:
            break
    if obstacle is not None and not options:
        raise obstacle
    return min(options, key=len)


def _smallest_coefficients(polynomial: RatFun, symbols: Collection[str]) -> list[RatFun]:
    names, context = symbols_of(polynomial.num.context()), polynomial.num.context()
    chosen = [name in symbols for name in names]
    groups: dict[tuple[int, ...], dict[tuple[int, ...], int]] = {}
    for exponents, c in polynomial.num.terms():
        outer = tuple(int(e) * pick for e, pick in zip(exponents, chosen, strict=True))
        inner = tuple(int(e) - part for e, part in zip(exponents, outer, strict=True))
        groups.setdefault(outer, {})[inner] = int(c)
    smallest = sorted(groups.values(), key=lambda group: (len(group), max(map(sum, group))))
    return [RatFun.quotient(context.from_dict(group)) for group in smallest[:6]]


def _integer_planes(polynomial: RatFun, region: Region) -> list[Affine]:
    """For an irreducible polynomial in the integer variables alone."""
    if (form := as_affine(polynomial)) is not None:
        return [form]
    if len(polynomial.symbols) == 1:
        return []
    for corner in combinations(sorted(region.constraints), len(region.variables)):
        margins = _margins(polynomial, corner)
        if margins is not None:
            return margins
    raise _unknown_zeros(polynomial)


def _margins(polynomial: RatFun, corner: tuple[Affine, ...]) -> list[Affine] | None:
    """Planes near the faces, beyond which the coefficients in the faces' distances share a sign."""
    images: dict[str, Affine] = {}
    for i, face in enumerate(corner):
        equation = face.subs(images) - Affine.variable(f"~{i}")
        name = next((v for v in equation.variables if not v.startswith("~")), None)
        if name is None:
            return None
        image = {name: Affine.variable(name) - equation * (Fraction(1) / equation.slope(name))}
        images = {v: form.subs(image) for v, form in images.items()} | image
    moved = polynomial.subs({name: form.as_function() for name, form in images.items()})
    for margin in range(4):
        shifted = moved.subs({s: RatFun.symbol(s) + margin for s in moved.symbols})
        signs = {c > 0 for c in shifted.num.coeffs()}
        if len(signs) == 1 and not any(shifted.num.monoms()[-1]):
            return [face - level for face in corner for level in range(margin)]
    return None


def _q_planes(polynomial: RatFun, region: Region) -> list[Affine]:
    """A sum of powers of q vanishes only if each meets another of the opposite sign."""
    names = symbols_of(polynomial.num.context())
    parts = [power_parts(name) or (name, "") for name in names]
    used = {
        base for (base, _), name in zip(parts, names, strict=True) if name in polynomial.symbols
    }
    if len(used) > 1:
        raise _unknown_zeros(polynomial)
    powers = []
    for exponents, c in polynomial.num.terms():
        slopes = {part[1]: int(e) for part, e in zip(parts, exponents, strict=True) if e}
        constant = slopes.pop("", 0)
        powers.append((Affine.of(slopes, constant), c > 0))
    options = []
    for exponent, sign in powers:
        meetings = (exponent - other for other, other_sign in powers if other_sign != sign)
        options.append([plane for plane in meetings if not region.avoids(plane)])
        if not options[-1]:
            break
    return min(options, key=len)


def _norm(polynomial: RatFun, symbol: str) -> RatFun:
    minimal = horner(minimal_polynomial(symbol) or (), RatFun.symbol("~root"))
    moved = polynomial.subs({symbol: RatFun.symbol("~root")})
    context = joint_context(moved.num.context(), minimal.num.context())
    unknown = context.gens().index(generator(context, "~root"))
    norm = RatFun.quotient(lift(moved.num, context).resultant(lift(minimal.num, context), unknown))
    if not norm:
        raise Unsupported("the radicals here depend on one another")
    return norm


def _are_independent(parameters: set[str]) -> bool:
    """Whether no polynomial relation can hold between these symbols."""
    opaque = [symbol for symbol in parameters if is_opaque(symbol)]
    if len(opaque) != 1 or "Pi" in parameters or any(map(power_parts, parameters)):
        return not opaque
    meaning = definition(opaque[0])
    if isinstance(meaning, Power):
        exponent = meaning.exponent.symbols - {"Pi", *IMAGINARY_UNIT.symbols}
        is_generic = bool(exponent) and not any(map(is_opaque, exponent))
        return is_generic and (meaning.base == E or not any(map(is_opaque, meaning.base.symbols)))
    is_logarithm = is_call(meaning, "ln") and isinstance(meaning.args[0], Number)
    return is_logarithm or set(opaque) == E.symbols


def _unknown_zeros(polynomial: RatFun) -> Unsupported:
    return Unsupported(f"integer zeros of `{to_hyp(write_expanded(polynomial))}` are not ruled out")


def _require_nonzero(constant: RatFun) -> None:
    """An analytic function that is not 0 somewhere is not 0 generically, on each side of a cut."""
    if not any(map(is_opaque, constant.symbols)):
        return
    tree = write_function(constant)
    is_analytic = len(constant.num) == 1 or not any(map(free_names, calls(tree, "abs", "Re", "Im")))
    try:
        is_known = is_analytic and all(map(is_nonzero, [*sample_values(tree), *_far_values(tree)]))
    except Obstacle:
        is_known = False
    if not is_known:
        raise Unsupported(f"`{to_hyp(tree)}` may be 0")


def _far_values(tree: Node) -> list[Value]:
    """Past the branch points that roots and logarithms of the parameters are likely to have."""
    branched = [c for c in calls(tree, "sqrt", "ln", "^") if not isinstance(c.args[-1], Number)]
    arcs = [c for c in walk(tree) if isinstance(c, Call) and c.head.startswith("arc")]
    if not any(free_names(c.args[0]) for c in (*branched, *arcs)):
        return []
    return sample_values(substitute(tree, {x: build.mul(1009, x) for x in free_names(tree)}))

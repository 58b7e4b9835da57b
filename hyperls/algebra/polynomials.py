"""FLINT polynomials in named symbols, with contexts chosen on demand."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, TypeAlias

from flint import fmpz_mpoly, fmpz_mpoly_ctx, fmpz_poly

Poly: TypeAlias = fmpz_mpoly
Context: TypeAlias = fmpz_mpoly_ctx

_PLACEHOLDER = "~"  # FLINT wants at least one variable


def context_for(symbols: Iterable[str]) -> Context:
    """Symbols are sorted, so a polynomial has the same leading term in every context."""
    return _context(tuple(sorted(set(symbols))))


@cache
def _context(symbols: tuple[str, ...]) -> Context:
    ascii_names = [name.encode("unicode_escape").decode() for name in symbols]
    return fmpz_mpoly_ctx.get(tuple(ascii_names) or (_PLACEHOLDER,), "lex")


@cache
def symbols_of(context: Context) -> tuple[str, ...]:
    names = context.names()
    return tuple(name.encode().decode("unicode_escape") for name in names if name != _PLACEHOLDER)


@cache
def joint_context(first: Context, second: Context) -> Context:
    return context_for(symbols_of(first) + symbols_of(second))


@cache
def one(context: Context) -> Poly:
    return context.constant(1)


@cache
def _generators(context: Context) -> tuple[Poly, ...]:
    return context.gens()


def generator(context: Context, symbol: str) -> Poly:
    return _generators(context)[symbols_of(context).index(symbol)]


def lift(poly: Poly, context: Context) -> Poly:
    """The same polynomial in a context that has all the symbols it uses."""
    if poly.context() is context:
        return poly
    if poly.is_constant():
        return context.constant(poly.leading_coefficient())
    positions = _positions(poly.context(), context)
    if len(positions) < poly.context().nvars():
        # FLINT would put 0 for a missing symbol.
        assert used_symbols(poly) <= set(symbols_of(context))
    return poly.project_to_context(context, positions)


@cache
def _positions(source: Context, target: Context) -> dict[str | int, str | int]:
    """FLINT would match the names anew for each polynomial."""
    names = symbols_of(target)
    return {i: names.index(name) for i, name in enumerate(symbols_of(source)) if name in names}


def used_symbols(poly: Poly) -> set[str]:
    pairs = zip(symbols_of(poly.context()), poly.degrees(), strict=False)
    return {symbol for symbol, degree in pairs if degree > 0}


def degree(poly: Poly, symbol: str) -> int:
    """The degree in one symbol; -1 for the zero polynomial."""
    symbols = symbols_of(poly.context())
    if symbol in symbols:
        return int(poly.degrees()[symbols.index(symbol)])
    return -1 if poly.is_zero() else 0


def coefficients(poly: Poly, symbol: str) -> list[Poly]:
    """The coefficients of 1, symbol, symbol^2, ...; none for the zero polynomial."""
    top = degree(poly, symbol)
    if top <= 0:
        return [poly] * (top + 1)
    unknown = generator(poly.context(), symbol)
    if top == 1:
        return list(divmod(poly, unknown)[::-1])

    def split(part: Poly, count: int) -> list[Poly]:
        if count == 1 or part.is_zero():
            return [part] * count
        high, low = divmod(part, unknown ** (count // 2))
        return split(low, count // 2) + split(high, count - count // 2)

    return split(poly, top + 1)


def from_coefficients(parts: list[Poly], unknown: Poly) -> Poly:
    total = unknown * 0
    for exponent, part in enumerate(parts):
        total += part * unknown**exponent
    return total


def composed(
    poly: Poly, images: Mapping[str, tuple[Poly, Poly]], target: Context
) -> tuple[Poly, Poly]:
    """The value at fractions in the target context, as a fraction, by homogenising."""
    scale = one(target)
    if poly.is_constant():
        return lift(poly, target), scale
    values = {name: above for name, (above, _) in images.items()}
    for name, (_, below) in images.items():
        if below.is_one() or degree(poly, name) < 1:
            continue
        partner = f"{name}~"
        wider = context_for((*symbols_of(poly.context()), partner))
        parts = coefficients(lift(poly, wider), name)
        top, weight = len(parts) - 1, generator(wider, partner)
        parts = [part * weight ** (top - i) for i, part in enumerate(parts)]
        poly = from_coefficients(parts, generator(wider, name))
        values[partner] = below
        scale = scale * below**top
    values = dict(zip(symbols_of(target), _generators(target), strict=False)) | values
    arguments = [values.get(name, scale) for name in symbols_of(poly.context())]
    return poly.compose(*arguments, ctx=target), scale


class Coefficients:
    """Polynomials as lists of coefficients in one unknown.

    On request, coefficients in a single other symbol are dense, for they then multiply, divide
    and take gcds much faster.
    """

    def __init__(self, context: Context, unknown: str, *, is_dense: bool) -> None:
        self.context, self.unknown = context, unknown
        others = [i for i, symbol in enumerate(symbols_of(context)) if symbol != unknown]
        self.index = others[0] if is_dense and len(others) == 1 else None
        self.zero: Any = context.constant(0) if self.index is None else fmpz_poly()

    def split(self, poly: Poly) -> list[Any]:
        parts = coefficients(poly, self.unknown)
        return parts if self.index is None else [to_dense(part, self.index) for part in parts]

    def as_poly(self, coefficient: Any) -> Poly:
        is_sparse = self.index is None
        return coefficient if is_sparse else from_dense(coefficient, self.context, self.index or 0)


def to_dense(poly: Poly, index: int) -> fmpz_poly:
    """For a polynomial in the generator at this index alone."""
    values = poly.coeffs()
    if len(values) == poly.total_degree() + 1:
        return fmpz_poly(values[::-1])
    placed = {int(monomial[index]): c for monomial, c in zip(poly.monoms(), values, strict=True)}
    return fmpz_poly([placed.get(i, 0) for i in range(max(placed, default=0) + 1)])


def from_dense(poly: fmpz_poly, context: Context, index: int) -> Poly:
    before, after = (0,) * index, (0,) * (context.nvars() - index - 1)
    return context.from_dict({(*before, i, *after): c for i, c in enumerate(poly.coeffs())})

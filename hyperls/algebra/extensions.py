"""The symbols that are roots of polynomials, and the reduction of their powers."""

from collections.abc import Sequence
from functools import cache

from hyperls.algebra import polynomials
from hyperls.algebra.polynomials import Context, Poly, context_for, lift, symbols_of

# Each minimal polynomial, as the coefficients of 1, x, ... in one context.
_MODULI: dict[str, tuple[Poly, ...]] = {}


def declare(name: str, coefficients: Sequence[Poly]) -> None:
    _MODULI[name] = tuple(coefficients)
    algebraic_in.cache_clear()


def modulus(name: str) -> tuple[Poly, ...] | None:
    return _MODULI.get(name)


def with_reductions(symbols: set[str]) -> set[str]:
    """These, and all that their products can hold, as x is the square of sqrt(x)."""
    coefficients = (c for name in symbols for c in _MODULI.get(name, ()))
    wider = symbols.union(*map(polynomials.used_symbols, coefficients))
    return symbols if wider == symbols else with_reductions(wider)


@cache
def algebraic_in(context: Context) -> tuple[str, ...]:
    """Each comes before those that its minimal polynomial holds."""
    present = symbols_of(context)
    return tuple(name for name in reversed(_MODULI) if name in present)


def is_reduced(poly: Poly, name: str) -> bool:
    return polynomials.degree(poly, name) < len(_MODULI[name]) - 1


def with_lower_powers(num: Poly, den: Poly, name: str) -> tuple[Poly, Poly]:
    """The same fraction, after pseudo-division of the numerator by the minimal polynomial."""
    context, divisor = _lifted_modulus(name, num.context())
    parts, den = polynomials.coefficients(lift(num, context), name), lift(den, context)
    while len(parts) >= len(divisor):
        top = parts.pop()
        if not (top.is_zero() or divisor[-1].is_one()):
            parts, den = [part * divisor[-1] for part in parts], den * divisor[-1]
        for offset, coefficient in enumerate(divisor[:-1], len(parts) + 1 - len(divisor)):
            parts[offset] -= top * coefficient
    return polynomials.from_coefficients(parts, polynomials.generator(context, name)), den


@cache
def _lifted_modulus(name: str, context: Context) -> tuple[Context, list[Poly]]:
    """In a context that extends the given one."""
    coefficients = _MODULI[name]
    wider = context_for(
        set(symbols_of(context)).union(*map(polynomials.used_symbols, coefficients))
    )
    return wider, [lift(c, wider) for c in coefficients]

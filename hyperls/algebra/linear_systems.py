"""Linear relations between vectors of polynomials or rational functions."""

import random
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from flint import fmpz_poly, nmod_mat

from hyperls.algebra.polynomials import Poly, from_dense, symbols_of, to_dense, used_symbols
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, algebraic_symbols, common_context

Key = TypeVar("Key", bound=Hashable)
Element = Any  # fmpz_mpoly or fmpz_poly, which share no base class

PRIME = 2**61 - 1


def polynomial_nullspace(rows: Sequence[Sequence[Element]], width: int) -> list[list[Element]]:
    """A basis of primitive vectors x with rows*x = 0; the i-th ends at the i-th free column.

    There must be a row. A rank modulo a prime, which can only be too small, settles most
    systems without a solution, and picks the rows to eliminate.
    """
    needed = _independent_rows(rows)
    if len(needed) == width:
        return []
    one = rows[0][0] * 0 + 1
    if isinstance(one, fmpz_poly):
        return _checked_kernel(rows, needed, width, one)
    symbols = set().union(*(used_symbols(entry) for row in rows for entry in row))
    if len(symbols) != 1 or width < 4:
        return _checked_kernel(rows, needed, width, one)
    index = symbols_of(one.context()).index(symbols.pop())
    matrix = [[to_dense(entry, index) for entry in row] for row in rows]
    basis = _checked_kernel(matrix, needed, width, fmpz_poly([1]))
    return [[from_dense(entry, one.context(), index) for entry in vector] for vector in basis]


def nullspace(rows: Sequence[Sequence[RatFun]], width: int) -> list[list[RatFun]]:
    """A basis of the vectors x with rows*x = 0; the i-th ends at the i-th free column."""
    entries = [entry for row in rows for entry in row]
    if not entries or any(map(algebraic_symbols, entries)):
        return _field_kernel([list(row) for row in rows], width)
    context = common_context(entries)
    cleared = [clear_denominators([entry.lifted(context) for entry in row]) for row in rows]
    return [list(map(RatFun.quotient, x)) for x in polynomial_nullspace(cleared, width)]


def least_relation(vectors: Iterable[Mapping[Key, RatFun]]) -> list[RatFun] | None:
    """c_0..c_r with sum c_j*v_j = 0 and c_r != 0, for the least r. Reads no vector past v_r."""
    seen: list[Mapping[Key, RatFun]] = []
    for vector in vectors:
        seen.append(vector)
        keys = dict.fromkeys(key for earlier in seen for key in earlier)
        basis = nullspace([[v.get(key, ZERO) for v in seen] for key in keys], len(seen))
        if basis:
            return basis[0]
    return None


def clear_denominators(row: Sequence[RatFun]) -> list[Poly]:
    """The row times the lcm of its denominators. Its entries share a context."""
    multiple = row[0].den
    for entry in row[1:]:
        multiple *= entry.den / entry.den.gcd(multiple)
    return [entry.num * (multiple / entry.den) for entry in row]


def content(entries: Iterable[Element]) -> Element:
    """The gcd of the entries, of which one is not zero."""
    first, *others = sorted((entry for entry in entries if not entry.is_zero()), key=len)
    common = first.gcd(first)
    for entry in others:
        if common.is_one():
            break
        common = common.gcd(entry)
    return common


def primitive(entries: Sequence[Element]) -> list[Element]:
    if all(entry.is_zero() for entry in entries):
        return list(entries)
    common = content(entries)
    return list(entries) if common.is_one() else [entry / common for entry in entries]


def _independent_rows(rows: Sequence[Sequence[Element]]) -> list[int]:
    chance = random.Random(len(rows))
    count = 1 if isinstance(rows[0][0], fmpz_poly) else rows[0][0].context().nvars()
    point = [chance.randrange(2**10, 2**20) for _ in range(count)]
    order = sorted(range(len(rows)), key=lambda i: sum(map(len, rows[i])))
    columns = [[int(rows[i][j](*point) % PRIME) for i in order] for j in range(len(rows[0]))]
    echelon, rank = nmod_mat(columns, PRIME).rref()
    pivots = [next(i for i, x in enumerate(row) if x) for row in echelon.tolist()[:rank]]
    return [order[i] for i in pivots]


def _checked_kernel(
    rows: Sequence[Sequence[Element]], needed: list[int], width: int, one: Element
) -> list[list[Element]]:
    basis = _kernel([rows[i] for i in needed], width, one)
    others = [row for i, row in enumerate(rows) if i not in needed]
    if all(_dot(row, x, one).is_zero() for row in others for x in basis):
        return basis
    return _kernel(rows, width, one)


def _dot(row: Sequence[Element], vector: Sequence[Element], one: Element) -> Element:
    return sum((a * b for a, b in zip(row, vector, strict=True)), one * 0)


def _kernel(rows: Sequence[Sequence[Element]], width: int, one: Element) -> list[list[Element]]:
    """Fraction-free elimination that keeps every row primitive, then back substitution.

    The shortest entry of all is the pivot. In Zeilberger's systems that is several times as
    fast as going from column to column.
    """
    pending = [primitive(row) for row in rows]
    pivots: dict[int, list[Element]] = {}
    while pending := [row for row in pending if any(row)]:
        *_, i, column = min(
            (len(entry), size, i, j)
            for i, (row, size) in enumerate((row, sum(map(len, row))) for row in pending)
            for j, entry in enumerate(row)
            if entry
        )
        pivot = pivots[column] = pending.pop(i)
        pending = [_eliminated(row, pivot, column) for row in pending]
    basis = []
    for free in (column for column in range(width) if column not in pivots):
        vector = [one * int(column == free) for column in range(width)]
        for column, row in reversed(pivots.items()):
            scale, value = primitive([row[column], -_dot(row, vector, one)])
            vector = vector if scale.is_one() else [entry * scale for entry in vector]
            vector[column] = value
        basis.append(vector)
    return _ending_early(basis)


def _eliminated(row: list[Element], pivot: list[Element], column: int) -> list[Element]:
    if not row[column]:
        return row
    keep, remove = primitive([pivot[column], row[column]])
    return primitive([keep * a - remove * b for a, b in zip(row, pivot, strict=True)])


def _ending_early(pending: list[list[Element]]) -> list[list[Element]]:
    """The basis in which each vector ends as early as it can, and the others are 0 there."""
    done: list[list[Element]] = []
    while pending:
        column, i = max(
            (j, i) for i, vector in enumerate(pending) for j, x in enumerate(vector) if x
        )
        last = pending.pop(i)
        pending, done = ([_eliminated(v, last, column) for v in part] for part in (pending, done))
        done.insert(0, last)
    return done


def _field_kernel(pending: list[list[RatFun]], width: int) -> list[list[RatFun]]:
    pivots: dict[int, list[RatFun]] = {}
    for column in range(width):
        candidates = [i for i, row in enumerate(pending) if row[column]]
        if not candidates:
            continue
        chosen = pending.pop(min(candidates, key=lambda i: pending[i][column].size))
        scale = chosen[column].inverse()
        pivot = [entry * scale for entry in chosen]
        for row in [*pending, *pivots.values()]:
            if row[column]:
                row[:] = [a - row[column] * b for a, b in zip(row, pivot, strict=True)]
        pivots[column] = pivot
    return [
        [-pivots[c][free] if c in pivots else ONE if c == free else ZERO for c in range(width)]
        for free in range(width)
        if free not in pivots
    ]

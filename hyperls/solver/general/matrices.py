"""`det`, `eigenvalues` and `eigenvectors` of a list of rows."""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import combinations

from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.ratfun import ONE, ZERO, RatFun
from hyperls.algorithms.field_extensions import Field
from hyperls.errors import BadInput
from hyperls.records import Job, Outcome
from hyperls.solver.general.checks import closed, solved
from hyperls.solver.general.exponential import divisors_of
from hyperls.solver.general.indices import where_nonzero
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.solver.general.roots import roots_of
from hyperls.syntax.binding import free_names, replace
from hyperls.syntax.build import call, sub
from hyperls.syntax.tree import Call, Name, Node, is_call

Matrix = list[list[RatFun]]

_EIGENVALUE = "eigenvalue?"  # no name of a document


def det(node: Call, job: Job) -> Outcome:
    return solved(determinant_of(_rows(node, job)))


def determinant_of(rows: Sequence[Sequence[Node]]) -> Node:
    quotients = Quotients()
    return quotients.shortest(_determinant([list(map(quotients.read, row)) for row in rows]))


def eigenvalues(node: Call, job: Job) -> Outcome:
    quotients = Quotients()
    parts = factor(_characteristic(_matrix(node, job, quotients))).part_in(_EIGENVALUE).sorted()
    found = [x for part, count in parts for x in roots_of(part, _EIGENVALUE, quotients) * count]
    result = call("list", *found)
    return where_nonzero(solved(result), divisors_of(result), (), job)


def eigenvectors(node: Call, job: Job) -> Outcome:
    """One elimination modulo each irreducible factor serves all its roots."""
    quotients = Quotients()
    matrix, found = _matrix(node, job, quotients), list[Call]()
    field = Field.of(entry for row in matrix for entry in row)
    divisors: list[Node] = []
    for polynomial, count in field.factors(_characteristic(matrix), _EIGENVALUE).items():
        _, generic = field.with_root(polynomial, _EIGENVALUE)
        adjoined = [Name(name) for name in generic.symbols - polynomial.symbols]
        shifted = _shifted(matrix, generic)
        kernel = nullspace(shifted, len(matrix))
        basis = [[x / next(filter(None, vector[::-1])) for x in vector] for vector in kernel]
        # The kernel is no larger than it seems if the pivots are not 0, or it cannot be larger.
        pivots = _pivots(shifted) if len(basis) < count else []
        for root in roots_of(polynomial, _EIGENVALUE, quotients):
            write = partial(_written, quotients, dict.fromkeys(adjoined, root))
            vectors = call("set", *(call("list", *map(write, vector)) for vector in basis))
            found.append(call("list", root, count, vectors))
            divisors += [*map(write, pivots), *divisors_of(found[-1])]
    divisors += [tidy(sub(a.args[0], b.args[0])) for a, b in combinations(found, 2)]
    caveat = "For generic entries: at special values an eigenspace may be larger."
    outcome = solved(call("list", *found), caveat if free_names(node) else "")
    return where_nonzero(outcome, divisors, (), job)


def _written(quotients: Quotients, roots: Mapping[Node, Node], entry: RatFun) -> Node:
    tree = replace(quotients.shortest(entry), roots)
    return shortest(tidy(tree), tree)


def _matrix(node: Call, job: Job, quotients: Quotients) -> Matrix:
    return [list(map(quotients.read, row)) for row in _rows(node, job)]


def _rows(node: Call, job: Job) -> list[tuple[Node, ...]]:
    operand = closed(node.args[0], job)
    rows: tuple[Node, ...] = operand.args if is_call(operand, "list") else ()
    square = [row.args for row in rows if is_call(row, "list") and len(row.args) == len(rows)]
    if not rows or len(square) < len(rows):
        raise BadInput("A square matrix is needed here, such as `[[1, 2], [3, 4]]`.", node.args[0])
    return square


def _determinant(matrix: Matrix) -> RatFun:
    """By Bareiss's elimination, whose divisions are exact."""
    rows, previous, sign = list(matrix), ONE, 1
    while len(rows) > 1:
        position = next((i for i, row in enumerate(rows) if row[0]), None)
        if position is None:
            return ZERO
        pivot, *top = rows.pop(position)
        sign *= (-1) ** position
        rows = [
            [(pivot * x - first * y) / previous for x, y in zip(rest, top, strict=True)]
            for first, *rest in rows
        ]
        previous = pivot
    return sign * rows[0][0] if rows else ONE


def _shifted(matrix: Matrix, amount: RatFun) -> Matrix:
    return [[x - amount * (i == j) for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def _pivots(matrix: Matrix) -> list[RatFun]:
    """Of Gaussian elimination: as many as the rank."""
    rows, pivots = list(matrix), []
    for column in range(len(matrix)):
        if top := next((row for row in rows if row[column]), None):
            pivots.append(top[column])
            rows = [
                [x - row[column] / top[column] * y for x, y in zip(row, top, strict=True)]
                for row in rows
            ]
    return pivots


def _characteristic(matrix: Matrix) -> RatFun:
    return _determinant(_shifted(matrix, RatFun.symbol(_EIGENVALUE)))

"""`det`, `eigenvalues` and `eigenvectors` of a list of rows."""

from collections.abc import Iterator

from hyperls.algebra.factored import factor
from hyperls.algebra.linear_systems import nullspace
from hyperls.algebra.ratfun import ONE, ZERO, RatFun, adjoin
from hyperls.errors import BadInput
from hyperls.records import Job, Outcome
from hyperls.solver.general.checks import closed, solved
from hyperls.solver.general.quotients import Quotients, shortest, tidy
from hyperls.solver.general.roots import roots_of
from hyperls.syntax.binding import free_names, replace
from hyperls.syntax.build import call
from hyperls.syntax.tree import Call, Name, Node, is_call

Matrix = list[list[RatFun]]

_EIGENVALUE = "eigenvalue?"  # no name of a document


def det(node: Call, job: Job) -> Outcome:
    quotients = Quotients()
    return solved(quotients.shortest(_determinant(_matrix(node, job, quotients))))


def eigenvalues(node: Call, job: Job) -> Outcome:
    quotients = Quotients()
    found = [
        root
        for polynomial, count in _characteristic_factors(_matrix(node, job, quotients))
        for root in roots_of(polynomial, _EIGENVALUE, quotients) * count
    ]
    return solved(call("list", *found))


def eigenvectors(node: Call, job: Job) -> Outcome:
    """One elimination modulo each irreducible factor serves all its roots."""
    quotients = Quotients()
    matrix, found = _matrix(node, job, quotients), []
    for polynomial, count in _characteristic_factors(matrix):
        name = f"eigenvalue[{polynomial.key}]"
        minimal = polynomial.coefficients(_EIGENVALUE)
        generic = adjoin(name, minimal) if len(minimal) > 2 else -minimal[0] / minimal[1]
        basis = [
            [quotients.shortest(x / next(filter(None, vector[::-1]))) for x in vector]
            for vector in nullspace(_shifted(matrix, generic), len(matrix))
        ]
        for root in roots_of(polynomial, _EIGENVALUE, quotients):
            rows = [[replace(x, {Name(name): root}) for x in vector] for vector in basis]
            vectors = [call("list", *(shortest(tidy(x), x) for x in row)) for row in rows]
            found.append(call("list", root, count, call("set", *vectors)))
    caveat = "For generic entries: at special values an eigenspace may be larger."
    return solved(call("list", *found), caveat if free_names(node) else "")


def _matrix(node: Call, job: Job, quotients: Quotients) -> Matrix:
    operand = closed(node.args[0], job)
    rows: tuple[Node, ...] = operand.args if is_call(operand, "list") else ()
    square = [row.args for row in rows if is_call(row, "list") and len(row.args) == len(rows)]
    if not rows or len(square) < len(rows):
        raise BadInput("A square matrix is needed here, such as `[[1, 2], [3, 4]]`.", node.args[0])
    return [[quotients.read(entry) for entry in row] for row in square]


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
    return sign * rows[0][0]


def _shifted(matrix: Matrix, amount: RatFun) -> Matrix:
    return [[x - amount * (i == j) for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def _characteristic_factors(matrix: Matrix) -> Iterator[tuple[RatFun, int]]:
    polynomial = _determinant(_shifted(matrix, RatFun.symbol(_EIGENVALUE)))
    yield from factor(polynomial).part_in(_EIGENVALUE).sorted()

"""Each line of tests/cases ends in `#= STATUS`, and may go on with what the answer must be.

The expected statuses are model-labelled.
"""

from fractions import Fraction
from pathlib import Path

import pytest

from hyperls.analysis.document import Document
from hyperls.numeric.compare import Agreement, search
from hyperls.records import Job
from hyperls.solver.answer import answer
from hyperls.syntax.build import rational_value
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, calls, is_call, walk


def cases():
    for path in sorted((Path(__file__).parents[1] / "cases").glob("*.hyp")):
        text = path.read_text("utf-8")
        for statement in Document(text).statements:
            expected = text.splitlines()[statement.line - 1].partition("#= ")[2]
            if expected:
                yield pytest.param(statement.job, expected, id=f"{path.stem}:{statement.line}")


def order_of(equation, unknown):
    if derivatives := calls(equation, "diff"):
        variables = [d.args[1] for d in derivatives]
        return max(rational_value(v.args[1]) if is_call(v, "$") else 1 for v in variables)
    return len({part for part in walk(equation) if is_call(part, unknown)}) - 1


@pytest.mark.parametrize(("job", "expected"), list(cases()))
def test_case(job, expected):
    status, _, detail = expected.partition(" ")
    outcome = answer(job)
    assert outcome.status == status, outcome.message
    kind, _, number = detail.partition(" ")
    if kind == "order":
        unknown = job.formula.args[-1]
        name = unknown.head if isinstance(unknown, Call) else unknown.name
        assert 1 <= order_of(outcome.result, name) <= int(number)
    elif kind == "count":
        assert len(outcome.result.args) == int(number)
    elif status == "refuted" and detail.startswith("n="):
        assert rational_value(dict(outcome.counterexample)["n"]) == Fraction(detail[2:])
    elif status == "solved" and detail:
        wanted = parse_formula(detail)
        sides = Job(Call("=", (outcome.result, wanted)), outcome.conditions)
        finding = search(outcome.result, wanted, sides, limit=4)
        assert isinstance(finding, Agreement) and finding.points

"""The samples and the examples in the manual say only what the checker confirms."""

import re
from pathlib import Path

import function_reference
import pytest

from hyperls.analysis.document import Document
from hyperls.analysis.results import FAILURES, check_statements
from hyperls.analysis.scheduler import Scheduler
from hyperls.cli.main import main
from hyperls.records import Status
from hyperls.syntax import limits

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```hyp\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXPECTED = re.compile(rf"#\s*({'|'.join(Status)})\b")


def examples():
    for sample in sorted((ROOT / "samples").rglob("*.hyp")):
        yield pytest.param(sample.read_text("utf-8"), id=sample.name)
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]:
        for number, block in enumerate(BLOCK.findall(page.read_text("utf-8")), 1):
            yield pytest.param(block, id=f"{page.name}-{number}")


@pytest.fixture(scope="module")
def scheduler():
    with Scheduler() as scheduler:
        yield scheduler


@pytest.mark.parametrize("text", list(examples()))
def test_example(text, scheduler):
    """A statement has the status that its comment starts with; without one, it has an answer."""
    document = Document(text)
    surprises = []
    for result in check_statements(document.statements, scheduler, timeout=60):
        statement, outcome = result.statement, result.outcome
        expected = EXPECTED.search(document.line_text(document.line_of(statement.span.end)))
        allowed = {expected[1]} if expected else set(Status) - FAILURES - {Status.UNSOLVED}
        if outcome.status not in allowed:
            surprises.append(f"line {statement.line} is {outcome.status}: {outcome.message}")
    assert not surprises, "\n".join(surprises)


def test_the_function_reference_is_up_to_date():
    assert (ROOT / "docs/functions.md").read_text("utf-8") == function_reference.page()


def test_the_stated_limits_are_the_real_ones():
    page = (ROOT / "docs/limits.md").read_text("utf-8")
    for phrase in [
        f"{limits.MAX_FILE_BYTES // 10**6} MB",
        f"{limits.MAX_STATEMENT_CHARACTERS:,} characters",
        f"{limits.MAX_NESTING} levels",
        f"{limits.MAX_TREE_DEPTH:,} operations",
        f"{limits.MAX_TREE_SIZE:,} parts",
        f"{limits.MAX_RESULT_CHARACTERS:,} characters",
        f"{limits.MAX_WORKER_BYTES // 1024**3} GB",
    ]:
        assert f"| {phrase}" in page


def test_the_session_in_the_manual(tmp_path, monkeypatch, capsys):
    page = (ROOT / "docs/command-line.md").read_text("utf-8")
    shown = page.partition("$ hyperls check sums.hyp\n")[2].partition("```")[0]
    monkeypatch.chdir(tmp_path)
    Path("sums.hyp").write_text(
        "sum(binomial(n,k)^2, k=0..n)\nsum((-1)^k*binomial(n,k), k=0..n) = 0\n"
    )
    main(["check", "sums.hyp"])
    assert capsys.readouterr().out == shown

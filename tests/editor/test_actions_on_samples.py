"""Apply every action that is offered on every sample, and check the text that results."""

from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

import pytest
from editing import offered

from hyperls.analysis.document import Document
from hyperls.analysis.results import check_statements
from hyperls.analysis.scheduler import Scheduler, available_cores
from hyperls.records import Status

SAMPLES = sorted((Path(__file__).parents[2] / "samples").rglob("*.hyp"))
OFFER_SECONDS = 2  # what takes longer is not offered
CHECK_SECONDS = 300


@pytest.fixture(scope="module")
def scheduler():
    with Scheduler() as scheduler:
        yield scheduler


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_whatever_an_action_writes_is_proved(sample, scheduler):
    document = Document(sample.read_text(encoding="utf-8"))

    @cache
    def ask(job):
        return scheduler.submit(job, OFFER_SECONDS).result().outcome

    with ThreadPoolExecutor(available_cores()) as pool:
        menus = list(pool.map(lambda s: offered(document, s.span.start, ask), document.statements))
    assert any(menus)
    keys = [statement.key for statement in document.statements]
    for position, menu in enumerate(menus):
        for title, text in menu.items():
            place = f"{title} on line {document.statements[position].line}"
            statements = Document(text, document).statements
            added = len(statements) - len(keys)
            start = position + bool(added)
            written = statements[start : position + 1 + added]
            results = check_statements(written, scheduler, CHECK_SECONDS)
            found = {result.outcome.status for result in results}
            assert found - {Status.DEFINED} == {Status.PROVED}, place
            others = [statement.key for statement in statements if statement not in written]
            assert others == keys[:start] + keys[position + 1 :], place

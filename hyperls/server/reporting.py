"""Tells the client of results as they come: diagnostics, progress, and fresh hints and lenses."""

import asyncio
import time
import uuid
from collections.abc import Awaitable
from contextlib import suppress

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from hyperls.analysis.document import Statement
from hyperls.editor.diagnostics import Diagnostic, Severity, diagnostic
from hyperls.server.positions import Positions
from hyperls.server.protocol import CHECKED
from hyperls.server.session import Session
from hyperls.server.worksheet import Worksheet

_SHORTEST_PAUSE = 0.02
_PAUSE_PER_WORK = 4  # so that reporting on a long document leaves the loop free most of the time
_REFRESH_SECONDS = 0.15
_REFRESH_RATE = 2_000  # statements a second; a refresh makes the client ask for every lens again

_SEVERITIES = {
    Severity.ERROR: types.DiagnosticSeverity.Error,
    Severity.WARNING: types.DiagnosticSeverity.Warning,
    Severity.INFORMATION: types.DiagnosticSeverity.Information,
}


class Reporter:
    """Reports on one worksheet, until the session cancels that worksheet's tasks."""

    def __init__(self, session: Session, worksheet: Worksheet) -> None:
        self._session = session
        self._worksheet = worksheet
        self._revision: int | None = None
        self._found: dict[Statement, Diagnostic] = {}
        self._published: tuple[int | None, list[Diagnostic]] = (None, [])
        self._pending = 0  # as of the last report, so that progress never ends before diagnostics
        self._reported = asyncio.Event()
        self._views_outdated = asyncio.Event()

    def start(self) -> None:
        self._session.start_task(self._report(), self._worksheet)
        self._session.start_task(self._refresh_views(), self._worksheet)
        if self._session.client.progress:
            self._session.start_task(self._show_progress(), self._worksheet)

    async def _report(self) -> None:
        worksheet = self._worksheet
        while await worksheet.changed.wait():
            pending = worksheet.pending
            worksheet.changed.clear()
            started = time.thread_time()
            self._publish(is_complete=not pending)
            if self._session.client.wants_checked:
                state = {"uri": worksheet.uri, "version": worksheet.version, "pending": pending}
                self._session.protocol.notify(CHECKED, state)
            self._pending = pending
            self._reported.set()
            self._views_outdated.set()
            work = time.thread_time() - started
            await asyncio.sleep(max(_SHORTEST_PAUSE, _PAUSE_PER_WORK * work))

    def _diagnostics(self) -> list[Diagnostic]:
        """Looks only at what has changed, or a long document would take quadratic time."""
        worksheet = self._worksheet
        if self._revision != worksheet.revision:
            self._revision, self._found = worksheet.revision, {}
        for statement in worksheet.take_touched():
            result = worksheet.result(statement)
            if result and (item := diagnostic(result)):
                self._found[statement] = item
            else:
                self._found.pop(statement, None)
        return sorted(self._found.values(), key=lambda item: item.span)

    def _publish(self, is_complete: bool) -> None:
        worksheet = self._worksheet
        found = self._diagnostics()
        # While there was and is nothing to say, an empty list would only pass for a verdict.
        is_premature = not (is_complete or found or self._published[1])
        if is_premature or (worksheet.revision, found) == self._published:
            return
        self._published = (worksheet.revision, found)
        positions = self._session.positions(worksheet)
        diagnostics = [to_diagnostic(item, positions) for item in found]
        self._session.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(worksheet.uri, diagnostics, worksheet.version)
        )

    async def _refresh_views(self) -> None:
        session = self._session
        while await self._views_outdated.wait():
            self._views_outdated.clear()
            pause = _REFRESH_SECONDS + len(self._worksheet.document.statements) / _REFRESH_RATE
            if session.client.refreshes_hints:
                await accepted(session.workspace_inlay_hint_refresh_async(None))
            if session.client.refreshes_lenses:
                await accepted(session.workspace_code_lens_refresh_async(None))
            await asyncio.sleep(pause)

    async def _show_progress(self) -> None:
        while await self._reported.wait():
            self._reported.clear()
            total, token = self._pending, str(uuid.uuid4())
            if total and await accepted(self._session.work_done_progress.create_async(token)):
                await self._follow(token, total)

    async def _follow(self, token: str, total: int) -> None:
        progress = self._session.work_done_progress
        progress.begin(token, types.WorkDoneProgressBegin(title="Checking", percentage=0))
        try:
            percentage = 0
            while pending := self._pending:
                percentage = max(percentage, 100 * (total - pending) // total)
                left = f"{pending} left"
                progress.report(
                    token, types.WorkDoneProgressReport(message=left, percentage=percentage)
                )
                self._reported.clear()
                await self._reported.wait()
        finally:
            progress.end(token, types.WorkDoneProgressEnd())


def to_diagnostic(item: Diagnostic, positions: Positions) -> types.Diagnostic:
    return types.Diagnostic(
        positions.range(item.span),
        item.message,
        _SEVERITIES[item.severity],
        code=item.status.value,
        source="hyperls",
    )


async def accepted(request: Awaitable[object]) -> bool:
    """Whether the client answered a request of ours without an error."""
    with suppress(JsonRpcException):
        await request
        return True
    return False

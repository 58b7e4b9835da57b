"""The state of the server: the client, the settings, the open documents and the workers."""

import asyncio
import logging
import sys
from collections.abc import Callable, Coroutine
from contextlib import ExitStack
from importlib.metadata import version
from typing import Any, TypeVar

from lsprotocol import types
from pygls.exceptions import JsonRpcContentModified, JsonRpcException, JsonRpcInternalError
from pygls.lsp.server import LanguageServer

from hyperls.analysis.scheduler import Scheduler
from hyperls.server.background import Background
from hyperls.server.inquiry import Inquiry
from hyperls.server.positions import Positions
from hyperls.server.protocol import Protocol
from hyperls.server.settings import Client, Settings
from hyperls.server.transport import Transport
from hyperls.server.worksheet import Worksheet

T = TypeVar("T")

_log = logging.getLogger(__name__)


class Session(LanguageServer):
    protocol: Protocol

    def __init__(self, transport: Transport, scheduler: Scheduler, resources: ExitStack) -> None:
        # Whole texts only: pygls breaks lines at form feeds too, which would misplace edits.
        sync = types.TextDocumentSyncKind.Full
        super().__init__("hyperls", version("hyperls"), sync, protocol_cls=Protocol)
        self.transport = transport
        self.scheduler = scheduler
        self.resources = resources
        self.client = Client()
        self.settings = Settings()
        self.worksheets: dict[str, Worksheet] = {}
        self.hover_inquiry = Inquiry(scheduler, self.timeout)
        self.action_inquiry = Inquiry(scheduler, self.timeout)
        self._tasks: dict[asyncio.Task[None], object] = {}
        self._background = Background()

    def timeout(self) -> float:
        return self.settings.timeout

    def positions(self, worksheet: Worksheet) -> Positions:
        encoding = self.workspace.position_encoding or types.PositionEncodingKind.Utf16
        return Positions(worksheet.document, encoding)

    def start_task(self, work: Coroutine[Any, Any, None], owner: object = None) -> None:
        task = asyncio.create_task(work)
        self._tasks[task] = owner
        task.add_done_callback(self._end_task)

    def cancel_tasks(self, owner: object) -> None:
        for task in [task for task, its_owner in self._tasks.items() if its_owner is owner]:
            task.cancel()

    async def in_background(self, worksheet: Worksheet, work: Callable[[], T]) -> T:
        """The result of the work, unless the text changes first."""
        revision = worksheet.revision

        def unless_outdated() -> T:
            require_revision(worksheet, revision)
            return work()

        result = await self._background.run(unless_outdated)
        require_revision(worksheet, revision)
        return result

    def tell(self, message: str, kind: types.MessageType = types.MessageType.Info) -> None:
        self.window_show_message(types.ShowMessageParams(kind, message))

    def report_server_error(self, error: Exception, source: object) -> None:
        """Log our own faults. A refusal has reached the client as the reply to its request."""
        if isinstance(error, JsonRpcInternalError) or not isinstance(error, JsonRpcException):
            _log.error("%s", error, exc_info=sys.exception() or error)

    def _end_task(self, task: asyncio.Task[None]) -> None:
        del self._tasks[task]
        if not task.cancelled() and (error := task.exception()):
            _log.error("A background task failed", exc_info=error)


def require_revision(worksheet: Worksheet | None, revision: object) -> Worksheet:
    if worksheet is None or worksheet.revision != revision:
        raise JsonRpcContentModified("The document has changed.")
    return worksheet

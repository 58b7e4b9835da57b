"""Our additions to LSP, and the promise that every request gets a reply, which pygls lacks."""

import json
import logging
from typing import Any

import attrs
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.protocol import LanguageServerProtocol, lsp_method

PREVIEW = "hyperls/preview"
LATEX = "hyperls/latex"
CHECKED = "hyperls/checked"

_log = logging.getLogger(__name__)


@attrs.define
class PreviewParams:
    text_document: types.TextDocumentIdentifier


@attrs.define
class _PreviewRequest:
    id: int | str
    params: PreviewParams
    method: str = PREVIEW
    jsonrpc: str = "2.0"


@attrs.define
class _LatexRequest:
    id: int | str
    params: types.TextDocumentPositionParams
    method: str = LATEX
    jsonrpc: str = "2.0"


class Protocol(LanguageServerProtocol):
    initialized = False
    shut_down = False

    def get_message_type(self, method: str) -> type[Any] | None:
        own = {PREVIEW: _PreviewRequest, LATEX: _LatexRequest}
        return own.get(method) or super().get_message_type(method)

    # pygls would keep each text a second time, and has no use for it.
    @lsp_method(types.TEXT_DOCUMENT_DID_OPEN)
    def lsp_text_document__did_open(self, params: types.DidOpenTextDocumentParams) -> None:
        self.fm.features[types.TEXT_DOCUMENT_DID_OPEN](params)

    @lsp_method(types.TEXT_DOCUMENT_DID_CHANGE)
    def lsp_text_document__did_change(self, params: types.DidChangeTextDocumentParams) -> None:
        self.fm.features[types.TEXT_DOCUMENT_DID_CHANGE](params)

    @lsp_method(types.TEXT_DOCUMENT_DID_CLOSE)
    def lsp_text_document__did_close(self, params: types.DidCloseTextDocumentParams) -> None:
        self.fm.features[types.TEXT_DOCUMENT_DID_CLOSE](params)

    @lsp_method(types.EXIT)
    def lsp_exit(self, *args: object) -> None:  # type: ignore[override]
        """Leave the loop in order, where pygls would raise SystemExit from a callback."""
        assert self.writer
        self.writer.close()

    def receive(self, body: bytes) -> None:
        try:
            data = json.loads(body)
        except (ValueError, RecursionError):
            self._refuse(None, types.ErrorCodes.ParseError, "The message is not JSON.")
            return
        if not isinstance(data, dict):
            self._refuse(None, types.ErrorCodes.InvalidRequest, "The message is not an object.")
        elif refusal := self._refusal(data) or self._dispatch(data):
            if "id" in data and not data.keys() & {"result", "error"}:
                self._refuse(data["id"], *refusal)
            else:
                _log.warning("Ignored %s: %s", data.get("method", "a response"), refusal[1])

    def _refusal(self, data: dict[str, Any]) -> tuple[types.ErrorCodes, str] | None:
        method = data.get("method")
        well_formed = (
            data.get("jsonrpc") == "2.0"
            and isinstance(data.get("id", 0), int | str)
            and (isinstance(method, str) or data.keys() & {"result", "error"})
        )
        if not well_formed:
            return types.ErrorCodes.InvalidRequest, "The message is not JSON-RPC 2.0."
        if method in (None, types.EXIT):
            return None
        if self.shut_down:
            return types.ErrorCodes.InvalidRequest, "The server has shut down."
        if method == types.INITIALIZE:
            again = types.ErrorCodes.InvalidRequest, "The server is already initialized."
            return again if self.initialized else None
        if not self.initialized:
            return types.ErrorCodes.ServerNotInitialized, "The server is not initialized."
        return None

    def _dispatch(self, data: dict[str, Any]) -> tuple[types.ErrorCodes, str] | None:
        if "method" in data:
            data.setdefault("params", None)
        try:
            message = self.structure_message(data)
        except JsonRpcException:
            return types.ErrorCodes.InvalidParams, "The parameters do not fit the method."
        if "id" in data and "method" in data and not hasattr(message, "id"):
            return types.ErrorCodes.InvalidRequest, "The method is a notification."
        self.handle_message(message)
        return None

    def _refuse(self, request: object, code: types.ErrorCodes, message: str) -> None:
        identifier = request if isinstance(request, int | str) else None
        error = {"code": code.value, "message": message}
        self._send_data({"jsonrpc": "2.0", "id": identifier, "error": error})

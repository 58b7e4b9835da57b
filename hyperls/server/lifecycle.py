"""Start and end, settings, and the opening, editing and closing of documents."""

import logging
from collections.abc import Awaitable
from contextlib import suppress

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from hyperls.server.reporting import Reporter, accepted
from hyperls.server.session import Session
from hyperls.server.settings import SECTION, read_client, read_settings
from hyperls.server.worksheet import Worksheet

_log = logging.getLogger(__name__)


def initialize(ls: Session, params: types.InitializeParams) -> None:
    options = params.initialization_options
    options = options if isinstance(options, dict) else {}
    ls.client = read_client(params.capabilities, options)
    ls.protocol.initialized = True
    _log.info("hyperls %s for %s", ls.version, params.client_info and params.client_info.name)
    _configure(ls, options.get(SECTION))
    if params.process_id and params.process_id > 0:
        ls.start_task(ls.transport.close_with(params.process_id))


def initialized(ls: Session, _: types.InitializedParams) -> None:
    if ls.client.registers_configuration:
        method = types.WORKSPACE_DID_CHANGE_CONFIGURATION
        registration = types.Registration(SECTION, method, {"section": SECTION})
        request = ls.client_register_capability_async(types.RegistrationParams([registration]))
        ls.start_task(_ignore_answer(request))
    if ls.client.has_configuration:
        ls.start_task(_pull_settings(ls))


def shutdown(ls: Session, _: None) -> None:
    ls.protocol.shut_down = True
    for uri in list(ls.worksheets):
        _close(ls, uri)


def did_change_configuration(ls: Session, params: types.DidChangeConfigurationParams) -> None:
    if isinstance(params.settings, dict) and SECTION in params.settings:
        _configure(ls, params.settings[SECTION])
    elif ls.client.has_configuration:
        ls.start_task(_pull_settings(ls))


def did_open(ls: Session, params: types.DidOpenTextDocumentParams) -> None:
    item = params.text_document
    _close(ls, item.uri)
    worksheet = Worksheet(item.uri, item.text, item.version, ls.scheduler, ls.timeout)
    ls.worksheets[item.uri] = worksheet
    Reporter(ls, worksheet).start()


def did_change(ls: Session, params: types.DidChangeTextDocumentParams) -> None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return
    _stop_inquiries(ls, worksheet)
    for change in params.content_changes:
        text = change.text
        if isinstance(change, types.TextDocumentContentChangePartial):
            old, span = worksheet.document.text, ls.positions(worksheet).span(change.range)
            text = old[: span.start] + text + old[span.end :]
        worksheet.edit(text, params.text_document.version)


def did_close(ls: Session, params: types.DidCloseTextDocumentParams) -> None:
    uri = params.text_document.uri
    _close(ls, uri)
    ls.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))


def _close(ls: Session, uri: str) -> None:
    if worksheet := ls.worksheets.pop(uri, None):
        ls.cancel_tasks(worksheet)
        worksheet.close()
        _stop_inquiries(ls, worksheet)


def _stop_inquiries(ls: Session, worksheet: Worksheet) -> None:
    ls.hover_inquiry.stop(worksheet)
    ls.action_inquiry.stop(worksheet)


async def _ignore_answer(request: Awaitable[object]) -> None:
    await accepted(request)


async def _pull_settings(ls: Session) -> None:
    params = types.ConfigurationParams([types.ConfigurationItem(section=SECTION)])
    with suppress(JsonRpcException):
        for section in (await ls.workspace_configuration_async(params) or ())[:1]:
            if section:
                _configure(ls, section)


def _configure(ls: Session, section: object) -> None:
    ls.settings, complaints = read_settings(section)
    if complaints:
        ls.tell(" ".join([*complaints, "The default is used."]), types.MessageType.Warning)
    for worksheet in ls.worksheets.values():
        worksheet.check_unanswered()

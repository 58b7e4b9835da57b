"""Requests that change the text: code actions, rename and formatting."""

import asyncio
import math

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from hyperls.editor.actions.action import QUICK_FIX, Action
from hyperls.editor.actions.catalogue import actions
from hyperls.editor.asking import Pending
from hyperls.editor.edits import Edit, Refusal
from hyperls.editor.rename import renamable_at, rename
from hyperls.server.session import Session, require_revision
from hyperls.server.worksheet import Worksheet
from hyperls.syntax.formatter import format_text
from hyperls.syntax.tree import Span

_MENU_PATIENCE = 3.0  # after which an action is offered on trust, and checked when it is chosen


async def on_code_actions(ls: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    revision, span = worksheet.revision, ls.positions(worksheet).span(params.range)
    wanted = [
        action
        for action in actions(worksheet.document, span, worksheet.result)
        if _is_of_kind(action, params.context.only)
    ]
    # Editors ask at each move of the cursor. That must not start any mathematics.
    is_unbidden = params.context.trigger_kind == types.CodeActionTriggerKind.Automatic
    defers = ls.client.resolves_edits
    if wanted and not (is_unbidden and defers):
        ls.action_inquiry.turn_to((revision, worksheet.document.line_of(span.start)))

    async def offer(action: Action) -> types.CodeAction | None:
        offered = types.CodeAction(action.title, action.kind)
        if action.kind == QUICK_FIX:
            offered.diagnostics = params.context.diagnostics or None
        if defers:
            offered.data = {"uri": worksheet.uri, "revision": revision, "span": list(span)}
        try:
            if is_unbidden and defers:
                edits = ls.action_inquiry.recall(worksheet, action.build)
            else:
                patience = _MENU_PATIENCE if defers or is_unbidden else ls.timeout()
                edits = await ls.action_inquiry.settle(worksheet, action.build, patience)
        except Pending:
            return offered if defers else None
        except Refusal:
            return None
        if not defers:
            offered.edit = _workspace_edit(ls, require_revision(worksheet, revision), edits)
        return offered

    offers = await asyncio.gather(*map(offer, wanted))
    require_revision(worksheet, revision)
    return [offered for offered in offers if offered]


async def on_resolve(ls: Session, offered: types.CodeAction) -> types.CodeAction:
    match offered.data:
        case {"uri": str(uri), "revision": revision, "span": [int(start), int(end)]}:
            worksheet = require_revision(ls.worksheets.get(uri), revision)
        case None if offered.edit:
            return offered
        case _:
            raise JsonRpcInvalidParams("This is no action of hyperls.")
    candidates = actions(worksheet.document, Span(start, end), worksheet.result)
    action = next((a for a in candidates if a.title == offered.title), None)
    if action is None:
        raise _failure("The action does not apply here.")
    ls.action_inquiry.turn_to((revision, worksheet.document.line_of(start)))
    try:
        edits = await ls.action_inquiry.settle(worksheet, action.build, math.inf)
    except (Pending, Refusal) as reason:
        require_revision(worksheet, revision)
        raise _failure(str(reason) or "Another action took its place.") from None
    offered.edit = _workspace_edit(ls, require_revision(worksheet, revision), edits)
    return offered


def on_prepare_rename(ls: Session, params: types.PrepareRenameParams) -> types.Range | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    positions = ls.positions(worksheet)
    found = renamable_at(positions.document, positions.offset(params.position))
    return found and positions.range(found.span)


async def on_rename(ls: Session, params: types.RenameParams) -> types.WorkspaceEdit | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    document, offset = worksheet.document, ls.positions(worksheet).offset(params.position)
    try:
        edits = await ls.in_background(worksheet, lambda: rename(document, offset, params.new_name))
    except Refusal as reason:
        raise _failure(str(reason)) from None
    return _workspace_edit(ls, worksheet, edits)


async def on_formatting(
    ls: Session, params: types.DocumentFormattingParams
) -> list[types.TextEdit]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    text = worksheet.document.text
    formatted = await ls.in_background(worksheet, lambda: format_text(text))
    edits = [] if formatted == text else [Edit(Span(0, len(text)), formatted)]
    return _text_edits(ls, worksheet, edits)


def _is_of_kind(action: Action, kinds: object) -> bool:
    if not isinstance(kinds, list | tuple) or not kinds:
        return True
    return any(not kind or f"{action.kind}.".startswith(kind + ".") for kind in kinds)


def _text_edits(ls: Session, worksheet: Worksheet, edits: list[Edit]) -> list[types.TextEdit]:
    positions = ls.positions(worksheet)
    return [types.TextEdit(positions.range(edit.span), edit.text) for edit in edits]


def _workspace_edit(ls: Session, worksheet: Worksheet, edits: list[Edit]) -> types.WorkspaceEdit:
    changes = _text_edits(ls, worksheet, edits)
    if not ls.client.versioned_edits:
        return types.WorkspaceEdit(changes={worksheet.uri: changes})
    target = types.OptionalVersionedTextDocumentIdentifier(worksheet.uri, worksheet.version)
    return types.WorkspaceEdit(document_changes=[types.TextDocumentEdit(target, changes)])


def _failure(reason: str) -> JsonRpcException:
    return JsonRpcException(reason, types.LSPErrorCodes.RequestFailed.value)

"""Requests that change the text: code actions, rename and formatting."""

import math
from collections.abc import Sequence
from functools import partial

from lsprotocol import types
from pygls.exceptions import JsonRpcException, JsonRpcInvalidParams

from hyperls.editor.actions.action import QUICK_FIX, Action
from hyperls.editor.actions.catalogue import actions
from hyperls.editor.asking import Ask, Pending
from hyperls.editor.edits import Edit, Refusal
from hyperls.editor.rename import renamable_at, rename
from hyperls.server.session import Session, require_revision
from hyperls.server.worksheet import Worksheet
from hyperls.syntax.formatter import format_text
from hyperls.syntax.limits import MAX_FILE_BYTES
from hyperls.syntax.tree import Span

_MENU_PATIENCE = 3.0  # after which an action is offered on trust, and checked when it is chosen


async def on_code_actions(ls: Session, params: types.CodeActionParams) -> list[types.CodeAction]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    revision, span = worksheet.revision, ls.positions(worksheet).span(params.range)
    document, context, defers = worksheet.document, params.context, ls.client.resolves_edits

    built: dict[str, list[Edit] | Refusal] = {}

    def menu(ask: Ask) -> list[Action]:
        wanted = [a for a in actions(document, span, ask) if _is_wanted(a.kind, context.only)]
        for action in wanted:
            try:
                built[action.title] = built.get(action.title) or action.build(ask)
            except Refusal as refusal:
                built[action.title] = refusal
            except Pending:
                continue
        return wanted

    is_unbidden = context.trigger_kind == types.CodeActionTriggerKind.Automatic
    if is_unbidden and defers:
        # Editors ask at each move of the cursor. That must not start any mathematics.
        listed = ls.action_inquiry.recall(worksheet, menu)
    else:
        patience = _MENU_PATIENCE if defers or is_unbidden else ls.timeout()
        listed = await ls.action_inquiry.settle(worksheet, menu, patience)
    require_revision(worksheet, revision)
    offers = []
    for action in listed:
        edits = built.get(action.title)
        offer = types.CodeAction(action.title, action.kind)
        if action.kind == QUICK_FIX:
            offer.diagnostics = context.diagnostics or None
        if defers and not isinstance(edits, Refusal):
            offer.data = {"uri": worksheet.uri, "revision": revision, "span": list(span)}
            offers.append(offer)
        elif isinstance(edits, list):
            offer.edit = _workspace_edit(ls, worksheet, edits)
            offers.append(offer)
    return offers


async def on_resolve(ls: Session, offered: types.CodeAction) -> types.CodeAction:
    match offered.data:
        case {"uri": str(uri), "revision": revision, "span": [int(start), int(end)]}:
            worksheet = require_revision(ls.worksheets.get(uri), revision)
        case None if offered.edit:
            return offered
        case _:
            raise JsonRpcInvalidParams("This is no action of hyperls.")
    candidates = ls.action_inquiry.recall(
        worksheet, partial(actions, worksheet.document, Span(start, end))
    )
    action = next((a for a in candidates if offered.title in (a.title, a.provisional_title)), None)
    if action is None:
        raise _failure("The action does not apply here.")
    try:
        edits = await ls.action_inquiry.settle(worksheet, action.build, math.inf)
    except (Pending, Refusal) as reason:
        require_revision(worksheet, revision)  # nothing but an edit leaves it pending
        raise _failure(str(reason)) from None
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
    if len(text) > MAX_FILE_BYTES:
        return []
    formatted = await ls.in_background(worksheet, lambda: format_text(text))
    edits = [] if formatted == text else [Edit(Span(0, len(text)), formatted)]
    return _text_edits(ls, worksheet, edits)


def _is_wanted(kind: str, only: Sequence[str] | None) -> bool:
    return not only or any(not wish or f"{kind}.".startswith(wish + ".") for wish in only)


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

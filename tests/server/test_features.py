"""Each feature through the protocol, with a client that checks our replies against its claims."""

import asyncio
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest
import pytest_lsp
from lsprotocol import converters, types
from pygls.exceptions import JsonRpcException
from server_process import PATIENCE, SERVE

pytestmark = pytest.mark.asyncio(loop_scope="module")

CAPABILITIES = {
    "general": {"positionEncodings": ["utf-16"]},
    "window": {"workDoneProgress": True, "showDocument": {"support": True}},
    "workspace": {"configuration": True, "workspaceEdit": {"documentChanges": True}},
    "textDocument": {
        "publishDiagnostics": {"versionSupport": True},
        "hover": {"contentFormat": ["markdown"]},
        "completion": {
            "completionItem": {"snippetSupport": True, "documentationFormat": ["markdown"]}
        },
        "signatureHelp": {
            "signatureInformation": {"parameterInformation": {"labelOffsetSupport": True}}
        },
        "codeAction": {"dataSupport": True, "resolveSupport": {"properties": ["edit"]}},
        "documentSymbol": {"hierarchicalDocumentSymbolSupport": True},
        "rename": {"prepareSupport": True},
    },
}
TEXT = """F := binomial(n,k)
sum(F, k=0..n) = 2^n
sum((-1)^k*F, k=0..n) = 0
sum(k*F,  k=0..n)
"""
DOCUMENT = types.TextDocumentIdentifier("file:///features.hyp")
WHOLE = types.Range(types.Position(0, 0), types.Position(4, 0))


async def until(condition):
    async with asyncio.timeout(PATIENCE):
        while not await condition():
            await asyncio.sleep(0.01)


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(list(SERVE)), scope="module")
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = converters.get_converter().structure(CAPABILITIES, types.ClientCapabilities)
    options = {"math": "tex", "hyperls": {"timeout": PATIENCE}}
    await lsp_client.initialize_session(
        types.InitializeParams(capabilities, initialization_options=options)
    )
    item = types.TextDocumentItem(DOCUMENT.uri, "hyp", 7, TEXT)
    lsp_client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    async def progress_has_ended():
        reports = lsp_client.progress_reports.values()
        return any(isinstance(value, types.WorkDoneProgressEnd) for r in reports for value in r)

    await until(progress_has_ended)
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), PATIENCE)


def starts(items):
    return [(item.range.start.line, item.range.start.character) for item in items]


async def hints(client):
    found = await client.text_document_inlay_hint_async(types.InlayHintParams(DOCUMENT, WHOLE))
    return {hint.position.line: hint.label for hint in found}


async def code_actions(client, line, only):
    place = types.Position(line, 1)
    context = types.CodeActionContext([], only)
    params = types.CodeActionParams(DOCUMENT, types.Range(place, place), context)
    return await client.text_document_code_action_async(params)


async def test_diagnostics_are_in_when_progress_ends(client):
    [diagnostic] = client.diagnostics[DOCUMENT.uri]
    assert (diagnostic.code, diagnostic.range.start.line) == ("refuted", 2)
    assert diagnostic.severity == types.DiagnosticSeverity.Error


async def test_hover(client):
    async def shows_ratios():
        params = types.HoverParams(DOCUMENT, types.Position(3, 1))
        hover = await client.text_document_hover_async(params)
        return "**Term ratios**\n\n$$\n\\frac" in hover.contents.value

    await until(shows_ratios)


async def test_an_action_is_resolved_for_its_version(client):
    [action] = await code_actions(client, 1, ["refactor.rewrite.closedForm"])
    assert action.edit is None
    [change] = (await client.code_action_resolve_async(action)).edit.document_changes
    assert change.text_document.version == 7
    assert [edit.new_text for edit in change.edits] == ["\nsum(F, k=0..n) = 2^n"]


async def test_quick_fix(client):
    action = (await code_actions(client, 2, ["quickfix"]))[0]
    [change] = (await client.code_action_resolve_async(action)).edit.document_changes
    assert [edit.new_text for edit in change.edits] == [" for n >= 1"]


async def test_hints_follow_the_settings(client):
    shown = await hints(client)
    assert (shown[1], shown[2]) == ("✓", "✗ at n = 0")
    client.set_configuration({"inlayHints": False, "timeout": PATIENCE}, section="hyperls")
    client.workspace_did_change_configuration(types.DidChangeConfigurationParams(None))

    async def are_gone():
        return not await hints(client)

    await until(are_gone)


async def test_a_lens_shows_the_proof(client):
    [lens] = await client.text_document_code_lens_async(types.CodeLensParams(DOCUMENT))
    params = types.ExecuteCommandParams(lens.command.command, lens.command.arguments)
    proof = await client.workspace_execute_command_async(params)
    assert proof.startswith("sum(F, k=0..n) = 2^n\n")

    async def is_shown():
        return client.shown_documents

    await until(is_shown)
    path = Path(url2pathname(urlparse(client.shown_documents[0].uri).path))
    assert path.read_text(encoding="utf-8") == proof


async def test_completion(client):
    params = types.CompletionParams(DOCUMENT, types.Position(4, 0))
    items = {item.label: item for item in await client.text_document_completion_async(params)}
    assert items["gosper"].insert_text == "gosper(${1:F}, ${2:k})"
    assert items["F"].kind == types.CompletionItemKind.Variable


async def test_signature_help(client):
    params = types.SignatureHelpParams(DOCUMENT, types.Position(0, 16))
    found = await client.text_document_signature_help_async(params)
    [signature] = found.signatures
    assert signature.label[slice(*signature.parameters[found.active_parameter].label)] == "k"


async def test_navigation(client):
    use = types.Position(1, 4)
    definitions = await client.text_document_definition_async(types.DefinitionParams(DOCUMENT, use))
    assert starts(definitions) == [(0, 0)]
    params = types.ReferenceParams(types.ReferenceContext(False), DOCUMENT, use)
    assert starts(await client.text_document_references_async(params)) == [(1, 4), (2, 11), (3, 6)]
    params = types.DocumentHighlightParams(DOCUMENT, use)
    assert len(await client.text_document_document_highlight_async(params)) == 4
    params = types.DocumentSymbolParams(DOCUMENT)
    assert [s.name for s in await client.text_document_document_symbol_async(params)] == ["F"]


async def test_rename(client):
    use = types.Position(1, 4)
    params = types.PrepareRenameParams(DOCUMENT, use)
    assert (await client.text_document_prepare_rename_async(params)).start == use
    edit = await client.text_document_rename_async(types.RenameParams(DOCUMENT, use, "G"))
    assert starts(edit.document_changes[0].edits) == [(0, 0), (1, 4), (2, 11), (3, 6)]
    with pytest.raises(JsonRpcException, match="taken"):
        await client.text_document_rename_async(types.RenameParams(DOCUMENT, use, "n"))


async def test_semantic_tokens(client):
    params = types.SemanticTokensParams(DOCUMENT)
    data = (await client.text_document_semantic_tokens_full_async(params)).data
    assert [tuple(data[i : i + 3]) for i in range(0, 25, 5)] == [
        (0, 0, 1),
        (0, 5, 8),
        (0, 9, 1),
        (0, 2, 1),
        (1, 0, 3),
    ]


async def test_formatting(client):
    params = types.DocumentFormattingParams(DOCUMENT, types.FormattingOptions(2, True))
    [edit] = await client.text_document_formatting_async(params)
    assert (edit.range, edit.new_text) == (WHOLE, TEXT.replace(",  ", ", "))


async def test_preview_and_latex(client):
    document = {"textDocument": {"uri": DOCUMENT.uri}}
    preview = await client.protocol.send_request_async("hyperls/preview", document)
    assert '<section class="refuted" data-line="3">' in preview.html
    place = {**document, "position": {"line": 0, "character": 0}}
    assert r"\binom{n}{k}" in await client.protocol.send_request_async("hyperls/latex", place)

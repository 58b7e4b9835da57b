"""Requests that show something of a document: hover, hints, lenses, colours, help with typing."""

from lsprotocol import types

from hyperls.editor import completion, highlighting, hints, hover, lenses, signatures
from hyperls.editor.markup import Block, Style, Text, render
from hyperls.server.positions import Positions
from hyperls.server.session import Session, require_revision

# A hover is worth a short wait for its facts, but not for its turn behind slow proofs.
_HOVER_PATIENCE = 0.6
_HOVER_PATIENCE_WHEN_BUSY = 0.01
_BUSY_SECONDS = 1.5

_COLOURS = list(highlighting.Colour)
LEGEND = types.SemanticTokensLegend(
    [colour.value for colour in _COLOURS], ["declaration", "defaultLibrary"]
)
_COMPLETION_KINDS = {
    completion.Category.FUNCTION: types.CompletionItemKind.Function,
    completion.Category.VARIABLE: types.CompletionItemKind.Variable,
    completion.Category.CONSTANT: types.CompletionItemKind.Constant,
    completion.Category.KEYWORD: types.CompletionItemKind.Keyword,
    completion.Category.TYPE: types.CompletionItemKind.Class,
}


async def on_hover(ls: Session, params: types.HoverParams) -> types.Hover | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    positions, revision = ls.positions(worksheet), worksheet.revision
    document, offset = positions.document, positions.offset(params.position)
    is_busy = any(sheet.busy_seconds > _BUSY_SECONDS for sheet in ls.worksheets.values())
    patience = _HOVER_PATIENCE_WHEN_BUSY if is_busy else _HOVER_PATIENCE
    found = await ls.hover_inquiry.settle(
        worksheet, lambda ask: hover.hover(document, offset, ask), patience
    )
    require_revision(worksheet, revision)
    return found and types.Hover(
        _markup(found.blocks, ls.client.hover_style), positions.range(found.span)
    )


def on_inlay_hints(ls: Session, params: types.InlayHintParams) -> list[types.InlayHint]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None or not ls.settings.inlay_hints:
        return []
    positions = ls.positions(worksheet)
    return [
        types.InlayHint(positions.position(hint.offset), hint.label, padding_left=True)
        for hint in hints.hints(positions.document, positions.span(params.range), worksheet.result)
    ]


async def on_code_lenses(ls: Session, params: types.CodeLensParams) -> list[types.CodeLens]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None or not ls.settings.code_lens:
        return []
    positions = ls.positions(worksheet)

    def convert(lens: lenses.Lens) -> types.CodeLens:
        range_ = positions.range(lens.statement.span)
        arguments = [worksheet.uri, range_.start.line, range_.start.character]
        command = types.Command(title=lens.title, command=lens.command.value, arguments=arguments)
        return types.CodeLens(range_, command)

    return await ls.in_background(
        worksheet, lambda: list(map(convert, lenses.lenses(positions.document, worksheet.result)))
    )


async def on_semantic_tokens(
    ls: Session, params: types.SemanticTokensParams
) -> types.SemanticTokens | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    positions = ls.positions(worksheet)
    return types.SemanticTokens(await ls.in_background(worksheet, lambda: _tokens(positions)))


def on_completion(ls: Session, params: types.CompletionParams) -> list[types.CompletionItem]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    items = []
    offset = ls.positions(worksheet).offset(params.position)
    for offer in completion.completions(worksheet.document, offset):
        item = types.CompletionItem(offer.label, kind=_COMPLETION_KINDS[offer.category])
        item.detail = offer.detail or None
        if offer.doc:
            item.documentation = _markup([Text(offer.doc)], ls.client.completion_style)
        if offer.snippet and ls.client.snippets:
            item.insert_text, item.insert_text_format = (
                offer.snippet,
                types.InsertTextFormat.Snippet,
            )
        items.append(item)
    return items


def on_signature_help(ls: Session, params: types.SignatureHelpParams) -> types.SignatureHelp | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    offset = ls.positions(worksheet).offset(params.position)
    found = signatures.signature_at(worksheet.document, offset)
    if found is None:
        return None
    entry = found.entry
    parameters, start = [], len(entry.name) + 1
    for label in entry.parameters:
        # A label such as `n` could be matched within the function's name, so offsets are better.
        place = (start, start + len(label))
        parameters.append(types.ParameterInformation(place if ls.client.label_offsets else label))
        start += len(label) + len(", ")
    documentation = _markup([Text(entry.doc)], ls.client.signature_style)
    signature = types.SignatureInformation(entry.signature, documentation, parameters)
    return types.SignatureHelp([signature], 0, found.active)


def _markup(blocks: list[Block], style: Style) -> types.MarkupContent:
    kind = types.MarkupKind.PlainText if style is Style.PLAIN else types.MarkupKind.Markdown
    return types.MarkupContent(kind, render(blocks, style))


def _tokens(positions: Positions) -> list[int]:
    """Five numbers to a token, its place counted from the token before."""
    data: list[int] = []
    last = types.Position(0, 0)
    for highlight in highlighting.highlights(positions.document):
        start = positions.position(highlight.span.start)
        data += [
            start.line - last.line,
            start.character - (last.character if start.line == last.line else 0),
            positions.width(positions.document.source(highlight.span)),
            _COLOURS.index(highlight.colour),
            highlight.defines | highlight.is_built_in << 1,
        ]
        last = start
    return data

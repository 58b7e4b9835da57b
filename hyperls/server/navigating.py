"""Requests about names: definition, references, highlights and the outline."""

from lsprotocol import types

from hyperls.editor.names import Occurrence
from hyperls.editor.navigation import definitions, references
from hyperls.editor.symbols import OutlineItem, outline
from hyperls.server.positions import Positions
from hyperls.server.session import Session


async def on_definition(ls: Session, params: types.DefinitionParams) -> list[types.Location]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    positions = ls.positions(worksheet)
    offset = positions.offset(params.position)
    spans = await ls.in_background(worksheet, lambda: definitions(positions.document, offset))
    return [types.Location(worksheet.uri, positions.range(span)) for span in spans]


async def on_references(ls: Session, params: types.ReferenceParams) -> list[types.Location]:
    return [
        types.Location(params.text_document.uri, range_)
        for occurrence, range_ in await _references(ls, params)
        if params.context.include_declaration or not occurrence.defines
    ]


async def on_highlights(
    ls: Session, params: types.DocumentHighlightParams
) -> list[types.DocumentHighlight]:
    kinds = types.DocumentHighlightKind
    return [
        types.DocumentHighlight(range_, kinds.Write if occurrence.defines else kinds.Read)
        for occurrence, range_ in await _references(ls, params)
    ]


async def on_symbols(
    ls: Session, params: types.DocumentSymbolParams
) -> list[types.DocumentSymbol] | list[types.SymbolInformation]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return list[types.DocumentSymbol]()
    positions = ls.positions(worksheet)
    items = await ls.in_background(worksheet, lambda: outline(positions.document))
    symbols = [_symbol(item, positions) for item in items]
    if ls.client.nested_symbols:
        return symbols
    return [
        types.SymbolInformation(types.Location(worksheet.uri, s.range), s.name, s.kind)
        for s in symbols
    ]


async def _references(
    ls: Session, params: types.ReferenceParams | types.DocumentHighlightParams
) -> list[tuple[Occurrence, types.Range]]:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return []
    positions = ls.positions(worksheet)
    offset = positions.offset(params.position)
    return await ls.in_background(
        worksheet,
        lambda: [(o, positions.range(o.span)) for o in references(positions.document, offset)],
    )


def _symbol(item: OutlineItem, positions: Positions) -> types.DocumentSymbol:
    kind = types.SymbolKind.Function if item.is_function else types.SymbolKind.Variable
    ranges = positions.range(item.span), positions.range(item.name_span)
    return types.DocumentSymbol(item.name, kind, *ranges, detail=item.detail)

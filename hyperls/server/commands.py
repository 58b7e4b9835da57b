"""The commands behind code lenses, and our own requests for the preview and for LaTeX."""

from pathlib import Path
from tempfile import TemporaryDirectory

from lsprotocol import types

from hyperls.analysis.results import Result
from hyperls.editor.lenses import longer_limit
from hyperls.editor.subjects import statement_near
from hyperls.export.html import STYLE, html_fragment
from hyperls.export.latex import statement_latex
from hyperls.export.proof import proof_text
from hyperls.server.protocol import PreviewParams
from hyperls.server.reporting import accepted
from hyperls.server.session import Session
from hyperls.syntax.tree import Span


def retry(ls: Session, uri: str, line: int, character: int) -> None:
    result = _result_at(ls, uri, line, character)
    if result and (seconds := longer_limit(result.answer)):
        ls.worksheets[uri].retry(result.statement, seconds)


def show_proof(ls: Session, uri: str, line: int, character: int) -> str | None:
    result = _result_at(ls, uri, line, character)
    if result is None:
        return None
    source = ls.worksheets[uri].document.source(result.statement.span)
    text = f"{source}\n\n{proof_text(result.outcome)}\n"
    ls.start_task(_show(ls, f"proof-of-line-{result.statement.line}.txt", text))
    return text


async def on_preview(ls: Session, params: PreviewParams) -> dict[str, str] | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    document = worksheet.document
    outcomes = [r.outcome if r else None for r in map(worksheet.result, document.statements)]
    html = await ls.in_background(worksheet, lambda: html_fragment(document, outcomes))
    return {"html": html, "css": STYLE}


def on_latex(ls: Session, params: types.TextDocumentPositionParams) -> str | None:
    worksheet = ls.worksheets.get(params.text_document.uri)
    if worksheet is None:
        return None
    offset = ls.positions(worksheet).offset(params.position)
    statement = statement_near(worksheet.document, Span(offset, offset))
    if statement is None:
        return None
    result = worksheet.result(statement)
    return statement_latex(statement, result.outcome if result else None)


def _result_at(ls: Session, uri: str, line: int, character: int) -> Result | None:
    worksheet = ls.worksheets.get(uri)
    if worksheet is None:
        return None
    offset = ls.positions(worksheet).offset(types.Position(line, character))
    statement = worksheet.document.statement_at(offset)
    return worksheet.result(statement) if statement else None


async def _show(ls: Session, name: str, text: str) -> None:
    """In a file that lasts as long as the server, or else in a message."""
    if ls.client.shows_documents:
        path = Path(ls.resources.enter_context(TemporaryDirectory(prefix="hyperls-")), name)
        path.write_text(text, encoding="utf-8", errors="replace")
        params = types.ShowDocumentParams(path.as_uri(), take_focus=True)
        if await accepted(ls.window_show_document_async(params)):
            return
    ls.tell(text)

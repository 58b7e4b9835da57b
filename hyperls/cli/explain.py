"""hyperls explain"""

import os
import sys
import textwrap
from argparse import Namespace

from hyperls.analysis.document import Document, Statement
from hyperls.analysis.results import FAILURES, Result
from hyperls.cli import exit_codes
from hyperls.cli.checking import check_all
from hyperls.cli.sources import complain, read_source
from hyperls.cli.terminal import printable
from hyperls.export import latex, sheet
from hyperls.export.proof import proof_text
from hyperls.export.wording import findings
from hyperls.syntax.lexer import LINE_END


def run(options: Namespace) -> int:
    path, line = _split_place(options.place)
    source = read_source(path)
    if source is None:
        return exit_codes.BAD_USAGE
    document = Document(source.content.text)
    chosen = [s for s in document.statements if _is_chosen(s, document, line)]
    if line is not None and not chosen:
        complain(f"{source.label} has no statement on line {line}")
        return exit_codes.BAD_USAGE
    results = check_all(chosen, options)
    if options.format == "latex":
        entries = (
            sheet.Entry(r.statement, document.source(r.statement.span), r.outcome, "")
            for r in results
        )
        page = latex.standalone(os.path.basename(source.label), map(latex.entry_latex, entries))
        sys.stdout.buffer.write(page.encode())
    else:
        print(printable("\n\n".join(_text(source.label, document, r) for r in results)))
    has_failed = any(result.outcome.status in FAILURES for result in results)
    return exit_codes.FAILED if has_failed else exit_codes.OK


def _split_place(place: str) -> tuple[str, int | None]:
    path, colon, line = place.rpartition(":")
    if colon and line.isdecimal() and len(line) < 10 and not os.path.exists(place):
        return path, int(line)
    return place, None


def _is_chosen(statement: Statement, document: Document, line: int | None) -> bool:
    return line is None or statement.line <= line <= document.line_of(statement.span.end)


def _text(label: str, document: Document, result: Result) -> str:
    outcome, statement = result.outcome, result.statement
    source = LINE_END.sub("\n", sheet.shortened(document.source(statement.span)))
    verdict = [outcome.status.value + (f": {outcome.message}" if outcome.message else "")]
    verdict += [f"{finding.label}: {finding.text}" for finding in findings(outcome)]
    if outcome.proof:
        verdict += ["", "Proof.", proof_text(outcome)]
    heading = f"{label}:{statement.line}: {source}"
    if statement.job is None and statement.problem is None:
        return heading
    return heading + "\n" + textwrap.indent("\n".join(verdict), "  ")

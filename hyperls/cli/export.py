"""hyperls export"""

import os
import sys
from argparse import Namespace

from hyperls.analysis.document import Document
from hyperls.cli import exit_codes
from hyperls.cli.checking import check_all
from hyperls.cli.sources import STDIN, complain, read_source, write_file
from hyperls.export.html import html_page
from hyperls.export.latex import latex_page


def run(options: Namespace) -> int:
    source = read_source(options.path)
    if source is None:
        return exit_codes.BAD_USAGE
    output = None if options.output == STDIN else options.output
    if output and os.path.realpath(output) == os.path.realpath(source.path):
        complain(f"the output would overwrite {source.path}")
        return exit_codes.BAD_USAGE
    document = Document(source.content.text)
    outcomes = [result.outcome for result in check_all(document.statements, options)]
    render = html_page if options.to == "html" else latex_page
    page = render(document, outcomes, os.path.basename(source.label)).encode(errors="replace")
    if output is None:
        sys.stdout.buffer.write(page)
    elif not write_file(output, page):
        return exit_codes.BAD_USAGE
    return exit_codes.OK

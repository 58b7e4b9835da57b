"""hyperls format"""

import sys
from argparse import Namespace

from hyperls.cli import exit_codes
from hyperls.cli.sources import STDIN, Sources, write_file
from hyperls.syntax.formatter import format_text


def run(options: Namespace) -> int:
    sources = Sources(options.paths)
    status = exit_codes.OK
    for source in sources:
        formatted = format_text(source.content.text)
        data = source.content.encode(formatted)
        if source.path == STDIN and not options.check:
            sys.stdout.buffer.write(data)
        elif formatted == source.content.text:
            continue
        elif options.check:
            print(f"would reformat {source.label}")
            status = exit_codes.FAILED
        elif write_file(source.path, data):
            print(f"reformatted {source.label}")
        else:
            status = exit_codes.BAD_USAGE
    return exit_codes.BAD_USAGE if sources.has_failed else status

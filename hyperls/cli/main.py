"""The `hyperls` command. Each subcommand imports only what it needs, to start fast."""

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from hyperls.analysis.process import WorkerProcess
from hyperls.cli.exit_codes import BAD_USAGE, CLOSED_PIPE, INTERRUPTED

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    # Trees are many and hold no cycles; by default, collecting takes as long as parsing.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # The first worker loads the mathematics while this process loads the parser.
        options.worker = WorkerProcess() if options.command == "check" else None
        status: int = import_module(f"hyperls.cli.{options.command}").run(options)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except OSError as error:
        # Otherwise Python flushes once more on the way out, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno in (errno.EPIPE, errno.EINVAL):  # the second is Windows's closed pipe
            return CLOSED_PIPE
        print(f"hyperls: {error.strerror}", file=sys.stderr)
        return BAD_USAGE
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hyperls", description="Proves identities for sums, integrals and q-series."
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    paths_help = "a file, a folder of .hyp files, or - for standard input"
    check = command("check", "prove the claims and answer the questions")
    check.add_argument("paths", nargs="+", metavar="PATH", help=paths_help)
    check.add_argument("--format", choices=("text", "json"), default="text", help="default: text")

    explain = command("explain", "print whole proofs")
    explain.add_argument("place", metavar="FILE[:LINE]", help="a file, or one statement of it")
    explain.add_argument(
        "--format", choices=("text", "latex"), default="text", help="default: text"
    )

    export = command("export", "typeset a checked document")
    export.add_argument("path", metavar="FILE", help="a file, or - for standard input")
    export.add_argument("--to", choices=("latex", "html"), required=True)
    export.add_argument("-o", "--output", metavar="FILE", help="default: standard output")

    for checking in (check, explain, export):
        checking.add_argument(
            "--timeout",
            type=_seconds,
            default=10.0,
            metavar="SECONDS",
            help="the time limit for each statement (default: 10)",
        )
        checking.add_argument(
            "--jobs", type=_count, metavar="N", help="worker processes (default: one for each core)"
        )

    formatter = command("format", "even out the spacing, in place")
    formatter.add_argument("paths", nargs="+", metavar="PATH", help=paths_help)
    formatter.add_argument(
        "--check", action="store_true", help="change nothing; exit with 1 if a file would change"
    )

    serve = command("serve", "run the language server on standard input and output")
    serve.add_argument("--stdio", action="store_true", help="accepted for editors that pass it")
    return parser


class _Version(argparse.Action):
    """argparse's own action would need the version, which is slow to find, on every run."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> None:
        from importlib.metadata import version

        print(f"hyperls {version('hyperls')}")
        parser.exit()


def _seconds(text: str) -> float:
    try:
        if (seconds := float(text)) > 0:
            return seconds
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"expected a number of seconds above 0, not {text!r}")


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 5 and int(text) > 0):
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to 9999, not {text!r}")
    return int(text)

"""Checking for the subcommands that print only when all is done."""

from argparse import Namespace
from collections.abc import Sequence

from hyperls.analysis.document import Statement
from hyperls.analysis.results import Result, check_statements
from hyperls.analysis.scheduler import Scheduler
from hyperls.cli.terminal import with_progress


def check_all(statements: Sequence[Statement], options: Namespace) -> list[Result]:
    with Scheduler(options.jobs) as scheduler:
        results = check_statements(statements, scheduler, options.timeout)
        return list(with_progress(results, len(statements)))

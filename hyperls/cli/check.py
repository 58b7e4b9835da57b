"""hyperls check"""

import json
import sys
from argparse import Namespace
from collections import Counter
from itertools import islice

from hyperls.analysis.document import Document
from hyperls.analysis.results import FAILURES, Result, check_statements
from hyperls.analysis.scheduler import Scheduler
from hyperls.cli import exit_codes
from hyperls.cli.sources import Sources
from hyperls.cli.terminal import printable, with_progress
from hyperls.cli.text_report import TextReport
from hyperls.records import Status
from hyperls.syntax.printer import conditions_to_hyp, to_hyp

_JSON_VERSION = 1


def run(options: Namespace) -> int:
    sources = Sources(options.paths)
    report = TextReport(sys.stdout)
    counts: Counter[Status] = Counter()
    files = []
    with Scheduler(options.jobs) as scheduler:
        scheduler.adopt(options.worker)
        documents = [(source, Document(source.content.text)) for source in sources]
        statements = [statement for _, document in documents for statement in document.statements]
        checked = check_statements(statements, scheduler, options.timeout, wants_proof=False)
        results = with_progress(checked, len(statements))
        for source, document in documents:
            records = []
            for result in islice(results, len(document.statements)):
                counts[result.outcome.status] += 1
                if options.format == "json":
                    records.append(_record(result))
                else:
                    report.write(printable(source.label), document, result)
            files.append({"path": source.path, "statements": records})
    if options.format == "json":
        print(json.dumps({"version": _JSON_VERSION, "files": files}, indent=2))
    elif documents:
        report.write_summary(counts)
    if sources.has_failed:
        return exit_codes.BAD_USAGE
    return exit_codes.FAILED if FAILURES & counts.keys() else exit_codes.OK


def _record(result: Result) -> dict[str, object]:
    outcome = result.outcome
    counterexample = {name: to_hyp(value) for name, value in outcome.counterexample}
    return {
        "line": result.statement.line,
        "status": outcome.status.value,
        "result": to_hyp(outcome.result) if outcome.result else None,
        "condition": conditions_to_hyp(outcome.conditions) or None,
        "counterexample": counterexample if outcome.status == Status.REFUTED else None,
        "message": result.message,
        "seconds": round(result.answer.seconds, 4),
    }

"""What a user of an editor waits for, and what the server weighs, measured on the real process."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from server_process import ServerProcess, at

RUNAWAY = "sumrecursion(binomial(n,k)^24, k, S(n))"
_SAMPLES = 40


class Latency(NamedTuple):
    """In milliseconds."""

    median: float
    worst: float


class Load(NamedTuple):
    seconds: float
    megabytes: float  # resident, of the server and its workers


def statements(count: int) -> list[str]:
    """All different, so that none is answered from the cache."""
    kinds = (
        "sum(binomial(n,k)*{0}^k, k=0..n) = ({0}+1)^n",
        "sum((k+{0})*binomial(n,k), k=0..n)",
        "gosper((k+{0})*2^k, k)",
        "sum(k+{0}, k=1..n) = n*(n+1)/2 + {0}*n",
    )
    return [kinds[number % len(kinds)].format(number + 2) for number in range(count)]


def latency(count: int = 1000) -> dict[str, Latency]:
    """With `count` statements open, and a runaway proof busy."""
    lines = [RUNAWAY, *statements(count)]
    chosen = range(1, count, count // _SAMPLES)
    with ServerProcess(stderr=subprocess.DEVNULL) as server:
        server.initialize(timeout=3600)
        server.open("\n".join(lines))
        server.checked(pending=1)

        def hover(line: int, column: int) -> None:
            assert server.request("textDocument/hover", at(line, column))["result"]

        def spoil(line: int) -> None:
            spoiled = f"sum(binomial(n,k)^2, k=0..n) = binomial(2*n,n) + {line}*n"
            server.change("\n".join([*lines[:line], spoiled, *lines[line + 1 :]]))
            server.diagnostics(lambda found: any(d["code"] == "refuted" for d in found))

        hovers = [partial(hover, line, 1) for line in chosen]
        return {
            "first hover on a sum": _latency(hovers),
            "second hover": _latency(hovers),
            "diagnostic of an edited line": _latency([partial(spoil, line) for line in chosen]),
        }


def load(count: int) -> Load:
    """From opening `count` statements until all are checked."""
    with ServerProcess(stderr=subprocess.DEVNULL) as server:
        server.initialize()
        started = time.perf_counter()
        server.open("\n".join(statements(count)))
        while server.notification("hyperls/checked")["pending"]:
            pass
        return Load(time.perf_counter() - started, _megabytes(server))


def memory_over_edits(edits: int = 10_000, readings: int = 5) -> dict[int, float]:
    """Megabytes by the number of edits so far. Each edit is a new claim, and is checked."""
    rest = "\n".join(statements(20))
    found = {}
    with ServerProcess(stderr=subprocess.DEVNULL) as server:
        server.initialize()
        server.open(rest)
        for edit in range(1, edits + 1):
            server.change(f"sum(k + {edit}, k=1..n) = n*(n+1)/2 + {edit}*n\n{rest}")
            server.request("textDocument/hover", at(0, 30))
            server.take_unclaimed()
            if edit % (edits // readings) == 0:
                found[edit] = _megabytes(server)
    return found


def _latency(tasks: list[Callable[[], None]]) -> Latency:
    times = []
    for task in tasks:
        started = time.perf_counter()
        task()
        times.append(1000 * (time.perf_counter() - started))
    return Latency(statistics.median(times), max(times))


def _megabytes(server: ServerProcess) -> float:
    table = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
    rows = (tuple(map(int, row.split())) for row in table.splitlines())
    return sum(size for *family, size in rows if server.process.pid in family) / 1024


def main() -> None:
    print("1,000 statements open, one runaway proof busy")
    for name, (median, worst) in latency().items():
        print(f"  {name}: median {median:.0f} ms, worst {worst:.0f} ms")
    small, large = load(1000), load(10_000)
    print("10,000 statements against 1,000")
    for unit, few, many in zip(("s", "MB"), small, large, strict=True):
        print(f"  {many:.1f} {unit} against {few:.1f} {unit}: {many / few:.1f} times")
    print("Memory over 10,000 edits")
    for edits, megabytes in memory_over_edits().items():
        print(f"  after {edits:,}: {megabytes:.0f} MB")


if __name__ == "__main__":
    main()

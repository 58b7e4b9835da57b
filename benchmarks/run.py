"""Times hyperls beside Maxima and SymPy, and prints the tables of docs/benchmarks.md.

Usage: run.py [SECTION...], by default all of them.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import geometric_mean

import editor
from problems import EIGHT, GOSPER, RECURRENCES, SERIES, Summand, binomial_power

REPEATS = 3
UNPROVED = "Gosper, without the proof"
MAXIMA_SET_UP = "load(zeilberger)$ MAX_ORD:8$ "


def fresh(kind: str, warm_up: str, problem: str, repeats: int = REPEATS) -> float:
    """The least CPU time of several fresh processes."""
    command = [sys.executable, str(Path(__file__).with_name("one.py")), kind, warm_up, problem]
    return min(float(subprocess.check_output(command, text=True)) for _ in range(repeats))


def wall_time(command: Sequence[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.check_output(command, text=True, stdin=subprocess.DEVNULL)
    return time.perf_counter() - start, output


def check_process(text: str, repeats: int = REPEATS) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "timed.hyp")
        path.write_text(text, "utf-8")
        command = [sys.executable, "-m", "hyperls", "check", "--jobs", "1", str(path)]
        return min(wall_time(command)[0] for _ in range(repeats))


def maxima(summands: Iterable[Summand]) -> tuple[float, list[float]]:
    """One process: its wall time, and the CPU time of each call."""
    calls = "".join(
        f"t0:elapsed_run_time()$ r:Zeilberger({s.maxima},k,n)$ "
        'print("TIMED", length(r), elapsed_run_time()-t0)$ '
        for s in summands
    )
    total, output = wall_time(["maxima", "--very-quiet", f"--batch-string={MAXIMA_SET_UP}{calls}"])
    return total, [float(t) for t in re.findall(r"^TIMED [1-9]\d* (\S+)", output, re.MULTILINE)]


def table(heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (heading, ["---"] * len(heading), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
    print()


def zeilberger() -> None:
    if shutil.which("maxima") is None:
        raise SystemExit("This needs Maxima: on Debian, the packages maxima and maxima-share.")
    process, theirs = maxima(EIGHT)
    commands = [f"sumrecursion({s.hyp}, k, S(n))" for s in EIGHT]
    rows = []
    for summand, command, peer in zip(EIGHT, commands, theirs, strict=True):
        ours = fresh("telescoper", "2^k/(k!*(n-k)!)", summand.hyp)
        proved = fresh("statement", "sumrecursion(2^k/(k!*(n-k)!), k, S(n))", command)
        rows.append((f"`{summand.name}`", ours, peer, peer / ours, proved))
    table(["summand", "hyperls", "Maxima", "ratio", "hyperls, with the proof"], rows)
    print(f"Geometric mean of the ratios: {geometric_mean(row[3] for row in rows):.3g}\n")
    ours = check_process("\n".join(commands))
    table(
        ["all eight, one process", "hyperls", "Maxima", "ratio"],
        [("", ours, process, process / ours)],
    )


def growth() -> None:
    powers = (4, 8, 10, 12, 14, 16)
    times = [fresh("telescoper", "1/(k!*(n-k)!)", binomial_power(p).hyp, 2) for p in powers]
    table(["p", *map(str, powers)], [("seconds", *times)])


def sympy() -> None:
    def recurrence(row: Sequence[str]) -> tuple[str, str]:
        left = " + ".join(f"({c})*s(n+{j})" for j, c in enumerate(row))
        return f"rechyper({left} = 0, s(n))", f"[{', '.join(row)}, n]"

    antidifferences = [(f"gosper({term}, k)",) * 2 for term in ["2^k*k", *GOSPER]]
    groups = {
        UNPROVED: antidifferences,
        "Gosper": antidifferences,
        "FPS": [(f"FPS({function}, x)",) * 2 for function in ["cosh(x)", *SERIES]],
        "Petkovsek": [recurrence(row) for row in [["2", "-3", "1"], *RECURRENCES]],
    }
    rows = []
    for name, (warm_up, *problems) in groups.items():
        kind = "antidifference" if name == UNPROVED else "statement"
        ours = [fresh(kind, warm_up[0], problem[0]) for problem in problems]
        theirs = [fresh("sympy", warm_up[1], problem[1], 1) for problem in problems]
        ratios = [peer / own for own, peer in zip(ours, theirs, strict=True)]
        rows.append((name, len(ours), sum(ours), sum(theirs), geometric_mean(ratios), min(ratios)))
    table(["algorithm", "problems", "hyperls", "SymPy", "mean ratio", "least ratio"], rows)


def start_up() -> None:
    seconds = check_process("sum(binomial(n,k), k=0..n) = 2^n\n", repeats=10)
    print(f"`hyperls check` on a one-line file: {seconds:.3f} s\n")


SECTIONS = {
    "zeilberger": zeilberger,
    "growth": growth,
    "sympy": sympy,
    "start-up": start_up,
    "editor": editor.main,
}

if __name__ == "__main__":
    for section in sys.argv[1:] or SECTIONS:
        SECTIONS[section]()

"""Times one computation in a fresh process, so that nothing is cached: one.py KIND PROBLEM.

A different, tiny problem runs first, which keeps imports out of the figure. Prints CPU seconds.
"""

import gc
import sys
import time
from collections.abc import Callable

from hyperls.records import Job
from hyperls.syntax.parser import parse_formula


def telescoper(summand: str) -> None:
    from hyperls.solver.sums.formal import formal_term
    from hyperls.solver.sums.telescopers import telescope

    tree = parse_formula(summand)
    telescope(formal_term(tree, Job(tree), "k", "n"), "k", "n")


def antidifference(command: str) -> None:
    """What SymPy does too: the algorithm and the written result, without the proof by cases."""
    from hyperls.algebra.actions import Shift
    from hyperls.algorithms.telescoper import gosper
    from hyperls.solver.sums.formal import formal_term
    from hyperls.solver.sums.multiples import multiple_of

    term = parse_formula(command).args[0]
    job = Job(term)
    found = gosper(Shift("k"), formal_term(term, job, "k").step("k")).found
    multiple_of(term, found.certificate, job, "k")


def statement(text: str) -> None:
    """Parsing, search, proof and numerical guard: all that `hyperls check` does."""
    from hyperls.solver.answer import answer

    outcome = answer(Job(parse_formula(text), wants_proof=False))
    if outcome.status not in ("proved", "solved", "impossible"):
        raise SystemExit(f"{text}: {outcome.message}")


def in_sympy(command: str) -> None:
    import sympy
    from sympy.concrete.gosper import gosper_sum

    from hyperls.solver.general.bridge import to_sympy

    call = parse_formula(command)
    if call.head == "list":
        *coefficients, n = map(to_sympy, call.args)
        sympy.rsolve_hyper(coefficients, 0, n)
    else:
        {"gosper": gosper_sum, "FPS": sympy.fps}[call.head](*map(to_sympy, call.args))


KINDS: dict[str, Callable[[str], None]] = {
    "telescoper": telescoper,
    "antidifference": antidifference,
    "statement": statement,
    "sympy": in_sympy,
}

if __name__ == "__main__":
    kind, warm_up, problem = sys.argv[1:]
    KINDS[kind](warm_up)
    gc.freeze()  # as in a worker, whose imports are not scanned again
    start = time.process_time()
    KINDS[kind](problem)
    print(time.process_time() - start)

"""Times one computation in a fresh process, so that nothing is cached: one.py KIND PROBLEM.

A different, tiny problem runs first, which keeps imports out of the figure. Prints CPU seconds.
"""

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
    "statement": statement,
    "sympy": in_sympy,
}

if __name__ == "__main__":
    kind, warm_up, problem = sys.argv[1:]
    KINDS[kind](warm_up)
    start = time.process_time()
    KINDS[kind](problem)
    print(time.process_time() - start)

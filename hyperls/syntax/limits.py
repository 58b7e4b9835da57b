"""The limits of size. docs/limits.md states them."""

import sys

MAX_FILE_BYTES = 10_000_000
MAX_STATEMENT_CHARACTERS = 100_000
MAX_NESTING = 200  # brackets, signs and exponents inside one another
MAX_TREE_DEPTH = 1_000
MAX_TREE_SIZE = 100_000  # nodes, with all definitions written out
MAX_RESULT_CHARACTERS = 1_000_000
MAX_WORKER_GROWTH_BYTES = 150 * 1024**2
MAX_WORKER_BYTES = 2 * 1024**3

_FRAMES_PER_LEVEL = 12


def allow_deep_trees() -> None:
    """Let recursive functions reach the bottom of any tree within the limits."""
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _FRAMES_PER_LEVEL * MAX_TREE_DEPTH))

"""Where a long formula in LaTeX may go on to the next line."""

import re

_PART = re.compile(r"\\left\b|\\right\b|\\begin\b|\\end\b|\\quad\b|\\,|\\.|[{}()]| (?:[-+=]|:=) ")
_OPENING = (r"\left", r"\begin", "{", "(")
_CLOSING = (r"\right", r"\end", "}", ")")
_LONG_TERM = 160  # characters of LaTeX, about half a line


def split_terms(latex: str) -> list[str]:
    """Cut before each outermost `+`, `-` and `=`, and between the factors of a long product."""
    pieces = []
    start = depth = 0
    for match in _PART.finditer(latex):
        part = match[0]
        depth += (part in _OPENING) - (part in _CLOSING)
        is_long_product = part == r"\," and match.start() - start > _LONG_TERM
        if depth == 0 and (part[0] == " " or part == r"\quad" or is_long_product):
            pieces.append(latex[start : match.start()])
            start = match.start()
    pieces.append(latex[start:])
    # The empty group makes a leading sign a binary operator.
    return [pieces[0], *("{}" + piece for piece in pieces[1:])]

"""A checked document, a statement or a proof as LaTeX for pdflatex."""

import unicodedata
from collections.abc import Iterable, Sequence

from hyperls.analysis.document import Document, Statement
from hyperls.export import sheet, wording
from hyperls.export.line_breaks import split_terms
from hyperls.records import Outcome, Status, Step
from hyperls.syntax.latex import to_latex
from hyperls.syntax.lexer import GREEK, SUBSCRIPTS, SUPERSCRIPTS
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Node

_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage{amsmath,amssymb,graphicx}
\usepackage[margin=25mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{3pt}
\sloppy
% A term of a formula. A line may break after it, and it shrinks if it is wider than a line.
\newsavebox{\termbox}
\newcommand{\term}[1]{\sbox{\termbox}{$\displaystyle #1$}%
  \ifdim\wd\termbox>0.9\linewidth\resizebox{0.9\linewidth}{!}{\usebox{\termbox}}%
  \else\usebox{\termbox}\fi\allowbreak}
\newenvironment{formula}{\par\raggedright\advance\leftskip by 1.5em\relax
  \lineskip=5pt\lineskiplimit=3pt\vspace{2pt}\leavevmode}{\par\vspace{2pt}}
\newenvironment{step}[1]{\list{}{\leftmargin=#1em\topsep=0pt\parsep=0pt}\item\relax}{\endlist}
"""
_SPECIAL = {
    **{character: "\\" + character for character in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    **{character: character + "{}" for character in "<>-,"},  # no ligatures
    **dict(zip("–—‘’“”…", ("--", "---", "`", "'", "``", "''", r"\ldots{}"), strict=True)),
    **{letter: f"$\\{name}$" for name, letter in GREEK.items() if name != "omicron"},
    **{raised: f"$^{{{plain}}}$" for plain, raised in SUPERSCRIPTS.items()},
    **{lowered: f"$_{{{plain}}}$" for plain, lowered in SUBSCRIPTS.items()},
    **{
        sign: f"$\\{name}$"
        for sign, name in zip(
            "≤≥≠∞·×→", ("leq", "geq", "neq", "infty", "cdot", "times", "to"), strict=True
        )
    },
    "−": "$-$",
}
_PLAIN_LETTERS = frozenset("ßæÆøØłŁœŒ")
_MAX_TERM = 6_000  # characters; a wider box overflows TeX's dimensions


def latex_page(document: Document, outcomes: Sequence[Outcome | None], title: str) -> str:
    items = (
        rf"\medskip {escape(sheet.shortened(item.text))}"
        if isinstance(item, sheet.Paragraph)
        else entry_latex(item)
        for item in sheet.read_sheet(document, outcomes)
    )
    return standalone(title, items)


def standalone(title: str, parts: Iterable[str]) -> str:
    body = "\n\n".join((rf"\section*{{{escape(title)}}}", *parts))
    return f"{_PREAMBLE}\\begin{{document}}\n{body}\n\\end{{document}}\n"


def statement_latex(statement: Statement, outcome: Outcome | None = None) -> str | None:
    """Math to paste into any paper: the statement, with its result if it has one."""
    math = sheet.statement_math(statement)
    formula = statement.parsed.formula
    if math is None or formula is None or outcome is None:
        return math
    conditions = (*statement.parsed.conditions, *outcome.conditions)
    if outcome.result is None:
        return sheet.conditional_math(formula, conditions) if outcome.conditions else math
    result = sheet.conditional_math(outcome.result, conditions)
    return result if wording.stands_alone(formula) else f"{to_latex(formula)} = {result}"


def entry_latex(entry: sheet.Entry) -> str:
    """A statement with its verdict and proof. It needs the preamble of `standalone`."""
    math = sheet.statement_math(entry.statement)
    parts = [r"\medskip" + _display(math, entry.source)]
    if entry.comment:
        parts.append(rf"\textit{{{escape(sheet.shortened(entry.comment))}}}")
    if entry.outcome and entry.outcome.status != Status.DEFINED:
        parts += _outcome(entry.outcome)
    return "\n\n".join(parts)


def escape(text: str) -> str:
    """Any text as text. A character that pdflatex has no glyph for shows as its code point."""
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _character(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isspace():
        return " "
    parts = unicodedata.normalize("NFD", character)
    is_accented = parts[0].isascii() and len(parts) > 1 and ord(character) < 0x180
    if " " < character <= "~" or is_accented or character in _PLAIN_LETTERS:
        return character
    return f"[U+{ord(character):04X}]"


def _outcome(outcome: Outcome) -> list[str]:
    code = _code if outcome.status == Status.ERROR else _inline
    message = wording.render_prose(outcome.message, escape, code)
    parts = [rf"\textbf{{{outcome.status.value.capitalize()}.}} {message}"]
    for finding in wording.findings(outcome):
        is_small = finding.formula is None or sheet.can_typeset(finding.formula)
        math = sheet.conditional_math(finding.formula, finding.conditions) if is_small else None
        parts.append(_display(math, finding.text, f"{finding.label}\\quad"))
    if outcome.figure:
        parts.append(r"\textit{The plot is in the HTML export.}")
    if outcome.proof:
        steps = "\n".join(_step(step, step is outcome.proof[0]) for step in outcome.proof)
        parts.append(f"{{\\small\n{steps}\n}}")
    return parts


def _step(step: Step, is_first: bool) -> str:
    text = r"\textit{Proof.} " * is_first + wording.render_prose(step.text, escape, _inline)
    if step.formula:
        text += "\n" + _display(_math(step.formula), to_hyp(step.formula))
    return f"\\begin{{step}}{{{1.5 * min(step.depth, 6):g}}}\n{text}\n\\end{{step}}"


def _math(formula: Node) -> str | None:
    return to_latex(formula) if sheet.can_typeset(formula) else None


def _display(math: str | None, source: str, label: str = "") -> str:
    terms = split_terms(math) if math else []
    if terms and max(map(len, terms)) <= _MAX_TERM:
        body = "%\n".join(rf"\term{{{term}}}" for term in terms)
    else:
        body = _code(source)
    return f"\\begin{{formula}}{label}%\n{body}\n\\end{{formula}}"


def _inline(code: str) -> str:
    formula = wording.as_formula(code)
    math = formula and _math(formula)
    return f"${math}$" if math else _code(code)


def _code(code: str) -> str:
    code = sheet.shortened(code)
    chunks = (escape(code[start : start + 20]) for start in range(0, len(code), 20))
    return "\\texttt{" + "\\allowbreak{}%\n{}".join(chunks) + "}"

"""A checked document as HTML with MathML. It has no script and loads nothing."""

import re
from base64 import b64encode
from collections.abc import Sequence
from functools import lru_cache
from html import escape

from latex2mathml.converter import convert

from hyperls.analysis.document import Document
from hyperls.export import sheet, wording
from hyperls.export.line_breaks import split_terms
from hyperls.records import Outcome, Status, Step
from hyperls.syntax.latex import to_latex
from hyperls.syntax.printer import to_hyp

# The colours are legible on white and on black; text and background are inherited.
STYLE = """\
.hyp { line-height: 1.5; overflow-wrap: anywhere; }
.hyp p { margin: 0.4em 0; }
.hyp > p { margin: 1.2em 0 0.6em; }
.hyp math { font-size: 1.1em; }
.hyp code, .hyp pre { font-size: 0.9em; white-space: pre-wrap; margin: 0; }
.hyp section { --mark: #8888; margin: 0.7em 0; padding: 0.1em 0 0.1em 0.9em;
  border-left: 3px solid var(--mark); }
.hyp .proved, .hyp .solved { --mark: #2c9649; }
.hyp .refuted, .hyp .undefined, .hyp .error { --mark: #e5484d; }
.hyp .unproved, .hyp .unsolved { --mark: #b98100; }
.hyp .unverified, .hyp .impossible { --mark: #3b86e0; }
.hyp .formula { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0.4em 0;
  padding: 0.3em 0; overflow: auto hidden; }
.hyp .status { color: var(--mark); font-weight: 600; margin-right: 0.4em; }
.hyp .pending .status { color: inherit; font-weight: normal; opacity: 0.7; }
.hyp .label, .hyp .comment, .hyp summary { opacity: 0.75; }
.hyp .label { margin-right: 0.7em; }
.hyp summary { cursor: pointer; }
.hyp details .formula { margin-left: 1.5em; }
.hyp .depth-1 { margin-left: 1.2em; }
.hyp .depth-2 { margin-left: 2.4em; }
.hyp .depth-3 { margin-left: 3.6em; }
.hyp img { max-width: 100%; background: #fff; border-radius: 4px; }
"""
_PAGE_STYLE = """\
:root { color-scheme: light dark; }
body { max-width: 52em; margin: 2em auto; padding: 0 1em; font-family: system-ui, sans-serif; }
"""
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_MAX_DEPTH = 3
# Where latex2mathml's markup would be spaced otherwise than TeX does it.
_SPACING = [
    (re.compile(r"<mi>:</mi><mo>&#x0003D;</mo>"), "<mo>:=</mo>"),
    (re.compile(r"<mi>;</mi>"), "<mo>;</mo>"),
    (re.compile(r"<mo>([A-Za-z]{2,})</mo>"), r"<mi>\1</mi>"),
    (re.compile(r"<mo>(&#x0002F;)</mo>"), r'<mo lspace="0" rspace="0">\1</mo>'),
    (  # a minus after one of ( , = [ {
        re.compile(r"(&#x000(?:28|2C|3D|5B|7B);</mo>)<mo>(?=&#x02212;)"),
        r'\1<mo form="prefix">',
    ),
]


def html_page(document: Document, outcomes: Sequence[Outcome | None], title: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{_PAGE_STYLE}{STYLE}</style>\n</head>\n"
        f"<body>\n<h1>{escape(title)}</h1>\n{html_fragment(document, outcomes)}\n</body>\n</html>\n"
    )


def html_fragment(document: Document, outcomes: Sequence[Outcome | None]) -> str:
    """One element with `data-line` for each statement and paragraph. None means "checking"."""
    items = (
        f'<p data-line="{item.line}">{escape(item.text)}</p>'
        if isinstance(item, sheet.Paragraph)
        else _entry(item)
        for item in sheet.read_sheet(document, outcomes)
    )
    return "\n".join(('<div class="hyp">', *items, "</div>"))


def _entry(entry: sheet.Entry) -> str:
    outcome = entry.outcome
    math = sheet.statement_math(entry.statement)
    parts = [_display(math) if math else _source(entry.source)]
    if entry.comment:
        parts.append(f'<p class="comment">{escape(entry.comment)}</p>')
    if outcome is None:
        parts.append('<p><span class="status">checking…</span></p>')
    elif outcome.status != Status.DEFINED:
        parts += _outcome(outcome)
    status = outcome.status.value if outcome else "pending"
    return (
        f'<section class="{status}" data-line="{entry.statement.line}">{"".join(parts)}</section>'
    )


def _outcome(outcome: Outcome) -> list[str]:
    code = _code if outcome.status == Status.ERROR else _inline
    message = wording.render_prose(outcome.message, escape, code)
    parts = [_finding(finding) for finding in wording.findings(outcome)]
    verdict = f'<p><span class="status">{outcome.status.value}</span> {message}</p>'
    parts.insert(1 if outcome.result else 0, verdict)
    if outcome.figure:
        # As an image, an SVG can run no script.
        data = b64encode(outcome.figure.encode()).decode()
        parts.append(f'<img alt="plot" src="data:image/svg+xml;base64,{data}">')
    if outcome.proof:
        steps = "".join(map(_step, outcome.proof))
        parts.append(f"<details><summary>Proof</summary>{steps}</details>")
    return parts


def _finding(finding: wording.Finding) -> str:
    label = f'<span class="label">{finding.label}</span>'
    if finding.formula and not sheet.can_typeset(finding.formula):
        return label + _source(finding.text)
    return _display(sheet.conditional_math(finding.formula, finding.conditions), label)


def _step(step: Step) -> str:
    text = f"<p>{wording.render_prose(step.text, escape, _inline)}</p>"
    if step.formula:
        can_typeset = sheet.can_typeset(step.formula)
        text += _display(to_latex(step.formula)) if can_typeset else _source(to_hyp(step.formula))
    return f'<div class="depth-{min(step.depth, _MAX_DEPTH)}">{text}</div>'


def _display(latex: str, label: str = "") -> str:
    """Browsers break no line inside MathML, so each term gets an element of its own."""
    terms = "".join(_mathml(term, "block") for term in split_terms(latex))
    return f'<div class="formula">{label}{terms}</div>'


@lru_cache(maxsize=4096)
def _mathml(latex: str, display: str = "inline") -> str:
    mathml = convert(latex, display=display)
    for pattern, replacement in _SPACING:
        mathml = pattern.sub(replacement, mathml)
    return mathml


def _inline(code: str) -> str:
    formula = wording.as_formula(code)
    return _mathml(to_latex(formula)) if formula and sheet.can_typeset(formula) else _code(code)


def _code(code: str) -> str:
    return f"<code>{escape(sheet.shortened(code))}</code>"


def _source(source: str) -> str:
    return f"<pre>{escape(sheet.shortened(source))}</pre>"

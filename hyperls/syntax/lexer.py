"""Text to tokens. Typographic signs become their plain forms here; nothing is ever rejected."""

import re
from typing import NamedTuple

from hyperls.syntax.tree import Span

NUMBER = "number"
NAME = "name"
SUPERSCRIPT = "superscript"
SERIES = "series"  # the OEIS's Sum_ and Product_
STRING = "string"
COMMENT = "comment"
NEWLINE = "newline"
INVALID = "invalid"
END = "end"

LINE_END = re.compile(r"\r\n?|\n")
KEYWORDS = frozenset({"for", "and", "or", "union", "mod"})
BRACKETS = {"(": ")", "[": "]", "{": "}"}
CLOSERS = frozenset(BRACKETS.values())

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΞΣΦΨΩ", strict=True))
SUPERSCRIPTS = dict(
    zip("0123456789+-()abcdijkmnprstx", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈⁱʲᵏᵐⁿᵖʳˢᵗˣ", strict=True)
)
SUBSCRIPTS = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉", strict=True))

_LETTERS = {letter: name for name, letter in GREEK.items()} | {
    "µ": "mu",
    "ϵ": "epsilon",
    "ϑ": "theta",
    "ϕ": "phi",
    "ς": "sigma",
    "∞": "infinity",
}
_SIGNS = {
    **dict.fromkeys("−–—‐‑﹣－", "-"),
    **dict.fromkeys("·⋅×∙∗•", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("≤⩽≦", "<="),
    **dict.fromkeys("≥⩾≧", ">="),
    **dict.fromkeys("′’‘", "'"),
    **dict.fromkeys(("...", "…"), ".."),
    "≠": "<>",
    "→": "->",
    "≔": ":=",
    "∪": "union",
    "**": "^",
    "==": "=",
}
_BIG_OPERATORS = dict.fromkeys("SsΣ∑", "sum") | dict.fromkeys("PpΠ∏", "product") | {"∫": "int"}
_FROM_SUPERSCRIPT = str.maketrans({raised: plain for plain, raised in SUPERSCRIPTS.items()})
_FROM_SUBSCRIPT = str.maketrans({lowered: plain for plain, lowered in SUBSCRIPTS.items()})
_LOWERED = "".join(SUBSCRIPTS.values())

_TOKEN = re.compile(
    rf"""(?:[^\S\r\n]|[\x1a\u200b-\u200f\u2060\ufeff])*+(?:
      (?P<series>(?:Sum|sum|Product|product|Prod|prod|[Σ∑Π∏])_(?=\{{))
    | (?P<operator>[Σ∑Π∏∫](?=\())
    | (?P<name>[A-Za-z_][A-Za-z0-9_]*|%(?:pi|i)\b)(?P<index>[{_LOWERED}]+)?
    | (?P<number>(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<sign>:=|::|->|\.\.\.?|<=|>=|<>|==|!=|\*\*|!!(?!=[^=])|@@|[-+*/^!=<>$,;:()\[\]{{}}'|√]
        |[{"".join(sign for sign in _SIGNS if len(sign) == 1)}])
    | (?P<newline>\r\n?|\n)
    | (?P<comment>\#[^\r\n]*)
    | (?P<letter>[{"".join(_LETTERS)}])(?P<suffix>_?[0-9]+|[{_LOWERED}]+)?
    | (?P<superscript>[{"".join(SUPERSCRIPTS.values())}]+)
    | (?P<quoted>`[^`\r\n]*`)
    | (?P<string>"[^"\r\n]*")
    | (?P<invalid>\\[A-Za-z]+|.)
    | \Z)""",
    re.VERBOSE,
)


class Token(NamedTuple):
    """The kind of a sign or keyword is its plain form. `value` is the plain form of the text."""

    kind: str
    value: str
    start: int
    end: int

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


def tokenize(text: str) -> list[Token]:
    """Every token, comments and line ends included."""
    tokens = []
    for match in _TOKEN.finditer(text):
        group = match.lastgroup
        if group is None:
            break
        kind, value, start = group, match[group], match.start(group)
        if group == "sign":
            kind = value = _SIGNS.get(value, value)
        elif group == "name":
            value = "for" if value == "assuming" else value
            kind = value if value in KEYWORDS else NAME
        elif group in ("index", "letter", "suffix"):
            stem = "name" if group == "index" else "letter"
            suffix = "" if group == "letter" else value
            plain = suffix.translate(_FROM_SUBSCRIPT)
            value = _LETTERS.get(match[stem], match[stem]) + "_" * (plain != suffix) + plain
            kind, start = NAME, match.start(stem)
        elif group == "series":
            value = _BIG_OPERATORS[value[0]]
        elif group == "operator":
            kind, value = NAME, _BIG_OPERATORS[value]
        elif group == "superscript":
            value = value.translate(_FROM_SUPERSCRIPT)
        elif group == "quoted":
            kind, value = NAME, value[1:-1]
        tokens.append(Token(kind, value, start, match.end()))
    return tokens

"""Tree to LaTeX that both MathJax and pdflatex (with amsmath and amssymb) can typeset."""

import re
from collections.abc import Iterable

from hyperls.syntax.binding import Range, bound_range
from hyperls.syntax.build import ONE
from hyperls.syntax.lexer import GREEK
from hyperls.syntax.limits import allow_deep_trees
from hyperls.syntax.parser import ATOM, POWER, PRODUCT, SUM
from hyperls.syntax.printer import numeral, precedence
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, Number, is_call

_CONSTANTS = {
    "Pi": r"\pi",
    "I": r"\mathrm{i}",
    "infinity": r"\infty",
    "EulerGamma": r"\gamma_{\mathrm{E}}",
    "Catalan": r"\mathrm{G}",
}
_SIGNS = {
    **{sign: f" {sign} " for sign in "=<>"},
    "<>": r" \neq ",
    "<=": r" \leq ",
    ">=": r" \geq ",
    "and": r" \text{ and } ",
    "or": r" \text{ or } ",
    "union": r" \cup ",
    "..": r", \ldots, ",
    "$": r" \mathbin{\$} ",
    "::": r" \in ",
}
_SETS = {
    "integer": r"\mathbb{Z}",
    "nonnegint": r"\mathbb{Z}_{\geq 0}",
    "posint": r"\mathbb{Z}_{>0}",
    "real": r"\mathbb{R}",
    "complex": r"\mathbb{C}",
}
_BIG_OPERATORS = {"sum": r"\sum", "product": r"\prod", "int": r"\int"}
_TALL = re.compile(r"\\(?:frac|binom|sum|prod|int|begin|sqrt|left)(?![a-z])")
_PLACEHOLDER = re.compile(r"\\left\(([^()]*)\\right\)|([#@])(\d)")


def to_latex(node: Node) -> str:
    allow_deep_trees()
    return _show(node)


def conditions_to_latex(conditions: Iterable[Node]) -> str:
    return r",\ ".join(map(to_latex, conditions))


def _show(node: Node, floor: int = 0) -> str:
    if isinstance(node, Name):
        return _name(node.name)
    if isinstance(node, Number):
        text = numeral(node.value)
    else:
        text = _operation(node) or _notation(node) or _call(node)
    return _bracketed(text) if _level(node) < floor else text


def _level(node: Node) -> int:
    if is_call(node, *_BIG_OPERATORS, "diff"):
        return PRODUCT
    if is_call(node, "exp", "factorial", "doublefactorial"):
        return POWER
    return precedence(node)


def _bracketed(text: str) -> str:
    """Plain brackets where they are tall enough: they space better, and a line may break inside."""
    return rf"\left({text}\right)" if _TALL.search(text) else f"({text})"


def _name(name: str) -> str:
    if name in _CONSTANTS:
        return _CONSTANTS[name]
    if name in GREEK and name != "omicron":
        return "\\" + name
    if match := re.fullmatch(r"([A-Za-z]+)(?:_([A-Za-z0-9]+)|([0-9]+))", name):
        return f"{{{_name(match[1])}}}_{{{_name(match[2]) if match[2] else match[3]}}}"
    return name if name.isdigit() or (len(name) == 1 and name != "_") else _word("mathit", name)


def _word(font: str, name: str) -> str:
    return f"\\{font}{{{name.replace('_', chr(92) + '_')}}}"


def _operation(node: Call) -> str | None:
    head, args = node.head, node.args
    if head == "+":
        terms = (_show(term, SUM if is_call(term, "neg") else PRODUCT) for term in args)
        text = "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in terms)
        return text[3:] if text[1] == "+" else "-" + text[3:]
    if head == "neg":
        return "-" + _show(args[0], PRODUCT)
    if head == "*":
        return _product(args)
    if head == "/":
        return _fraction(*args)
    if head == "^":
        base = _show(args[0], ATOM)
        return f"{{{base}}}^{{{_exponent(args[1])}}}"
    if head == "::" and isinstance(args[1], Name) and args[1].name in _SETS:
        return _show(args[0]) + _SIGNS[head] + _SETS[args[1].name]
    if head in _SIGNS:
        return _SIGNS[head].join(_show(arg, precedence(node) + 1) for arg in args)
    return None


def _fraction(above: Node, *below: Node) -> str:
    """a/b/c gets one bar."""
    if is_call(above, "/"):
        return _fraction(*above.args, *below)
    return rf"\frac{{{_show(above)}}}{{{_product(below) if below[1:] else _show(below[0])}}}"


def _exponent(node: Node) -> str:
    if is_call(node, "neg"):
        return "-" + (_exponent(node.args[0]) if is_call(node.args[0], "/") else _show(node)[1:])
    if is_call(node, "/") and isinstance(node.args[1], Number):
        return f"{_show(node.args[0], PRODUCT)}/{_show(node.args[1])}"
    return _show(node)


def _product(factors: tuple[Node, ...]) -> str:
    parts: list[str] = []
    for position, factor in enumerate(factors):
        # A sum or derivative would seem to take in the factors after it.
        is_open = is_call(factor, *_BIG_OPERATORS, "diff") and position < len(factors) - 1
        text = _show(factor, POWER if is_open else PRODUCT)
        if parts:
            before = factors[position - 1]
            is_mixed_number = isinstance(before, Number) and is_call(factor, "/")
            is_bracket = text.lstrip("{").startswith("(")
            if text.lstrip("{")[0].isdigit() or is_mixed_number:
                parts.append(r"\cdot")
            elif isinstance(before, Name) or not (isinstance(before, Number) or is_bracket):
                parts.append(r"\,")
        parts.append(text)
    return " ".join(parts)


def _notation(node: Call) -> str | None:
    """The calls whose notation is more than a template."""
    if node.head in _BIG_OPERATORS and (span := bound_range(node)):
        return _big_operator(node, span)
    match node.head, node.args:
        case "list", rows if _is_matrix(rows):
            cells = (" & ".join(map(_show, row.args)) for row in rows if isinstance(row, Call))
            return r"\begin{pmatrix} " + r" \\{} ".join(cells) + r" \end{pmatrix}"
        case "det", (Call("list", rows) as matrix,) if _is_matrix(rows):
            return r"\det " + _show(matrix)
        case "list", items:
            return rf"\left[{_items(items)}\right]"
        case "set", items:
            return rf"\left\{{{_items(items)}\right\}}"
        case "factorial" | "doublefactorial", (operand,):
            return _show(operand, ATOM) + ("!" if node.head == "factorial" else "!!")
        case "exp", (exponent,):
            return rf"\mathrm{{e}}^{{{_exponent(exponent)}}}"
        case "sum", (term, Name() as variable):
            return rf"\sum_{{{_show(variable)}}} {_show(term, PRODUCT)}"
        case "int", (integrand, Name() as variable):
            return rf"\int {_show(integrand, PRODUCT)} \, d{_show(variable)}"
        case "diff", (function, *variables) if variables:
            return _derivative(function, variables)
        case "apply", (function, point):
            return _applied(function, point)
        case "piecewise", branches if branches:
            return _cases(branches)
        case "qpochhammer", (*bases, q, length) if bases:
            return _bracketed(f"{_items(bases)}; {_show(q)}") + f"_{{{_show(length)}}}"
        case "hypergeom", (Call("list", upper), Call("list", lower), x):
            return _series("F", upper, lower, _show(x))
        case "qhypergeom", (Call("list", upper), Call("list", lower), q, x):
            return _series(r"\phi", upper, lower, _items((q, x)))
    return None


def _is_matrix(rows: tuple[Node, ...]) -> bool:
    """Square, and within the ten columns that amsmath allows."""
    return 1 < len(rows) <= 10 and all(
        is_call(row, "list")
        and len(row.args) == len(rows)
        and not any(is_call(cell, "list", "set") for cell in row.args)
        for row in rows
    )


def _big_operator(node: Call, span: Range) -> str:
    variable, body = _name(span.variable), _show(node.args[0], PRODUCT)
    low, high = _exponent(span.low), _exponent(span.high)
    if node.head == "int":
        return rf"\int_{{{low}}}^{{{high}}} {body} \, d{variable}"
    return f"{_BIG_OPERATORS[node.head]}_{{{variable}={low}}}^{{{high}}} {body}"


def _derivative(function: Node, variables: list[Node]) -> str:
    text = _show(function, POWER)
    for variable in variables:
        name, order = variable.args if is_call(variable, "$") else (variable, ONE)
        power = "" if order == ONE else f"^{{{_show(order)}}}"
        text = rf"\frac{{d{power}}}{{d{{{_show(name, ATOM)}}}{power}}} {text}"
    return text


def _applied(function: Node, point: Node) -> str:
    order = 0
    while is_call(function, "D") and len(function.args) == 1:
        function, order = function.args[0], order + 1
    primes = r"\prime" * order if order < 4 else f"({order})"
    return f"{{{_show(function, ATOM)}}}^{{{primes}}}{_bracketed(_show(point))}"


def _cases(branches: tuple[Node, ...]) -> str:
    rows = [
        rf"{_show(value)} & \text{{if }} {_show(condition)}"
        for condition, value in zip(branches[::2], branches[1::2], strict=False)
    ]
    if len(branches) % 2:
        rows.append(rf"{_show(branches[-1])} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\{} ".join(rows) + r" \end{cases}"


def _series(letter: str, upper: tuple[Node, ...], lower: tuple[Node, ...], rest: str) -> str:
    above, below = (", ".join(map(_exponent, row)) or "-" for row in (upper, lower))
    rows = rf"\begin{{matrix}} {above} \\{{}} {below} \end{{matrix}}"
    return rf"{{}}_{{{len(upper)}}}{letter}_{{{len(lower)}}}\left({rows}; {rest}\right)"


def _call(node: Call) -> str:
    entry = FUNCTIONS.get(node.head)
    if entry and entry.latex and entry.accepts(len(node.args)):
        return _filled(entry.latex[len(node.args) - entry.least], node.args)
    is_upright = entry is not None and node.head != "D"
    head = _word("operatorname", node.head) if is_upright else _name(node.head)
    return head + _bracketed(_items(node.args))


def _filled(template: str, args: tuple[Node, ...]) -> str:
    def fill(match: re.Match[str]) -> str:
        if match[1] is not None:
            return _bracketed(_filled(match[1], args))
        return _show(args[int(match[3]) - 1], PRODUCT if match[2] == "@" else 0)

    return _PLACEHOLDER.sub(fill, template)


def _items(items: Iterable[Node]) -> str:
    return ", ".join(map(_show, items))

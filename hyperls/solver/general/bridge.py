"""Trees to SymPy and back, by constructors only. The one module that imports SymPy.

It takes half a second to load, so it is imported inside the functions that need it.
"""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import sympy

from hyperls.errors import Unsupported
from hyperls.numeric.derivative import diff_variables
from hyperls.syntax import binding, build
from hyperls.syntax.table import FUNCTIONS
from hyperls.syntax.tree import Call, Name, Node, Number, is_call

Expr: TypeAlias = Any  # SymPy ships no type information

_CONSTANTS = {
    "Pi": sympy.pi,
    "I": sympy.I,
    "infinity": sympy.oo,
    "EulerGamma": sympy.EulerGamma,
    "Catalan": sympy.Catalan,
}
_CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_SAME_NAME = ["exp", "floor", "factorial", "binomial", "harmonic", "fibonacci", "lucas", "catalan"]
_SAME_NAME += ["erf", "erfc", "erfi", "Si", "Ci", "Ei", "polylog", *_CIRCULAR]

# Functions whose arguments correspond one to one.
_CLASSES: dict[str, Expr] = {
    **{name: getattr(sympy, name) for name in _SAME_NAME},
    **{f"arc{name}": getattr(sympy, f"a{name}") for name in _CIRCULAR},
    **{f"Bessel{kind}": getattr(sympy, f"bessel{kind.lower()}") for kind in "JYIK"},
    "=": sympy.Eq,
    "<>": sympy.Ne,
    "<": sympy.Lt,
    "<=": sympy.Le,
    ">": sympy.Gt,
    ">=": sympy.Ge,
    "and": sympy.And,
    "or": sympy.Or,
    "list": sympy.Tuple,
    "ln": sympy.log,
    "abs": sympy.Abs,
    "Re": sympy.re,
    "Im": sympy.im,
    "ceil": sympy.ceiling,
    "mod": sympy.Mod,
    "min": sympy.Min,
    "max": sympy.Max,
    "doublefactorial": sympy.factorial2,
    "pochhammer": sympy.RisingFactorial,
    "GAMMA": sympy.gamma,
    "Beta": sympy.beta,
    "Zeta": sympy.zeta,
    "hypergeom": sympy.hyper,
    "AiryAi": sympy.airyai,
    "AiryBi": sympy.airybi,
    "LegendreP": sympy.legendre,
    "ChebyshevT": sympy.chebyshevt,
    "ChebyshevU": sympy.chebyshevu,
    "HermiteH": sympy.hermite,
    "JacobiP": sympy.jacobi,
    "GegenbauerC": sympy.gegenbauer,
}
_HEADS = {kind: head for head, kind in _CLASSES.items()}
_HEADS |= {sympy.laguerre: "LaguerreL", sympy.assoc_laguerre: "LaguerreL"}
_BINDERS = {"sum": sympy.Sum, "product": sympy.Product, "int": sympy.Integral}


def _piecewise(*args: Expr) -> Expr:
    otherwise = args[-1] if len(args) % 2 else 0
    return sympy.Piecewise(*zip(args[1::2], args[::2], strict=False), (otherwise, True))


def _hyperterm(upper: Expr, lower: Expr, x: Expr, k: Expr) -> Expr:
    above, below = (sympy.Mul(*(sympy.rf(a, k) for a in row)) for row in (upper, lower))
    return above * x**k / (below * sympy.factorial(k))


_CONSTRUCTORS: dict[str, Callable[..., Expr]] = {
    **_CLASSES,
    "+": sympy.Add,
    "*": sympy.Mul,
    "^": sympy.Pow,
    "neg": lambda x: -x,
    "/": lambda above, below: above / below,
    "=": lambda left, right: sympy.Eq(left, right, evaluate=False),
    "set": sympy.FiniteSet,
    "sqrt": sympy.sqrt,
    "piecewise": _piecewise,
    "hyperterm": _hyperterm,
    "Psi": lambda *args: sympy.polygamma(*(0, *args)[-2:]),
    "KummerM": lambda a, b, x: sympy.hyper([a], [b], x),
    "LaguerreL": lambda n, *args: sympy.assoc_laguerre(n, *(0, *args)[-2:]),
}


def symbols_for(formula: Node, conditions: Iterable[Node]) -> dict[str, Expr]:
    """Symbols that carry what the statement says of its names."""
    conditions = binding.conjuncts(conditions)
    facts: dict[str, dict[str, bool]] = {name: {} for name in binding.free_names(formula)}
    for name, least in binding.indices(formula, conditions).items():
        facts[name] = {"integer": True} | ({} if least is None else {"nonnegative": True})
    for condition in conditions:
        for name, known in facts.items():
            if condition in (build.call(">", name, 0), build.call("<", 0, name)):
                known["positive"] = True
            elif condition == build.call("::", name, "real"):
                known["real"] = True
    return {name: sympy.Symbol(name, **known) for name, known in facts.items()}


def positive_symbols(names: Iterable[str]) -> dict[str, Expr]:
    """With positive parameters SymPy finds real forms, which mostly hold for all parameters."""
    return {name: sympy.Symbol(name, positive=True) for name in names}


def to_sympy(node: Node, symbols: Mapping[str, Expr] | None = None) -> Expr:
    """Names that `symbols` lacks become plain symbols, and unknown heads undefined functions."""
    known = {**(symbols or {}), **_CONSTANTS}

    def convert(part: Node) -> Expr:
        if isinstance(part, Number):
            return sympy.Rational(part.value.numerator, part.value.denominator)
        if isinstance(part, Name):
            return known[part.name] if part.name in known else sympy.Symbol(part.name)
        if part.head in _BINDERS and (span := binding.bound_range(part)):
            limits = map(convert, (Name(span.variable), span.low, span.high))
            return _BINDERS[part.head](convert(part.args[0]), tuple(limits))
        if part.head == "diff":
            variables = (convert(Name(name)) for name in diff_variables(part))
            return sympy.diff(convert(part.args[0]), *variables)
        if not part.head.isidentifier() and part.head not in _CONSTRUCTORS:
            raise Unsupported(f"`{part.head}` has no meaning here.", part)
        return (_CONSTRUCTORS.get(part.head) or sympy.Function(part.head))(*map(convert, part.args))

    try:
        return convert(node)
    except (TypeError, ValueError, AttributeError):  # such as an equation in place of a number
        raise Unsupported("SymPy does not accept this formula.", node) from None


def from_sympy(expression: Expr) -> Node:
    """Raises Unsupported for what the language cannot say."""
    if isinstance(expression, sympy.Tuple):
        return Call("list", tuple(map(from_sympy, expression)))
    if expression.is_Atom:
        return _atom(expression)
    if expression.is_Add:
        return build.add(*map(from_sympy, expression.as_ordered_terms()))
    if expression.is_Mul:
        return build.mul(*map(from_sympy, expression.as_ordered_factors()))
    if expression.is_Pow:
        return build.power(*map(from_sympy, expression.args))
    if isinstance(expression, sympy.Derivative):
        steps = [(from_sympy(x), from_sympy(order)) for x, order in expression.variable_count]
        orders = [x if order == build.ONE else Call("$", (x, order)) for x, order in steps]
        return Call("diff", (from_sympy(expression.expr), *orders))
    if isinstance(expression, sympy.Piecewise):
        parts = [p for value, test in expression.args for p in (test, value) if p is not sympy.true]
        return Call("piecewise", tuple(map(from_sympy, parts)))
    for head, kind in _BINDERS.items():
        if isinstance(expression, kind) and all(len(limit) == 3 for limit in expression.limits):
            tree = from_sympy(expression.function)
            for variable, low, high in expression.limits:
                tree = build.over(head, tree, variable.name, from_sympy(low), from_sympy(high))
            return tree
    return _function(expression)


def _atom(atom: Expr) -> Node:
    if atom.is_Rational:
        return build.node(Fraction(int(atom.p), int(atom.q)))
    if atom.is_Symbol:
        return Name(atom.name)
    named: dict[Expr, Node] = {constant: Name(name) for name, constant in _CONSTANTS.items()}
    named |= {sympy.E: build.call("exp", 1), -sympy.oo: build.neg(build.INFINITY)}
    named[sympy.GoldenRatio] = build.div(build.add(1, build.call("sqrt", 5)), 2)
    if atom not in named:
        raise Unsupported(f"`{atom}` is not an exact, finite number.")
    return named[atom]


def _function(expression: Expr) -> Node:
    kind, name = expression.func, expression.func.__name__
    is_undefined = isinstance(expression, sympy.core.function.AppliedUndef)
    if not (is_undefined or kind in _HEADS or kind in (sympy.polygamma, sympy.ff)):
        raise Unsupported(f"SymPy's `{name}` has no counterpart in this language.")
    args = tuple(map(from_sympy, expression.args))
    if kind is sympy.polygamma:
        return Call("Psi", args[1:] if args[0] == build.ZERO else args)
    if kind is sympy.ff:
        return build.call("pochhammer", build.add(build.sub(*args), 1), args[1])
    tree = Call(name if is_undefined else _HEADS[kind], args)
    if tree.head.isidentifier() and not is_undefined and not is_call(tree, "and", "or", "list"):
        entry = FUNCTIONS.get(tree.head)
        if entry is None or not entry.accepts(len(args)):
            raise Unsupported(f"SymPy's `{name}` has no counterpart in this language.")
    return tree


def strict_expression(value: object) -> Expr:
    """An expression for a number or a tuple too. Text is refused, as SymPy would run it."""
    if isinstance(value, tuple):
        return sympy.Tuple(*map(strict_expression, value))
    if isinstance(value, bool):
        return sympy.true if value else sympy.false
    if isinstance(value, int | Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if not isinstance(value, sympy.Basic):
        raise TypeError(f"a SymPy expression is needed, not {type(value).__name__}")
    return value


def symbols_in(expression: Expr) -> list[Expr]:
    """The free and the bound ones."""
    return sorted(expression.atoms(sympy.Symbol), key=str)


def attempt(compute: Callable[[Any], Expr]) -> Expr:
    """Run a computation, which is given the SymPy module. Its many ways to fail become one."""
    try:
        return compute(sympy)
    except Unsupported:
        raise
    except Exception as error:
        raise Unsupported("SymPy has no method for this.") from error


def rewritten(node: Node, rule: Callable[[Any, Expr], Expr], *conditions: Node) -> Node:
    """SymPy's proposal: `rule` is given the module and the expression."""
    symbols = symbols_for(node, conditions)
    return from_sympy(attempt(lambda module: rule(module, to_sympy(node, symbols))))

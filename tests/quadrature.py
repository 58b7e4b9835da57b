"""Values of functions, series and integrals in mpmath. It shares only the tree with hyperls."""

import operator

from mpmath import mp

from hyperls.records import Job
from hyperls.solver.answer import answer
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.tree import Name, Number

DIGITS = 30
MAX_TERMS = 150

CONSTANTS = {"Pi": mp.pi, "I": mp.j, "infinity": mp.inf, "EulerGamma": mp.euler}
CONSTANTS["Catalan"] = mp.catalan
SAME_NAMES = "exp ln sqrt sin cos tan sinh cosh tanh erf erfi polylog floor factorial fibonacci"
WITH_INVERSES = "sin cos tan sinh cosh tanh"
FUNCTIONS = {
    **{name: getattr(mp, name) for name in SAME_NAMES.split()},
    **{f"arc{name}": getattr(mp, f"a{name}") for name in WITH_INVERSES.split()},
    "+": lambda *terms: mp.fsum(terms),
    "*": lambda *factors: mp.fprod(factors),
    "neg": operator.neg,
    "/": lambda above, below: 0 if below == mp.inf else above / below,
    "^": mp.power,
    "list": lambda *items: items,
    "abs": abs,
    "mod": mp.fmod,
    "Re": mp.re,
    "GAMMA": mp.gamma,
    "binomial": mp.binomial,
    "pochhammer": mp.rf,
    "harmonic": lambda n, order=1: (
        mp.harmonic(n) if order == 1 else mp.zeta(order) - mp.zeta(order, n + 1)
    ),
    "lucas": lambda n: mp.fib(n - 1) + mp.fib(n + 1),
    "Psi": lambda *args: mp.psi(*args) if len(args) == 2 else mp.digamma(*args),
    "Zeta": mp.zeta,
    "hypergeom": mp.hyper,
    "KummerM": mp.hyp1f1,
    "Si": mp.si,
    "AiryAi": mp.airyai,
    "BesselJ": mp.besselj,
    "BesselY": mp.bessely,
    "BesselI": mp.besseli,
    "BesselK": mp.besselk,
    "LegendreP": mp.legendre,
    "ChebyshevT": mp.chebyt,
    "ChebyshevU": mp.chebyu,
    "HermiteH": mp.hermite,
    "LaguerreL": lambda n, *args: mp.laguerre(n, *[0, *args][-2:]),
    "JacobiP": mp.jacobi,
    "GegenbauerC": mp.gegenbauer,
    "near": lambda x, centre: abs(x - centre) < 0.03,
    "=": operator.eq,
    "<>": operator.ne,
    **{
        relation: lambda a, b, compare=compare: not mp.im(a - b) and compare(mp.re(a - b), 0)
        for relation, compare in (
            ("<", operator.lt),
            ("<=", operator.le),
            (">", operator.gt),
            (">=", operator.ge),
        )
    },
}


def ask(text):
    """The outcome of a statement without definitions."""
    formula, _, conditions = text.partition(" for ")
    return answer(Job(parse_formula(formula), parse_formula(f"[{conditions}]").args))


def shown(outcome):
    """The result, with its conditions."""
    conditions = conditions_to_hyp(outcome.conditions) if outcome.conditions else ""
    result = to_hyp(outcome.result) if outcome.result else ""
    return f"{result} for {conditions}".strip() if conditions else result


def evaluate(tree, point):
    """`point` maps names to numbers, and the names of unknown functions to callables."""
    with mp.workdps(DIGITS):
        return _value(parse_formula(tree) if isinstance(tree, str) else tree, point)


def allows(outcome, point):
    return all(evaluate(condition, point) for condition in outcome.conditions)


def are_close(left, right, scale=0):
    return abs(left - right) <= 1e-9 * max(abs(left), abs(right), scale, 1e-6)


def satisfies(equation, point):
    """Up to a small part of its largest term."""
    left, right = equation.args
    terms = [evaluate(term, point) for term in (left.args if left.head == "+" else [left])]
    return are_close(mp.fsum(terms), evaluate(right, point), max(map(abs, terms)))


def _value(tree, point):
    if isinstance(tree, Number):
        return mp.mpf(tree.value.numerator) / tree.value.denominator
    if isinstance(tree, Name):
        return mp.mpmathify(point[tree.name]) if tree.name in point else +CONSTANTS[tree.name]
    if tree.head in ("sum", "int"):
        return _over_range(tree, point)
    if tree.head == "diff":
        variable = tree.args[1]
        name, order = (variable, Number(1)) if isinstance(variable, Name) else variable.args
        return mp.diff(
            lambda x: _value(tree.args[0], {**point, name.name: x}),
            point[name.name],
            int(order.value),
        )
    if tree.head == "piecewise":
        rest = tree.args
        while len(rest) > 1 and not _value(rest[0], point):
            rest = rest[2:]
        return _value(rest[:2][-1], point)
    function = point.get(tree.head) or FUNCTIONS[tree.head]
    return function(*(_value(arg, point) for arg in tree.args))


def _over_range(tree, point):
    variable, bounds = tree.args[1].args
    low, high = (_value(bound, point) for bound in bounds.args)

    def term(at):
        return _value(tree.args[0], {**point, variable.name: at})

    if tree.head == "int":
        return mp.quad(lambda t: _unless_singular(term, t), [low, high])
    total, negligible = mp.zero, 0
    for k in range(int(low), int(min(high, low + MAX_TERMS)) + 1):
        total += (step := term(k))
        negligible = negligible + 1 if abs(step) < 1e-14 * abs(total) else 0
        if negligible > 8 and high == mp.inf:
            break
    return total


def _unless_singular(integrand, t):
    try:
        return integrand(t)
    except ZeroDivisionError:  # a node has been rounded onto an end
        return mp.zero


def function_of(text, variable, point):
    tree = parse_formula(text)
    return lambda at: _value(tree, {**point, variable: at})

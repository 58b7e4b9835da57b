"""Named functions in terms of simpler ones. Sources: DLMF chapters 4, 5, 17, 18 and 26."""

from functools import cache

from hyperls.syntax import build
from hyperls.syntax.binding import substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, Name, Node, is_call

_ALWAYS = {
    "factorial(x)": "GAMMA(x+1)",
    "Beta(a,b)": "GAMMA(a)*GAMMA(b)/GAMMA(a+b)",
    "catalan(n)": "binomial(2*n,n)/(n+1)",
    "sqrt(x)": "x^(1/2)",
    "ceil(x)": "-floor(-x)",
    "mod(n,m)": "n - m*floor(n/m)",
    "qfactorial(k,q)": "qpochhammer(q,q,k)/(1-q)^k",
    "KummerM(a,b,x)": "hypergeom([a],[b],x)",
    "harmonic(n)": "harmonic(n,1)",
    "Psi(x)": "Psi(0,x)",
    "LaguerreL(n,x)": "LaguerreL(n,0,x)",
}
_EXPONENTIAL = {
    "cos(x)": "(exp(I*x) + exp(-I*x))/2",
    "sin(x)": "(exp(I*x) - exp(-I*x))/(2*I)",
    "tan(x)": "sin(x)/cos(x)",
    "cot(x)": "cos(x)/sin(x)",
    "sec(x)": "1/cos(x)",
    "csc(x)": "1/sin(x)",
    "cosh(x)": "(exp(x) + exp(-x))/2",
    "sinh(x)": "(exp(x) - exp(-x))/2",
    "tanh(x)": "sinh(x)/cosh(x)",
    "coth(x)": "cosh(x)/sinh(x)",
}
_AT_INTEGERS = {
    "fibonacci(n)": "(((1+sqrt(5))/2)^n - ((1-sqrt(5))/2)^n)/sqrt(5)",
    "lucas(n)": "((1+sqrt(5))/2)^n + ((1-sqrt(5))/2)^n",
    "doublefactorial(n)": "piecewise(mod(n,2) = 0, 2^(n/2)*(n/2)!, 2^((n+1)/2)*(n/2)!/GAMMA(1/2))",
    "harmonic(n,p)": "piecewise(n >= 0, sum(1/j^p, j=1..n), 1/0)",
    "LegendreP(n,x)": "hypergeom([-n,n+1], [1], (1-x)/2)",
    "ChebyshevT(n,x)": "hypergeom([-n,n], [1/2], (1-x)/2)",
}
_FROM_MINUS_ONE = {
    "ChebyshevU(n,x)": "sum(binomial(n+k+1,2*k+1)*(2*x-2)^k, k=0..n)",
}
_FROM_ZERO = {
    "HermiteH(n,x)": "n!*sum((-1)^k*(2*x)^(n-2*k)/(k!*(n-2*k)!), k=0..floor(n/2))",
    "LaguerreL(n,a,x)": "sum(binomial(n+a,n-k)*(-x)^k/k!, k=0..n)",
    "JacobiP(n,a,b,x)": "sum(binomial(n+a,n-k)*binomial(n+a+b+k,k)*((x-1)/2)^k, k=0..n)",
    "GegenbauerC(n,a,x)": (
        "sum(pochhammer(a,k)*pochhammer(2*a+2*k,n-k)*(2*x-2)^k/(k!*(n-k)!), k=0..n)"
    ),
}


def expansion(call: Call) -> Node | None:
    """A form that is equal to the call wherever either has a value."""
    if call.head in ("hyperterm", "qphihyperterm"):
        return _series_term(call)
    if call.head == "qpochhammer" and len(call.args) > 3:
        *starts, q, k = call.args
        return Call("*", tuple(Call("qpochhammer", (a, q, k)) for a in starts))
    return _instance(call, "always")


def exponential_form(call: Call) -> Node | None:
    return _instance(call, "exponential")


def integer_expansion(call: Call) -> tuple[Node, int | None] | None:
    """A form for an integer first argument, and the least such argument if there is one."""
    for table, least in (("integers", None), ("minus one", -1), ("zero", 0)):
        if (form := _instance(call, table)) is not None:
            return form, least
    return None


def series_term(series: Call, k: Node) -> Call:
    """The k-th term of a `hypergeom` or `qhypergeom`."""
    return Call("hyperterm" if series.head == "hypergeom" else "qphihyperterm", (*series.args, k))


def _series_term(call: Call) -> Node | None:
    """For k >= 0. Plain products keep a factor 0 from hiding a pole."""
    upper, lower, *base, x, k = call.args
    if not (is_call(upper, "list") and is_call(lower, "list")):
        return None

    def rising(starts: tuple[Node, ...]) -> list[Node]:
        return [Call("qpochhammer" if base else "pochhammer", (a, *base, k)) for a in starts]

    above = [Call("^", (x, k)), *rising(upper.args)]
    if base and (excess := 1 + len(lower.args) - len(upper.args)):
        triangle = build.div(build.mul(excess, k, build.sub(k, 1)), 2)
        above += [build.call("^", -1, build.mul(excess, k)), Call("^", (base[0], triangle))]
    below = rising((*lower.args, *(base or [build.ONE])))
    return Call("/", (Call("*", tuple(above)), Call("*", tuple(below))))


def _instance(call: Call, table: str) -> Node | None:
    entry = _sources(table).get((call.head, len(call.args)))
    if entry is None:
        return None
    parameters, body = _parsed(*entry)
    return substitute(body, dict(zip(parameters, call.args, strict=True)))


@cache
def _sources(table: str) -> dict[tuple[str, int], tuple[str, str]]:
    rows = {
        "always": _ALWAYS,
        "exponential": _EXPONENTIAL,
        "integers": _AT_INTEGERS,
        "minus one": _FROM_MINUS_ONE,
        "zero": _FROM_ZERO,
    }[table]
    return {(left.partition("(")[0], left.count(",") + 1): (left, rows[left]) for left in rows}


@cache
def _parsed(left: str, right: str) -> tuple[list[str], Node]:
    pattern = parse_formula(left)
    assert isinstance(pattern, Call)
    return [arg.name for arg in pattern.args if isinstance(arg, Name)], parse_formula(right)

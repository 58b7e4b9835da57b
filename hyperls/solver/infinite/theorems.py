"""The series whose sums are taken as known, with their names.

A row sums prod (a)_k / prod (b)_k * z^k over k >= 0, so `lower` lists the 1 of k! too. In a
q-row these are q-Pochhammer symbols, and the term has the factor q^(excess*k*(k-1)/2). Each holds
wherever its series converges and no parameter is a pole. Sources: DLMF 4.6, 4.19, 4.24, 7.6,
10.25, 15.4, 16.4, 17.2, 17.5, 17.6 and 17.7.
"""

from dataclasses import dataclass, replace
from functools import cache

from hyperls.syntax.parser import parse_formula
from hyperls.syntax.tree import Call, Node


@dataclass(frozen=True, eq=False)
class Theorem:
    """The names a to e are free parameters. So is z, or else w, which may be any root."""

    name: str
    upper: tuple[Node, ...]
    lower: tuple[Node, ...]
    argument: Node
    value: Node
    excess: int = 0
    is_very_well_poised: bool = False  # then the term has the factor (1 - a*q^(2*k))/(1 - a)


def _gammas(above: str, below: str) -> str:
    top, bottom = ("*".join(f"GAMMA({x})" for x in row.split(", ")) for row in (above, below))
    return f"{top}/({bottom})"


def _products(above: str, below: str = "", base: str = "q") -> str:
    top, bottom = (
        f"qpochhammer({row}, {base}, infinity)" if row else "1" for row in (above, below)
    )
    return f"{top}/{bottom}"


def _trisection(residue: int) -> str:
    """The terms of exp(3*w) whose exponents have this residue modulo 3."""
    return f"(exp(3*w) + 2*exp(-3*w/2)*cos(3*sqrt(3)*w/2 - {2 * residue}*Pi/3))/3"


_Row = tuple[str, str, str, str, str] | tuple[str, str, str, str, str, int]

# fmt: off
_ORDINARY: list[_Row] = [
    ("the geometric series", "", "", "z", "1/(1-z)"),
    ("the exponential series", "", "1", "z", "exp(z)"),
    ("Gauss's theorem", "a, b", "c, 1", "1", _gammas("c, c-a-b", "c-a, c-b")),
    ("the binomial theorem", "a", "1", "z", "(1-z)^(-a)"),
    ("the series of cosh", "", "1/2, 1", "w^2", "cosh(2*w)"),
    ("the series of sinh", "", "3/2, 1", "w^2", "sinh(2*w)/(2*w)"),
    ("the series of erfi", "1/2", "3/2, 1", "w^2", "sqrt(Pi)*erfi(w)/(2*w)"),
    ("the series of erf", "", "3/2", "w^2", "sqrt(Pi)*exp(w^2)*erf(w)/(2*w)"),
    ("the series of Si", "1/2", "3/2, 3/2, 1", "-w^2", "Si(2*w)/(2*w)"),
    ("the series of arcsin", "1/2, 1/2", "3/2, 1", "w^2", "arcsin(w)/w"),
    ("the series of arcsin(x)/sqrt(1-x^2)", "1", "3/2", "w^2", "arcsin(w)/(w*sqrt(1-w^2))"),
    ("Euler's series of arcsin(x)^2", "1, 1", "3/2, 2", "w^2", "arcsin(w)^2/w^2"),
    ("the logarithmic series of the central binomial coefficients", "1, 3/2", "2, 2", "z",
     "-4*ln((1+sqrt(1-z))/2)/z"),
    ("the generating function of the ballot numbers", "a, a+1/2", "2*a+1, 1", "z",
     "(2/(1+sqrt(1-z)))^(2*a)"),
    ("the generating function of binomial(2*k+a,k)", "a, a+1/2", "2*a, 1", "z",
     "(2/(1+sqrt(1-z)))^(2*a-1)/sqrt(1-z)"),
    ("the even part of the binomial series", "a, a+1/2", "1/2, 1", "w^2",
     "((1+w)^(-2*a) + (1-w)^(-2*a))/2"),
    ("the odd part of the binomial series", "a, a+1/2", "3/2, 1", "w^2",
     "((1+w)^(1-2*a) - (1-w)^(1-2*a))/(2*w*(1-2*a))"),
    ("the series of cos(a*arcsin(x))", "a, -a", "1/2, 1", "w^2", "cos(2*a*arcsin(w))"),
    ("the series of sin(a*arcsin(x))", "a, 1-a", "3/2, 1", "w^2",
     "sin((2*a-1)*arcsin(w))/((2*a-1)*w)"),
    ("Kummer's theorem", "a, b", "1+a-b, 1", "-1", _gammas("1+a-b, 1+a/2", "1+a, 1+a/2-b")),
    ("Gauss's second theorem", "a, b", "(a+b+1)/2, 1", "1/2",
     _gammas("1/2, (a+b+1)/2", "(a+1)/2, (b+1)/2")),
    ("Bailey's theorem", "a, 1-a", "c, 1", "1/2", _gammas("c/2, (c+1)/2", "(a+c)/2, (1+c-a)/2")),
    ("Dixon's theorem", "a, b, c", "1+a-b, 1+a-c, 1", "1",
     _gammas("1+a/2, 1+a-b, 1+a-c, 1+a/2-b-c", "1+a, 1+a/2-b, 1+a/2-c, 1+a-b-c")),
    ("Watson's theorem", "a, b, c", "(a+b+1)/2, 2*c, 1", "1",
     _gammas("1/2, c+1/2, (a+b+1)/2, c+(1-a-b)/2", "(a+1)/2, (b+1)/2, c+(1-a)/2, c+(1-b)/2")),
    ("Whipple's theorem", "a, 1-a, c", "e, 1+2*c-e, 1", "1",
     "Pi*2^(1-2*c)*" + _gammas("e, 1+2*c-e", "(a+e)/2, c+(a+1-e)/2, (1-a+e)/2, c+1-(a+e)/2")),
    ("Dougall's theorem", "a, 1+a/2, b, c, d", "a/2, 1+a-b, 1+a-c, 1+a-d, 1", "1",
     _gammas("1+a-b, 1+a-c, 1+a-d, 1+a-b-c-d", "1+a, 1+a-b-c, 1+a-b-d, 1+a-c-d")),
    ("the limiting case of Dougall's theorem", "a, 1+a/2, b, c", "a/2, 1+a-b, 1+a-c, 1", "-1",
     _gammas("1+a-b, 1+a-c", "1+a, 1+a-b-c")),
    ("the series of BesselJ", "", "b, 1", "-w^2", "GAMMA(b)*w^(1-b)*BesselJ(b-1,2*w)"),
    ("the series of BesselI", "", "b, 1", "w^2", "GAMMA(b)*w^(1-b)*BesselI(b-1,2*w)"),
    ("the trisection of the exponential series", "", "1/3, 2/3, 1", "w^3", _trisection(0)),
    ("the trisection of the exponential series", "", "2/3, 4/3, 1", "w^3",
     f"{_trisection(1)}/(3*w)"),
    ("the trisection of the exponential series", "", "4/3, 5/3, 1", "w^3",
     f"{_trisection(2)}*2/(9*w^2)"),
    ("the series of cosh and cos", "", "1/4, 1/2, 3/4, 1", "w^4", "(cosh(4*w)+cos(4*w))/2"),
    ("the series of sinh and sin", "", "1/2, 3/4, 5/4, 1", "w^4", "(sinh(4*w)+sin(4*w))/(8*w)"),
    ("the series of cosh and cos", "", "3/4, 5/4, 3/2, 1", "w^4",
     "(cosh(4*w)-cos(4*w))/(16*w^2)"),
    ("the series of sinh and sin", "", "5/4, 3/2, 7/4, 1", "w^4",
     "3*(sinh(4*w)-sin(4*w))/(64*w^3)"),
    ("Apery's series for Zeta(3)", "1, 1, 1", "3/2, 2, 2", "-1/4", "4*Zeta(3)/5"),
]
_BASIC: list[_Row] = [
    ("Euler's first identity", "", "q", "z", _products("", "z")),
    ("Euler's second identity", "", "q", "z", _products("-z"), 1),
    ("the q-binomial theorem", "a", "q", "z", _products("a*z", "z")),
    ("the q-Gauss sum", "a, b", "c, q", "c/(a*b)", _products("c/a, c/b", "c, c/(a*b)")),
    ("Cauchy's confluent q-Gauss sum", "a", "c, q", "-c/a", _products("c/a", "c"), 1),
    ("Cauchy's identity", "", "c, q", "c", _products("", "c"), 2),
    ("the Bailey-Daum sum", "a, b", "a*q/b, q", "-q/b",
     f"{_products('-q', '-q/b, a*q/b')}*{_products('a*q, a*q^2/b^2', '', 'q^2')}"),
    ("Lebesgue's identity", "a", "q", "q", f"{_products('-q')}*{_products('a*q', '', 'q^2')}", 1),
    ("the first Rogers-Ramanujan identity", "", "q", "q", _products("", "q, q^4", "q^5"), 2),
    ("the second Rogers-Ramanujan identity", "", "q", "q^2", _products("", "q^2, q^3", "q^5"), 2),
    ("Gauss's identity for the triangular numbers", "", "", "q", _products("q^2", "q", "q^2"), 1),
    ("Andrews's q-analogue of Bailey's theorem", "a, q/a", "b, -q, q", "b",
     f"{_products('a*b, b*q/a', '', 'q^2')}*{_products('', 'b')}", 1),
]
_VERY_WELL_POISED: list[_Row] = [
    ("Rogers's 6phi5 sum", "a, b, c, d", "a*q/b, a*q/c, a*q/d, q", "a*q/(b*c*d)",
     _products("a*q, a*q/(b*c), a*q/(b*d), a*q/(c*d)", "a*q/b, a*q/c, a*q/d, a*q/(b*c*d)")),
    ("a limit of Rogers's 6phi5 sum", "a, b, c", "a*q/b, a*q/c, q", "-a*q/(b*c)",
     _products("a*q, a*q/(b*c)", "a*q/b, a*q/c"), 1),
    ("a limit of Rogers's 6phi5 sum", "a, b", "a*q/b, q", "a*q/b", _products("a*q", "a*q/b"), 2),
    ("Sylvester's identity", "a", "q", "-a*q", _products("a*q"), 3),
]
# fmt: on


@cache
def theorems(*, is_basic: bool) -> list[Theorem]:
    if not is_basic:
        return [_theorem(*row) for row in _ORDINARY]
    poised = (replace(_theorem(*row), is_very_well_poised=True) for row in _VERY_WELL_POISED)
    return [*(_theorem(*row) for row in _BASIC), *poised]


def _theorem(name: str, upper: str, lower: str, z: str, value: str, excess: int = 0) -> Theorem:
    rows = [parse_formula(f"[{row}]") for row in (upper, lower)]
    above, below = (row.args for row in rows if isinstance(row, Call))
    return Theorem(name, above, below, parse_formula(z), parse_formula(value), excess)

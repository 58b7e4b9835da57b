"""The problems that are timed, in each system's own notation."""

from typing import NamedTuple


class Summand(NamedTuple):
    name: str
    hyp: str
    maxima: str


def _series(name: str, upper: str, lower: str) -> Summand:
    """Maxima gets each Pochhammer symbol as a quotient of factorials."""

    def rising(row: str) -> str:
        return "*".join(f"(({a})+k-1)!/(({a})-1)!" for a in row.split(",") if a != "-n")

    maxima = f"(-1)^k*n!/(n-k)!*({rising(upper)})/({rising(lower)})/k!"
    return Summand(name, f"hyperterm([{upper}],[{lower}],1,k)", maxima)


def binomial_power(p: int) -> Summand:
    return Summand(f"binomial(n,k)^{p}", f"binomial(n,k)^{p}", f"binomial(n,k)^{p}")


_APERY = "binomial(n,k)^2*binomial(n+k,k)^2"
EIGHT = [
    Summand("Apery", _APERY, _APERY),
    _series("Dougall", "a,1+a/2,b,c,d,1+2*a-b-c-d+n,-n", "a/2,1+a-b,1+a-c,1+a-d,b+c+d-a-n,1+a+n"),
    _series("Wilson", "-n,a+b+c+d+n-1,a-x,a+x", "a+b,a+c,a+d"),
    *map(binomial_power, (3, 5, 6, 7, 8)),
]

GOSPER = [
    "k^5",
    "k*x^k",
    "(4*k+1)*k!/(2*k+1)!",
    "(-1)^k*binomial(n,k)",
    "binomial(2*k,k)/4^k",
    "(-1)^(k+1)*(4*k+1)*(2*k)!/(k!*4^k*(2*k-1)*(k+1)!)",
    "(3*k)!/(k!*(k+1)!*(k+2)!*27^k)",
    "k^4*4^k/binomial(2*k,k)",
]
SERIES = ["exp(x)*sin(x)", "arctan(x)", "ln(1+x)", "arcsin(x)", "sin(x)^2", "exp(x^2)/x^3"]
# The coefficients of s(n), s(n+1), ...
RECURRENCES = [
    ["9*(n+1)", "3*(5*n+7)", "2*(2*n+3)"],
    ["-(n+1)", "1", "n+4"],
    ["2*n*(n+1)", "-(n^2+3*n-2)", "n-1"],
    ["-(n+1)*(n+2)", "0", "(n-1)*(n-2)"],
    ["(n+1)^3", "-(2*n+3)*(17*n^2+51*n+39)", "(n+2)^3"],
    ["-8*(n+1)^2", "-(7*n^2+21*n+16)", "(n+2)^2"],
]

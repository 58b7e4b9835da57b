"""The rows of the table of functions and commands. Look them up through `table`."""

import re
from typing import NamedTuple


class Entry(NamedTuple):
    """A function or command.

    In `latex`, `#1` is the first argument and `@1` the same in brackets unless it is atomic;
    there is one template for each arity, from the least. `roles` has a letter for each argument:

        .   a formula
        b   a variable, or `k=a..b`, that is bound: it is absent from the result
        v   a variable, or `x=a`, or a set of them, that the result may hold
        o   the function that the result is written in, as `S(n)` or `S`
        u   the unknown function of the other arguments, as `s(n)`
        w   a fixed word
    """

    signature: str
    doc: str
    least: int
    most: int | None
    aliases: tuple[str, ...]
    latex: tuple[str, ...]
    roles: str

    @property
    def name(self) -> str:
        return self.signature.partition("(")[0]

    @property
    def parameters(self) -> list[str]:
        """The arguments as the signature shows them. Inner commas have no space after them."""
        return self.signature.partition("(")[2][:-1].split(", ")

    @property
    def snippet(self) -> str:
        """The call with tab stops, in the snippet syntax of LSP."""
        shown = [re.sub(r"([$}\\])", r"\\\1", text) for text in self.parameters if text != "..."]
        stops = (f"${{{position}:{text}}}" for position, text in enumerate(shown, 1))
        return f"{self.name}({', '.join(stops)})"

    def accepts(self, count: int) -> bool:
        return self.least <= count and (self.most is None or count <= self.most)

    def role(self, position: int) -> str:
        """With no limit on the arguments, the last role repeats."""
        if self.most is None:
            position = min(position, len(self.roles) - 1)
        return self.roles[position : position + 1] or "."


def _row(
    signature: str,
    doc: str,
    aliases: str = "",
    *latex: str,
    arity: tuple[int, int | None] | None = None,
    roles: str = ".",
) -> Entry:
    count = signature.count(", ") + 1
    least, most = arity or (count, count)
    return Entry(signature, doc, least, most, tuple(aliases.split()), latex, roles)


def _trigonometric() -> list[Entry]:
    words = {"sin": "sine", "cos": "cosine", "tan": "tangent"}
    words |= {"cot": "cotangent", "sec": "secant", "csc": "cosecant"}
    words |= {f"{name}h": f"hyperbolic {word}" for name, word in words.items()}
    return [_row(f"{name}(x)", f"The {word}.") for name, word in words.items()] + [
        _row(f"arc{name}(x)", f"The inverse {word}.", f"a{name}") for name, word in words.items()
    ]


# fmt: off
FUNCTION_GROUPS = {
    "Sums and integrals": [
        _row("sum(f, k=a..b)", "The sum, 0 if `b < a`. With `k` alone, an antidifference.",
             "Sum summation add", roles=".v"),
        _row("product(f, k=a..b)", "The product, 1 if `b < a`.", "Product prod mul", roles=".v"),
        _row("int(f, t=a..b)", "The integral. With `t` alone, an antiderivative.",
             "Int integrate Integral integral", roles=".v"),
        _row("diff(f, x)", "The derivative; `diff(f, x$2)` is the second.", "Diff Derivative",
             arity=(2, None), roles=".v"),
        _row("D(y)", "The derivative of a function, for initial values such as `D(y)(0) = 1`."),
        _row("piecewise(condition, value, ..., otherwise)",
             "The value after the first condition that holds.", arity=(2, None)),
    ],
    "Combinatorial functions": [
        _row("factorial(n)", "`n!`, that is `GAMMA(n+1)`.", "Factorial"),
        _row("doublefactorial(n)", "`n!!`, the product `n*(n-2)*(n-4)*...`.", "factorial2"),
        _row("binomial(n, k)", "The binomial coefficient, 0 for a negative integer `k`.",
             "Binomial binom choose", r"\binom{#1}{#2}"),
        _row("pochhammer(a, k)", "The rising factorial `a*(a+1)*...*(a+k-1)`.",
             "Pochhammer rf RisingFactorial rising_factorial", r"\left(#1\right)_{#2}"),
        _row("GAMMA(x)", "The Gamma function.", "Gamma gamma", r"\Gamma\left(#1\right)"),
        _row("Beta(a, b)", "`GAMMA(a)*GAMMA(b)/GAMMA(a+b)`.", "beta",
             r"\mathrm{B}\left(#1, #2\right)"),
        _row("Psi(x)", "The digamma function; `Psi(m, x)` is its derivative of order `m`.",
             "psi digamma polygamma", r"\psi\left(#1\right)", r"\psi^{(#1)}\left(#2\right)",
             arity=(1, 2)),
        _row("Zeta(s)", "Riemann's zeta function.", "zeta", r"\zeta\left(#1\right)"),
        _row("harmonic(n)", "`sum(1/k, k=1..n)`; `harmonic(n, r)` adds up `1/k^r`.",
             "Harmonic HarmonicNumber harmonic_number", "H_{#1}", "H_{#1}^{(#2)}", arity=(1, 2)),
        _row("fibonacci(n)", "The Fibonacci numbers 0, 1, 1, 2, 3, ...", "Fibonacci", "F_{#1}"),
        _row("lucas(n)", "The Lucas numbers 2, 1, 3, 4, 7, ...", "Lucas", "L_{#1}"),
        _row("catalan(n)", "The Catalan numbers `binomial(2*n,n)/(n+1)`.",
             "Catalan CatalanNumber catalan_number", "C_{#1}"),
    ],
    "Hypergeometric and q-series": [
        _row("hyperterm([a,b], [c], x, k)", "Term `k` of `hypergeom([a,b], [c], x)`.", "Hyperterm"),
        _row("hypergeom([a,b], [c], x)", "The generalized hypergeometric series.",
             "Hypergeom hyper hypergeometric"),
        _row("qpochhammer(a, q, k)",
             "`(1-a)*(1-a*q)*...*(1-a*q^(k-1))`. Several `a` stand for the product.",
             "QPochhammer", arity=(3, None)),
        _row("qbinomial(n, k, q)", "The Gaussian binomial coefficient.", "QBinomial q_binomial",
             r"\left[\begin{matrix} #1 \\{} #2 \end{matrix}\right]_{#3}"),
        _row("qfactorial(k, q)", "`qpochhammer(q,q,k)/(1-q)^k`.", "QFactorial q_factorial",
             r"\left[#1\right]_{#2}!"),
        _row("qphihyperterm([a,b], [c], q, x, k)", "Term `k` of `qhypergeom([a,b], [c], q, x)`."),
        _row("qhypergeom([a,b], [c], q, x)", "The basic hypergeometric series."),
    ],
    "Elementary functions": [
        _row("exp(x)", "The exponential function.", "Exp"),
        _row("ln(x)", "The natural logarithm.", "log Log"),
        _row("sqrt(x)", "The principal square root.", "Sqrt", r"\sqrt{#1}"),
        _row("abs(x)", "The absolute value.", "Abs", r"\left|#1\right|"),
        _row("Re(x)", "The real part.", "re"),
        _row("Im(x)", "The imaginary part.", "im"),
        _row("floor(x)", "The greatest integer up to `x`.", "Floor",
             r"\left\lfloor #1\right\rfloor"),
        _row("ceil(x)", "The least integer from `x` on.", "ceiling Ceiling",
             r"\left\lceil #1\right\rceil"),
        _row("mod(n, m)", "The remainder of `n` on division by `m`.", "Mod",
             r"\left(@1 \bmod @2\right)"),
        _row("min(a, b, ...)", "The least argument.", "Min", arity=(1, None)),
        _row("max(a, b, ...)", "The greatest argument.", "Max", arity=(1, None)),
        _row("near(x, a)", "As a condition: for `x` in some neighbourhood of `a`.", "",
             r"#1 \text{ near } #2"),
        *_trigonometric(),
    ],
    "Special functions": [
        _row("erf(x)", "The error function."),
        _row("erfc(x)", "`1 - erf(x)`."),
        _row("erfi(x)", "`erf(I*x)/I`."),
        _row("Si(x)", "The sine integral."),
        _row("Ci(x)", "The cosine integral."),
        _row("Ei(x)", "The exponential integral."),
        _row("polylog(s, x)", "The polylogarithm.", "", r"\operatorname{Li}_{#1}\left(#2\right)"),
        _row("AiryAi(x)", "Airy's function Ai.", "airyai airy_ai",
             r"\operatorname{Ai}\left(#1\right)"),
        _row("AiryBi(x)", "Airy's function Bi.", "airybi airy_bi",
             r"\operatorname{Bi}\left(#1\right)"),
        *(_row(f"Bessel{letter}(nu, x)", f"The {kind} kind.",
               f"bessel{letter.lower()} bessel_{letter.lower()} bessel_{letter}",
               letter + r"_{#1}\left(#2\right)")
          for letter, kind in (("J", "Bessel function of the first"),
                               ("Y", "Bessel function of the second"),
                               ("I", "modified Bessel function of the first"),
                               ("K", "modified Bessel function of the second"))),
        _row("KummerM(a, b, x)", "`hypergeom([a], [b], x)`.", "hyp1f1",
             r"M\left(#1, #2, #3\right)"),
        _row("LegendreP(n, x)", "The Legendre polynomial.", "legendre legendre_p legendre_P",
             r"P_{#1}\left(#2\right)"),
        _row("ChebyshevT(n, x)", "The Chebyshev polynomial of the first kind.",
             "chebyshevt chebyshev_t chebyshev_T", r"T_{#1}\left(#2\right)"),
        _row("ChebyshevU(n, x)", "The Chebyshev polynomial of the second kind.",
             "chebyshevu chebyshev_u chebyshev_U", r"U_{#1}\left(#2\right)"),
        _row("HermiteH(n, x)", "The Hermite polynomial.", "hermite", r"H_{#1}\left(#2\right)"),
        _row("LaguerreL(n, x)", "The Laguerre polynomial; `LaguerreL(n, a, x)` is the general one.",
             "laguerre assoc_laguerre gen_laguerre", r"L_{#1}\left(#2\right)",
             r"L_{#1}^{(#2)}\left(#3\right)", arity=(2, 3)),
        _row("JacobiP(n, a, b, x)", "The Jacobi polynomial.", "jacobi jacobi_p jacobi_P",
             r"P_{#1}^{(#2, #3)}\left(#4\right)"),
        _row("GegenbauerC(n, a, x)", "The Gegenbauer polynomial.", "gegenbauer ultraspherical",
             r"C_{#1}^{(#2)}\left(#3\right)"),
    ],
}

COMMAND_GROUPS = {
    "Summation": [
        _row("ratio(F, k)", "`F(k+1)/F(k)`, factored.", roles=".v"),
        _row("simpcomb(expr)", "Simplifies factorials, binomials and Gamma functions.", "combsimp"),
        _row("gosper(F, k)", "`s` with `s(k+1) - s(k) = F`, or a proof that no term does that.",
             "Gosper", roles=".v"),
        _row("sumrecursion(F, k, S(n))", "A recurrence of the sum over `k`.", roles=".bo"),
        _row("Sumrecursion(F, k, W(n,x))",
             "The three-term recurrence in `n`, with `x` on the left only.", roles=".bo"),
        _row("certificate(F, k, n)", "The telescoping equation behind the sum's recurrence.",
             roles=".vv"),
        _row("closedform(F, k, n)", "The value of the sum over `k`.", roles=".bv"),
        _row("Closedform(F, k, n)", "The value of the sum over `k`, as a `hyperterm`.",
             roles=".bv"),
        _row("Sumtohyper(F, k)", "The sum over `k` in `hypergeom` notation.", "sumtohyper",
             roles=".b"),
        _row("convert(expr, hypergeom)", "The formula in another notation.", roles=".w"),
        _row("seq(f, n=0..5)", "The list of exact values.", roles=".b"),
    ],
    "q-summation": [
        _row("qsimpcomb(expr)", "Simplifies q-Pochhammer symbols and q-binomials."),
        _row("qgosper(F, q, k)", "`gosper` for a q-hypergeometric term.", roles="..v"),
        _row("qsumrecursion(F, q, k, S(n))", "A recurrence of the q-sum over `k`.", roles="..bo"),
        _row("sum2qhyper(F, q, k)", "The sum over `k` in `qhypergeom` notation.", roles="..b"),
        _row("qrecsolve(RE, q, s(n))", "The ratios `s(n+1)/s(n)` of the q-term solutions.",
             roles="..u"),
    ],
    "Recurrences": [
        _row("rechyper(RE, s(n))", "The ratios `s(n+1)/s(n)` of a basis of the term solutions.",
             roles=".u"),
        _row("rsolve({RE,s(0)=1}, s(n))", "The solution of a recurrence.", roles=".u"),
        _row("guess([1,2,6,20,70], a(n))", "A recurrence that fits the terms; never proved.",
             roles=".o"),
        _row("recsum(RE1, RE2, a(n))", "A recurrence of the sums of solutions.", "rec+rec",
             roles="..u"),
        _row("recproduct(RE1, RE2, a(n))", "A recurrence of the products of solutions.", "rec*rec",
             roles="..u"),
        _row("rectodiffeq(RE, a(k), f(x))", "A differential equation of the generating function.",
             roles=".uo"),
    ],
    "Integrals, differential equations and series": [
        _row("intrecursion(F, t=a..b, S(n))", "A recurrence of the integral.", roles=".bo"),
        _row("intcertificate(F, t=a..b, n)",
             "The telescoping equation behind the integral's recurrence.", roles=".vv"),
        _row("intdiffeq(F, t=a..b, P(x))", "A differential equation of the integral.",
             roles=".bo"),
        _row("sumdiffeq(F, k, P(x))", "A differential equation of the sum over `k`.", roles=".bo"),
        _row("logdiff(f, t)", "`diff(f, t)/f`, factored.", roles=".v"),
        _row("SimpleDE(f, x, P)", "A linear differential equation of `f`.", arity=(2, 3),
             roles=".vo"),
        _row("SimpleRE(f, x, a)", "The recurrence of the series coefficients `a(k)` of `f`.",
             arity=(2, 3), roles=".bo"),
        _row("FPS(f, x)", "The power series with its general term; `x=a` expands at `a`.", "fps",
             roles=".v"),
        _row("diffeqsum(DE1, DE2, f(x))", "A differential equation of the sums of solutions.",
             "diffeq+diffeq", roles="..u"),
        _row("diffeqproduct(DE1, DE2, f(x))",
             "A differential equation of the products of solutions.", "diffeq*diffeq", roles="..u"),
        _row("diffeqtorec(DE, f(x), a(k))", "The recurrence of a solution's series coefficients.",
             roles=".uo"),
        _row("dsolve({DE,y(0)=1}, y(x))", "The solution of a differential equation.",
             arity=(1, 2), roles=".u"),
    ],
    "General algebra": [
        _row("solve({equations}, {x,y})", "The solutions of linear or polynomial equations.",
             arity=(1, 2), roles=".v"),
        _row("det([[a,b],[c,d]])", "The determinant.", "Determinant determinant"),
        _row("eigenvalues([[a,b],[c,d]])", "The eigenvalues.", "eigenvals Eigenvalues"),
        _row("eigenvectors([[a,b],[c,d]])", "Each eigenvalue with its multiplicity and vectors.",
             "eigenvects Eigenvectors"),
        _row("expand(expr)", "Multiplies out.", "Expand"),
        _row("normal(expr)", "One fraction in lowest terms.", "cancel together ratsimp"),
        _row("factor(expr)", "Factors over the rational numbers.", "Factor"),
        _row("simplify(expr)", "A simpler form.", "Simplify"),
        _row("collect(expr, x)", "Gathers the coefficients of `x`.", arity=(2, 3), roles=".vw"),
        _row("coeff(expr, x, m)", "The coefficient of `x^m`; `m` is 1 if left out.", arity=(2, 3),
             roles=".v."),
        _row("coeffs(expr, x)", "All coefficients of a polynomial.", arity=(1, 2), roles=".v"),
        _row("subs(x=a, expr)", "Substitutes; a set of equations substitutes all at once.",
             arity=(2, None), roles="v."),
        _row("map(factor, expr)", "Applies a command to each summand or element.", roles="w."),
        _row("lhs(equation)", "The left-hand side."),
        _row("rhs(equation)", "The right-hand side."),
        _row("limit(f, x=a)", "The limit; a third argument may be `left` or `right`.", "Limit",
             arity=(2, 3), roles=".bw"),
        _row("series(f, x=a, order)", "The first terms of the expansion.", "taylor", arity=(2, 3),
             roles=".v."),
        _row("evalf(expr, digits)", "The value as a decimal.", arity=(1, 2)),
    ],
    "Plots": [
        _row("plot(f, x=a..b)", "The graph of a function, or the terms of a sequence.",
             arity=(1, 3), roles=".b"),
        _row("dfieldplot(DE, y(x), x=a..b, y=c..d)", "The direction field of an equation.",
             roles=".ubb"),
        _row("DEplot(DE, y(x), x=a..b, [[y(0)=0]])", "Solution curves through initial values.",
             arity=(4, 5), roles=".ub"),
    ],
}
# fmt: on

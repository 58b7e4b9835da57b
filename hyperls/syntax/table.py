"""The one table of functions and commands, which the parser, editor and manual all read."""

from hyperls.syntax.entries import COMMAND_GROUPS, FUNCTION_GROUPS, Entry

FUNCTIONS: dict[str, Entry] = {
    entry.name: entry
    for groups in (FUNCTION_GROUPS, COMMAND_GROUPS)
    for entries in groups.values()
    for entry in entries
}
COMMANDS = frozenset(entry.name for entries in COMMAND_GROUPS.values() for entry in entries)
ALIASES = {alias: entry.name for entry in FUNCTIONS.values() for alias in entry.aliases}

CONSTANT_DOCS = {
    "Pi": "The ratio of a circle's circumference to its diameter.",
    "I": "The imaginary unit.",
    "infinity": "An infinite bound or length.",
    "EulerGamma": "Euler's constant, 0.5772...",
    "Catalan": "Catalan's constant, 0.9159...",
}
CONSTANT_ALIASES = {
    "pi": "Pi",
    "%pi": "Pi",
    "%i": "I",
    **dict.fromkeys(("oo", "inf", "Infinity"), "infinity"),
}
ORTHOGONAL = (
    *("LegendreP", "ChebyshevT", "ChebyshevU", "JacobiP", "GegenbauerC"),
    *("HermiteH", "LaguerreL"),
)
Q_FUNCTIONS = ("qpochhammer", "qbinomial", "qfactorial", "qphihyperterm", "qhypergeom")
_ODD = "sin tan cot sinh tanh coth arcsin arctan arcsinh arctanh erf erfi Si"
PARITIES = {"cos": 1, "cosh": 1} | dict.fromkeys(_ODD.split(), -1)

TYPES = ("integer", "nonnegint", "posint", "real", "complex")


def lookup(name: str) -> Entry | None:
    """The entry for a name or an alias."""
    return FUNCTIONS.get(ALIASES.get(name, name))

"""From generic parameters to indices.

An identity that holds for generic complex n holds at every integer n at which both sides are
continuous in n. This module finds the integers at which they may not be.
"""

from hyperls.algebra.affine import Affine, as_affine
from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.algebra.regions import Region
from hyperls.errors import Unsupported
from hyperls.numeric.derivative import GAMMA_FORMS
from hyperls.solver.functions import catalogue
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.symbols import as_call, names_behind, names_in
from hyperls.solver.functions.values import Values
from hyperls.solver.general.quotients import symbol_of
from hyperls.syntax import build
from hyperls.syntax.binding import bound_range, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.constants import as_power
from hyperls.terms.zeros import zero_planes

MAX_EXCEPTIONS = 100


def exceptional_indices(nodes: list[Node], facts: Facts) -> list[tuple[str, int]]:
    """Values of single indices, off which the formulas are continuous in all of them."""
    search = _Search(facts, set(facts.indices), facts.region)
    for node in nodes:
        search.visit(node)
    return search.exceptions()


def vanishing_indices(functions: list[RatFun], facts: Facts) -> list[tuple[str, int]]:
    """Values of single indices, off which none of the functions is 0."""
    search = _Search(facts, set(facts.indices), facts.region)
    for function in functions:
        search.note_zeros(function)
    return search.exceptions()


class _Search:
    def __init__(
        self, facts: Facts, indices: set[str], region: Region, planes: list[Affine] | None = None
    ) -> None:
        self._facts = facts
        self._indices = indices
        self._region = region
        self._planes = [] if planes is None else planes
        self._values = Values()

    def exceptions(self) -> list[tuple[str, int]]:
        found = set()
        for plane in self._planes:
            if len(plane.terms) != 1 or plane.variables[0] not in self._indices:
                raise Unsupported("The formula may have poles at infinitely many indices.")
            found.add((plane.variables[0], int(-plane.constant / plane.terms[0][1])))
        return sorted(found)

    def visit(self, node: Node, side: int = 1) -> None:
        """With side -1, the reciprocal must be continuous."""
        if self._indices.isdisjoint(free_names(node)):
            return
        if is_call(node, "*", "neg", "/"):
            for position, arg in enumerate(node.args):
                self.visit(arg, -side if node.head == "/" and position else side)
        elif is_call(node, "^", "sqrt"):
            self._power(node, side)
        elif is_call(node, *GAMMA_FORMS):
            self._gammas(node, side)
        elif side < 0:
            self.visit(node)
            if not is_call(node, "exp"):
                self.note_zeros(self._values.read(node))
        elif isinstance(node, Call):
            self._function(node)

    def note_zeros(self, function: RatFun) -> None:
        for part in factor(function.numerator).factors:
            if self._indices.isdisjoint(names_in(part)) or _never_vanishes(part):
                continue
            if any(names_behind(s) & self._indices for s in part.symbols - self._indices):
                raise Unsupported("A denominator may vanish at some indices.")
            self._planes += zero_planes(part, self._region)

    def _power(self, node: Call, side: int) -> None:
        base, exponent = node.args if node.head == "^" else (node.args[0], build.div(1, 2))
        number = build.rational_value(exponent)
        self.visit(exponent)
        if number is not None and number.denominator == 1:
            self.visit(base, side if number >= 0 else -side)
        else:
            self.visit(base)
            self.visit(base, -1)

    def _gammas(self, node: Call, side: int) -> None:
        for arg in node.args:
            self.visit(arg)
        if node.head in ("pochhammer", "binomial") and side > 0 and self._is_count(node.args[1]):
            return  # a polynomial in the first argument
        for argument, exponent in GAMMA_FORMS[node.head](*node.args):
            if exponent * side > 0:
                self._note_poles(argument)

    def _is_count(self, node: Node) -> bool:
        form = as_affine(self._values.read(node))
        bound = set(self._region.variables) - self._indices
        is_whole = form is not None and form.is_integral and set(form.variables) <= bound
        return is_whole and form is not None and self._region.implies(form)

    def _note_poles(self, argument: Node) -> None:
        """Where the argument is 0, -1, -2, ..."""
        function = self._values.read(argument)
        integers = set(self._region.variables)
        others = [names_behind(symbol) for symbol in function.symbols - integers]
        is_hidden = any(names & integers for names in others)  # as n is in 2^n
        if any(names - integers for names in others) or (others and not is_hidden):
            return  # a generic parameter, or a constant such as Pi, keeps it off the integers
        form = None if is_hidden else as_affine(function)
        if form is None and self._facts.sign(function) == 1:
            return
        scale = form.content().denominator if form is not None and form.terms else 1
        if form is not None and not (form * scale).is_integral:
            return
        least = None if form is None else self._region.minimum(form * scale)
        if form is None or least is None or least < -MAX_EXCEPTIONS:
            raise Unsupported(f"`GAMMA({to_hyp(argument)})` may have poles at many indices.")
        planes = (form + depth for depth in range(-least // scale + 1))
        self._planes += [plane for plane in planes if not self._region.avoids(plane)]

    def _function(self, node: Call) -> None:
        head, args = node.head, node.args
        if span := bound_range(node):
            low = build.rational_value(span.low)
            is_counted = head != "int" and low is not None
            if self._indices & free_names(span.low, span.high) or (head != "int" and low is None):
                raise Unsupported(f"The bounds of this `{head}` depend on an index.", node)
            region, indices = self._region, self._indices - {span.variable}
            if is_counted and span.variable not in region.variables:
                region = region.with_variable(
                    span.variable, Affine.variable(span.variable) - (low or 0)
                )
            _Search(self._facts, indices, region, self._planes).visit(args[0])
            return
        for arg in args:
            self.visit(arg)
        if head in ("hypergeom", "hyperterm", "KummerM"):
            for lower in args[1].args if is_call(args[1], "list") else args[1:2]:
                self._note_poles(lower)
            if head == "hyperterm" and is_call(args[0], "list"):
                self._note_poles(build.add(args[3], 1))
                for upper in args[0].args:
                    self.visit(build.call("pochhammer", upper, args[3]))
        elif head in ("LaguerreL", "JacobiP", "GegenbauerC"):
            self._note_poles(_normalising_argument(node))
        elif head in ("Psi", "harmonic"):
            self._note_poles(args[-1] if head == "Psi" else build.add(args[0], 1))
        elif head == "ln":
            self.visit(args[0], -1)
        elif head not in catalogue.ENTIRE:
            in_parameters = head in (*catalogue.BESSEL, *catalogue.JACOBI_FAMILY, "powerseries")
            is_moved = head in catalogue.JACOBI_FAMILY and self._indices & free_names(args[-1])
            if is_moved or not in_parameters:
                raise Unsupported(f"`{to_hyp(node)}` may not be continuous in an index.", node)
        if (
            head not in catalogue.ENTIRE
            and self._indices & free_names(args[-1])
            and head != "hyperterm"
        ):
            self.visit(args[-1], -1 if head in catalogue.BESSEL else 1)


def _normalising_argument(polynomial: Call) -> Node:
    """Of the Gamma function in the numerator of its leading constant."""
    n, *parameters, _ = polynomial.args
    if polynomial.head == "GegenbauerC":
        return build.add(n, build.mul(2, parameters[0]))
    return build.add(n, *parameters[:1], 1)


def _never_vanishes(polynomial: RatFun) -> bool:
    symbol = symbol_of(polynomial) or ""
    return as_power(symbol) is not None or is_call(as_call(symbol), "GAMMA", "factorial", "^")

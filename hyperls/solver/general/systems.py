"""`solve`: all solutions of a polynomial system, by a triangular decomposition.

The system is split at each factorization, and at each leading coefficient that may vanish, so
that pseudo-division loses no solution (Wang, Elimination Methods, chapter 2).
"""

from collections.abc import Iterator
from typing import TypeAlias

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general import checks
from hyperls.solver.general.indices import at_every_index
from hyperls.solver.general.quotients import Quotients
from hyperls.solver.general.roots import roots
from hyperls.syntax import build
from hyperls.syntax.binding import declarations, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, calls, is_call

Solution: TypeAlias = dict[str, Node]  # an unknown that it lacks is free


def solve(node: Call, job: Job) -> Outcome:
    for relation in calls(node.args[0], *RELATIONS - {"="}):
        if relation in checks.members(node.args[0]):
            raise Unsupported("Only equations are solved, not inequalities.", relation)
    equations = [checks.closed(checks.difference(e), job) for e in checks.members(node.args[0])]
    if len(node.args) > 1:
        wanted = node.args[1]
    else:
        names = [Name(name) for name in sorted(free_names(*equations))]
        is_single = len(names) == 1 and not is_call(node.args[0], "set", "list")
        wanted = names[0] if is_single else build.call("set", *names)
    unknowns = list(dict.fromkeys(map(checks.variable_of, checks.elements(wanted))))
    if not unknowns:
        raise BadInput("There is nothing to solve for.", node)
    decomposition = _Decomposition(unknowns)
    try:
        solutions = decomposition.solutions_of(equations)
    except Unsupported as obstacle:
        return _from_sympy(equations, unknowns, wanted, obstacle, job)
    undeclared = checks.counted_names(node.args[0]) - set(declarations(job.conditions))
    conditions = [*job.conditions, *(build.call("::", x, "nonnegint") for x in sorted(undeclared))]
    solutions = [found for found in solutions if not _breaks_a_condition(found, conditions)]
    if not solutions:
        return Outcome(Status.IMPOSSIBLE, "There is no solution, for generic parameters.")
    regular = [Call("/", (build.ONE, divisor)) for divisor in decomposition.divisors]
    outcome = checks.solved(_written(solutions, unknowns, wanted))
    return at_every_index(outcome, regular, unknowns, job)


def _breaks_a_condition(solution: Solution, conditions: list[Node]) -> bool:
    return any(holds(substitute(condition, solution), {}) is False for condition in conditions)


def _written(solutions: list[Solution], unknowns: list[str], wanted: Node) -> Node:
    """As in Maple: values for a name, sets of equations for a set; several go into a set."""
    if isinstance(wanted, Call):
        shown: list[Node] = [
            build.call(wanted.head, *(build.call("=", x, found.get(x, x)) for x in unknowns))
            for found in solutions
        ]
    else:
        shown = [found.get(unknowns[0], wanted) for found in solutions]
    return shown[0] if len(shown) == 1 else build.call("set", *shown)


class _Decomposition:
    def __init__(self, unknowns: list[str]) -> None:
        self.divisors: list[Node] = []  # free of the unknowns, and taken not to be 0
        self._unknowns = unknowns
        self._quotients = Quotients()

    def solutions_of(self, equations: list[Node]) -> list[Solution]:
        functions = [self._quotients.read(equation) for equation in equations]
        for symbol in sorted(set().union(*(f.symbols for f in functions)) - set(self._unknowns)):
            inner = self._quotients.expanded(RatFun.symbol(symbol))
            if free_names(inner).intersection(self._unknowns):
                raise Unsupported(f"With `{to_hyp(inner)}`, this is no polynomial equation.")
        kept: list[Solution] = []
        for found in sorted(self._solve([f.numerator for f in functions], []), key=len):
            is_new = not any(_is_special_case(found, other) for other in kept)
            if is_new and all(_has_value(equation, found) for equation in equations):
                kept.append(found)
        return kept

    def _factors(self, polynomial: RatFun) -> list[RatFun]:
        parts = factor(polynomial.numerator)
        varying = parts.part_in(*self._unknowns)
        self.divisors += map(self._quotients.expanded, (parts / varying).factors)
        return [f for f, _ in varying.sorted()]

    def _solve(self, equations: list[RatFun], nonzero: list[RatFun]) -> Iterator[Solution]:
        """Solutions that include all those at which no polynomial of `nonzero` vanishes."""
        choices = []
        for equation in filter(None, equations):
            if not equation.symbols.intersection(self._unknowns):
                if checks.is_zero(self._quotients.expanded(equation)):
                    continue
                self.divisors.append(self._quotients.expanded(equation))
                return
            choices.append([f for f in self._factors(equation) if f not in nonzero])
        if not choices:
            yield {}
        elif all(choices):
            choices.sort(key=len)
            simple = list(dict.fromkeys(fs[0] for fs in choices if len(fs) == 1))
            others = [_product(fs) for fs in choices if len(fs) > 1]
            if simple and (
                not others or self._pivot(simple)[0].degree(self._pivot(simple)[1]) == 1
            ):
                yield from self._eliminate(*self._pivot(simple), simple + others, nonzero)
                return
            branches = choices[len(choices) - len(others)]
            for i, branch in enumerate(branches):
                yield from self._solve([*simple, branch, *others[1:]], nonzero + branches[:i])

    def _pivot(self, equations: list[RatFun]) -> tuple[RatFun, str]:
        """An equation that gives an unknown outright, or else one of least degree in the first."""
        pairs = [(f, x) for x in self._unknowns for f in equations if x in f.symbols]
        for f, x in pairs:
            if f.degree(x) == 1 and f.coefficients(x)[1].symbols.isdisjoint(self._unknowns):
                return f, x
        return min((p for p in pairs if p[1] == pairs[0][1]), key=lambda p: p[0].degree(p[1]))

    def _eliminate(
        self, pivot: RatFun, x: str, equations: list[RatFun], nonzero: list[RatFun]
    ) -> Iterator[Solution]:
        others = [f for f in equations if f != pivot]
        leading = pivot.coefficients(x)[-1]
        if checks.is_zero(self._quotients.expanded(leading)):
            raise Unsupported("A coefficient is 0 in disguise.")
        guards = [f for f in self._factors(leading) if f not in nonzero]
        if guards:
            rest = pivot - leading * RatFun.symbol(x) ** pivot.degree(x)
            yield from self._solve([*others, _product(guards), rest], nonzero)
        remainders = [_remainder(f, pivot, x) for f in others]
        if any(x in f.symbols for f in remainders):
            yield from self._solve([pivot, *remainders], nonzero + guards)
            return
        coefficients = [self._quotients.shortest(c) for c in pivot.coefficients(x)]
        for partial in self._solve(remainders, nonzero + guards):
            known = [substitute(c, partial) for c in coefficients]
            excluded = (substitute(self._quotients.expanded(f), partial) for f in nonzero + guards)
            if not any(map(checks.is_zero, excluded)):
                yield from ({**partial, x: root} for root in roots(known))


def _product(factors: list[RatFun]) -> RatFun:
    return factors[0] if len(factors) == 1 else factors[0] * _product(factors[1:])


def _remainder(dividend: RatFun, divisor: RatFun, x: str) -> RatFun:
    """The pseudo-remainder, up to a power of the leading coefficient."""
    monic = divisor / divisor.coefficients(x)[-1]
    while dividend and (gap := dividend.degree(x) - monic.degree(x)) >= 0:
        dividend -= dividend.coefficients(x)[-1] * RatFun.symbol(x) ** gap * monic
    return dividend.numerator


def _is_special_case(solution: Solution, family: Solution) -> bool:
    try:
        return all(
            checks.is_zero(substitute(build.sub(x, formula), solution))
            for x, formula in family.items()
        )
    except (Undefined, Unsupported):
        return False


def _has_value(equation: Node, solution: Solution) -> bool:
    divisors = [part.args[1] for part in calls(equation, "/")]
    powers = (power.args for power in calls(equation, "^"))
    divisors += [base for base, height in powers if holds(build.call("<", height, 0), {})]
    try:
        return not any(checks.is_zero(substitute(divisor, solution)) for divisor in divisors)
    except Undefined:
        return False


def _from_sympy(
    equations: list[Node], unknowns: list[str], wanted: Node, obstacle: Unsupported, job: Job
) -> Outcome:
    from hyperls.solver.general import bridge

    system, symbols = ([*map(bridge.to_sympy, row)] for row in (equations, map(Name, unknowns)))
    try:
        proposals = bridge.attempt(lambda sympy: sympy.solve(system, symbols, dict=True))
        solutions = [{x.name: bridge.from_sympy(v) for x, v in p.items()} for p in proposals]
    except Unsupported:
        raise obstacle from None
    if not solutions:
        raise obstacle
    residuals = (substitute(equation, found) for found in solutions for equation in equations)
    checked = [checks.are_equal(residual, build.ZERO, job) for residual in residuals]
    source = "Each solution was checked by substitution" if all(checked) else "SymPy proposes this"
    message = f"{source}, and there may be more. {obstacle.message}"
    return Outcome(Status.UNVERIFIED, message, _written(solutions, unknowns, wanted))

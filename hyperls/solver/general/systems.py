"""`solve`: all solutions of a polynomial system, by a triangular decomposition.

The system is split at each factorization, and at each leading coefficient that may vanish, so
that pseudo-division loses no solution (Wang, Elimination Methods, chapter 2).
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from hyperls.algebra.factored import factor
from hyperls.algebra.ratfun import RatFun, product, symbols_in
from hyperls.errors import BadInput, Undefined, Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.proofs.inequalities import implies
from hyperls.records import Job, Outcome, Status
from hyperls.solver.general import checks
from hyperls.solver.general.exponential import divisors_of
from hyperls.solver.general.indices import where_nonzero
from hyperls.solver.general.quotients import Quotients
from hyperls.solver.general.roots import roots
from hyperls.syntax import build
from hyperls.syntax.binding import conjuncts, declarations, free_names, name_of, substitute
from hyperls.syntax.printer import conditions_to_hyp, to_hyp
from hyperls.syntax.roles import elements
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, calls, is_call

Solution: TypeAlias = dict[str, Node]  # an unknown that it lacks is free

_COMPLEX = Name("complex")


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
    unknowns = list(dict.fromkeys(map(name_of, elements(wanted))))
    if not unknowns:
        raise BadInput("There is nothing to solve for.", node)
    decomposition = _Decomposition(unknowns, job.conditions)
    try:
        solutions = decomposition.solutions_of(equations)
    except Unsupported as obstacle:
        return _from_sympy(equations, unknowns, wanted, obstacle, job)
    demands = _demands(node.args[0], unknowns, job)
    verdicts = [(found, _meets(found, demands, job)) for found in solutions]
    solutions = [found for found, verdict in verdicts if verdict is not False]
    outcome = where_nonzero(checks.solved(build.ZERO), decomposition.divisors, unknowns, job)
    if not solutions:
        if outcome.conditions or outcome.status != Status.SOLVED:
            raise Unsupported("There is no solution in general, but there may be at some indices.")
        return Outcome(Status.IMPOSSIBLE, "There is no solution, for generic parameters.")
    if any(verdict is None for _, verdict in verdicts):
        message = f"It is not known which of these meet `{conditions_to_hyp(demands)}`."
        outcome = replace(outcome, status=Status.UNVERIFIED, message=message)
    return replace(outcome, result=_written(solutions, unknowns, wanted))


def _demands(system: Node, unknowns: list[str], job: Job) -> list[Node]:
    """The conditions on the unknowns. One that counts the terms of a sum is a whole number."""
    undeclared = checks.counted_names(system) - set(declarations(job.conditions))
    counts = (build.call("::", x, "nonnegint") for x in sorted(undeclared))
    return [c for c in conjuncts([*job.conditions, *counts]) if free_names(c) & set(unknowns)]


def _meets(solution: Solution, demands: list[Node], job: Job) -> bool | None:
    """None if that is not known."""
    verdicts = set()
    for demand in demands:
        instance = substitute(demand, solution)
        is_given = instance == demand or (is_call(demand, "::") and demand.args[1] == _COMPLEX)
        verdicts.add(is_given or implies(job.conditions, instance) or holds(instance, {}))
    return False if False in verdicts else None if None in verdicts else True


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
    def __init__(self, unknowns: list[str], conditions: Sequence[Node]) -> None:
        self.divisors: list[Node] = []  # what was taken not to be 0
        self._conditions = conditions
        self._unknowns = unknowns
        self._quotients = Quotients()

    def solutions_of(self, equations: list[Node]) -> list[Solution]:
        functions = [self._quotients.read(equation) for equation in equations]
        for symbol in sorted(symbols_in(functions) - set(self._unknowns)):
            inner = self._quotients.expanded(RatFun.symbol(symbol))
            if free_names(inner).intersection(self._unknowns):
                raise Unsupported(f"With `{to_hyp(inner)}`, this is no polynomial equation.")
        kept: list[Solution] = []
        for found in sorted(self._solve([f.numerator for f in functions], []), key=len):
            is_new = not any(_is_special_case(found, other) for other in kept)
            if is_new and self._admits(found, equations):
                kept.append(found)
        return kept

    def _admits(self, solution: Solution, equations: list[Node]) -> bool:
        """Whether the equations have values there."""
        divisors = [
            substitute(d, solution) for equation in equations for d in divisors_of(equation)
        ]
        try:
            if not self._are_nonzero(divisors):
                return False
        except Undefined:
            return False
        self.divisors += [d for formula in solution.values() for d in divisors_of(formula)]
        return True

    def _are_nonzero(self, formulas: list[Node]) -> bool:
        if any(checks.is_zero(formula, self._conditions) for formula in formulas):
            return False
        self.divisors += formulas
        return True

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
                if self._are_nonzero([self._quotients.expanded(equation)]):
                    return
                continue
            choices.append([f for f in self._factors(equation) if f not in nonzero])
        if not choices:
            yield {}
        elif all(choices):
            choices.sort(key=len)
            simple = list(dict.fromkeys(fs[0] for fs in choices if len(fs) == 1))
            others = [product(fs) for fs in choices if len(fs) > 1]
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
        if checks.is_zero(self._quotients.expanded(leading), self._conditions):
            raise Unsupported("A coefficient is 0 in disguise.")
        guards = [f for f in self._factors(leading) if f not in nonzero]
        if guards:
            rest = pivot - leading * RatFun.symbol(x) ** pivot.degree(x)
            yield from self._solve([*others, product(guards), rest], nonzero)
        remainders = [_remainder(f, pivot, x) for f in others]
        if any(x in f.symbols for f in remainders):
            yield from self._solve([pivot, *remainders], nonzero + guards)
            return
        coefficients = [self._quotients.shortest(c) for c in pivot.coefficients(x)]
        for partial in self._solve(remainders, nonzero + guards):
            known = [substitute(c, partial) for c in coefficients]
            excluded = [substitute(self._quotients.expanded(f), partial) for f in nonzero + guards]
            if self._are_nonzero(excluded):
                yield from ({**partial, x: root} for root in roots(known))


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

"""`FPS`: the power series of a function, with a formula for its general term.

The differential equation gives a recurrence for the coefficients, which is solved in each class
of exponents (Koepf, Power series in computer algebra, 1992). The series so found is then proved
like any claim. Failing that, sums go term by term and products by Cauchy's formula.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import gcd

from hyperls.algebra.actions import Shift
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import ZERO, RatFun
from hyperls.algorithms.coefficients import coefficient_recurrence
from hyperls.algorithms.puiseux import Growth, Series
from hyperls.errors import Obstacle, Unsupported
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.functions import power_series, verdicts
from hyperls.solver.functions.claims import prove_identity
from hyperls.solver.functions.equations import annihilator_of, equation_tree
from hyperls.solver.functions.expansion import Expander, Place
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.frobenius import centred, deciding_terms
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.syntax import build
from hyperls.syntax.binding import all_names, free_names, fresh_name, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk
from hyperls.terms.combination import Combination
from hyperls.terms.from_ratio import term_with_ratio
from hyperls.terms.function_writer import write_expanded, write_function
from hyperls.terms.reader import read
from hyperls.terms.scope import Scope
from hyperls.terms.writer import length_of, write_term

SHOWN_TERMS = 6


@dataclass(frozen=True)
class _Run:
    """The sum over k >= 0 of coefficient * d^(first + step*k) * ln(d)^logs.

    With step 0 it is a single term. d is the distance from the centre.
    """

    coefficient: Node
    first: RatFun
    step: int = 0
    logs: int = 0


@dataclass(frozen=True)
class _Expansion:
    runs: tuple[_Run, ...]
    conditions: tuple[Node, ...]
    proof: tuple[Step, ...]


def fps(node: Call, job: Job) -> Outcome:
    function, where = node.args
    variable, centre = where.args if is_call(where, "=") else (where, build.ZERO)
    x = checks.variable_of(variable)
    if centre == build.INFINITY:
        return _at_infinity(function, x, job)
    solver = _Solver(x, Values().read(centre), job)
    try:
        expansion = solver.expansion(function)
    except Unsupported as obstacle:
        return solver.failure(function, obstacle)
    result = solver.tree(expansion.runs)
    conditions = without_implied(expansion.conditions, Facts.of(job).given)
    message = solver.convergence_note(result) if calls(Call("list", conditions), "near") else ""
    outcome = Outcome(Status.SOLVED, message, result, conditions, proof=expansion.proof)
    return verdicts.guarded(function, result, job, outcome)


def _at_infinity(function: Node, x: str, job: Job) -> Outcome:
    inverse = {x: Call("/", (build.ONE, Name(x)))}
    kept = tuple(condition for condition in job.conditions if x not in free_names(condition))
    outcome = fps(
        build.call("FPS", substitute(function, inverse), x), replace(job, conditions=kept)
    )
    if outcome.result is None:
        return outcome
    if calls(Call("list", outcome.conditions), "near"):
        raise Unsupported("It is not known how far from infinity the expansion holds.", function)
    conditions = tuple(substitute(condition, inverse) for condition in outcome.conditions)
    return replace(outcome, result=substitute(outcome.result, inverse), conditions=conditions)


class _Solver:
    def __init__(self, x: str, centre: RatFun, job: Job) -> None:
        self.x, self.centre, self.job = x, centre, job
        self.k = fresh_name(all_names(job.formula), "k", "j", "m")
        self.distance = build.sub(x, write_expanded(centre))
        self.values = Values(Facts.of(job).with_generic_indices())

    def expansion(self, function: Node) -> _Expansion:
        marked = power_series.marked(function, self.x)
        equation = annihilator_of(marked, self.x, self.job)
        recurrence = coefficient_recurrence(centred(equation, self.centre), self.k)
        is_simple = sum(map(bool, recurrence.coefficients)) <= 2
        methods = [self._by_recurrence, self._term_by_term, self._by_cauchy_product]
        if is_call(function, "+") and not is_simple:
            methods[:2] = methods[1::-1]
        obstacles = []
        for method in methods:
            try:
                if (found := method(function)) is not None:
                    return found
            except Unsupported as obstacle:
                obstacles.append(obstacle)
        raise obstacles[0]

    def tree(self, runs: tuple[_Run, ...]) -> Node:
        parts = []
        for run in sorted(runs, key=lambda run: run.step > 0):
            exponent = write_expanded(run.first + RatFun.symbol(self.k) * run.step, self.k)
            term = build.mul(run.coefficient, build.power(self.distance, exponent))
            total = build.over("sum", term, self.k, 0, "infinity") if run.step else term
            parts.append(build.mul(build.power(build.call("ln", self.distance), run.logs), total))
        return Call("+", tuple(parts)) if len(parts) > 1 else build.add(*parts)

    def convergence_note(self, result: Node) -> str:
        series = calls(power_series.marked(result, self.x), "powerseries")
        with suppress(Obstacle):
            domains = [power_series.domain(part, self.job.sequences) for part in series]
            found = without_implied((c for domain in domains for c in domain or ()), ())
            if found and None not in domains:
                return f"The series converges for `{', '.join(map(to_hyp, found))}`."
        return ""

    def failure(self, function: Node, obstacle: Unsupported) -> Outcome:
        """What is known all the same: the recurrence and the first terms."""
        message, offer = verdicts.sentence(obstacle), None
        marked = power_series.marked(function, self.x)
        with suppress(Obstacle):
            equation = centred(annihilator_of(marked, self.x, self.job), self.centre)
            name = fresh_name(all_names(function), "a", "c")
            offer = equation_tree(coefficient_recurrence(equation, self.k), name)
            message += f" The coefficients satisfy `{to_hyp(offer)}`."
        with suppress(Obstacle):
            series = self._expander().expand(marked, 2 * SHOWN_TERMS)
            terms = sorted(series.terms(), key=lambda term: term[1])[:SHOWN_TERMS]
            if not any(growth.exponential for growth in series.blocks):
                runs = tuple(_Run(write_function(c), g.power + e, 0, g.logs) for g, e, c in terms)
                message += f" The series starts with `{to_hyp(self.tree(runs))}`."
        return Outcome(Status.UNSOLVED, message, offer=offer)

    def _expander(self) -> Expander:
        return Expander(
            self.x, Place(self.centre), self.values, self.job.sequences, Facts.of(self.job)
        )

    # By the recurrence

    def _by_recurrence(self, function: Node) -> _Expansion:
        marked = power_series.marked(function, self.x)
        equation = annihilator_of(marked, self.x, self.job)
        recurrence = coefficient_recurrence(centred(equation, self.centre), self.k)
        expander = self._expander()
        series, last = deciding_terms(marked, equation, expander)
        stride = gcd(*(i for i, c in enumerate(recurrence.coefficients) if c))
        if any(growth.logs for growth in series.blocks):
            last += 2 * recurrence.order + 1  # a logarithm may drive terms that start later
            series = expander.expand(marked, last + 1).part(None, last + 1)
        runs: list[_Run] = []
        for growth, first, known in _classes(series, stride, last, expander):
            runs += self._solved(
                _Class(recurrence, growth.power + first, stride, known), growth.logs
            )
        job = self.job
        side: tuple[Node, ...] = ()
        if expander.is_one_sided:
            side = (build.call(">", self.x, write_expanded(self.centre)),)
            job = replace(job, conditions=(*job.conditions, *side))
        outcome = prove_identity(function, self.tree(tuple(runs)), job, self.x, self.centre)
        if outcome.status != Status.PROVED:
            raise Unsupported(outcome.message)
        name = fresh_name(all_names(function), "a", "c")
        step = Step("The coefficients satisfy", equation_tree(recurrence, name))
        return _Expansion(tuple(runs), (*side, *outcome.conditions), (step, *outcome.proof))

    def _solved(self, sequence: "_Class", logs: int) -> list[_Run]:
        """The terms that follow no rule, and then one sum."""
        general, start = sequence.general_term(self.k)
        runs = [
            _Run(write_function(sequence[j]), sequence.exponent(j), 0, logs)
            for j in range(start)
            if sequence[j]
        ]
        if general is not None:
            runs.append(_Run(general, sequence.exponent(start), sequence.stride, logs))
        return runs

    # By parts of the formula

    def _term_by_term(self, function: Node) -> _Expansion | None:
        summands = _summands(function, self.x)
        if len(summands) < 2:
            return None
        parts = [self.expansion(summand) for summand in summands]
        proof = [Step("The series of a sum is the sum of the series.")]
        proof += [step for part in parts for step in verdicts.indented(part.proof)]
        runs = tuple(run for part in parts for run in part.runs)
        return _Expansion(runs, tuple(c for part in parts for c in part.conditions), tuple(proof))

    def _by_cauchy_product(self, function: Node) -> _Expansion | None:
        for pair in _factor_pairs(function, self.x):
            with suppress(Unsupported):
                left, right = (self._by_recurrence(factor) for factor in pair)
                runs = tuple(self._convolved(a, b) for a in left.runs for b in right.runs)
                proof = (
                    Step(
                        "Power series converge absolutely, so their Cauchy product is the product."
                    ),
                    *verdicts.indented((*left.proof, *right.proof)),
                )
                return _Expansion(runs, (*left.conditions, *right.conditions), proof)
        return None

    def _convolved(self, first: _Run, second: _Run) -> _Run:
        fine, coarse = sorted((first, second), key=lambda run: run.step)
        exponent, logs, k = fine.first + coarse.first, fine.logs + coarse.logs, self.k
        if not fine.step:
            return _Run(
                build.mul(fine.coefficient, coarse.coefficient), exponent, coarse.step, logs
            )
        stride, rest = divmod(coarse.step, fine.step)
        if rest:
            raise Unsupported("The exponents of the two series do not fit together.")
        j = fresh_name(all_names(self.job.formula) | {k}, "j", "i")
        term = build.mul(
            substitute(coarse.coefficient, {k: Name(j)}),
            _renumbered(fine.coefficient, k, build.sub(k, build.mul(stride, j))),
        )
        last = Name(k) if stride == 1 else build.call("floor", build.div(k, stride))
        return _Run(build.over("sum", term, j, 0, last), exponent, fine.step, logs)


class _Class:
    """The coefficients at the exponents first + stride*j, for j = 0, 1, ..."""

    def __init__(
        self, recurrence: Operator, first: RatFun, stride: int, known: list[RatFun]
    ) -> None:
        self.first, self.stride, self._known = first, stride, known
        self._free = len(known)
        self.shift = recurrence.action
        at = {self.shift.variable: self.exponent(RatFun.symbol(self.shift.variable))}
        steps = recurrence.coefficients[:: stride or 1]
        self.recurrence = Operator(self.shift, tuple(c.subs(at) for c in steps))

    def exponent(self, j: RatFun | int) -> RatFun:
        return self.first + self.stride * j

    def __getitem__(self, j: int) -> RatFun:
        *lower, leading = self.recurrence.coefficients
        while len(self._known) <= j:
            place = len(self._known) - len(lower)
            at = {self.shift.variable: place}
            terms = (
                c.subs(at) * self._known[place + i] for i, c in enumerate(lower) if place + i >= 0
            )
            self._known.append(-sum(terms, ZERO) / leading.subs(at))
        return self._known[j]

    def general_term(self, k: str) -> tuple[Node | None, int]:
        """The coefficient number start + k, or None if those are 0, and the start."""
        order, shift = self.recurrence.order, Shift(k)
        roots = shift.integer_roots(self.recurrence.coefficients[0])
        start = max(self._free - order, *(root + 1 for root in roots), 0, 0)
        if not any(self[start + i] for i in range(order)):
            return None, max(start, self._free)
        if order > 1:
            return self._fitted(k, start)
        ratio = -self.recurrence.coefficients[0] / self.recurrence.coefficients[1]
        stops = shift.integer_roots(ratio.numerator * ratio.denominator)
        while (
            start
            and start - 1 not in stops
            and self[start] == self[start - 1] * shift.at(ratio, start - 1)
        ):
            start -= 1
        term = term_with_ratio(shift.apply(ratio, start), shift, 0)
        constant = write_function(self[start])
        spellings = [build.mul(constant, write_term(term, [k]))]
        with suppress(Obstacle):
            (scale,) = read(constant, Scope.formal({k: 0})) or [None]
            spellings.insert(0, write_term(term * scale, [k]))
        return min(spellings, key=length_of), start

    def _fitted(self, k: str, start: int) -> tuple[Node, int]:
        from hyperls.solver.recurrences.closed_form import fit_closed_form  # much to load

        fit = fit_closed_form(self.recurrence, start, lambda j: Combination.of(self[j]))
        if not fit.candidates:
            raise Unsupported("No formula for the coefficients was found.")
        formula = fit.candidates[0]
        start += self.recurrence.order
        while start and self._agrees(formula, k, start - 1):
            start -= 1
        return _renumbered(formula, k, build.add(k, start)), start

    def _agrees(self, formula: Node, k: str, j: int) -> bool:
        try:
            at = substitute(formula, {k: build.node(j)})
            return checks.is_zero(build.sub(at, write_function(self[j])))
        except Obstacle:
            return False


def _classes(
    series: Series, stride: int, last: Fraction, expander: Expander
) -> Iterator[tuple[Growth, Fraction, list[RatFun]]]:
    """The first exponent of each class that is not 0, and its coefficients through `last`."""
    seen = set()
    for growth, exponent, coefficient in series.terms():
        key = growth, exponent % stride if stride else exponent
        if key not in seen and not expander.is_zero(coefficient):
            seen.add(key)
            count = (last - exponent) // stride + 1 if stride else 1
            yield (
                growth,
                exponent,
                [series.coefficient(exponent + stride * j, growth) for j in range(max(count, 1))],
            )


def _renumbered(formula: Node, k: str, image: Node) -> Node:
    """With the linear forms in the result tidied."""

    def tidied(node: Node) -> Node:
        if not isinstance(node, Call) or free_names(node).isdisjoint(free_names(image)):
            return node
        if node.head in ("+", "neg", "*") and all(
            isinstance(part, Name)
            or build.rational_value(part) is not None
            or is_call(part, "+", "neg", "*")
            for part in walk(node)
        ):
            function = Values().read(node)
            if function.num.total_degree() <= 1:
                return write_expanded(function, k)
        return Call(node.head, tuple(map(tidied, node.args)))

    return formula if image == Name(k) else tidied(substitute(formula, {k: image}))


def _summands(node: Node, x: str) -> list[Node]:
    """With products multiplied out, as far as the factors are sums."""
    if x not in free_names(node) or not isinstance(node, Call):
        return [node]
    if node.head == "+":
        return [part for arg in node.args for part in _summands(arg, x)]
    if node.head == "neg":
        return [build.neg(part) for part in _summands(node.args[0], x)]
    if node.head == "/":
        return [build.div(part, node.args[1]) for part in _summands(node.args[0], x)]
    products: list[Node] = [build.ONE]
    for arg in node.args if node.head == "*" else ():
        products = [build.mul(left, right) for left in products for right in _summands(arg, x)]
    return products if node.head == "*" else [node]


def _factor_pairs(node: Node, x: str) -> Iterator[tuple[Node, Node]]:
    """Ways to write the formula as a product of two functions of x."""
    factors = _factors(node)
    for i, factor in enumerate(factors):
        rest = build.mul(*factors[:i], *factors[i + 1 :])
        if x in free_names(factor) & free_names(rest):
            yield factor, rest


def _factors(node: Node) -> list[Node]:
    if is_call(node, "*", "neg"):
        return [build.node(-1)] * (node.head == "neg") + [f for a in node.args for f in _factors(a)]
    if is_call(node, "/"):
        return _factors(node.args[0]) + [build.div(1, f) for f in _factors(node.args[1])]
    if is_call(node, "^") and (count := build.rational_value(node.args[1])) in (2, 3, 4):
        return [node.args[0], build.power(node.args[0], (count or 0) - 1)]
    return [node]

"""Random sums, and a trial of each against brute force.

Run it for many more cases than the tests do: python tests/random_sums.py ordinary 0 8000
"""

import random
import sys
from collections import Counter
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import product

from brute_force import NoValue, agree, evaluate

from hyperls.analysis.scheduler import Scheduler
from hyperls.records import Job, Status
from hyperls.solver.answer import answer
from hyperls.syntax import build
from hyperls.syntax.binding import free_names, replace, substitute
from hyperls.syntax.parser import parse_formula
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import calls

PARAMETERS = {"a": Fraction(5, 7), "x": Fraction(-3, 11), "q": Fraction(2, 5)}
TOPS = [
    "n",
    "n",
    "n",
    "2*n",
    "n+k",
    "n-k",
    "k-n",
    "-n",
    "a+k",
    "2*k",
    "k",
    "n+1",
    "n-1",
    "a",
    "n-2*k",
]
BOTTOMS = ["k", "k", "k", "k", "n-k", "k+1", "k-1", "n-2*k", "2*k", "n", "k-n", "2"]
SMALL_FACTORS = [
    *["1"] * 5,
    *["(-1)^k"] * 4,
    *["k", "(k+1)", "(n-2*k)", "(k-3)", "k^2", "2^k", "(-2)^k", "x^k", "1/2^k"],
    *["1/(k+1)", "1/(2*k+1)", "1/(n+k+1)", "1/(k+a)", "1/(n-k+1)", "(-1)^k/(k+2)", "1/(k-1)"],
]
BOUNDS = [
    "0..n",
    "0..n",
    "0..n",
    "1..n-1",
    "n..2*n",
    "0..floor(n/2)",
    "1..n",
    "0..2*n",
    "-n..n",
    "2..n+1",
]
Q_BINOMIALS = ["n,k", "n,k", "n+k,k", "n-k,k", "2*n,n+k", "n+1,k", "n,k-1", "n,2*k", "n+k,2*k"]
Q_FACTORS = [
    *["1", "(-1)^k", "q^k", "x^k", "q^(k^2)", "q^(k*(k-1)/2)", "(-1)^k*q^(k*(k+1)/2)"],
    *["qpochhammer(a,q,k)", "1/qpochhammer(a,q,k)", "qpochhammer(q,q,k)", "1/qpochhammer(q,q,k)"],
    *["(1-q^k)", "1/(1-q^(k+1))", "q^(-n*k)", "qpochhammer(q^(-n),q,k)", "qpochhammer(-q,q,k)"],
]


def ordinary_sum(chance):
    count = chance.choice([1, 1, 2, 2, 2])
    binomials = [f"binomial({chance.choice(TOPS)},{chance.choice(BOTTOMS)})" for _ in range(count)]
    return "*".join([chance.choice(SMALL_FACTORS), *binomials]), chance.choice(BOUNDS)


def q_sum(chance):
    factors = [chance.choice(Q_FACTORS) for _ in range(chance.choice([1, 2]))]
    return "*".join([*factors, f"qbinomial({chance.choice(Q_BINOMIALS)},q)"]), chance.choice(BOUNDS)


def two_index_sum(chance):
    tops = ["n", "m", "k", "n+k", "m+k", "n-k", "n+m", "m-k"]
    bottoms = ["k", "k", "m", "n-k", "m-k", "k-m"]
    binomials = [f"binomial({chance.choice(tops)},{chance.choice(bottoms)})" for _ in range(2)]
    factors = [chance.choice(["1", "(-1)^k", "k"]), *binomials[: chance.choice([1, 2, 2])]]
    return "*".join(factors), chance.choice(["0..n", "0..m", "m..n", "0..n+m", "1..n-1"])


KINDS = {"ordinary": ordinary_sum, "q": q_sum, "two": two_index_sum}


@dataclass
class Trial:
    """One sum: its closed form, its recurrence, and spoiled versions of both."""

    summand: str
    bounds: str
    chance: random.Random
    answer: object = answer
    statuses: dict = field(default_factory=dict)

    def __post_init__(self):
        self.tree = parse_formula(f"sum({self.summand}, k={self.bounds})")
        self.names = sorted(free_names(self.tree) & {"n", "m"} | {"n"})
        self.declared = (parse_formula("m::nonnegint"),) if "m" in self.names else ()
        self.value = cache(lambda *indices: evaluate(self.tree, self.point(indices)))

    def __str__(self):
        return to_hyp(self.tree)

    def point(self, indices):
        return PARAMETERS | dict(zip(self.names, map(Fraction, indices), strict=True))

    def points(self, conditions):
        for indices in product(range(14 if len(self.names) == 1 else 7), repeat=len(self.names)):
            if all(evaluate(condition, self.point(indices)) for condition in conditions):
                yield indices

    def ask(self, label, formula, conditions=()):
        outcome = self.answer(Job(formula, (*self.declared, *conditions), wants_proof=False))
        self.statuses[label] = outcome.status, outcome.message
        return outcome

    def run(self):
        """Raises AssertionError, or NoValue, at a false statement."""
        self.try_closed_form()
        self.try_recurrence()

    def try_closed_form(self):
        outcome = self.ask("closed form", self.tree)
        if outcome.status == Status.UNDEFINED:
            self.confirm_pole(outcome)
        if outcome.status != Status.SOLVED:
            return
        for indices in self.points(outcome.conditions):
            found = evaluate(outcome.result, self.point(indices))
            assert agree(self.value(*indices), found), (to_hyp(outcome.result), indices)
        if any(self.points(outcome.conditions)):
            self.try_spoiled("spoiled closed form", self.tree, outcome.result, outcome.conditions)

    def try_recurrence(self):
        command = parse_formula(f"sumrecursion({self.summand}, k={self.bounds}, S(n))")
        outcome = self.ask("recurrence", command)
        if outcome.status != Status.SOLVED:
            return
        for indices in self.points(outcome.conditions):
            point = self.point(indices) | {"S": lambda n, i=indices: self.value(*i[:-1], n)}
            sides = [evaluate(side, point) for side in outcome.result.args]
            assert agree(*sides), (to_hyp(outcome.result), indices)
        left, right = outcome.result.args
        uses = {use: substitute(self.tree, {"n": use.args[0]}) for use in calls(left, "S")}
        self.try_spoiled("spoiled recurrence", replace(left, uses), right, outcome.conditions)

    def try_spoiled(self, label, left, right, conditions):
        """Each error shows only past the indices that are compared before a proof is tried."""
        late = self.chance.randrange(10, 26)
        errors = [f"binomial(n,{late})", f"binomial(0,n-{late})", f"0^abs(n-{late})"]
        spoiled = build.add(right, parse_formula(self.chance.choice(errors)))
        witness = {"n": late, "m": 3}
        outcome = self.ask(label, build.call("=", left, spoiled), conditions)
        if all(evaluate(c, self.point(witness[name] for name in self.names)) for c in conditions):
            assert outcome.status != Status.PROVED, to_hyp(spoiled)

    def confirm_pole(self, outcome):
        point = {name: build.rational_value(value) for name, value in outcome.counterexample}
        try:
            self.value(*(point.get(name, 0) for name in self.names))
        except NoValue:
            return
        raise AssertionError("it has a value where it is said to have none")


def trial(kind, seed, solver=answer):
    chance = random.Random(f"{kind} {seed}")
    return Trial(*KINDS[kind](chance), chance, solver)


def main(kind, first, last, seconds=10):
    """Prints each miss and each false statement, then the counts."""
    counts, scheduler = Counter(), Scheduler(1, quick_lane=False)

    def in_worker(job):
        return scheduler.submit(job, float(seconds)).result().outcome

    for seed in range(int(first), int(last)):
        case = trial(kind, seed, in_worker)
        try:
            case.run()
        except Exception as error:
            counts["WRONG", type(error).__name__] += 1
            print(f"{seed}: WRONG: {case}: {error!r}", flush=True)
        for label, (status, message) in case.statuses.items():
            counts[label, status.value] += 1
            if status in (Status.UNSOLVED, Status.UNPROVED, Status.ERROR):
                print(f"{seed}: {label}: {case}: {message}", flush=True)
    scheduler.close()
    for key, count in sorted(counts.items()):
        print(*key, count)


if __name__ == "__main__":
    main(*sys.argv[1:])

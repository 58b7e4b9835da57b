"""The commands on terms and sums."""

from collections.abc import Callable
from dataclasses import replace

from hyperls.errors import BadInput, TooLarge
from hyperls.records import Job, Outcome, conditions_of
from hyperls.solver import questions
from hyperls.solver.jobs import Q_BASE, assuming
from hyperls.solver.sums import notation, recurrences, terms
from hyperls.solver.sums.summation import definite_sum
from hyperls.syntax import build
from hyperls.syntax.binding import as_range, bound_range, name_of, substitute
from hyperls.syntax.binding import replace as replace_subtrees
from hyperls.syntax.tree import Call, Node, is_call
from hyperls.terms.reader import read_function

Command = Callable[[Call, Job], Outcome]

MAX_SEQUENCE = 2000


def closedform(call: Call, job: Job) -> Outcome:
    total = definite_sum(call.args[0], call.args[1], job, name_of(call.args[2]))
    outcome = questions.closed_form(total.job)
    if call.head == "Closedform":
        outcome = notation.as_hyperterm(outcome, name_of(call.args[2]), total.job)
    return total.finish(outcome)


def sum_to_series(call: Call, job: Job) -> Outcome:
    total = definite_sum(call.args[0], call.args[1], job)
    return total.finish(notation.as_series(total))


def convert_sums(call: Call, job: Job) -> Outcome:
    """Each outermost sum of the formula, in hypergeometric notation."""
    sums = _outer_sums(call.args[0])
    outcomes = {s: notation.as_series(definite_sum(s.args[0], s.args[1], job)) for s in sums}
    results: dict[Node, Node] = {s: o.result for s, o in outcomes.items() if o.result is not None}
    conditions = conditions_of(outcomes.values())
    steps = tuple(step for outcome in outcomes.values() for step in outcome.proof)
    result = replace_subtrees(call.args[0], results)
    return replace(outcomes[sums[0]], result=result, conditions=conditions, proof=steps)


def has_outer_sum(formula: Node) -> bool:
    return bool(_outer_sums(formula))


def seq(call: Call, job: Job) -> Outcome:
    span = as_range(call.args[1])
    ends = [read_function(end).as_integer() for end in span[1:]] if span else [None, None]
    if span is None or ends[0] is None or ends[1] is None:
        raise BadInput("`seq` takes a range of whole numbers, such as `n=0..5`", call.args[1])
    if ends[1] - ends[0] >= MAX_SEQUENCE:
        raise TooLarge(f"`seq` gives at most {MAX_SEQUENCE} values", call.args[1])

    def instance(index: int) -> tuple[str, Job]:
        formula = substitute(call.args[0], {span.variable: build.node(index)})
        return f"At `{span.variable} = {index}`: ", replace(job, formula=formula)

    return questions.closed_forms("list", map(instance, range(ends[0], ends[1] + 1)))


def _outer_sums(formula: Node) -> list[Call]:
    if is_call(formula, "sum") and bound_range(formula):
        return [formula]
    if not isinstance(formula, Call) or bound_range(formula):
        return []
    return [found for arg in formula.args for found in _outer_sums(arg)]


def _with_base(command: Command) -> Command:
    """The q-commands name their base second. It tells that q^k is to count as rational."""

    def run(call: Call, job: Job) -> Outcome:
        summand, base, *others = call.args
        declared = assuming(job, [build.call("::", name_of(base), Q_BASE)])
        return command(Call(call.head, (summand, *others)), declared)

    return run


COMMANDS: dict[str, Command] = {
    "ratio": terms.ratio,
    "simpcomb": terms.simpcomb,
    "qsimpcomb": terms.simpcomb,
    "gosper": terms.antidifference,
    "sum": terms.antidifference,
    "qgosper": _with_base(terms.antidifference),
    "sumrecursion": recurrences.sumrecursion,
    "qsumrecursion": _with_base(recurrences.sumrecursion),
    "Sumrecursion": recurrences.three_term_form,
    "certificate": recurrences.certificate,
    "closedform": closedform,
    "Closedform": closedform,
    "Sumtohyper": sum_to_series,
    "sum2qhyper": _with_base(sum_to_series),
    "seq": seq,
}

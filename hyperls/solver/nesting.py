"""Runs commands, also those inside a formula, from the inside out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import import_module

from hyperls.errors import BadInput, Obstacle, Unsupported
from hyperls.numeric.evaluate import holds
from hyperls.records import Job, Outcome, Status
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import (
    as_range,
    bound_range,
    declaration,
    declarations,
    free_names,
    indices,
    substitute,
)
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.roles import elements, variables
from hyperls.syntax.table import COMMANDS
from hyperls.syntax.tree import Call, Name, Node, is_call

Command = Callable[[Call, Job], Outcome]

# Each area is imported only when it is needed. All other commands are general algebra.
_AREAS = {
    "sums": "ratio simpcomb qsimpcomb gosper qgosper sum sumrecursion qsumrecursion Sumrecursion "
    "certificate closedform Closedform Sumtohyper sum2qhyper seq",
    "recurrences": "rechyper qrecsolve rsolve guess recsum recproduct",
    "functions": "SimpleDE SimpleRE FPS logdiff sumdiffeq diffeqsum diffeqproduct diffeqtorec "
    "rectodiffeq",
    "integrals": "intrecursion intdiffeq intcertificate",
}
_AREA_OF = {head: area for area, heads in _AREAS.items() for head in heads.split()}
_SUM_VALUED = ("closedform", "Closedform", "Sumtohyper", "sum2qhyper")


class Unanswered(Obstacle):
    """A nested command has no result."""

    def __init__(self, outcome: Outcome, call: Call) -> None:
        super().__init__(outcome.message, outcome.culprit or call)
        self.status = outcome.status


def is_command(node: Node) -> bool:
    if is_call(node, "sum", "int"):
        return as_range(node.args[-1]) is None
    return isinstance(node, Call) and (node.head in COMMANDS or node.head == "union")


def is_sum_command(node: Node) -> bool:
    return isinstance(node, Call) and _AREA_OF.get(node.head) == "sums"


def run(call: Call, job: Job) -> Outcome:
    """For a command whose arguments hold none."""
    job = replace(job, formula=call)
    if call.head == "convert" and call.args[1] == Name("hypergeom"):
        from hyperls.solver.sums import commands

        if commands.has_outer_sum(call.args[0]):
            return commands.convert_sums(call, job)
        from hyperls.solver.functions.commands import to_hypergeom

        return to_hypergeom(call, job)
    area = import_module(f"hyperls.solver.{_AREA_OF.get(call.head, 'general')}.commands")
    table: Mapping[str, Command] = area.COMMANDS
    return table[call.head](call, job)


@dataclass
class Resolver:
    """Puts results in place of commands, and gathers what they rest on."""

    job: Job
    conditions: list[Node] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    _domains: list[Node] = field(default_factory=list)  # of the indices of sums, left unsaid
    _counters: dict[str, int | None] = field(default_factory=dict)  # bound by the sums around

    def arguments_resolved(self, call: Call) -> Call:
        before, outer, self._domains = len(self.conditions), self._domains, []
        resolved = Call(call.head, self._resolved_arguments(call), call.span)
        _require_formulas(call, resolved)
        if call.head == "subs":
            self.conditions[before:] = _after_substitution(self.conditions[before:], resolved)
            self._domains = _after_substitution(self._domains, resolved)
        elif span := bound_range(resolved):
            own = [c for c in self._domains if span.variable in free_names(c)]
            at_start = (substitute(c, {span.variable: span.low}) for c in own)
            is_inside = call.head != "int" and all(
                not free_names(c) and holds(c, {}) for c in at_start
            )
            if span.variable in free_names(*self.conditions[before:]) or (own and not is_inside):
                raise Unsupported(f"a result inside holds only for some `{span.variable}`", call)
            self._domains = [c for c in self._domains if c not in own]
        self._domains += outer
        return resolved

    def _resolved_arguments(self, call: Call) -> tuple[Node, ...]:
        span = bound_range(call)
        if span is None or call.head == "int":
            return tuple(map(self.resolved, call.args))
        outer, low = self._counters, build.rational_value(span.low)
        self._counters = {**outer, span.variable: None if low is None or low < 0 else int(low > 0)}
        body = self.resolved(call.args[0])
        self._counters = outer
        return body, self.resolved(call.args[1])

    def resolved(self, node: Node) -> Node:
        if not isinstance(node, Call):
            return node
        call = self.arguments_resolved(node)
        if not is_command(call):
            return call
        job = self._job_for(call)
        outcome = run(call, job)
        if outcome.result is None:
            raise Unanswered(outcome, node)
        if outcome.status == Status.UNVERIFIED:
            self.doubts.append(f"the result of `{call.head}` is unverified")
        if call.head == "rsolve":
            plain = free_names(call.args[1]) - set(declarations(job.conditions)) - {"n"}
            self.conditions += [build.call("::", name, "nonnegint") for name in sorted(plain)]
        if call.head in _SUM_VALUED and outcome.bounds is not None:
            total = build.call("sum", call.args[0], outcome.bounds)
            return self._at_every_index(total, outcome.result, outcome.conditions)
        self.conditions += outcome.conditions
        return outcome.result

    def _job_for(self, call: Call) -> Job:
        """A name that is an integer outside the command is no generic parameter within it."""
        integers = indices(self.job.formula, self.job.conditions) | self._counters
        unsaid = integers.keys() - indices(call, self.job.conditions).keys() | self._counters.keys()
        names = sorted(unsaid & free_names(call) - variables(call, "b"))
        return assuming(self.job, (declaration(name, integers[name]) for name in names))

    def _at_every_index(self, total: Call, result: Node, conditions: Sequence[Node]) -> Node:
        """At the indices that the result leaves out, the sum itself stands in."""
        own = set(indices(total))
        limits = [c for c in conditions if not is_call(c, "::") and free_names(c) <= own]
        self.conditions += [c for c in conditions if c not in limits]
        for name, least in indices(total, self.job.conditions).items():
            if least is not None:
                is_whole = build.call("=", name, build.call("floor", name))
                self._domains.append(build.all_of([build.call(">=", name, least), is_whole]))
        return build.call("piecewise", build.all_of(limits), result, total) if limits else result


def _require_formulas(call: Call, resolved: Call) -> None:
    """An equation that a command gives is no operand, except of another command."""
    equations = [
        old
        for old, new in zip(call.args, resolved.args, strict=True)
        if is_command(old) and is_call(new, "=")
    ]
    is_comparison = call.head == "=" and all(is_call(side, "=") for side in resolved.args)
    if equations and not (
        is_command(call) or is_comparison or call.head in ("list", "set", "diff")
    ):
        raise BadInput(
            "this gives an equation; take its `lhs` or `rhs` to compute with it", equations[0]
        )


def _after_substitution(conditions: list[Node], call: Call) -> list[Node]:
    for argument in call.args[:-1]:
        pairs = [item.args for item in elements(argument) if is_call(item, "=")]
        values = {name.name: value for name, value in pairs if isinstance(name, Name)}
        conditions = [c if is_call(c, "::") else substitute(c, values) for c in conditions]
    for condition in conditions:
        if not free_names(condition) and not holds(condition, {}):
            raise Unsupported(f"the result inside needs `{to_hyp(condition)}`", call)
    return [condition for condition in conditions if free_names(condition)]

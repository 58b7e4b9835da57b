"""One statement in its scope: its job, or the meanings that it gives, or its mistake."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from hyperls.analysis.definitions import define
from hyperls.analysis.jobs import JobBuilder, job_key
from hyperls.analysis.scope import Assumed, Broken, Function, Lookup, Meaning, assumption_key
from hyperls.records import Job
from hyperls.syntax.binding import free_names
from hyperls.syntax.problems import Problem, TextError
from hyperls.syntax.statements import Kind, Parsed
from hyperls.syntax.tree import CONSTANTS, Call, Name, Node, is_call


@dataclass(eq=False)
class Resolution:
    """It stays valid, wherever the statement moves, while the names `seen` keep their meanings."""

    seen: dict[str, Meaning | None] = field(default_factory=dict)
    gives: dict[str, Meaning | None] = field(default_factory=dict)
    job: Job | None = None
    problem: Problem | None = None

    def holds_in(self, meanings: Mapping[str, Meaning | None]) -> bool:
        return all(meanings.get(name) is meaning for name, meaning in self.seen.items())

    @cached_property
    def key(self) -> bytes | None:
        return job_key(self.job) if self.job else None


def resolve(
    parsed: Parsed, scope: Lookup, own_functions: Callable[[], Iterable[str]]
) -> Resolution:
    resolution = Resolution(problem=parsed.problem)

    def lookup(name: str) -> Meaning | None:
        meaning = resolution.seen[name] = scope(name)
        return meaning

    builder = JobBuilder(lookup, own_functions)
    try:
        if parsed.kind == Kind.ASSUMPTION:
            resolution.gives = _assumed(builder.assumptions(parsed.conditions), lookup)
        elif parsed.kind == Kind.RESET and isinstance(parsed.target, Name):
            resolution.gives = _reset(parsed.target.name, lookup)
        elif parsed.target and parsed.formula:
            resolution.gives = _defined(parsed.target, parsed.formula, lookup, builder)
        elif parsed.formula:
            resolution.job = builder.job(parsed.formula, parsed.conditions)
    except TextError as error:
        has_place = error.problem.span.end > error.problem.span.start
        resolution.problem = (
            error.problem if has_place else error.problem._replace(span=parsed.span)
        )
    if resolution.problem and parsed.target and name_of(parsed.target) not in CONSTANTS:
        resolution.gives = {name_of(parsed.target): Broken(isinstance(parsed.target, Call))}
    return resolution


def name_of(target: Name | Call) -> str:
    return target.name if isinstance(target, Name) else target.head


def _defined(
    target: Name | Call, formula: Node, lookup: Lookup, builder: JobBuilder
) -> dict[str, Meaning | None]:
    meaning = define(target, formula, lookup)
    is_step = isinstance(meaning, Function) and (meaning.is_recursive or meaning.shift)
    builder.check_definition(formula, name_of(target), in_recurrence=bool(is_step))
    return {name_of(target): meaning}


def _assumed(conditions: list[Node], lookup: Lookup) -> dict[str, Meaning | None]:
    """Assumptions add up, except that a declaration replaces the name's earlier one."""
    held: dict[str, list[Node]] = {}
    for condition in conditions:
        for name in sorted(free_names(condition)):
            earlier = held[name] if name in held else _conditions_on(name, lookup)
            is_declaration = is_call(condition, "::")
            kept = [
                c for c in earlier if c != condition and not (is_declaration and is_call(c, "::"))
            ]
            held[name] = [*kept, condition]
    return {assumption_key(name): Assumed(tuple(found)) for name, found in held.items()}


def _reset(name: str, lookup: Lookup) -> dict[str, Meaning | None]:
    dropped = _conditions_on(name, lookup)
    gives: dict[str, Meaning | None] = {name: None}
    for other in sorted(free_names(*dropped)):
        kept = tuple(c for c in _conditions_on(other, lookup) if c not in dropped)
        gives[assumption_key(other)] = Assumed(kept)
    return gives


def _conditions_on(name: str, lookup: Lookup) -> list[Node]:
    assumed = lookup(assumption_key(name))
    return list(assumed.conditions) if isinstance(assumed, Assumed) else []

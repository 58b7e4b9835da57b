"""A formula in its scope to a Job: what a worker needs, and nothing of where it stood."""

from collections.abc import Callable, Iterable, Sequence
from hashlib import blake2b

from hyperls import records
from hyperls.analysis import unknowns
from hyperls.analysis.expansion import Expander, broken_dependency
from hyperls.analysis.hidden_parameters import check_commands
from hyperls.analysis.scope import Assumed, Broken, Formula, Function, Lookup, assumption_key
from hyperls.analysis.shapes import misshapen
from hyperls.records import Job
from hyperls.syntax import roles
from hyperls.syntax.binding import conjuncts, free_names
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.problems import Fix, TextError
from hyperls.syntax.table import TYPES
from hyperls.syntax.tree import RELATIONS, Call, Name, Node, Span, calls, is_call, walk


def job_key(job: Job) -> bytes:
    """Equal for equal jobs, and cheap to keep and compare."""
    parts = [
        f"{job.wants_proof} {job.wants_repairs}",
        to_hyp(job.formula),
        *map(to_hyp, job.conditions),
    ]
    for sequence in job.sequences:
        parts.append(f"{sequence.name}({sequence.variable}+{sequence.shift}):=")
        parts.append(to_hyp(sequence.step))
        parts += [f"{index}:={to_hyp(value)}" for index, value in sequence.initial]
    return blake2b("\n".join(parts).encode(), digest_size=16).digest()


class JobBuilder:
    """Resolves the parts of one statement. Every method raises TextError for a mistake."""

    def __init__(self, lookup: Lookup, own_functions: Callable[[], Iterable[str]]) -> None:
        self._lookup = lookup
        self._own_functions = own_functions
        self.expander = Expander(lookup)

    def job(self, formula: Node, conditions: Sequence[Node] = ()) -> Job:
        expanded = self.expander.expand(formula)
        stated = self.conditions(conditions)
        sequences: dict[str, records.Sequence] = {}
        for written, tree in zip((formula, *conditions), (expanded, *stated), strict=True):
            self._check_shapes(tree, written)
            self._collect(tree, written, sequences)
        names = free_names(expanded, *stated)
        if isinstance(expanded, Call):
            names -= roles.variables(expanded, "b")
        for sequence in sequences.values():
            names |= free_names(sequence.step) - {sequence.variable}
            names |= free_names(*(value for _, value in sequence.initial))
        steps = [sequence.step for sequence in sequences.values()]
        for tree in (expanded, *stated, *steps) if sequences else ():
            check_commands(tree, self._lookup, formula.span)
        ordered = tuple(sequences[name] for name in sorted(sequences))
        return Job(expanded, (*self._assumptions(names), *stated), ordered)

    def conditions(self, conditions: Sequence[Node]) -> tuple[Node, ...]:
        expanded = tuple(map(self.expander.expand, conditions))
        for written, condition in zip(conditions, expanded, strict=True):
            _check_condition(condition, written.span)
        return expanded

    def assumptions(self, conditions: Sequence[Node]) -> list[Node]:
        expanded = self.conditions(conditions)
        for written, condition in zip(conditions, expanded, strict=True):
            for use in roles.open_calls(condition):
                raise self._unknown(use, written)
        return conjuncts(expanded)

    def check_definition(self, body: Node, name: str, in_recurrence: bool) -> None:
        """Reject misspelt functions at once. Other undefined ones are judged where it is used."""
        for uses in _grouped(roles.open_calls(body)):
            head = uses[0].head
            if head == name or isinstance(self._lookup(head), Function):
                continue
            if not unknowns.may_be_defined_later(uses, body, in_recurrence):
                raise self._unknown(uses[0], body)

    def _check_shapes(self, tree: Node, written: Node) -> None:
        if mistake := misshapen(tree):
            raise TextError(mistake.message, self._place(mistake.argument, written))

    def _collect(self, tree: Node, written: Node, sequences: dict[str, records.Sequence]) -> None:
        """Add the sequences that `tree` calls, and reject calls of anything else undefined."""
        pending = [tree]
        while pending:
            current = pending.pop()
            for uses in _grouped(roles.open_calls(current)):
                name = uses[0].head
                meaning = self._lookup(name)
                if isinstance(meaning, Function):
                    span = self._place(uses[0], written)
                    if any(len(use.args) != 1 for use in uses):
                        raise TextError(f"`{name}` takes 1 argument", span)
                    if name not in sequences:
                        sequence = sequences[name] = self._sequence(name, meaning, span)
                        pending += [sequence.step, *(value for _, value in sequence.initial)]
                elif isinstance(meaning, Broken):
                    raise broken_dependency(name, self._place(uses[0], written))
                elif meaning or current is not tree or not unknowns.may_stay_undefined(uses, tree):
                    raise self._unknown(uses[0], written)

    def _sequence(self, name: str, function: Function, span: Span | None) -> records.Sequence:
        if function.body is None:
            message = f"`{name}` has initial values but no recurrence, such as `{name}(n+1) := ...`"
            raise TextError(message, span)
        first = min(function.values, default=0)
        for index in range(first, first + max(function.order, 1)):
            if index not in function.values:
                raise TextError(f"`{name}` needs the initial value `{name}({index})`", span)
        step = self.expander.refreshed(function.body, span, frozenset({name}))
        initial = tuple(sorted(function.values.items()))
        return records.Sequence(name, function.parameters[0], function.shift, step, initial)

    def _assumptions(self, names: set[str]) -> list[Node]:
        """Those that mention one of the names, or a name that such an assumption mentions."""
        found: dict[Node, None] = {}
        pending, seen = sorted(names), set(names)
        for name in pending:
            assumed = self._lookup(assumption_key(name))
            if isinstance(assumed, Assumed):
                found |= dict.fromkeys(assumed.conditions)
                further = free_names(*assumed.conditions) - seen
                pending += sorted(further)
                seen |= further
        return list(found)

    def _unknown(self, use: Call, written: Node) -> TextError:
        name = use.head
        span = _name_span(name, written)
        if isinstance(self._lookup(name), Formula):
            message = f"`{name}` is a formula, not a function; define it as `{name}(n) := ...`"
            fixes = [Fix("Insert *", Span(span.end, span.end), "*")] if span else []
            return TextError(message, span or self._place(use, written), *fixes)
        error = unknowns.unknown_function(use, span, self._own_functions())
        return error if span else TextError(error.problem.message, self._place(use, written))

    def _place(self, part: Node, written: Node) -> Span | None:
        return locate(part, self.expander.origins) or written.span


def locate(part: Node, origins: Sequence[tuple[Node, Span]]) -> Span | None:
    """The narrowest text that stands for `part`, or for something that holds it."""
    by_width = sorted(origins, key=lambda origin: origin[1].end - origin[1].start)
    exact = [span for tree, span in origins if tree == part]
    if exact:
        return min(exact)
    if not origins or part not in walk(by_width[-1][0]):
        return None
    return next(span for tree, span in by_width if part in walk(tree))


def _name_span(name: str, written: Node) -> Span | None:
    """Where `name` is first called, unless it was typed shorter, as a Greek letter is."""
    for call in calls(written, name):
        if call.span and call.args and call.args[0].span:
            is_spelt_out = call.args[0].span.start > call.span.start + len(name)
            return Span(call.span.start, call.span.start + len(name)) if is_spelt_out else None
    return None


def _grouped(uses: Iterable[Call]) -> Iterable[list[Call]]:
    groups: dict[str, list[Call]] = {}
    for call in uses:
        groups.setdefault(call.head, []).append(call)
    return groups.values()


def _check_condition(condition: Node, span: Span | None) -> None:
    if is_call(condition, "and", "or"):
        for part in condition.args:
            _check_condition(part, span)
    elif is_call(condition, "::"):
        subject, kind = condition.args
        if not isinstance(subject, Name):
            raise TextError("expected a name before `::`", span)
        if not (isinstance(kind, Name) and kind.name in TYPES):
            listed = ", ".join(f"`{name}`" for name in TYPES)
            raise TextError(f"expected one of {listed} after `::`", span)
    elif not is_call(condition, *RELATIONS, "near"):
        raise TextError("expected a condition such as `n >= 1` or `m::integer`", span)
    elif any(is_call(side, "..") for side in condition.args):
        raise TextError("a range is no condition; write it as `0 <= n and n <= 5`", span)

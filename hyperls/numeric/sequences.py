"""The terms of a document's sequences, each worked out once."""

from collections.abc import Callable, Iterable

from flint import fmpq

from hyperls.errors import BadInput, TooLarge, Undefined, Unsupported
from hyperls.numeric.values import Value, check_size, integer
from hyperls.records import Sequence
from hyperls.syntax.binding import free_names
from hyperls.syntax.tree import Node, calls

MAX_TERMS = 100_000


def parameters_of(sequences: Iterable[Sequence]) -> set[str]:
    """The free names in the definitions."""
    names: set[str] = set()
    for sequence in sequences:
        names |= free_names(sequence.step) - {sequence.variable}
        names |= free_names(*(term for _, term in sequence.initial))
    return names


class SequenceTable:
    def __init__(
        self, sequences: Iterable[Sequence], run: Callable[[Node, dict[str, Value]], Value]
    ) -> None:
        self._definitions = {sequence.name: sequence for sequence in sequences}
        self._parameters = parameters_of(self._definitions.values())
        self._run = run
        self._scope: dict[str, Value] = {}
        self._precision = 0
        self._terms: dict[str, list[Value | Undefined]] = {}
        self._busy: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._definitions

    def depend_on(self, names: Iterable[str], node: Node) -> bool:
        """Whether the sequences in a formula may depend on these names."""
        return bool(self._parameters.intersection(names) and calls(node, *self._definitions))

    def move_to(self, scope: dict[str, Value], precision: int) -> None:
        """Forget the terms, unless they are the same at the new point."""
        relevant = {name: scope[name] for name in self._parameters if name in scope}
        if (relevant, precision) != (self._scope, self._precision):
            self._scope, self._precision, self._terms = relevant, precision, {}

    def term_of(self, name: str) -> Callable[[Value], Value]:
        return lambda index: self._term(self._definitions[name], index)

    def _term(self, sequence: Sequence, argument: Value) -> Value:
        index, initial = integer(argument), dict(sequence.initial)
        if index is None or not initial:
            raise Unsupported(f"`{sequence.name}` has no numerical value here.")
        least = min(initial)
        if index < least:
            raise Undefined(f"lies before the first term `{sequence.name}({least})`")
        if index - least > MAX_TERMS:
            raise TooLarge(f"Only the first {MAX_TERMS} terms of a sequence are worked out.")
        terms = self._terms.setdefault(sequence.name, [])
        if index - least >= len(terms):
            if index in initial:
                return self._run(initial[index], self._scope)
            self._extend(sequence, terms, range(least + len(terms), index + 1))
        term = terms[index - least]
        if isinstance(term, Undefined):
            raise Undefined(term.message, term.culprit)
        return term

    def _extend(self, sequence: Sequence, terms: list[Value | Undefined], indices: range) -> None:
        if sequence.name in self._busy:
            raise BadInput(f"A term of `{sequence.name}` depends on itself or on a later one.")
        initial = dict(sequence.initial)
        self._busy.add(sequence.name)
        try:
            for index in indices:
                scope = dict(self._scope)
                if index not in initial:
                    scope[sequence.variable] = fmpq(index - sequence.shift)
                try:
                    term = self._run(initial.get(index, sequence.step), scope)
                except Undefined as error:  # later terms need not depend on this one
                    terms.append(error)
                else:
                    check_size(
                        len(terms) * term.height_bits() >> 6 if isinstance(term, fmpq) else 0
                    )
                    terms.append(term)
        finally:
            self._busy.discard(sequence.name)

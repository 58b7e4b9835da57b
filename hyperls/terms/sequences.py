"""The value of one of the document's sequences, as a term."""

from hyperls.algebra.affine import Affine
from hyperls.errors import Unsupported
from hyperls.syntax.binding import free_names
from hyperls.terms.atoms import SequenceValue
from hyperls.terms.scope import Scope
from hyperls.terms.term import Term


def sequence_term(name: str, index: Affine, scope: Scope) -> Term | None:
    """None if the index lies outside the sequence."""
    for other in scope.sequences:
        used = free_names(other.step) - {other.variable} | free_names(*dict(other.initial).values())
        if captured := sorted(used & set(scope.values)):
            raise Unsupported(f"the sequence `{other.name}` depends on the index `{captured[0]}`")
    sequence = next(s for s in scope.sequences if s.name == name)
    first = min(dict(sequence.initial), default=None)
    if first is None or not (scope.region.is_integer(index) and scope.region.decide(index - first)):
        return None
    return Term(atoms={SequenceValue(name, index): 1})

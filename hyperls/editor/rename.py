"""Rename, which refuses whatever would change the meaning of a statement."""

from hyperls.analysis.document import Document, Statement
from hyperls.editor.edits import Edit, Refusal, applied
from hyperls.editor.names import Occurrence, Sort, occurrence_at, occurrences
from hyperls.editor.navigation import all_occurrences
from hyperls.syntax.binding import indices
from hyperls.syntax.lexer import NAME, tokenize
from hyperls.syntax.problems import abridged
from hyperls.syntax.tree import Call, Name, Node


def renamable_at(document: Document, offset: int) -> Occurrence | None:
    found = occurrence_at(document, offset)
    return found if found and found.symbol.sort not in (Sort.BUILT_IN, Sort.CONSTANT) else None


def rename(document: Document, offset: int, spelling: str) -> list[Edit]:
    found = renamable_at(document, offset)
    if found is None:
        raise Refusal("Only a name of the document's own can be renamed.")
    tokens = tokenize(spelling)
    if [(token.kind, token.span) for token in tokens] != [(NAME, (0, len(spelling)))]:
        raise Refusal(f"`{abridged(spelling)}` is not a name.")
    old, new = found.symbol.name, tokens[0].value
    edits = [Edit(o.span, spelling) for o in all_occurrences(document, found.symbol)]
    renamed = applied(document, edits)
    if len(renamed.statements) != len(document.statements):
        raise Refusal(f"`{new}` is a reserved word.")
    if _symbol_pattern(document) != _symbol_pattern(renamed):
        raise Refusal(f"`{new}` is taken.")
    for before, after in zip(document.statements, renamed.statements, strict=True):
        if _meaning(before, new, old) != _meaning(after, new, old):
            raise Refusal(f"Renaming `{old}` would change the meaning of line {before.line}.")
    return edits


def _symbol_pattern(document: Document) -> list[tuple[Sort, int]]:
    """Which occurrences stand for the same thing, whatever it is called."""
    symbols = [o.symbol for s in document.statements for o in occurrences(document, s)]
    numbers = {symbol: number for number, symbol in enumerate(dict.fromkeys(symbols))}
    return [(symbol.sort, numbers[symbol]) for symbol in symbols]


def _meaning(statement: Statement, new: str, old: str) -> tuple[object, ...]:
    """Its trees with the old name put back, and how many of its names are indices, as `n` is."""

    def restored(node: Node) -> Node:
        if isinstance(node, Call):
            return Call(old if node.head == new else node.head, tuple(map(restored, node.args)))
        return Name(old) if node == Name(new) else node

    parsed, job = statement.parsed, statement.job
    trees = [restored(t) for t in (parsed.target, parsed.formula, *parsed.conditions) if t]
    return trees, bool(statement.problem), job and len(indices(job.formula, job.conditions))

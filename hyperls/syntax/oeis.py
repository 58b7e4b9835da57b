"""The OEIS's Sum_{k=0..n} f, whose end no bracket marks."""

from hyperls.syntax.binding import as_range, free_names
from hyperls.syntax.build import INFINITY, add
from hyperls.syntax.problems import TextError
from hyperls.syntax.spellings import range_of
from hyperls.syntax.tree import Call, Name, Node, Span, is_call


def series_range(limits: Node) -> Node:
    """The range that `k=a..b`, `k>=a` or `a<=k<=b` stands for."""
    if as_range(limits):
        return limits
    if is_call(limits, ">=", ">") and isinstance(limits.args[0], Name):
        variable, low = limits.args
        return range_of(variable, add(low, 1) if limits.head == ">" else low, INFINITY)
    match limits:
        case Call("and", (Call("<=", (low, Name() as variable)), Call("<=", (again, high)))):
            if again == variable:
                return range_of(variable, low, high)
    raise TextError("expected a range such as `k=0..n` or `k>=0`", limits.span)


def extend_series(found: list[Call], terms: list[Node]) -> list[Node]:
    """In Sum_{k=1..n} 2k - 1/k + n, the sum takes in every later term up to the last with k."""
    last_with = _last_terms(terms)
    for series in sorted(found, key=lambda call: call.span or (), reverse=True):
        bounds = as_range(series.args[1])
        assert bounds and series.span
        last = last_with.get(bounds.variable)
        if last and last.start >= series.span.end:
            terms = _extended(series, Span(series.span.start, last.end), terms)
            last_with = _last_terms(terms)
    return terms


def _last_terms(terms: list[Node]) -> dict[str, Span | None]:
    return {name: term.span for term in terms for name in free_names(term)}


def _extended(series: Call, span: Span, terms: list[Node]) -> list[Node]:
    first = next((position for position, term in enumerate(terms) if term is series), None)
    if first is None:
        raise TextError("it is unclear where this sum ends; put its terms in brackets", series.span)
    taken = [term for term in terms[first + 1 :] if term.span and term.span.start < span.end]
    body, binder = series.args
    body = Call("+", (body, *taken), Span((body.span or span).start, span.end))
    return [
        *terms[:first],
        Call(series.head, (body, binder), span),
        *terms[first + 1 + len(taken) :],
    ]

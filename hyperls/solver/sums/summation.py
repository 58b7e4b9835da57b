"""The sum that a command is about, with its bounds given or natural."""

from dataclasses import dataclass, replace

from hyperls.records import Job, Outcome
from hyperls.solver.jobs import about, assuming
from hyperls.solver.sums.bounds import natural_range, support_conditions
from hyperls.solver.sums.formal import variable_of
from hyperls.syntax import build
from hyperls.syntax.binding import Range, declarations, indices
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Node


@dataclass(frozen=True)
class DefiniteSum:
    summand: Node
    span: Range
    job: Job  # whose formula is the sum
    is_natural: bool = False
    declared: tuple[Node, ...] = ()  # what had to be assumed to make the bounds natural

    @property
    def tree(self) -> Call:
        return build.over("sum", self.summand, *self.span)

    def finish(self, outcome: Outcome) -> Outcome:
        """Adds what the user did not say: the bounds, and which name is an index."""
        bounds = self.tree.args[1]
        note = f" The sum runs over `{to_hyp(bounds)}`." if self.is_natural else ""
        conditions = (*self.declared, *outcome.conditions) if outcome.result else ()
        return replace(
            outcome, message=outcome.message + note, conditions=conditions, bounds=bounds
        )


def definite_sum(summand: Node, binder: Node, job: Job, main: str | None = None) -> DefiniteSum:
    """`main` becomes an index if that makes the natural bounds finite."""
    k, span = variable_of(binder)
    if span is not None:
        tree = build.over("sum", summand, *span)
        return DefiniteSum(summand, span, replace(job, formula=tree))
    inside = replace(job, formula=summand)
    span = natural_range(summand, k, inside)
    declared: tuple[Node, ...] = ()
    is_open = main is not None and main not in {*indices(summand), *declarations(job.conditions)}
    if main is not None and is_open and not span.is_finite:
        as_index = (build.call("::", main, "nonnegint"),)
        if (finite := natural_range(summand, k, assuming(inside, as_index))).is_finite:
            span, declared = finite, as_index
    declared += support_conditions(summand, span, assuming(inside, declared))
    tree = build.over("sum", summand, *span)
    return DefiniteSum(summand, span, about(tree, assuming(inside, declared)), True, declared)

"""`rechyper` and `qrecsolve`: the term solutions of a recurrence, by their ratios."""

from itertools import combinations

from hyperls.algebra.operators import Operator
from hyperls.algorithms.petkovsek import TermSolutions, term_solutions
from hyperls.errors import Unsupported
from hyperls.numeric.values import is_nonzero
from hyperls.records import Outcome, Status, Step
from hyperls.solver.recurrences.completeness import hidden_relation
from hyperls.solver.recurrences.radicals import conjugates
from hyperls.syntax import build
from hyperls.syntax.tree import Node
from hyperls.terms.function_writer import write_function
from hyperls.terms.zeros import sample_values


def term_ratios(operator: Operator) -> Outcome:
    found = term_solutions(operator)
    ratios = _written(operator, found)
    doubt = hidden_relation(operator)
    if doubt and not all(_differ(*pair) for pair in combinations([build.ZERO, *ratios], 2)):
        raise Unsupported(f"two solutions may be the same, or one 0, as {doubt}")
    gap = None if len(ratios) == operator.order else found.gap or doubt
    kind = "hypergeometric" if operator.action.unknown.isidentifier() else "q-hypergeometric"
    search = "Petkovsek's search over the algebraic numbers"
    if not ratios:
        if gap:
            raise Unsupported(f"no {kind} term solution was found, but {gap}")
        message = f"The recurrence has no {kind} term as a solution."
        step = Step(f"{search} is complete, and no type of term passes it.")
        return Outcome(Status.IMPOSSIBLE, message, proof=(step,))
    result = build.call("set", *ratios)
    if gap:
        message = f"These ratios solve the recurrence, but there may be more: {gap}."
        return Outcome(Status.UNVERIFIED, message, result)
    count = f"{len(ratios)} independent" if len(ratios) > 1 else "Up to a constant factor, one"
    message = f"{count} {kind} term solution{'s' * (len(ratios) > 1)}, and there is no other."
    proof = (
        Step("Each ratio turns the recurrence into an identity of rational functions.", result),
        Step(f"{search} is complete, and finds no further type of term."),
    )
    return Outcome(Status.SOLVED, message, result, proof=proof)


def _written(operator: Operator, found: TermSolutions) -> list[Node]:
    n, trees = operator.action.variable, list[Node]()
    for family in found.families:
        for ratio in family.ratios:
            if operator.on_term(ratio):
                raise Unsupported("a solution failed its check, which is a bug in hyperls")
            for values in conjugates(family.roots):
                tree = write_function(ratio.subs(values), n)
                # A type that is found in a larger field than it needs comes more than once.
                is_ground = family.roots == () or len(trees) < found.dimension
                if is_ground or all(_differ(tree, other) for other in trees):
                    trees.append(tree)
    return trees


def _differ(first: Node, second: Node) -> bool:
    return any(map(is_nonzero, sample_values(build.sub(first, second))))

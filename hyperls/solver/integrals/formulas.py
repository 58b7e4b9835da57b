"""The integrals inside a formula: their values, their convergence and their equations."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from hyperls.algebra.actions import Action, Shift
from hyperls.errors import Undefined, Unsupported
from hyperls.records import Step, indented
from hyperls.solver.functions.facts import Facts
from hyperls.solver.integrals import evaluation
from hyperls.solver.integrals.demands import Demands
from hyperls.solver.integrals.ends import convergent_pieces
from hyperls.solver.integrals.evaluation import Value
from hyperls.solver.integrals.finite_sums import interchanged
from hyperls.solver.integrals.pieces import Piece, as_piece, is_definite
from hyperls.solver.integrals.presentation import presentable
from hyperls.solver.integrals.substitutions import forms
from hyperls.solver.integrals.telescoping import Equation, integral_equation
from hyperls.syntax import build
from hyperls.syntax.binding import Range, bound_range, free_names, substitute
from hyperls.syntax.printer import to_hyp
from hyperls.syntax.tree import Call, Name, Node, calls, is_call, walk

Evaluator = Callable[[Call, Demands], Value]
Result = TypeVar("Result")


def outermost_integrals(node: Node) -> list[Call]:
    if not isinstance(node, Call):
        return []
    if is_definite(node):
        return [node]
    return list(dict.fromkeys(found for arg in node.args for found in outermost_integrals(arg)))


def main_index(facts: Facts, *integrals: Node) -> str | None:
    """The one for a recurrence: `n`, or else the first."""
    names = [name for name in facts.indices if name in free_names(*integrals)]
    return "n" if "n" in names else next(iter(names), None)


def with_values(node: Node, demands: Demands, evaluate: Evaluator) -> Value:
    """The formula with a value in place of each integral, from the inside out."""
    if not isinstance(node, Call) or not calls(node, "int"):
        return Value(node, ())
    if node.head == "piecewise":
        raise Unsupported("An integral inside `piecewise` is not evaluated.", node)
    span = bound_range(node)
    if span and span.variable in free_names(*outermost_integrals(node.args[0])):
        return _under_binder(node, span, demands, evaluate)
    try:
        parts = [with_values(arg, demands, evaluate) for arg in node.args]
    except Undefined as error:
        if span and not demands.facts.imply(build.call("<=", span.low, span.high)):
            raise Unsupported(f"If the outer range is not empty: {error.message}", node) from None
        raise
    tree = Call(node.head, tuple(part.tree for part in parts), node.span)
    own = _value_of(tree, demands, evaluate) if is_definite(tree) else Value(tree, ())
    return Value(own.tree, tuple(step for part in (*parts, own) for step in part.proof))


def _value_of(integral: Call, demands: Demands, evaluate: Evaluator) -> Value:
    total = interchanged(integral, demands.facts)
    if total is None:
        return evaluate(integral, demands)
    try:
        value = with_values(total, demands, evaluate)
    except Undefined:
        raise Unsupported("The terms of the sum diverge one by one.", integral) from None
    step = Step("A finite sum is integrated term by term:", build.call("=", integral, total))
    return Value(value.tree, (step, *value.proof))


def _under_binder(node: Call, span: Range, demands: Demands, evaluate: Evaluator) -> Value:
    """The inner integrals must need no condition, on the whole range of the outer variable."""
    facts, variable = demands.facts, span.variable
    if node.head == "int":
        piece = as_piece(node, facts)
        node, facts, variable = (
            piece.tree,
            facts.assuming(*piece.interval.conditions),
            piece.variable,
        )
    elif variable in {*facts.indices, *free_names(*facts.conditions)}:
        raise Unsupported(f"`{variable}` has another meaning outside this `{node.head}`.", node)
    else:
        high = span.high.args[0] if is_call(span.high, "floor") else span.high  # for an integer
        ends = [(">=", span.low), ("<=", high)]
        finite = (
            build.call(h, variable, end) for h, end in ends if build.INFINITY not in walk(end)
        )
        facts = Facts((*facts.conditions, *finite), {**facts.indices, variable: None})
    inner = Demands(facts)
    body = with_values(node.args[0], inner, evaluate)
    if inner.index_bounds or variable in free_names(*inner.conditions):
        raise Unsupported(f"An inner integral needs a condition on `{variable}`.", node)
    demands.require(*inner.conditions)
    outer = with_values(Call(node.head, (body.tree, node.args[1])), demands, evaluate)
    return Value(outer.tree, (*body.proof, *outer.proof))


def closed_value(node: Call, demands: Demands) -> Value:
    return first_value([_piece_by_piece, evaluation.by_contour, _by_order], node, demands)


def _piece_by_piece(node: Call, demands: Demands) -> Value:
    methods = evaluation.by_table, evaluation.by_antiderivative, evaluation.by_widened_table
    return evaluation.evaluate(node, demands, *methods)


def _by_order(node: Call, demands: Demands) -> Value:
    """For two indices: the cases m = n, m < n and m > n, as in an orthogonality relation."""
    facts = demands.facts
    names = sorted(set(facts.indices) & free_names(node))
    if len(names) != 2:
        raise Unsupported("The integral does not have two indices.")
    m, n = names
    is_off_diagonal = any(facts.imply(build.call("<>", *pair)) for pair in ((m, n), (n, m)))
    values: dict[Node, Node] = {}
    proof: list[Step] = []
    for case in (build.call(head, m, n) for head in "=<>"[is_off_diagonal:]):
        inner = Demands(demands.facts.assuming(case))
        if inner.facts.region.is_empty:
            continue
        integral = substitute(node, {m: Name(n)}) if case.head == "=" else node
        assert isinstance(integral, Call)
        try:
            value = _piece_by_piece(integral, inner)
        except Undefined:
            raise Unsupported(f"The integral diverges for `{to_hyp(case)}`.", node) from None
        demands.require(*inner.conditions)
        for form in inner.index_bounds:
            demands.bound(form)
        values[case] = value.tree
        proof += [Step(f"Let `{to_hyp(case)}`."), *indented(value.proof)]
    *special, (_, last) = values.items()
    branches = [part for branch in special if branch[1] != last for part in branch]
    return Value(build.call("piecewise", *branches, last) if branches else last, tuple(proof))


def quick_value(node: Call, demands: Demands) -> Value:
    """It may hold `hypergeom`s."""
    return first_value([closed_value, evaluation.term_by_term], node, demands)


def require_convergence(node: Call, demands: Demands) -> list[Piece]:
    """The analytic pieces of the integral."""
    return _on_first_form(node, demands.facts, demands, convergent_pieces)


def equation_of(node: Call, action: Action, demands: Demands) -> Equation:
    facts = demands.facts
    if isinstance(action, Shift):  # a change of variable must suit the later indices too
        lasting = (c for c in facts.conditions if action.variable not in free_names(c))
        facts = Facts(lasting, facts.indices)
    found = _on_first_form(
        node, facts, demands, lambda pieces, trial: integral_equation(node, pieces, action, trial)
    )
    return replace(found, right=presentable(found.right, demands.facts))


def first_value(methods: Iterable[Evaluator], node: Call, demands: Demands) -> Value:
    return demands.first_success(partial(method, node) for method in methods)


def _on_first_form(
    node: Call, facts: Facts, demands: Demands, compute: Callable[[list[Piece], Demands], Result]
) -> Result:
    candidates = forms(as_piece(node, demands.facts), facts)
    return demands.first_success(partial(compute, pieces) for pieces in candidates)

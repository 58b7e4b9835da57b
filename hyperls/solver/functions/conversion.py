"""`convert(f, hypergeom)` for named functions and integrals."""

from dataclasses import replace

from hyperls.errors import Unsupported
from hyperls.proofs.inequalities import without_implied
from hyperls.records import Job, Outcome, Status, Step
from hyperls.solver.functions import catalogue, verdicts
from hyperls.solver.functions.claims import variables_of
from hyperls.solver.functions.continuity import exceptional_indices
from hyperls.solver.functions.equations import convergence_conditions, past
from hyperls.solver.functions.facts import Facts
from hyperls.solver.functions.fps import fps
from hyperls.solver.functions.values import Values
from hyperls.solver.general import checks
from hyperls.solver.jobs import assuming
from hyperls.syntax import build
from hyperls.syntax.binding import free_names
from hyperls.syntax.table import ORTHOGONAL
from hyperls.syntax.tree import Call, Node, calls, is_call
from hyperls.terms.function_writer import write_expanded, write_function


def to_hypergeom(node: Node, job: Job) -> Outcome:
    """One series for the whole formula if there is one, or else one for each function in it."""
    job = replace(job, formula=node)
    if calls(node, "int"):
        from hyperls.solver.integrals.closed_forms import as_hypergeom

        return as_hypergeom(node, job)
    is_named = isinstance(node, Call) and catalogue.hypergeometric_form(node) is not None
    is_compound = not is_named and not calls(node, "hypergeom", *ORTHOGONAL)
    if is_compound and (whole := _by_power_series(node, job)) is not None:
        return whole
    result = _rewritten(node)
    if not calls(result, "hypergeom"):
        raise Unsupported("No hypergeometric form of this formula is known.", node)
    facts = Facts.of(job)
    found = convergence_conditions(result, None, job)
    conditions = without_implied((*found, *past(exceptional_indices([result], facts))), facts.given)
    proof = (Step("Each function is replaced by the series that defines it."),)
    outcome = Outcome(Status.SOLVED, result=result, conditions=conditions, proof=proof)
    return verdicts.guarded(node, result, job, outcome)


def _by_power_series(node: Node, job: Job) -> Outcome | None:
    for x in variables_of(node, Facts.of(job))[:1]:
        series = fps(build.call("FPS", node, x), job)
        if series.result is None or not calls(series.result, "sum"):
            return None
        within = assuming(job, series.conditions)
        notation = checks.ask(build.call("convert", series.result, "hypergeom"), within)
        if notation.status == Status.SOLVED:
            conditions = (*series.conditions, *notation.conditions)
            proof = (*series.proof, *notation.proof)
            return Outcome(Status.SOLVED, "", notation.result, conditions, proof=proof)
    return None


def _rewritten(node: Node) -> Node:
    if not isinstance(node, Call) or not free_names(node):
        return node
    node = Call(node.head, tuple(map(_rewritten, node.args)))
    if (synonym := catalogue.SYNONYMS.get(node.head)) is not None:
        return _rewritten(synonym(*node.args))
    form = catalogue.hypergeometric_form(node)
    return node if form is None else _tidied(form)


def _tidied(node: Node) -> Node:
    """With the arithmetic in the arguments of each series carried out."""
    if is_call(node, "hypergeom") and not calls(node.args[2], "hypergeom"):
        values = Values()
        rows = (row.args if isinstance(row, Call) else () for row in node.args[:2])
        upper, lower = ([write_expanded(values.read(p)) for p in row] for row in rows)
        return catalogue.pfq(upper, lower, write_function(values.read(node.args[2])))
    if not isinstance(node, Call):
        return node
    parts = tuple(map(_tidied, node.args))
    if node.head == "GAMMA" and not free_names(node):
        return write_function(Values().read(node))
    return (
        build.mul(*parts)
        if node.head == "*"
        else build.div(*parts)
        if node.head == "/"
        else Call(node.head, parts)
    )

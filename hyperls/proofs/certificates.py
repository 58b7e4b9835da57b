"""Checks a telescoping certificate as an identity of rational functions.

It shares nothing with the search but the arithmetic.
"""

from hyperls.algebra.actions import Action
from hyperls.algebra.operators import Operator
from hyperls.algebra.ratfun import RatFun
from hyperls.errors import Unsupported


def check_certificate(
    inner: Action, inner_step: RatFun, telescoper: Operator, outer_step: RatFun, certificate: RatFun
) -> None:
    """Raise unless telescoper(F) = Delta(certificate*F), with a telescoper free of k."""
    is_free = not {inner.variable, inner.unknown} & telescoper.symbols
    left = telescoper.on_term(outer_step)
    if not (
        is_free and telescoper.order >= 0 and left == inner.difference(certificate, inner_step)
    ):
        raise rejected()


def rejected() -> Unsupported:
    return Unsupported("a certificate failed its check, which is a bug in hyperls")

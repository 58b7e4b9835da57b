"""hyperls proves identities for sums, integrals and q-series.

The names in `__all__` are the Python API. They load on first use, so that the command line and
its workers start quickly.
"""

from typing import TYPE_CHECKING

__all__ = ["Answer", "Report", "check", "closed_form", "gosper", "petkovsek", "prove", "zeilberger"]

if TYPE_CHECKING:
    from hyperls.api.documents import Report, check
    from hyperls.api.expressions import Answer, closed_form, gosper, petkovsek, prove, zeilberger
else:

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'hyperls' has no attribute {name!r}")
        from importlib import import_module

        module = "documents" if name in ("Report", "check") else "expressions"
        return getattr(import_module(f"hyperls.api.{module}"), name)

"""`hyperls serve`: wires each method of the protocol to its handler, and runs until the end."""

import asyncio
import gc
import logging
import sys
from collections.abc import Callable
from contextlib import ExitStack

from lsprotocol import types

from hyperls.analysis.process import DEFAULT_SOLVER
from hyperls.analysis.scheduler import Scheduler, available_cores
from hyperls.editor.actions.action import QUICK_FIX, REWRITE
from hyperls.editor.lenses import Command
from hyperls.server import commands, editing, lifecycle, navigating, protocol, reading
from hyperls.server.session import Session
from hyperls.server.transport import Transport

_MOST_WORKERS = 3  # besides the one for quick jobs; an editor has other things to do
_SWITCH_SECONDS = 0.001  # how long a background thread may keep a reply waiting

_HANDLERS: dict[str, Callable[..., object]] = {
    types.INITIALIZE: lifecycle.initialize,
    types.INITIALIZED: lifecycle.initialized,
    types.SHUTDOWN: lifecycle.shutdown,
    types.WORKSPACE_DID_CHANGE_CONFIGURATION: lifecycle.did_change_configuration,
    types.TEXT_DOCUMENT_DID_OPEN: lifecycle.did_open,
    types.TEXT_DOCUMENT_DID_CHANGE: lifecycle.did_change,
    types.TEXT_DOCUMENT_DID_CLOSE: lifecycle.did_close,
    types.TEXT_DOCUMENT_HOVER: reading.on_hover,
    types.TEXT_DOCUMENT_INLAY_HINT: reading.on_inlay_hints,
    types.TEXT_DOCUMENT_CODE_LENS: reading.on_code_lenses,
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: reading.on_semantic_tokens,
    types.TEXT_DOCUMENT_COMPLETION: reading.on_completion,
    types.TEXT_DOCUMENT_SIGNATURE_HELP: reading.on_signature_help,
    types.TEXT_DOCUMENT_DEFINITION: navigating.on_definition,
    types.TEXT_DOCUMENT_REFERENCES: navigating.on_references,
    types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT: navigating.on_highlights,
    types.TEXT_DOCUMENT_DOCUMENT_SYMBOL: navigating.on_symbols,
    types.TEXT_DOCUMENT_CODE_ACTION: editing.on_code_actions,
    types.CODE_ACTION_RESOLVE: editing.on_resolve,
    types.TEXT_DOCUMENT_PREPARE_RENAME: editing.on_prepare_rename,
    types.TEXT_DOCUMENT_RENAME: editing.on_rename,
    types.TEXT_DOCUMENT_FORMATTING: editing.on_formatting,
    protocol.PREVIEW: commands.on_preview,
    protocol.LATEX: commands.on_latex,
}
_OPTIONS: dict[str, object] = {
    types.TEXT_DOCUMENT_SEMANTIC_TOKENS_FULL: reading.LEGEND,
    types.TEXT_DOCUMENT_COMPLETION: types.CompletionOptions(trigger_characters=[":"]),
    types.TEXT_DOCUMENT_SIGNATURE_HELP: types.SignatureHelpOptions(["(", ","]),
    types.TEXT_DOCUMENT_CODE_ACTION: types.CodeActionOptions(
        code_action_kinds=[QUICK_FIX, REWRITE], resolve_provider=True
    ),
}


def serve(solver: str = DEFAULT_SOLVER) -> int:
    """Speak LSP on the standard streams. The exit status is 0 if the client shut us down first."""
    transport = Transport()
    logging.basicConfig(format="%(levelname)s %(name)s: %(message)s")
    logging.getLogger("hyperls").setLevel(logging.INFO)
    # pygls would log every refused or outdated request with a traceback.
    logging.getLogger("pygls").setLevel(logging.CRITICAL)
    sys.setswitchinterval(_SWITCH_SECONDS)
    with ExitStack() as resources:
        workers = min(available_cores(), _MOST_WORKERS)
        scheduler = resources.enter_context(Scheduler(workers, quick_lane=True, solver=solver))
        scheduler.warm_up()
        session = Session(transport, scheduler, resources)
        for method, handler in _HANDLERS.items():
            session.feature(method, _OPTIONS.get(method))(handler)
        session.command(Command.RETRY.value)(commands.retry)
        session.command(Command.SHOW_PROOF.value)(commands.show_proof)
        session.protocol.set_writer(transport)
        gc.freeze()  # or each full collection would pause to scan the protocol's classes
        asyncio.run(transport.run(session.protocol.receive))
    return 0 if session.protocol.shut_down else 1

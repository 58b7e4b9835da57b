"""What the user has chosen, and what the client can do."""

from dataclasses import dataclass, replace
from typing import Any

from lsprotocol import types

from hyperls.analysis.scheduler import DEFAULT_TIMEOUT
from hyperls.editor.markup import Style

SECTION = "hyperls"
LONGEST_TIMEOUT = 86_400


@dataclass(frozen=True)
class Settings:
    timeout: float = DEFAULT_TIMEOUT
    inlay_hints: bool = True
    code_lens: bool = True


def read_settings(section: object) -> tuple[Settings, list[str]]:
    """The settings, with the default for each bad value, and what was wrong with those."""
    values = section if isinstance(section, dict) else {}
    settings, complaints = Settings(), []
    timeout = values.get("timeout", settings.timeout)
    if type(timeout) in (int, float) and 0 < timeout <= LONGEST_TIMEOUT:
        settings = replace(settings, timeout=timeout)
    else:
        complaints.append(f"{SECTION}.timeout must be above 0 and at most {LONGEST_TIMEOUT}.")
    for key, field in (("inlayHints", "inlay_hints"), ("codeLens", "code_lens")):
        value = values.get(key, True)
        if isinstance(value, bool):
            settings = replace(settings, **{field: value})
        else:
            complaints.append(f"{SECTION}.{key} must be true or false.")
    return settings, complaints


@dataclass(frozen=True)
class Client:
    """The client's capabilities and initialization options, digested once."""

    hover_style: Style = Style.PLAIN
    completion_style: Style = Style.PLAIN
    signature_style: Style = Style.PLAIN
    snippets: bool = False
    label_offsets: bool = False
    resolves_edits: bool = False
    versioned_edits: bool = False
    nested_symbols: bool = False
    progress: bool = False
    shows_documents: bool = False
    has_configuration: bool = False
    registers_configuration: bool = False
    refreshes_hints: bool = False
    refreshes_lenses: bool = False
    wants_checked: bool = False


def read_client(capabilities: types.ClientCapabilities, options: dict[str, object]) -> Client:
    def get(path: str) -> Any:
        part: object = capabilities
        for name in path.split("."):
            part = getattr(part, name, None)
        return part

    def has(path: str) -> bool:
        return bool(get(path))

    def style(path: str, rich: Style = Style.MARKDOWN) -> Style:
        formats = get(f"text_document.{path}") or ()
        return rich if types.MarkupKind.Markdown in formats else Style.PLAIN

    signature = "signature_help.signature_information"
    math = Style.TEX if options.get("math") == "tex" else Style.MARKDOWN
    resolved = get("text_document.code_action.resolve_support.properties")
    return Client(
        hover_style=style("hover.content_format", math),
        completion_style=style("completion.completion_item.documentation_format"),
        signature_style=style(f"{signature}.documentation_format"),
        snippets=has("text_document.completion.completion_item.snippet_support"),
        label_offsets=has(f"text_document.{signature}.parameter_information.label_offset_support"),
        resolves_edits="edit" in (resolved or ()),
        versioned_edits=has("workspace.workspace_edit.document_changes"),
        nested_symbols=has("text_document.document_symbol.hierarchical_document_symbol_support"),
        progress=has("window.work_done_progress"),
        shows_documents=has("window.show_document.support"),
        has_configuration=has("workspace.configuration"),
        registers_configuration=has("workspace.did_change_configuration.dynamic_registration"),
        refreshes_hints=has("workspace.inlay_hint.refresh_support"),
        refreshes_lenses=has("workspace.code_lens.refresh_support"),
        wants_checked=options.get("notifyChecked") is True,
    )

"""Clients that can do little, or count columns in their own way."""

import pytest
from server_process import URI, ServerProcess, at, lines


@pytest.fixture(scope="module")
def plain():
    """The server of a client that declares no capability."""
    with ServerProcess() as server:
        server.initialize()
        yield server


def test_edits_come_at_once_without_resolve(plain):
    plain.open("sum(binomial(n,k)^3, k=0..n)\r\n")
    params = {**lines(0, 0), "context": {"diagnostics": []}}
    actions = {a["kind"]: a for a in plain.request("textDocument/codeAction", params)["result"]}
    assert "refactor.rewrite.closedForm" not in actions
    [edit] = actions["refactor.rewrite.recurrence"]["edit"]["changes"][URI]
    assert edit["newText"].endswith("\r\nS(0) = 1\r\nS(1) = 2")


def test_requests_side_by_side_do_not_cut_each_other_short(plain):
    plain.open("sum(k^5, k=0..n)\nsum(k^6, k=0..n)")
    context = {"diagnostics": [], "only": ["refactor.rewrite.closedForm"]}
    requests = [
        plain.start_request("textDocument/codeAction", {**lines(line, line), "context": context})
        for line in (0, 1)
    ]
    assert [len(plain.reply(request)["result"]) for request in requests] == [1, 1]


def test_nothing_is_sent_that_the_client_did_not_declare(plain):
    plain.open("F := sin(x)\nF = F")
    plain.checked()
    hover = plain.request("textDocument/hover", at(0, 6))["result"]
    assert hover["contents"]["kind"] == "plaintext"
    items = plain.request("textDocument/completion", at(1, 0))["result"]
    assert items
    assert not any("insertTextFormat" in item for item in items)
    [symbol] = plain.request("textDocument/documentSymbol", at(0, 0))["result"]
    assert symbol["location"]["uri"] == URI
    assert not [message for message in plain.take_unclaimed() if "id" in message]


def test_only_line_ends_end_lines(plain):
    plain.open("# \f \x85 \u2028\r1 +\n  binomal(2,1)")
    assert plain.diagnostics()[0]["range"]["start"] == {"line": 2, "character": 2}


def test_a_partial_change_is_understood(plain):
    plain.open("1 = 1\n2 = 2\n")
    plain.version += 1
    change = {"range": lines(1, 2)["range"], "text": "2 = 3\n"}
    document = {"uri": URI, "version": plain.version}
    plain.notify("textDocument/didChange", {"textDocument": document, "contentChanges": [change]})
    assert [d["code"] for d in plain.diagnostics()] == ["refuted"]


def test_bad_settings_get_one_message(plain):
    settings = {"hyperls": {"timeout": "long", "codeLens": 0}}
    plain.notify("workspace/didChangeConfiguration", {"settings": settings})
    message = plain.notification("window/showMessage")["message"]
    assert "hyperls.timeout" in message
    assert "hyperls.codeLens" in message


@pytest.mark.parametrize(("encoding", "column"), [("utf-8", 10), ("utf-16", 7), ("utf-32", 6)])
def test_position_encodings(encoding, column):
    with ServerProcess() as server:
        result = server.initialize({"general": {"positionEncodings": [encoding]}})
        assert result["capabilities"]["positionEncoding"] == encoding
        server.open("😀; α; Pi")
        hover = server.request("textDocument/hover", at(0, column))["result"]
        assert hover["range"]["start"] == {"line": 0, "character": column}
        assert "circle" in hover["contents"]["value"]

"""Whatever goes wrong, the real server process keeps its promises."""

import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest
from server_process import PATIENCE, URI, ServerProcess, at, lines

CONTENT_MODIFIED, CANCELLED = -32801, -32800
RESOLVES = {"textDocument": {"codeAction": {"resolveSupport": {"properties": ["edit"]}}}}
NOISY_SERVER = """
import signal
from hyperls.server.main import serve
if hasattr(signal, "SIGUSR1"):
    signal.signal(signal.SIGUSR1, lambda *_: print("stray", end="", flush=True))
exit(serve("faulty_solver:answer"))
"""

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes in /proc")


@pytest.fixture
def server(tmp_path):
    paths = {"PYTHONPATH": str(Path(__file__).parents[1]), "BUSY_WORKERS": str(tmp_path)}
    with ServerProcess([sys.executable, "-c", NOISY_SERVER], env=os.environ | paths) as server:
        yield server


@pytest.fixture
def busy_worker(server, tmp_path):
    """The id of a worker that is stuck in the first statement, beside a false second one."""
    server.initialize(RESOLVES)
    server.open("spin\n1 = 2")
    server.diagnostics(bool)
    wait_for(lambda: any(tmp_path.iterdir()))
    return int(next(tmp_path.iterdir()).name)


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def parent_of(pid):
    """None once the process has ended."""
    with suppress(OSError):
        state, parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[:2]
        return None if state == "Z" else int(parent)
    return None


def workers(server):
    pids = (int(path.name) for path in Path("/proc").glob("[0-9]*"))
    return [pid for pid in pids if parent_of(pid) == server.process.pid]


def codes(diagnostics):
    return {d["range"]["start"]["line"]: d["code"] for d in diagnostics}


@pytest.mark.parametrize("fault", ["abort", pytest.param("hoard", marks=linux_only)])
def test_a_fault_costs_one_statement(server, fault):
    server.initialize()
    server.open(f"1 = 2\n{fault}\n2 = 3")
    found = server.diagnostics(lambda diagnostics: len(diagnostics) == 3)
    assert codes(found) == {0: "refuted", 1: "unsolved", 2: "refuted"}


@linux_only
def test_a_busy_worker_is_killed(server, busy_worker):
    os.kill(busy_worker, signal.SIGKILL)
    found = server.diagnostics(lambda diagnostics: len(diagnostics) == 2)
    assert codes(found) == {0: "unsolved", 1: "refuted"}


@linux_only
def test_idle_workers_are_killed(server):
    server.initialize()
    server.open("1 = 2")
    server.checked()
    for pid in workers(server):
        os.kill(pid, signal.SIGKILL)
    server.change("1 = 1\n2 = 3")
    assert codes(server.diagnostics(bool)) == {1: "refuted"}


@linux_only
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM", "end of input"])
def test_no_worker_outlives_the_server(server, busy_worker, ending):
    children = workers(server)
    assert busy_worker in children
    if ending == "end of input":
        server.process.stdin.close()
    else:
        server.process.send_signal(signal.Signals[ending])
    server.process.wait(PATIENCE)
    wait_for(lambda: not any(map(parent_of, children)))


@linux_only
def test_an_edit_stops_obsolete_work(server, busy_worker):
    server.change("1 = 1")
    wait_for(lambda: parent_of(busy_worker) is None)


@linux_only
def test_the_server_ends_with_its_client(server):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as client:
        server.initialize(process_id=client.pid)
        server.request("textDocument/hover", at(0, 0))
        client.kill()
    assert server.process.wait(PATIENCE) == 1


@pytest.mark.parametrize(("shuts_down", "status"), [(True, 0), (False, 1)])
def test_exit_status(server, busy_worker, shuts_down, status):
    if shuts_down:
        assert server.request("shutdown")["result"] is None
        assert server.request("textDocument/hover", at(0, 0))["error"]["code"] == -32600
    server.notify("exit")
    assert server.process.wait(PATIENCE) == status


@linux_only
def test_stray_output_stays_out_of_the_stream(server):
    server.initialize()
    server.process.send_signal(signal.SIGUSR1)
    server.open("chatter\n1 = 2")
    server.checked()
    assert codes(server.diagnostics(bool)) == {1: "refuted"}


def test_a_runaway_proof_holds_up_nothing(server, busy_worker):
    assert (
        "Still working"
        in server.request("textDocument/hover", at(0, 1))["result"]["contents"]["value"]
    )
    server.change("spin\n1 = 1\n2 = 3")
    assert codes(server.diagnostics(bool)) == {2: "refuted"}


def test_more_time_by_lens_and_by_setting(server):
    def limit_is(seconds):
        return server.diagnostics(lambda found: any(f" {seconds} s" in d["message"] for d in found))

    server.initialize(timeout=0.1)
    server.open("spin")
    limit_is(0.1)
    [lens] = server.request("textDocument/codeLens", at(0, 0))["result"]
    server.request("workspace/executeCommand", lens["command"])
    limit_is(0.6)
    server.notify("workspace/didChangeConfiguration", {"settings": {"hyperls": {"timeout": 0.7}}})
    assert codes(limit_is(0.7)) == {0: "unsolved"}


def test_every_request_gets_a_reply(server):
    assert server.request("textDocument/hover", at(0, 0))["error"]["code"] == -32002
    server.initialize()
    server.open("x + \ud800\0")
    for body in (b"{", b"\xff", b"[" * 100_000, b"[]", b'{"jsonrpc":"2.0","id":{},"method":"x"}'):
        server.write(body)
        assert server.reply(None)["error"]["code"] in (-32700, -32600)
    for message in ({"method": 5}, {}, {"method": "shutdown", "jsonrpc": "1.0"}):
        server.send(id="odd", **message)
        assert server.reply("odd")["error"]["code"] == -32600
    for method, params in [
        ("initialize", {"capabilities": {}}),
        ("no/suchMethod", None),
        ("no/suchMethod", {"type_name": "not a name"}),
        ("textDocument/didClose", at(0, 0)),
        ("textDocument/hover", None),
        ("textDocument/hover", at(-1, 0)),
        ("hyperls/preview", {"textDocument": 1}),
        ("codeAction/resolve", {"title": "x", "data": [1]}),
        ("workspace/executeCommand", {"command": "hyperls.retry"}),
        ("workspace/executeCommand", {"command": "hyperls.retry", "arguments": [URI, -1, "x"]}),
    ]:
        assert "error" in server.request(method, params), method
    unopened = {**at(0, 0), "textDocument": {"uri": "file:///other.hyp"}}
    for params in (at(0, 4), at(99, 99), unopened):
        for feature in ("hover", "completion", "signatureHelp", "definition", "prepareRename"):
            assert "result" in server.request(f"textDocument/{feature}", params), feature


def test_a_document_past_the_limit_is_refused_and_stays_cheap(server):
    server.initialize()
    server.open("1=1\n" * 3_000_000)
    assert "longer than" in server.diagnostics()[0]["message"]
    assert server.request("textDocument/semanticTokens/full", at(0, 0))["result"]["data"] == []
    options = {"options": {"tabSize": 2, "insertSpaces": True}}
    assert server.request("textDocument/formatting", at(0, 0) | options)["result"] == []


def test_a_cancelled_request_gets_a_reply(server):
    server.initialize()
    server.open("spin")
    waiting = server.start_request(
        "textDocument/codeAction", {**lines(0, 0), "context": {"diagnostics": []}}
    )
    server.notify("$/cancelRequest", {"id": waiting})
    assert server.reply(waiting)["error"]["code"] == CANCELLED


@pytest.mark.parametrize("reopens", [False, True])
def test_no_action_edits_a_newer_text(server, reopens):
    server.initialize(RESOLVES)
    server.open("sum(k, k=0..n)")
    context = {"diagnostics": [], "triggerKind": 2}
    actions = server.request("textDocument/codeAction", {**lines(0, 0), "context": context})
    if reopens:
        server.close()
        server.version -= 1
        server.open("sum(k^2, k=0..n)")
    else:
        server.change("sum(k^2, k=0..n)")
    reply = server.request("codeAction/resolve", actions["result"][0])
    assert reply["error"]["code"] == CONTENT_MODIFIED


def test_no_stale_diagnostic_survives_a_storm(server):
    server.initialize()
    server.open("")
    generator, false_lines = random.Random(1), {1: set()}
    for _ in range(300):
        claims = [(generator.randrange(30), generator.randrange(2)) for _ in range(5)]
        text = "\n".join(f"{value} = {value + error}" for value, error in claims)
        if generator.random() < 0.2:
            server.close()
            server.open(text)
        else:
            server.change(text)
        false_lines[server.version] = {line for line, (_, error) in enumerate(claims) if error}
        if generator.random() < 0.05:
            server.checked(pending=2)
    server.checked()
    published = [
        message["params"]
        for message in server.take_unclaimed()
        if message["method"] == "textDocument/publishDiagnostics"
    ]
    for params in published:
        assert codes(params["diagnostics"]).keys() <= false_lines.get(params.get("version"), set())
    assert codes(published[-1]["diagnostics"]).keys() == false_lines[server.version]
    server.close()
    cleared = server.notification("textDocument/publishDiagnostics")
    assert cleared["diagnostics"] == []

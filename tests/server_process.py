"""A bare client of a real server process, for what a well-behaved client would never send."""

import json
import queue
import subprocess
import sys
import threading
import time
from contextlib import suppress
from itertools import count

PATIENCE = 120
URI = "file:///work.hyp"
SERVE = (sys.executable, "-m", "hyperls", "serve")


class ServerProcess:
    def __init__(self, command=SERVE, **options):
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options
        )
        self.version = 0
        self._ids = count(1)
        self._arrivals = queue.SimpleQueue()
        self._unclaimed = []
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with suppress(OSError):
            self.process.stdin.close()
        try:
            self.process.wait(PATIENCE)
        finally:
            self.process.kill()

    def initialize(self, capabilities=None, process_id=None, **settings):
        options = {"notifyChecked": True, "hyperls": {"timeout": PATIENCE, **settings}}
        params = {"capabilities": capabilities or {}, "initializationOptions": options}
        reply = self.request("initialize", {"processId": process_id, **params})
        self.notify("initialized", {})
        return reply["result"]

    def write(self, body):
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def send(self, **message):
        self.write(json.dumps({"jsonrpc": "2.0", **message}).encode())

    def notify(self, method, params=None):
        self.send(method=method, params=params)

    def start_request(self, method, params=None):
        identifier = next(self._ids)
        self.send(id=identifier, method=method, params=params)
        return identifier

    def reply(self, identifier):
        return self.expect(lambda m: "method" not in m and m["id"] == identifier)

    def request(self, method, params=None):
        return self.reply(self.start_request(method, params))

    def open(self, text):
        self.version += 1
        item = {"uri": URI, "languageId": "hyp", "version": self.version, "text": text}
        self.notify("textDocument/didOpen", {"textDocument": item})

    def change(self, text):
        self.version += 1
        document = {"uri": URI, "version": self.version}
        params = {"textDocument": document, "contentChanges": [{"text": text}]}
        self.notify("textDocument/didChange", params)

    def close(self):
        self.notify("textDocument/didClose", {"textDocument": {"uri": URI}})

    def notification(self, method, condition=lambda params: True):
        return self.expect(lambda m: m.get("method") == method and condition(m["params"]))["params"]

    def checked(self, pending=0):
        """Wait until no more than this many statements of the newest text are left."""
        self.notification(
            "hyperls/checked", lambda p: p["version"] == self.version and p["pending"] <= pending
        )

    def diagnostics(self, condition=lambda diagnostics: True):
        """The next list for the newest text that meets the condition."""
        return self.notification(
            "textDocument/publishDiagnostics",
            lambda p: p.get("version") == self.version and condition(p["diagnostics"]),
        )["diagnostics"]

    def take_unclaimed(self):
        messages, self._unclaimed = self._unclaimed, []
        return messages

    def expect(self, condition):
        """The first message that meets the condition and has not been returned before."""
        deadline = time.monotonic() + PATIENCE
        for position, message in enumerate(self._unclaimed):
            if condition(message):
                return self._unclaimed.pop(position)
        while True:
            message = self._arrivals.get(timeout=max(0, deadline - time.monotonic()))
            assert message is not None, "the server's output has ended, or holds a stray byte"
            if condition(message):
                return message
            self._unclaimed.append(message)

    def _read(self):
        with self.process.stdout as stream:
            while (header := stream.readline()).startswith(b"Content-Length: "):
                while stream.readline().strip():
                    pass
                self._arrivals.put(json.loads(stream.read(int(header.split()[1]))))
        self._arrivals.put(None)


def at(line, character):
    return {"textDocument": {"uri": URI}, "position": {"line": line, "character": character}}


def lines(first, last):
    ends = {"start": {"line": first, "character": 0}, "end": {"line": last, "character": 0}}
    return {"textDocument": {"uri": URI}, "range": ends}

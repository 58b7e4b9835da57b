"""Messages over standard input and output, and the end of the connection."""

import asyncio
import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import BinaryIO

_CLIENT_POLL_SECONDS = 1.0


class Transport:
    """Takes the standard streams for itself.

    From then on, whatever this process or a worker prints goes to standard error, and nothing else
    can read the client's messages.
    """

    def __init__(self) -> None:
        self._incoming = os.fdopen(os.dup(0), "rb")
        self._outgoing = os.fdopen(os.dup(1), "wb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        self._closed = asyncio.Event()

    async def run(self, receive: Callable[[bytes], None]) -> None:
        """Pass on the body of each message, until the connection is closed."""
        loop = asyncio.get_running_loop()
        if sys.platform != "win32":
            for number in (signal.SIGINT, signal.SIGTERM):
                loop.add_signal_handler(number, self.close)

        def read() -> None:
            # The loop may have been closed by the time that a message comes.
            with contextlib.suppress(RuntimeError):
                try:
                    for body in _bodies(self._incoming):
                        loop.call_soon_threadsafe(receive, body)
                finally:
                    loop.call_soon_threadsafe(self.close)

        # A blocked read cannot be interrupted, so its thread must not keep the process alive.
        threading.Thread(target=read, daemon=True).start()
        await self._closed.wait()

    def write(self, data: bytes) -> None:
        try:
            self._outgoing.write(data)
            self._outgoing.flush()
        except OSError:
            self.close()

    def close(self) -> None:
        self._closed.set()

    async def close_with(self, process_id: int) -> None:
        """Close when a process ends: its children may hold our input open for long after."""
        # A client on Windows cannot be probed with a signal, nor can one outside our container.
        if sys.platform == "win32" or not _is_running(process_id):
            return
        while _is_running(process_id):
            await asyncio.sleep(_CLIENT_POLL_SECONDS)
        self.close()


def _bodies(stream: BinaryIO) -> Iterator[bytes]:
    length = None
    while line := stream.readline():
        name, _, value = line.partition(b":")
        # After a body of the wrong length, its tail comes in front of the next header.
        if name.lower().endswith(b"content-length") and value.strip().isdigit():
            length = int(value)
        elif length is not None and not line.strip():
            yield stream.read(length)
            length = None


def _is_running(process_id: int) -> bool:
    try:
        os.kill(process_id, 0)
    except PermissionError:
        return True
    except (OSError, OverflowError):
        return False
    return True

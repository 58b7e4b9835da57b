"""Finding, reading and safely writing the files named on the command line."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from hyperls.analysis import files

STDIN = "-"


class Source(NamedTuple):
    path: str
    content: files.Decoded

    @property
    def label(self) -> str:
        return "<stdin>" if self.path == STDIN else self.path


class Sources:
    """Yields each readable file once. The others are reported, and set `has_failed`."""

    def __init__(self, paths: Iterable[str]) -> None:
        self._paths = paths
        self.has_failed = False

    def __iter__(self) -> Iterator[Source]:
        for path in dict.fromkeys(found for given in self._paths for found in self._find(given)):
            if source := read_source(path):
                yield source
            else:
                self.has_failed = True

    def _find(self, path: str) -> list[str]:
        if path == STDIN or not os.path.isdir(path):
            return [path]
        found = []
        for folder, folders, names in os.walk(path, onerror=self._report):
            folders[:] = [name for name in folders if name[0] != "." and name != "node_modules"]
            found += [os.path.join(folder, name) for name in names if name.lower().endswith(".hyp")]
        if not found:
            complain(f"{path} holds no .hyp file")
        return sorted(filter(os.path.isfile, found))

    def _report(self, error: OSError) -> None:
        self.has_failed = True
        complain(f"cannot read {error.filename}: {error.strerror}")


def read_source(path: str) -> Source | None:
    try:
        if path == STDIN:
            return Source(path, files.read(sys.stdin.buffer))
        with open(path, "rb") as file:
            return Source(path, files.read(file))
    except OSError as error:
        complain(f"cannot read {path}: {error.strerror}")
    except files.UnreadableFile as error:
        complain(f"cannot read {path}: {error}")
    return None


def write_file(path: str, data: bytes) -> bool:
    """All or nothing. Returns whether it worked; a failure is reported."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "wb") as device:
                device.write(data)
        else:
            _replace(os.path.realpath(path), data)
    except OSError as error:
        complain(f"cannot write {path}: {error.strerror}")
        return False
    return True


def _replace(path: str, data: bytes) -> None:
    temporary = os.path.join(os.path.dirname(path), f".hyperls-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if os.path.exists(path):
                open(path, "ab").close()  # a read-only file is not to be replaced
                os.chmod(temporary, os.stat(path).st_mode)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(temporary)


def complain(message: str) -> None:
    print(f"hyperls: {message}", file=sys.stderr)

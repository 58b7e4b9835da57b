"""Bytes to text and back: the one place that knows about encodings."""

import codecs
import re
from typing import BinaryIO, NamedTuple

from hyperls.syntax.lexer import LINE_END
from hyperls.syntax.limits import MAX_FILE_BYTES

_MARKS = {  # UTF-32 first, since its mark starts with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_SAMPLE = 4096


class UnreadableFile(ValueError):
    pass


class Decoded(NamedTuple):
    text: str
    encoding: str
    mark: bytes

    def encode(self, text: str) -> bytes:
        """Another text, saved as this one was."""
        return self.mark + text.encode(self.encoding)


def read(file: BinaryIO) -> Decoded:
    data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableFile(f"it is larger than {MAX_FILE_BYTES // 10**6} MB")
    decoded = _decode(data)
    sample = decoded.text[:_SAMPLE]
    lines = LINE_END.split(sample)
    spoilt = sum(bool(_CONTROL.search(line)) for line in lines)
    if len(_CONTROL.findall(sample)) > 8 + len(sample) // 20 and 2 * spoilt > len(lines):
        raise UnreadableFile("it is a binary file, not text")
    return decoded


def _decode(data: bytes) -> Decoded:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            try:
                return Decoded(data[len(mark) :].decode(encoding), encoding, mark)
            except UnicodeDecodeError:
                raise UnreadableFile(f"it is marked as {encoding.upper()}, but is not") from None
    for encoding in (*_unmarked_utf16(data[:_SAMPLE]), "utf-8", "cp1252"):
        try:
            return Decoded(data.decode(encoding), encoding, b"")
        except UnicodeDecodeError:
            continue
    return Decoded(data.decode("latin-1"), "latin-1", b"")


def _unmarked_utf16(sample: bytes) -> list[str]:
    """Formulas are mostly ASCII, so every other byte is then 0."""
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) <= len(sample) / 4 or min(even, odd) > len(sample) / 20:
        return []
    return ["utf-16-be" if even > odd else "utf-16-le"]

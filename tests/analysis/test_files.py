import io
import random

import pytest

from hyperls.analysis.files import UnreadableFile, read

TEXT = "# Apéry\r\nsum(k², k=1..n)·2\r\n"


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(name) for name in ("utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32")),
        *(TEXT.encode(name) for name in ("utf-16-le", "utf-16-be")),
        ("\ufeff" + TEXT).encode("utf-16-be"),
    ],
)
def test_each_encoding_is_read_and_written_back(data):
    decoded = read(io.BytesIO(data))
    assert decoded.text == TEXT
    assert decoded.encode(TEXT) == data


def test_nul_bytes_in_one_line_leave_the_file_readable():
    data = b"1 = 1\n" + b"\0" * 100 + b"\n2 = 2\n"
    assert read(io.BytesIO(data)).text == data.decode()


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (random.Random(5).randbytes(5000), "binary"),
        (b"1\n" * 5_000_001, "10 MB"),
        (TEXT.encode("utf-16")[:-1], "UTF-16"),
    ],
    ids=["binary", "large", "cut short"],
)
def test_what_cannot_be_read(data, words):
    with pytest.raises(UnreadableFile, match=words):
        read(io.BytesIO(data))

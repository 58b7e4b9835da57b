import json
import os
import random
import signal
import subprocess
import sys

import pytest
from random_texts import SCALE, random_document

from hyperls.cli.main import main

HYPERLS = [sys.executable, "-m", "hyperls"]
TRUE = "sum(binomial(n,k), k=0..n) = 2^n\n"
FALSE = "sum((-1)^k*binomial(n,k), k=0..n) = 0\n"
RUNAWAY = "sumrecursion(binomial(n,k)^60, k, S(n))\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs signals and file modes")


@pytest.fixture
def write(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(content, name="a.hyp"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def records(capsys, *arguments):
    main(["check", "--format", "json", *arguments])
    return json.loads(capsys.readouterr().out)["files"][0]["statements"]


def test_json(write, capsys):
    write(f"F := binomial(n,k)\n\nsum(F, k=0..n)\n{FALSE}")
    defined, solved, refuted = records(capsys, "a.hyp")
    assert (defined["line"], defined["status"]) == (1, "defined")
    assert (solved["line"], solved["result"], solved["condition"]) == (3, "2^n", None)
    assert (refuted["status"], refuted["counterexample"]) == ("refuted", {"n": "0"})


def test_text_points_at_the_mistake(write, capsys):
    write(f"{TRUE}1 +\tbinomal(n,k)  # \x1b[2J\n")
    assert main(["check", "a.hyp"]) == 1
    assert capsys.readouterr().out.splitlines() == [
        f"a.hyp:1: proved: {TRUE.strip()}",
        "",
        "error: unknown function `binomal`; did you mean `binomial`?",
        " --> a.hyp:2:5",
        "  |",
        "2 | 1 + binomal(n,k)  # ?[2J",
        "  |     ^^^^^^^",
        "  = help: Change to binomial",
        "  = help: Change to qbinomial",
        "",
        "1 proved, 1 error",
    ]


@pytest.mark.parametrize(
    ("content", "status"),
    [(TRUE, 0), ("", 0), ("gosper(1/k, k)", 0), (FALSE, 1), (bytes(range(256)) * 9, 2)],
    ids=["proved", "empty", "impossible", "refuted", "binary"],
)
def test_exit_status(write, content, status):
    write(content)
    assert main(["check", "a.hyp"]) == status


@pytest.mark.parametrize("options", [["--timeout", "0"], ["--timeout", "nan"], ["--jobs", "0"]])
def test_bad_usage(options):
    with pytest.raises(SystemExit) as stop:
        main(["check", *options, "a.hyp"])
    assert stop.value.code == 2


def test_a_folder_is_searched_and_a_missing_file_costs_only_itself(write, capsys):
    for name in ("b.hyp", "sub/a.hyp", ".hidden/c.hyp", "notes.txt"):
        write("F := 1", name)
    assert main(["check", "--format", "json", "missing.hyp", "."]) == 2
    out, err = capsys.readouterr()
    paths = [os.path.normpath(file["path"]) for file in json.loads(out)["files"]]
    assert paths == ["b.hyp", os.path.join("sub", "a.hyp")]
    assert "cannot read missing.hyp" in err


def test_checking_a_sum_imports_neither_sympy_nor_pygls():
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run(
        [*HYPERLS, "check", "-"], input=TRUE, capture_output=True, text=True, env=environment
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "flint" in imported
    assert not imported & {"sympy", "pygls", "lsprotocol"}


def test_hostile_statements_cost_only_themselves(write, capsys):
    hostile = [
        "(" * 20_000 + "1" + ")" * 20_000,
        "(" * 200_000,
        "9^9^9^9",
        "(10^12)!",
        "F := F + 1",
        "1 + \0",
        "__import__('os').system('touch ran')",
        'open("ran", "w")',
    ]
    folder = write("".join(f"{line}\n{TRUE}" for line in hostile)).parent
    statuses = [record["status"] for record in records(capsys, "a.hyp")]
    assert statuses == ["error", "proved"] * len(hostile)
    assert not (folder / "ran").exists()


def test_the_time_limit(write, capsys):
    write(RUNAWAY + TRUE)
    slow, quick = records(capsys, "--timeout", "2", "--jobs", "1", "a.hyp")
    assert (slow["status"], quick["status"]) == ("unsolved", "proved")
    assert "time limit" in slow["message"]


def test_random_documents_crash_nothing(write, capsys):
    write(random_document(random.Random(6), 150 * SCALE))
    found = records(capsys, "--timeout", "2", "a.hyp")
    assert [r for r in found if "internal error" in r["message"] or "died" in r["message"]] == []


@posix_only
def test_ctrl_c(write):
    write(TRUE + RUNAWAY)
    command = [*HYPERLS, "check", "--timeout", "600", "a.hyp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        # The workers share standard error, so its end shows that they are gone too.
        assert process.communicate(timeout=60)[1] == b""
    assert process.returncode == 130


@posix_only
def test_a_closed_pipe(write):
    write("1 +* 2\n" * 5000)
    command = [*HYPERLS, "check", "a.hyp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_explain_one_line(write, capsys):
    write(FALSE + TRUE)
    assert main(["explain", "a.hyp:2"]) == 0
    out = capsys.readouterr().out
    assert out.startswith(f"a.hyp:2: {TRUE}  proved")
    assert "Proof." in out
    assert main(["explain", "a.hyp:9"]) == 2


def test_export_never_overwrites_its_input(write):
    path = write("F := 1\n")
    assert main(["export", "a.hyp", "--to", "html", "-o", "./a.hyp"]) == 2
    assert path.read_text() == "F := 1\n"
    assert main(["export", "a.hyp", "--to", "html", "-o", "a.html"]) == 0
    assert "<math" in path.with_suffix(".html").read_text("utf-8")


def test_format_keeps_the_encoding_and_the_line_ends(write):
    path = write("F:=α+1 # é\r\n".encode("utf-16"))
    assert main(["format", "--check", "a.hyp"]) == 1
    assert main(["format", "a.hyp"]) == 0
    assert path.read_bytes() == "F := α + 1 # é\r\n".encode("utf-16")
    assert main(["format", "--check", "a.hyp"]) == 0


@posix_only
def test_format_keeps_links_and_modes(write):
    path = write("F:=1\n")
    path.chmod(0o640)
    os.symlink("a.hyp", "link.hyp")
    main(["format", "link.hyp"])
    assert os.path.islink("link.hyp")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("F := 1\n", 0o640)


def test_a_failed_write_leaves_the_file_whole(write, monkeypatch, capsys):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = write("F:=1\n")
    monkeypatch.setattr(os, "fsync", fail)
    assert main(["format", "a.hyp"]) == 2
    assert (os.listdir(), path.read_text()) == (["a.hyp"], "F:=1\n")
    assert "No space left" in capsys.readouterr().err

"""The package works when installed outside the checkout, from a wheel or from a git URL."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from server_process import ServerProcess

ROOT = Path(__file__).parents[1]


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.fixture
def source(tmp_path):
    """A copy of the package, so that uncommitted work is tested too."""
    copy = tmp_path / "source"
    shutil.copytree(ROOT / "hyperls", copy / "hyperls")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


def wheel(source):
    run(sys.executable, "-m", "build", "--wheel", source)
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    run("git", "init", cwd=source)
    run("git", "add", ".", cwd=source)
    run("git", *identity, "commit", "--no-gpg-sign", "--no-verify", "-m", "Test", cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("distribution", [wheel, git_url])
def test_check_and_serve(distribution, source, tmp_path):
    home = tmp_path / "venv"
    venv.create(home)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": home}))
    install = (sys.executable, "-m", "pip", "--python", home, "install", "--no-compile")
    run(*install, distribution(source))
    shutil.rmtree(source / "hyperls")
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    options = {"cwd": tmp_path, "env": environment}

    text = "sum(binomial(n,k), k=0..n) = 2^n\n"
    check = (scripts / "hyperls", "check", "--format=json", "--timeout=120", "-")
    assert '"proved"' in run(*check, input=text, **options)
    with ServerProcess([scripts / "hyperls", "serve", "--stdio"], **options) as server:
        server.initialize()
        server.open(text.replace("2^n", "3^n"))
        assert server.diagnostics(bool)[0]["code"] == "refuted"

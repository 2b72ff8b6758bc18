"""These tests use the installed package, from an empty folder. scripts/python-env installs it."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("DIELSWEEP_")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("DIELSWEEP_CONFIG", os.devnull)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def coordinator(*words):
    return subprocess.run(["coordinator", *map(str, words)], check=True, capture_output=True, text=True).stdout


def python(code):
    """Runs code as a script in a new interpreter, and returns what it prints."""
    Path("script.py").write_text(code)
    return subprocess.run([sys.executable, "script.py"], check=True, stdout=subprocess.PIPE, text=True).stdout


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)

import contextlib
import json
import os
import pty
import re
import signal
import subprocess
import sys
from pathlib import Path

import dielsweep as ds
import nbformat
import psutil
import pytest
from conftest import CHECKOUT, python, wait_until
from jupyter_client.manager import start_new_kernel
from nbclient import NotebookClient


def execute(name, expression):
    """Runs a notebook, and returns its outputs and the value that an expression has at its end."""
    notebook = nbformat.read(CHECKOUT / "notebooks" / name, as_version=4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells), "it was saved with its outputs"
    notebook.cells.append(nbformat.v4.new_code_cell(f"import json; print(json.dumps({expression}))"))
    NotebookClient(notebook, startup_timeout=300, timeout=300).execute()
    kinds = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    return kinds, json.loads("".join(output.text for output in notebook.cells[-1].outputs))


def test_first_sweep():
    asked = '[list(points.query("sigma == 0.65")["regime"].unique()), float(mean_depth.sel(b_max=1, method="nearest"))]'
    kinds, (regimes, depth) = execute("first-sweep.ipynb", asked)
    assert kinds.count("image/png") == 2 and "text/html" in kinds
    assert regimes == ["surface", "migrating", "deep"]
    assert depth == pytest.approx(ds.solve("habitat", b_max=1, sigma=0.65)["prey_depth_day"])


def test_edit_a_game():
    asked = '[float(published["prey_fitness"]), int(array["equilibria"].max()), int((array["status"] != 0).sum())]'
    kinds, (fitness, equilibria, not_ok) = execute("edit-a-game.ipynb", asked)
    assert kinds.count("image/png") == 1
    assert fitness == pytest.approx(ds.solve("habitat", b_max=0.2)["prey_fitness"])
    assert equilibria > 1 and not_ok == 0


# Points from 20 on wait until the file "go" exists. Every call is logged.
CELL = """
import os, time, dielsweep as ds
FOLDER = os.getcwd()
def slow(x=0):
    with open(FOLDER + "/calls", "a") as log:
        log.write(f"{x}\\n")
    while x >= 20 and not os.path.exists(FOLDER + "/go"):
        time.sleep(0.05)
    time.sleep(0.05)
    return x
results = ds.run(model=slow, grid={"x": range(1, 31)}, out="out", workers=1)
"""


def calls():
    return Path("calls").read_text().split() if Path("calls").exists() else []


@contextlib.contextmanager
def kernel_in_mid_run():
    manager, client = start_new_kernel()
    try:
        client.execute(CELL)
        wait_until(lambda: "20" in calls() and ds.open("out").status()["done"] > 0)
        kernel = psutil.Process(manager.provisioner.pid)
        children = kernel.children(recursive=True)
        assert len(children) >= 2  # the coordinator, and an interpreter
        yield manager, client, kernel, children
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def have_ended(processes):
    with contextlib.suppress(psutil.NoSuchProcess):
        return not any(p.is_running() and p.status() != psutil.STATUS_ZOMBIE for p in processes)


def test_an_interrupted_cell_stops_cleanly_and_resumes():
    with kernel_in_mid_run() as (manager, client, _, children):
        shown = ""
        while "/30" not in shown:
            shown += client.get_iopub_msg(timeout=60)["content"].get("text", "")
        assert "% |" in shown
        manager.interrupt_kernel()
        assert client.get_shell_msg(timeout=60)["content"]["ename"] == "KeyboardInterrupt"
        wait_until(lambda: have_ended(children))
        assert not Path("out/.work").exists()
        done, before = ds.open("out").status()["done"], len(calls())
        Path("go").touch()
        assert client.execute_interactive(CELL, timeout=60)["content"]["status"] == "ok"
    assert len(calls()) - before == 1 + 30 - done  # one call shows the outputs
    assert ds.open("out").to_pandas()["value"].tolist() == list(range(1, 31))


def test_no_process_outlives_a_killed_kernel():
    with kernel_in_mid_run() as (_, _, kernel, children):
        os.kill(kernel.pid, signal.SIGKILL)
        wait_until(lambda: have_ended(children))
    assert not ds.open("out").status()["running"]


def test_a_terminal_shows_the_bar():
    Path("script.py").write_text(CELL)
    Path("go").touch()
    ours, theirs = pty.openpty()
    shown = b""
    with subprocess.Popen([sys.executable, "script.py"], stderr=theirs), open(ours, "rb", buffering=0) as terminal:
        os.close(theirs)
        with contextlib.suppress(OSError):  # Linux ends a terminal's output with an error
            while data := terminal.read(4096):
                shown += data
    assert b"% |" in shown and b"Solved 30 points" in shown


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_in_the_docs_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (CHECKOUT / page).read_text(), re.DOTALL)
    counts = json.loads(python("\n".join([*blocks, "import json; print(json.dumps(results.status()['by_status']))"])))
    assert counts["ok"] >= 8 and counts["failed"] == 0

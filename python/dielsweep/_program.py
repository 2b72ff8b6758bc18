"""Runs one command of the program `coordinator`. internal/cli/caller.go has the program's side of the protocol."""

from __future__ import annotations

import contextlib
import functools
import inspect
import json
import os
import re
import signal
import subprocess
import sys
import sysconfig
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from dielsweep._display import Display

EXIT_BAD_INPUT = 2
EXIT_FAILED_ROWS = 3  # the command did its work, and has warned of the points that failed
STOP_SECONDS = 30  # how long an interrupted command gets to stop cleanly
FLAG_NOTE = "In Python a flag is a keyword, as in out='DIR' and fresh=True. A run's parameters go under fixed or grid."


class Error(Exception):
    """A command could not finish, as when results are damaged or a disk is full."""

    __module__ = "dielsweep"


class InputError(Error, ValueError):
    """There is a mistake in what was given. The message says what it is."""

    __module__ = "dielsweep"


class DielsweepWarning(UserWarning):
    """Something is allowed but may be a mistake, or some results are not to be relied on."""

    __module__ = "dielsweep"


def warn(message: str) -> None:
    """Issues a warning at the line of the user's code that led to it."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, DielsweepWarning, stacklevel=level)


@functools.cache
def find_program() -> Path:
    """Returns the program that was installed with this package. Another on the PATH may be of another release."""
    from importlib import metadata

    name = "coordinator.exe" if sys.platform == "win32" else "coordinator"
    recorded = []
    with contextlib.suppress(metadata.PackageNotFoundError):
        recorded = [Path(file.locate()) for file in metadata.files("dielsweep") or [] if file.name == name]
    # `pip install --target` puts the program beside the package, and records a path where it is not.
    for path in [Path(__file__).parents[1] / "bin" / name, *recorded, Path(sysconfig.get_path("scripts")) / name]:
        if path.is_file():
            return path.resolve()
    raise Error(f"the program {name} is missing; install the package again, with `pip install .` in its clone")


@dataclass
class Reply:
    """What a command gave."""

    output: bytes = b""
    directory: str = ""  # of a run's results
    error: str = ""

    def json(self) -> Any:
        return json.loads(self.output)


class Workspace:
    """A temporary folder, and the commands that use the files in it."""

    def __init__(self) -> None:
        self._temporary = tempfile.TemporaryDirectory(prefix="dielsweep-", ignore_cleanup_errors=True)
        self.folder = Path(self._temporary.name)
        self.model_file: Path | None = None  # one that the user did not write, and that messages should not name

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, *_: object) -> None:
        self._temporary.cleanup()

    def call(
        self,
        command: str,
        arguments: Sequence[str],
        flags: Sequence[str] = (),
        *,
        stdin: str = "",
        quiet: bool = True,
        environment: Mapping[str, str] | None = None,
    ) -> Reply:
        """Runs a command to its end. Its warnings become Python's, and unless quiet, its other messages are shown."""
        reply = Reply()
        with tempfile.TemporaryFile() as source, tempfile.TemporaryFile() as output, Display(quiet) as display:
            source.write(stdin.encode())
            source.seek(0)
            with _started([command, *flags, "--", *arguments], source, output, environment or {}) as process:
                assert process.stderr is not None
                for line in process.stderr:
                    self._handle(line, reply, display)
                code = process.wait()
            output.seek(0)
            reply.output = output.read()
        if code not in (0, EXIT_FAILED_ROWS):
            raise _error(code, reply.error or f"`coordinator {command}` ended unexpectedly, with code {code}")
        return reply

    def _handle(self, line: bytes, reply: Reply, display: Display) -> None:
        try:
            event = dict(json.loads(line))
        except (ValueError, TypeError):  # Go's runtime reports a crash in plain text
            print(line.decode(errors="replace"), end="", file=sys.stderr)
            return
        if "progress" in event:
            display.progress(**event["progress"])
        elif "text" in event:
            display.text(self._without_our_files(event["text"]))
        elif "warning" in event:
            display.clear()
            message = self._without_our_files(event["warning"])
            warn(f"{message}\n{FLAG_NOTE}" if _names_a_flag(message) else message)
        elif "error" in event:
            reply.error = self._without_our_files(event["error"])
        elif "dir" in event:
            reply.directory = event["dir"]

    def _without_our_files(self, message: str) -> str:
        for file in filter(None, ["standard input", self.model_file]):
            message = re.sub(rf"{re.escape(str(file))}(:\d+)?: ", "", message)
        return message.replace(f"{self.folder}{os.sep}", "")


def _names_a_flag(message: str) -> bool:
    return re.search(r"(^|\s)--\w", message) is not None


def _error(code: int, message: str) -> Error:
    error = InputError(message) if code == EXIT_BAD_INPUT else Error(message)
    if _names_a_flag(message):
        vars(error)["__notes__"] = [FLAG_NOTE]  # what add_note does, from Python 3.11 on
    return error


@contextlib.contextmanager
def _started(
    words: Sequence[str], stdin: IO[bytes], stdout: IO[bytes], environment: Mapping[str, str]
) -> Iterator[subprocess.Popen[bytes]]:
    """Starts the program, and stops it if the block is left early, as by KeyboardInterrupt."""
    # Scripts are run by this interpreter, which has the user's packages, unless the user has chosen another.
    variables = {"DIELSWEEP_PYTHON": sys.executable, **os.environ, **environment, "DIELSWEEP_CALLER": str(os.getpid())}
    # In a process group of its own, the program is interrupted only from here, and so only once.
    process = subprocess.Popen(
        [find_program(), *words],
        stdin=stdin,
        stdout=stdout,
        stderr=subprocess.PIPE,
        env=variables,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )
    with process:
        try:
            yield process
        finally:
            _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """Asks a program that is still running to stop. It is killed if that fails, or at a second interruption."""
    try:
        if process.poll() is None:
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
                process.communicate(timeout=STOP_SECONDS)
    finally:
        process.kill()

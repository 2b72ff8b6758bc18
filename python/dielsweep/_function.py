"""Makes a model file and a script of a function, so that the program can run it like any other script.

The program's digest of those two files is the model's identity. What is written for a given function must therefore be
the same in every interpreter, and in every release.
"""

from __future__ import annotations

import hashlib
import inspect
import json
import os
import re
import tempfile
import typing
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from dielsweep._arguments import plain
from dielsweep._capture import Capture
from dielsweep._program import InputError
from dielsweep._rebuild import MESSAGE_KEYS

Declaration = dict[str, Any]


def is_function(model: object) -> bool:
    """Tells whether a model is a function, or a model file as a dict whose `script` is one."""
    return callable(model.get("script") if isinstance(model, Mapping) else model)


def write_model(model: Any, parent: Path) -> Path:
    """Writes a function's two files to a folder of their own in parent, and returns the path of the model file."""
    given = dict(model) if isinstance(model, Mapping) else {"script": model}
    function = given.pop("script")
    name = getattr(getattr(function, "func", function), "__name__", "function")
    capture = Capture()
    expression = capture.expression(function, name)
    defaults = _defaults(function, name)
    whole = [parameter for parameter, default in defaults.items() if type(default) is int]
    outputs = _call_once(capture.script(expression, whole, None), capture.containers, name, defaults)
    words = sorted(capture.texts - {*outputs, *MESSAGE_KEYS})
    hints = _type_hints(function)
    declaration: Declaration = {
        "name": re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_") or "function",
        "script": "model.py",
        "parameters": {key: _declare_parameter(value, hints.get(key), words) for key, value in defaults.items()},
        "outputs": {key: _declare_output(key, value, words) for key, value in outputs.items()},
    }
    _merge(declaration, plain(given, parent, "model"))
    for key, value in outputs.items():
        if (
            isinstance(value, list)
            and value
            and isinstance(value[0], list)
            and "along" not in declaration["outputs"][key]
        ):
            raise InputError(f"the output {key} is a matrix; return it flat, or declare its two axes with `along`")
    script = capture.script(expression, whole, list(declaration["outputs"]))
    files = {"model.py": script, "model.json": json.dumps(declaration, indent=1, ensure_ascii=False) + "\n"}
    return _save(files, parent, str(declaration["name"])) / "model.json"


def _defaults(function: Callable[..., object], name: str) -> dict[str, object]:
    """Returns the parameters. An argument whose default is not a number, word, boolean or None keeps that default."""
    defaults: dict[str, object] = {}
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            continue
        if parameter.default is parameter.empty:
            raise InputError(f"{name}: the argument {parameter.name} needs a default, as in {parameter.name}=1.0")
        default = _without_numpy(parameter.default)
        if parameter.kind != parameter.POSITIONAL_ONLY and isinstance(default, int | float | str | None):
            defaults[parameter.name] = default
    return defaults


def _without_numpy(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _type_hints(function: Callable[..., object]) -> dict[str, object]:
    try:
        return typing.get_type_hints(getattr(function, "func", function))
    except (NameError, TypeError):  # a hint may name what only a type checker imports
        return {}


def _call_once(
    script: str, containers: Mapping[str, str], name: str, defaults: Mapping[str, object]
) -> dict[str, object]:
    """Returns the outputs at the defaults. It calls the script's copy, which cannot change the notebook's values.

    containers is Capture.containers. The call must leave those as they are.
    """
    namespace: dict[str, Any] = {}
    try:
        exec(script, namespace)
        before = {variable: repr(namespace[variable]) for variable in containers}
        outputs = namespace["model"](**defaults)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        if "read-only" in cause:
            cause += "; an array from outside the function is shared by all points, so change only a .copy() of it"
        raise InputError(f"{name} was called with its defaults, to learn its outputs, and raised {cause}") from error
    for variable, text in before.items():
        if repr(namespace[variable]) != text:
            raise InputError(
                f"{name} changes {containers[variable]}, so a point would depend on those before it; "
                "change a copy, or use functools.cache to remember results"
            )
    return {str(key): _without_numpy(value) for key, value in outputs.items() if key not in MESSAGE_KEYS}


def _choices(seen: str, words: list[str]) -> list[str]:
    """Returns the words that a parameter or an output may be. Of words that differ only in case, one is kept."""
    return list({word.lower(): word for word in [*words, seen]}.values())


def _declare_parameter(default: object, hint: object, words: list[str]) -> Declaration:
    if typing.get_origin(hint) is typing.Literal:
        return {"default": default, "choices": list(typing.get_args(hint))}
    if isinstance(default, bool):
        return {"default": default, "choices": [False, True]}
    if isinstance(default, str):
        return {"default": default, "choices": _choices(default, words)}
    # A default such as K=1000 does not show that only whole numbers are meant, and a range would be rounded to them.
    return {"default": default, "integer": True} if hint is int else {"default": default}


def _declare_output(name: str, value: object, words: list[str]) -> Declaration:
    if isinstance(value, bool):
        return {"choices": [False, True]}
    if isinstance(value, str):
        return {"choices": _choices(value, words)}
    if isinstance(value, list | tuple | range):
        is_boolean = len(value) > 0 and all(isinstance(_without_numpy(item), bool) for item in value)
        return {"list": True, "choices": [False, True]} if is_boolean else {"list": True}
    if value is None or hasattr(value, "__float__"):
        return {}
    raise InputError(
        f"the output {name} is a {type(value).__name__}; return numbers, words, booleans or lists of numbers"
    )


def _merge(declaration: Declaration, given: Mapping[str, Any]) -> None:
    """Adds what the user declared to what was inferred. The user's keys win."""
    for key, value in given.items():
        if isinstance(value, dict) and isinstance(declaration.get(key), dict):
            _merge(declaration[key], value)
        else:
            declaration[key] = value


def _save(files: Mapping[str, str], parent: Path, name: str) -> Path:
    """Writes files to a folder that is named after their content, and returns it."""
    digest = hashlib.sha256(json.dumps(files).encode()).hexdigest()[:12]
    folder = parent / f"{re.sub(r'[^A-Za-z0-9_-]', '_', name)}-{digest}"
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        for file, content in files.items():
            # Another run may be using the file, and must never see part of it.
            Path(scratch, file).write_bytes(content.encode())
            os.replace(Path(scratch, file), folder / file)
    return folder

"""Calls a script's function `model` for each point. See language.go for the protocol."""
from __future__ import annotations

import sys

del sys.path[0]  # the model's folder, where a json.py or a token.py would hide the standard one

import faulthandler  # noqa: E402
import inspect  # noqa: E402
import json  # noqa: E402
import os  # noqa: E402
import traceback  # noqa: E402
import types  # noqa: E402
from collections.abc import Callable, Mapping  # noqa: E402

SCRIPT = os.path.abspath(os.environ["DIELSWEEP_ADAPTER_SCRIPT"])
FOLDER = os.getcwd()
MARK = "\n" + os.environ["DIELSWEEP_ADAPTER_MARK"]
PARAMETERS = os.environ["DIELSWEEP_ADAPTER_PARAMETERS"].split()
OUTPUTS = frozenset(os.environ["DIELSWEEP_ADAPTER_OUTPUTS"].split())


def plain(value: object) -> object:
    """Converts what JSON lacks, such as NumPy's arrays and numbers, or else names its type."""
    if hasattr(value, "tolist"):
        converted = value.tolist()
        if type(converted) is not type(value):
            return converted
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "__float__") and not isinstance(value, complex):
        return float(value)
    return f"<of type {type(value).__name__}>"


def describe(error: BaseException) -> str:
    """Gives an exception's message, after the last line of the user's own code that led to it."""
    places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    message = str(error)
    if isinstance(error, SyntaxError) and error.filename:
        places.append((error.filename, error.lineno))
        message = error.msg
    if isinstance(error, ModuleNotFoundError):
        message += f"; install it for {sys.executable}, or set DIELSWEEP_PYTHON to an interpreter that has it"
    where = ""
    for file, line in places:
        if file == SCRIPT or file.startswith(FOLDER + os.sep) and "site-packages" not in file:
            where = f"{os.path.relpath(file, FOLDER)}:{line}: "
    return f"{where}{type(error).__name__}: {message}".rstrip(": ")


def load() -> Callable[..., object]:
    name = os.path.splitext(os.path.basename(SCRIPT))[0]
    module = types.ModuleType(name)
    module.__file__ = SCRIPT
    sys.modules.setdefault(name, module)
    sys.argv = [SCRIPT]
    sys.path.insert(0, os.path.dirname(SCRIPT))
    with open(SCRIPT, "rb") as file:
        exec(compile(file.read(), SCRIPT, "exec", dont_inherit=True), module.__dict__)
    model: Callable[..., object] | None = getattr(module, "model", None)
    if not callable(model):
        raise NameError(f"it needs a function `def model({', '.join(PARAMETERS)}):`")
    try:
        inspect.signature(model).bind(**dict.fromkeys(PARAMETERS))
    except TypeError as error:
        raise TypeError(f"model() must take the model file's parameters ({', '.join(PARAMETERS)}): {error}") from None
    except ValueError:
        pass  # a compiled function may have no signature
    return model


def declared(result: object) -> dict[str, object]:
    """Keeps the values of the outputs, and the names of the rest."""
    if hasattr(result, "_asdict"):
        result = result._asdict()
    if not isinstance(result, Mapping):
        raise TypeError(f"model() must return a dict of outputs by name, not {type(result).__name__}")
    return {str(name): value if name in OUTPUTS else None for name, value in result.items()}


def serve() -> None:
    # The script gets an empty input, and whatever it prints, even from C, goes to standard error.
    requests, answers = open(os.dup(0), encoding="utf-8"), open(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable()
    decode, encode = json.JSONDecoder().raw_decode, json.JSONEncoder(default=plain).encode

    def answer(text: str) -> None:
        answers.write(f"{MARK}{text}\n".encode())
        answers.flush()

    try:
        model = load()
    except BaseException as error:
        answer(encode({"error": describe(error)}))
        return
    answer("{}")
    for request in requests:
        try:
            result = model(**decode(request)[0])
            text = encode(result if type(result) is dict and OUTPUTS.issuperset(result) else declared(result))
        except BaseException as error:
            text = encode({"error": describe(error)})
        answer(text)


serve()

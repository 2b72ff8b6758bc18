"""The functions that the scripts of _capture.py call. Users keep those scripts, so these must go on working."""

from __future__ import annotations
import __future__

import ast
import base64
import contextlib
import importlib
import io
import os
from collections.abc import Callable, Mapping
from functools import cache, partial
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

__all__ = ["array", "as_model", "bind", "cached", "define", "installed", "namespace", "partial"]

# A function may return these keys beside its outputs.
MESSAGE_KEYS = ("warning", "error")


def installed(module: str, attribute: str = "") -> object:
    found = importlib.import_module(module)
    return getattr(found, attribute) if attribute else found


@cache
def cached(function: Callable[..., object]) -> Callable[..., object]:
    """Returns a function that remembers its results. It is the same one at each call, as recursion needs."""
    return cache(function)


def namespace(members: Mapping[str, object]) -> SimpleNamespace:
    return SimpleNamespace(**members)


def array(saved: str) -> Any:
    import numpy

    values = numpy.load(io.BytesIO(base64.b64decode(saved)))
    values.flags.writeable = False  # One process solves many points, and none may change what the next one gets.
    return values


def define(source: str) -> FunctionType:
    """Compiles a `def` or a `lambda`. It has no defaults, and can name nothing, until it is bound."""
    tree = ast.parse(f"function = ({source})" if source.startswith("lambda") else source)
    node = next(node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef | ast.Lambda))
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    name = getattr(node, "name", "function")
    # With this file name, a failure is reported as NAME:LINE, where the line counts from the `def`.
    code = compile(tree, os.path.abspath(name), "exec", flags=__future__.annotations.compiler_flag)
    variables: dict[str, Any] = {}
    exec(code, variables)
    function: FunctionType = variables.pop(name)
    vars(function)["tree"] = tree
    return function


def bind(function: FunctionType, names: dict[str, object], defaults: list[object], keywords: dict[str, object]) -> None:
    """Gives a function the values that it names, and its defaults."""
    function.__globals__.update(names)
    function.__defaults__, function.__kwdefaults__ = tuple(defaults), keywords
    for node in ast.walk(vars(function).pop("tree")):
        _import_submodules(node, names)


def _import_submodules(node: ast.AST, names: Mapping[str, object]) -> object:
    """Returns what a dotted name stands for, if it starts at a module, and imports the submodules on the way.

    After `import a.b`, a function names only the package a, which may not load b by itself.
    """
    if isinstance(node, ast.Name):
        return names.get(node.id)
    if isinstance(node, ast.Attribute) and isinstance(parent := _import_submodules(node.value, names), ModuleType):
        if not hasattr(parent, node.attr):
            with contextlib.suppress(ImportError):  # The function will raise the error, if it gets there.
                importlib.import_module(f"{parent.__name__}.{node.attr}")
        return getattr(parent, node.attr, None)
    return None


def as_model(
    function: Callable[..., Any], whole: list[str], outputs: list[str] | None
) -> Callable[..., Mapping[str, object]]:
    """Adapts a function to a script's `model`. The parameters in whole get ints whenever their values are whole.

    The function may return only the given outputs, or any if that is None.
    """
    known = None if outputs is None else {*outputs, *MESSAGE_KEYS}

    def model(**parameters: Any) -> Mapping[str, object]:
        for name in whole:
            if parameters[name] == int(parameters[name]):
                parameters[name] = int(parameters[name])
        result = _by_name(function(**parameters))
        if known is not None and (extra := ", ".join(str(name) for name in result if name not in known)):
            raise TypeError(f"it returned {extra}, which it does not at its defaults; return None for that there")
        return result

    return model


def _by_name(result: Any) -> Mapping[str, object]:
    if result is None:
        raise TypeError("it returned nothing; return a dict of outputs by name")
    if isinstance(result, Mapping):
        return result
    if hasattr(result, "_asdict"):
        return dict(result._asdict())
    if hasattr(result, "keys") and all(isinstance(key, str) for key in result.keys()):  # a pandas Series
        return dict(result)
    return {"value": result}

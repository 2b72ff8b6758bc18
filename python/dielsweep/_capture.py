"""Writes a function, with the functions and values that it names, as a script that builds them again.

What the user wrote is copied, as source or as literal values. What comes from an installed package is imported. The
script calls the functions of _rebuild.py.
"""

from __future__ import annotations

import ast
import base64
import dis
import functools
import importlib.util
import io
import math
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any

from dielsweep._source import find_source, nested, refusal

MAX_CHOICE_LENGTH = 40


class Capture:
    """Collects the statements of one script."""

    def __init__(self) -> None:
        self.texts: set[str] = set()  # the short texts in what was copied, any of which may be the name of a choice
        self.containers: dict[str, str] = {}  # the user's name for each list, dict and set, by its variable
        self._statements: list[str] = []
        self._bindings: list[str] = []  # These come last, since functions may name each other.
        self._variables: dict[int, tuple[str, object]] = {}  # by id; holding each object keeps its id from reuse
        self._unfinished: set[int] = set()

    def script(self, model: str, whole: list[str], outputs: list[str] | None) -> str:
        """Returns the script, given the expression for its function and the other arguments of as_model."""
        header = [
            "# dielsweep wrote this from a function. Edit that, and not this.",
            "from dielsweep._rebuild import *",
        ]
        return "\n".join(
            [*header, *self._statements, *self._bindings, f"model = as_model({model}, {whole!a}, {outputs!a})", ""]
        )

    def expression(self, value: Any, name: str, attributes: frozenset[str] = frozenset()) -> str:
        """Returns an expression that gives value in the script.

        name is how the user knows the value. attributes are those that the function which names it may read.
        """
        if id(value) in self._variables:
            return self._variables[id(value)][0]
        if (literal := self._scalar(value)) is not None:
            return literal
        if isinstance(value, ModuleType) and _is_installed_module(value):
            return f"installed({value.__name__!r})"
        if isinstance(value, FunctionType) and not _is_installed(value.__code__.co_filename):
            return self._function(value, name)
        if hasattr(value, "cache_info") and hasattr(value, "__wrapped__"):
            return f"cached({self.expression(value.__wrapped__, name)})"
        if id(value) in self._unfinished:
            raise refusal(name, "contains itself")
        self._unfinished.add(id(value))
        built = self._compound(value, name, attributes)
        self._unfinished.remove(id(value))
        if type(value) in (list, dict, set):
            built = self._assign(value, built)
            self.containers[built] = name
        elif _is_numpy(value, "ndarray"):
            built = self._assign(value, built)
        return built

    def _scalar(self, value: object) -> str | None:
        if type(value) is str:
            self._note_text(value)
        if type(value) is float and not math.isfinite(value):
            return f"float('{value}')"
        if type(value) is complex:
            return f"complex('{value}')"
        # Unlike repr, ascii does not depend on the interpreter's version of Unicode.
        return ascii(value) if value is None or type(value) in (bool, int, float, str, bytes, range, slice) else None

    def _compound(self, value: Any, name: str, attributes: frozenset[str]) -> str:
        def inner(item: object) -> str:
            return self.expression(item, f"an item of {name}")

        if type(value) in (list, tuple, set, frozenset):
            items = list(map(inner, value))
            ordered = sorted(items) if isinstance(value, set | frozenset) else items
            return f"{type(value).__name__}([{', '.join(ordered)}])"
        if type(value) is dict:
            return "{" + ", ".join(f"{inner(key)}: {inner(item)}" for key, item in value.items()) + "}"
        if type(value) is SimpleNamespace:
            return f"namespace({self._members(vars(value), f'{name}.', attributes)})"
        if isinstance(value, ModuleType):  # Of the user's own module, only what the function may read is copied.
            read = {key: item for key, item in vars(value).items() if key in attributes}
            return f"namespace({self._members(read, f'{name}.', attributes)})"
        if type(value) is functools.partial:
            keywords = self._members(value.keywords, "", attributes)
            return f"partial({self.expression(value.func, name)}, *{inner(value.args)}, **{keywords})"
        if _is_numpy(value, "ndarray") or _is_numpy(value, "generic"):
            for text in value.ravel().tolist() if value.dtype.kind == "U" else []:
                self._note_text(text)
            return _array(value, name)
        if _is_numpy(value, "vectorize"):
            options = {key: getattr(value, key) for key in ("otypes", "excluded", "signature")}
            function = self.expression(value.pyfunc, name)
            return f"installed('numpy', 'vectorize')({function}, **{self._members(options, '', attributes)})"
        if (path := _import_path(value)) is not None:
            return f"installed{path!r}"
        kind = "class" if isinstance(value, type) else type(value).__name__
        raise refusal(name, f"is a {kind}; use numbers, text, lists, dicts, NumPy arrays and functions")

    def _members(self, members: dict[str, Any], prefix: str, attributes: frozenset[str]) -> str:
        pairs = (f"{key!a}: {self.expression(members[key], prefix + key, attributes)}" for key in sorted(members))
        return "{" + ", ".join(pairs) + "}"

    def _assign(self, value: object, expression: str) -> str:
        variable = f"v{len(self._variables)}"
        self._variables[id(value)] = variable, value
        self._statements.append(f"{variable} = {expression}")
        return variable

    def _function(self, function: FunctionType, name: str) -> str:
        code = function.__code__
        node, source = find_source(code, name)
        for text in _texts(node):
            self._note_text(text)
        variable = self._assign(function, f"define({source!a})")
        attributes = frozenset(attribute for inner in nested(code) for attribute in inner.co_names)
        names = self._members(_named_values(function, name), "", attributes)
        values = function.__defaults__ or ()
        arguments = code.co_varnames[code.co_argcount - len(values) : code.co_argcount]
        defaults = [self.expression(value, argument) for value, argument in zip(values, arguments, strict=True)]
        keywords = self._members(function.__kwdefaults__ or {}, "", attributes)
        self._bindings.append(f"bind({variable}, {names}, [{', '.join(defaults)}], {keywords})")
        return variable

    def _note_text(self, text: str) -> None:
        if 0 < len(text) <= MAX_CHOICE_LENGTH and text == text.strip() and text.isprintable():
            self.texts.add(text)


def _named_values(function: FunctionType, name: str) -> dict[str, object]:
    """Returns the global and enclosing variables that a function reads."""
    values = {}
    for code in nested(function.__code__):
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
                values[step.argval] = function.__globals__[step.argval]
            elif step.opname == "STORE_GLOBAL" or (
                step.opname == "STORE_DEREF" and step.argval in function.__code__.co_freevars
            ):
                raise refusal(step.argval, f"is assigned by {name}, so a point would depend on those before it")
            elif step.opname == "IMPORT_NAME" and _is_own_module(step.argval):
                raise refusal(step.argval, f"is your own module, and is imported within {name}; import it outside")
    for variable, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        values[variable] = cell.cell_contents
    if getattr(values.get("open"), "__wrapped__", None) is open:  # IPython puts its own in every notebook
        del values["open"]
    return values


def _texts(node: ast.AST) -> Iterator[str]:
    """Yields the texts in a function, apart from its docstring, its messages and its format strings."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif not isinstance(node, ast.Expr | ast.Raise | ast.Assert | ast.JoinedStr):
        for child in ast.iter_child_nodes(node):
            yield from _texts(child)


def _is_installed(file: str) -> bool:
    """Tells whether a file belongs to Python or to an installed package, and not to the user."""
    path = Path(file)
    in_packages = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return in_packages or file.startswith("<frozen ") or path.is_relative_to(sysconfig.get_path("stdlib"))


def _is_installed_module(module: ModuleType) -> bool:
    file = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", [])), None)
    return _is_installed(file) if file else module.__name__ in sys.builtin_module_names


def _is_own_module(name: str) -> bool:
    spec = importlib.util.find_spec(name.partition(".")[0]) if name else None
    return spec is not None and spec.has_location and not _is_installed(spec.origin or "")


def _import_path(value: object) -> tuple[str, str] | None:
    """Returns an installed module that has value, and the name that it has there."""
    # The universal functions of NumPy and SciPy do not say which module they are from.
    for name in (getattr(value, "__module__", None), type(value).__module__, "numpy", "scipy.special"):
        module = sys.modules.get(str(name))
        if module is not None and name != "__main__" and _is_installed_module(module):
            for attribute, member in sorted(vars(module).items()):
                if member is value and attribute != "_":  # that is an interactive session's last result
                    return module.__name__, attribute
    return None


def _is_numpy(value: object, kind: str) -> bool:
    """Tells whether value is of a type of NumPy's, such as "generic" for a scalar. It does not import NumPy."""
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return False
    return type(value) is numpy.ndarray if kind == "ndarray" else isinstance(value, getattr(numpy, kind))


def _array(value: Any, name: str) -> str:
    import numpy

    if value.dtype.hasobject:
        raise refusal(name, "is an array of objects; use an array of numbers, or a list")
    saved = io.BytesIO()
    numpy.save(saved, value, allow_pickle=False)
    return f"array({base64.b64encode(saved.getvalue()).decode()!r})" + ("[()]" if _is_numpy(value, "generic") else "")

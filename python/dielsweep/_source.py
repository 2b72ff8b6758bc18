"""Finds the source of a function, in a notebook's cell or in a file."""

from __future__ import annotations

import ast
import dis
import inspect
import os
from collections.abc import Iterator
from types import CodeType

from dielsweep._program import InputError


def refusal(name: str, problem: str) -> InputError:
    """Returns the error for something that a function names, and that its identity cannot cover."""
    return InputError(
        f"the model cannot use {name}, since a change to it would go unnoticed and leave stale rows. It {problem}. "
        "A script with a model file has no such limit."
    )


def nested(code: CodeType) -> Iterator[CodeType]:
    """Yields code, and that of the functions and comprehensions within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested(constant)


def find_source(code: CodeType, name: str) -> tuple[ast.AST, str]:
    """Returns the definition of a function, as a tree and as text without its decorators."""
    try:
        whole = "".join(inspect.findsource(code)[0])
        nodes = [node for node in ast.walk(ast.parse(whole)) if _defines(node, code)]
    except (OSError, SyntaxError):
        whole, nodes = "", []
    if os.path.isfile(code.co_filename) and not (nodes and _is_current(code, nodes[0], whole)):
        raise InputError(
            f"{code.co_filename} has changed since {name} was loaded from it; reload it, or restart Python"
        )
    if len(nodes) != 1:
        problem = "shares its line with another lambda" if nodes else "has no source that Python can find"
        raise refusal(name, f"{problem}; define it with `def`, in a notebook or a file")
    return nodes[0], ast.get_source_segment(whole, nodes[0]) or ""


def _defines(node: ast.AST, code: CodeType) -> bool:
    if isinstance(node, ast.FunctionDef):
        first_line = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return (node.name, first_line) == (code.co_name, code.co_firstlineno)
    if isinstance(node, ast.Lambda) and (code.co_name, code.co_firstlineno) == ("<lambda>", node.lineno):
        return tuple(argument.arg for argument in node.args.args) == code.co_varnames[: code.co_argcount]
    return False


def _is_current(code: CodeType, node: ast.AST, whole: str) -> bool:
    """Tells whether a function that is loaded still does what the text of its file says."""
    if any(isinstance(part, ast.Assert) for part in ast.walk(node)):
        return True  # pytest rewrites these as it loads a file, so there is no telling
    compiled = compile(whole, code.co_filename, "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT, dont_inherit=True)
    namesakes = (other for other in nested(compiled) if other.co_firstlineno == code.co_firstlineno)
    return _operations(code) in map(_operations, namesakes)


def _operations(code: CodeType) -> list[object]:
    """Lists a function's names, constants and operators in order. Unlike its bytecode, they depend only on its text."""
    with_values = {*dis.hasconst, *dis.hasname, *dis.haslocal, *dis.hasfree, *dis.hascompare}
    operations: list[object] = []
    for step in (step for inner in nested(code) for step in dis.get_instructions(inner)):
        if step.opname.startswith(("BINARY_", "INPLACE_", "UNARY_", "LOAD_SMALL_INT")):
            operations.append((step.opname, step.arg))
        elif step.opcode in with_values and not isinstance(step.argval, CodeType):
            operations.append(step.argval if step.argval == step.argval else "nan")
    return operations

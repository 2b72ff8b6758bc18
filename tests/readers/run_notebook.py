"""Execute a notebook in the working directory, and print its figures' count and an expression's value as JSON.

usage: run_notebook.py NOTEBOOK EXPRESSION
"""
# nbformat has no annotations.
# mypy: allow-untyped-calls
import json
import sys

import nbformat
from nbclient.client import NotebookClient


def main(path: str, expression: str) -> None:
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    if any(cell.get("outputs") for cell in notebook.cells):
        sys.exit(f"{path} was saved with its outputs; clear them")
    notebook.cells.append(nbformat.v4.new_code_cell(f"import json; print(json.dumps({expression}))"))
    NotebookClient(notebook, startup_timeout=300, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    json.dump({
        "figures": sum("image/png" in output.get("data", {}) for output in outputs),
        "value": json.loads("".join(output.text for output in notebook.cells[-1].outputs)),
    }, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The package's functions, one for each command that needs no result directory."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from dielsweep._arguments import StrPath, comma_list, flags, plain, text
from dielsweep._function import is_function, write_model
from dielsweep._program import InputError, Workspace, warn
from dielsweep._results import Results

if TYPE_CHECKING:
    import pandas

Model = StrPath | Mapping[str, Any] | Callable[..., object]

SWEEP_KEYS = ("model", "fixed", "cases", "grid", "sample", "derive", "exclude", "water", "refine", "outputs")


def run(sweep: StrPath | None = None, /, *, quiet: bool = False, **keywords: Any) -> Results:
    """Solves the points of a sweep that its result directory lacks. After an interruption, call it again to resume.

    Give the path of a sweep file, or the keys of one as keywords: model, fixed, grid, cases, sample, derive, exclude,
    water, refine and outputs. The model is a name, the path of a model file, a game as a dict, or a function. Cases and
    water may be data frames.

    Other keywords are the flags of `coordinator run`, such as out="results/first", fresh=True, workers=4 and
    point_timeout="10m". quiet=True hides the progress bar and the summary, but not the warnings.
    """
    # No flag takes a dict, so a keyword with one is a misspelt key, for which the program suggests the right one.
    keys = {key: value for key, value in keywords.items() if key in SWEEP_KEYS or isinstance(value, Mapping)}
    if sweep is not None:
        keys.pop("model", None)  # beside a path it is the flag --model
        if keys:
            raise InputError(
                f"give either the path of a sweep or its keys, not both; move {', '.join(keys)} to the file"
            )
    options = {key: value for key, value in keywords.items() if key not in keys}
    # Other users of the machine can see a command's flags, but not its environment.
    environment = {"DIELSWEEP_TOKEN": str(token)} if (token := options.pop("token", None)) else {}
    with Workspace() as workspace:
        if is_function(keys.get("model")):
            beside_results = Path(os.path.abspath(os.path.expanduser(options.get("out") or "results/NAME"))).parent
            keys["model"] = workspace.model_file = write_model(keys["model"], beside_results / "dielsweep-models")
        document = {key: plain(value, workspace.folder, key) for key, value in keys.items()}
        reply = workspace.call(
            "run",
            ["-" if sweep is None else os.fspath(sweep)],
            flags(options, workspace.folder),
            stdin=json.dumps(document, ensure_ascii=False),
            quiet=quiet,
            environment=environment,
        )
    return Results(reply.directory)


def open(path: StrPath) -> Results:
    """Opens a result directory, also while its sweep runs."""
    results = Results(path)
    if not (results.path / "sweep.json").is_file():
        results.status()  # raises the program's error
    return results


def solve(model: Model, /, *, outputs: str | Iterable[str] | None = None, **parameters: Any) -> dict[str, Any]:
    """Solves one point, and returns its row. outputs names the groups of outputs, such as "strategies"."""
    with Workspace() as workspace:
        values = [f"{name}={text(value, workspace.folder, name)}" for name, value in parameters.items()]
        options = flags({"json": True, "outputs": comma_list(outputs)}, workspace.folder)
        reply = workspace.call("solve", [_model_argument(model, workspace), *values], options, quiet=False)
    row: dict[str, Any] = reply.json()
    if row["status"] == "failed":
        warn(f"the point failed: {row['error']}")
    if row.get("warning"):
        warn(row["warning"])
    return row


@overload
def models() -> dict[str, str]: ...
@overload
def models(model: Model) -> pandas.DataFrame: ...
def models(model: Model | None = None) -> dict[str, str] | pandas.DataFrame:
    """Returns the title of each built-in model by its name, or a table of one model's parameters and outputs."""
    with Workspace() as workspace:
        if model is None:
            return dict(workspace.call("models", [], ["--json"]).json())
        records = workspace.call("models", [_model_argument(model, workspace)], ["--json"]).json()
    import pandas

    columns = ["name", "kind", "default", "unit", "valid_values", "group", "type", "meaning"]
    return pandas.DataFrame(records, columns=columns).fillna("").set_index("name")


def read_casts(
    files: Any, /, *, columns: Mapping[str, str] | None = None, cast: str | list[str] | None = None
) -> pandas.DataFrame:
    """Reads and cleans casts as a sweep does, and returns a row for each cast and depth.

    files is a path, a pattern, a data frame, or a list of those. columns says which column holds what, as in
    {"food": "flSP"}, and cast keeps only the casts of these names. `attrs["notes"]` says what the cleaning did.
    """
    import pandas

    with Workspace() as workspace:
        paths = plain(files, workspace.folder, "water")
        options = flags({"json": True, "columns": columns, "cast": cast}, workspace.folder)
        casts = workspace.call("water", paths if isinstance(paths, list) else [paths], options).json()
    notes = {record["cast"]: record.pop("notes") for record in casts}
    frame = pandas.concat([pandas.DataFrame(record) for record in casts], ignore_index=True)
    frame = frame.astype({name: float for name in frame.columns if name not in ("cast", "date")})
    frame["date"] = pandas.to_datetime(frame["date"])
    frame.attrs["notes"] = notes
    return frame


def _model_argument(model: Model, workspace: Workspace) -> str:
    """Returns the name or the path by which a command finds a model."""
    if is_function(model):
        workspace.model_file = write_model(model, workspace.folder)
    elif isinstance(model, Mapping):
        workspace.model_file = workspace.folder / "game.json"
        game = json.dumps(plain(model, workspace.folder, "model"), ensure_ascii=False)
        workspace.model_file.write_text(game, encoding="utf-8")
    return text(workspace.model_file or model, workspace.folder, "model")

"""Turns Python's values into the JSON, files and flags that the program reads."""

from __future__ import annotations

import csv
import datetime
import io
import itertools
import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dielsweep._program import InputError

StrPath = str | os.PathLike[str]


def plain(value: Any, folder: Path, name: str) -> Any:
    """Returns value in JSON's types. A data frame in it is saved in folder as NAME.csv, and replaced by that path."""
    if isinstance(value, Mapping):
        return {str(key): plain(item, folder, name) for key, item in value.items()}
    if hasattr(value, "columns"):
        return str(_save_frame(value, folder, name))
    if hasattr(value, "__array__"):
        import numpy

        array = numpy.asanyarray(value)  # a masked value becomes None
        # tolist would give a time in nanoseconds as a number.
        return plain((array.astype("datetime64[us]") if array.dtype.kind == "M" else array).tolist(), folder, name)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, datetime.date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes | set | frozenset):
        return [plain(item, folder, name) for item in value]
    raise InputError(
        f"{name}: cannot use a value of type {type(value).__name__}; "
        "give numbers, text, dates, paths, lists, arrays, dicts or data frames"
    )


def _save_frame(frame: Any, folder: Path, name: str) -> Path:
    """Writes a table of pandas, Polars or Arrow with every digit. Text is quoted, so that #1 is no comment."""
    paths = (folder / (f"{name}.csv" if n == 1 else f"{name}-{n}.csv") for n in itertools.count(1))
    path = next(path for path in paths if not path.exists())
    if hasattr(frame, "write_csv"):
        frame.write_csv(path, quote_style="non_numeric")
        return path
    if hasattr(frame, "to_pandas"):
        frame = frame.to_pandas()
    # An index that has a name holds data, such as depths. Any other only numbers the rows.
    named = [level for level in frame.index.names if level is not None and level not in frame.columns]
    (frame.reset_index(named) if named else frame).to_csv(path, index=False, quoting=csv.QUOTE_NONNUMERIC)
    return path


def text(value: Any, folder: Path, name: str) -> str:
    """Returns a value as a word of a command."""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():f}s"
    value = plain(value, folder, name)
    return value if isinstance(value, str) else json.dumps(value)


def flags(keywords: Mapping[str, object], folder: Path) -> list[str]:
    """Returns the flag for each keyword that is not None. A list repeats its flag, and so does a dict, as KEY=VALUE."""
    words = []
    for keyword, value in keywords.items():
        if isinstance(value, Mapping):
            values = [f"{key}={text(item, folder, keyword)}" for key, item in value.items()]
        else:
            items = value if isinstance(value, list | tuple) else [value]
            values = [text(item, folder, keyword) for item in items if item is not None]
        words += [f"--{keyword.replace('_', '-')}={item}" for item in values]
    return words


def comma_list(names: str | Iterable[str] | None) -> str | None:
    """Returns names as the value of a flag such as --columns, which reads it as one line of CSV."""
    if names is None:
        return None
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow([names] if isinstance(names, str) else names)
    return line.getvalue()

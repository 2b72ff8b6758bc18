"""A result directory, and the commands that read one."""

from __future__ import annotations

import contextlib
import html
import importlib
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dielsweep._arguments import StrPath, comma_list, flags, text
from dielsweep._program import Reply, Workspace, warn

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow
    import xarray

Columns = str | Iterable[str] | None


@dataclass(frozen=True)
class Report:
    """A sweep's figures on one HTML page, which a notebook shows. They are also in the folder `figures` beside it."""

    path: Path

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles apart from the notebook's.
        page = html.escape(self.path.read_text(encoding="utf-8"))
        return f'<div><iframe sandbox srcdoc="{page}" style="width:100%;height:800px;border:0"></iframe></div>'


class Results:
    """A result directory. Each method reads it as it is at that moment.

    The tables hold the current design in design order, and then the points of its refinement. They take these keywords:

    columns    the names of the columns to keep
    unrefined  True leaves out the points of the refinement
    tidy       True unfolds the profiles, into a row for each point and depth or time; along chooses their axis
    sample     "salib" gives every point of a sample, with its repeats, in SALib's order
    """

    def __init__(self, path: StrPath) -> None:
        self.path = Path(os.path.abspath(os.path.expanduser(path)))
        self._opened = self._sweep()

    def __repr__(self) -> str:
        return f"dielsweep.open({str(self.path)!r})"

    def __fspath__(self) -> str:
        return str(self.path)

    def status(self) -> dict[str, Any]:
        """Returns how far the sweep has come, and the counts of its rows by status and regime."""
        return dict(self._call("status", json=True).json())

    def to_arrow(self, columns: Columns = None, *, unrefined: bool = False, **options: Any) -> pyarrow.Table:
        """Returns the rows as an Arrow table. Each field's metadata has its unit and description."""
        selection: dict[str, Any] = {"columns": comma_list(columns), "unrefined": unrefined}
        location = None if options else self._call("locate", **selection).json()
        if location is not None:
            with contextlib.suppress(FileNotFoundError):  # a running sweep has merged a shard away
                return _read_shards(**location)
        return self._export(current=True, **selection, **options)

    def to_pandas(self, columns: Columns = None, **options: Any) -> pandas.DataFrame:
        """Returns the rows as a pandas data frame. A profile is an array in one cell, unless tidy=True."""
        return _to_pandas(self.to_arrow(columns, **options))

    def to_polars(self, columns: Columns = None, **options: Any) -> polars.DataFrame:
        """Returns the rows as a Polars data frame."""
        _require("polars")
        import polars

        return polars.DataFrame(self.to_arrow(columns, **options))

    def to_xarray(self, columns: Columns = None) -> xarray.Dataset:
        """Returns the design's points as a labelled array, in memory. It is the file of `export -o FILE.nc`."""
        _require("xarray")
        import xarray

        with Workspace() as workspace:
            path = workspace.folder / "results.nc"
            self._call("export", output=path, columns=comma_list(columns))
            array = xarray.load_dataset(path, decode_timedelta=False)
        for name in array.indexes:  # so that to_netcdf() follows CF too
            array[name].encoding["_FillValue"] = None
        # CF reserves the names of some dimensions, such as time, but xarray does not.
        reserved = {f"{name}_index": name for name, values in array.coords.items() if values.dims == (f"{name}_index",)}
        return array.swap_dims(reserved)

    def boundaries(self) -> pandas.DataFrame:
        """Returns a row for each boundary that the sweep's `refine` found."""
        return _to_pandas(self._export(table="boundaries"))

    def sensitivity(self, output: str | list[str], *more: str, rank: bool = False) -> pandas.DataFrame:
        """Returns the indices of outputs or expressions, with a row for each output, cell and parameter."""
        import pandas

        outputs = [*([output] if isinstance(output, str) else output), *more]
        records = self._call("sensitivity", json=True, output=outputs, rank=rank).json()
        for record in records:
            del record["design"]
        cells = [{"output": record.pop("output")} | record.pop("cell", {}) for record in records]
        return pandas.concat([pandas.DataFrame(cells), pandas.json_normalize(records, sep="_")], axis=1)

    def check(self, **options: Any) -> pandas.DataFrame:
        """Returns each output's error due to resolution. It takes the flags of `coordinator check`, as time="10m"."""
        import pandas

        return pandas.DataFrame(self._call("check", quiet=False, json=True, **options).json())

    def fit(self, tows: Any, **options: Any) -> dict[str, Any]:
        """Scores the rows against tows, in a data frame or a file, and returns the best point and the ranges.

        It takes the flags of `coordinator fit`, as where={"family": "Myctophidae"}.
        """
        return dict(self._call("fit", tows, json=True, **options).json())

    def report(self, **options: Any) -> Report:
        """Draws the figures. It takes the flags of `coordinator report`, as x="b_max" and at={"sigma": 0.5}."""
        self._call("report", **options)
        return Report(self.path / "report.html")

    def _sweep(self) -> object:
        """Returns the sweep that the directory holds now, or None if it cannot be read. The program then says why."""
        try:
            return json.loads((self.path / "sweep.json").read_bytes())["sweep"]
        except (OSError, ValueError, KeyError, TypeError):
            return None

    def _call(self, command: str, /, *tables: object, quiet: bool = True, **options: object) -> Reply:
        """Runs a command on the directory. Any further arguments may be data frames."""
        if self._sweep() not in (self._opened, None):
            warn(
                f"{self.path} now holds a later sweep than when these results were opened, and that one is read; "
                "to keep both, give each run its own `out`"
            )
        with Workspace() as workspace:
            arguments = [str(self.path), *(text(table, workspace.folder, "tows") for table in tables)]
            return workspace.call(command, arguments, flags(options, workspace.folder), quiet=quiet)

    def _export(self, **options: Any) -> pyarrow.Table:
        import pyarrow

        return pyarrow.ipc.open_file(self._call("export", format="arrow", **options).output).read_all()


def _read_shards(shards: list[str], columns: list[str], starts: list[int], lengths: list[int]) -> pyarrow.Table:
    """Reads shards that the program has checked, and returns the runs of rows that it has chosen."""
    import pyarrow.parquet

    # Without partitioning=None, a folder with a name such as sigma=0.5 would be read as a column.
    table = pyarrow.parquet.read_table(shards, columns=columns, partitioning=None)
    # A slice copies nothing, but costs about as much as copying a few hundred rows.
    if len(starts) * 200 < sum(lengths):
        return pyarrow.concat_tables(map(table.slice, starts, lengths))
    return table.take(
        [row for start, length in zip(starts, lengths, strict=True) for row in range(start, start + length)]
    )


def _to_pandas(table: pyarrow.Table) -> pandas.DataFrame:
    frame: pandas.DataFrame = table.to_pandas(date_as_object=False)
    return frame


def _require(module: str) -> None:
    """Raises an ImportError that says what to install, if an optional module is missing."""
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        packages = "xarray netCDF4" if module == "xarray" else module
        raise ImportError(f"to_{module}() needs {module}; run `pip install {packages}`") from error

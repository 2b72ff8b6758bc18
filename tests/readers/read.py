"""Prints a table as JSON: {columns: [{name, type, unit, description}], rows: [[the JSON text of each cell]]}.

usage: read.py pyarrow|pyarrow-ipc|polars|polars-ipc PATH
       read.py duckdb QUERY [PARAMETER]...
       read.py code CODE        the table is the variable `points` that the code sets
"""

import datetime
import json
import sys
from typing import Any

import pyarrow
import pyarrow.parquet
from pyarrow import types


def read(reader: str, source: str, *parameters: str) -> pyarrow.Table:
    if reader == "pyarrow":
        return pyarrow.parquet.read_table(source)
    if reader == "pyarrow-ipc":
        return pyarrow.ipc.open_file(source).read_all()
    if reader == "duckdb":
        import duckdb

        return pyarrow.table(duckdb.sql(source, params=parameters))
    if reader.startswith("polars"):
        import polars

        return (polars.read_parquet(source) if reader == "polars" else polars.read_ipc(source)).to_arrow()
    variables: dict[str, Any] = {}
    exec(source, variables)
    return pyarrow.table(variables["points"])


def type_name(kind: pyarrow.DataType) -> str:
    """Returns the name that sweep.json gives to a type."""
    if types.is_list(kind) or types.is_large_list(kind):
        return f"list<{type_name(kind.value_type)}>"
    return {"large_string": "string", "string_view": "string", "date32[day]": "date"}.get(str(kind), str(kind))


def main() -> None:
    table = read(*sys.argv[1:])
    columns = [
        {"name": field.name, "type": type_name(field.type)}
        | {key.decode(): value.decode() for key, value in (field.metadata or {}).items()}
        for field in table.schema
    ]
    encode = json.JSONEncoder(separators=(",", ":"), default=datetime.date.isoformat).encode
    cells = [map(encode, column.to_pylist()) for column in table.columns]
    sys.stdout.write(json.dumps({"columns": columns, "rows": list(zip(*cells, strict=True))}))


if __name__ == "__main__":
    main()

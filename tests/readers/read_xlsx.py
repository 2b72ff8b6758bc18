"""Print each sheet of a workbook as JSON: {sheet: [[[type, text]]]}, with openpyxl's letter for a cell's type.

usage: read_xlsx.py FILE
"""
import datetime
import json
import sys

import openpyxl
from openpyxl.utils.escape import unescape


def describe(kind: str, value: object) -> tuple[str, str]:
    if value is None:
        return "null", ""
    if isinstance(value, datetime.datetime):
        return kind, value.isoformat().removesuffix("T00:00:00")
    return kind, unescape(str(value))


def main(path: str) -> None:
    json.dump({
        sheet.title: [[describe(cell.data_type, cell.value) for cell in row] for row in sheet.iter_rows()]
        for sheet in openpyxl.load_workbook(path)
    }, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])

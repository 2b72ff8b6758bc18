"""Times loading a result directory as a data frame, and prints the seconds as JSON.

usage: frames.py dielsweep|pyarrow DIR
"""

import json
import sys
import time

import dielsweep
import pandas  # noqa: F401  (so that neither reader is timed while it imports this)
import pyarrow.parquet


def main(reader: str, directory: str) -> None:
    start = time.perf_counter()
    if reader == "dielsweep":
        frame = dielsweep.open(directory).to_pandas()
    else:
        frame = pyarrow.parquet.read_table(f"{directory}/points").to_pandas()
    json.dump({"seconds": time.perf_counter() - start, "count": len(frame)}, sys.stdout)


if __name__ == "__main__":
    main(*sys.argv[1:])

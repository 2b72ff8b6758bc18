"""A model that costs next to nothing, and the ways in which Python itself would call it at many points.

    /usr/bin/python3 trivial.py POINTS loop|pool [CHUNK]

The pool has a process for each core. Starting it is not timed, and neither way stores its results.
"""

import json
import multiprocessing
import sys
import time


def model(r: float, x: float) -> dict[str, float]:
    return {"y": r * x * (1 - x)}


def main() -> None:
    count = int(sys.argv[1])
    points = [(4 * i / count, 0.5) for i in range(count)]
    if sys.argv[2] == "loop":
        start = time.perf_counter()
        results = [model(*point) for point in points]
        seconds = time.perf_counter() - start
    else:
        chunk = int(sys.argv[3]) if len(sys.argv) > 3 else None
        with multiprocessing.Pool() as pool:
            pool.starmap(model, points[:1000], 1)
            start = time.perf_counter()
            results = pool.starmap(model, points, chunk)
            seconds = time.perf_counter() - start
    print(json.dumps({"seconds": seconds, "count": len(results)}))


if __name__ == "__main__":
    main()

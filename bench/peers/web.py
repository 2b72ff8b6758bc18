"""The published replicator scheme on the game of examples/food-web/web.yaml, in vectorised NumPy.

    web.py STEPS ROW

ROW is a file with the output of `coordinator solve --json` for that game. The script stops unless that row is an
equilibrium of its own equations too. It then prints the time of the steps, and the gap of the Δτ-weighted mean over the
latter half of them.
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

H, M, SIGMA, LAMBDA, FLOOR = 600.0, 50, 0.5, 0.1, 1e-200
COST, CROWDING = 2e-7, 5e-5
SPECIES = ["lantern", "copepod", "krill", "sardine", "jelly", "tuna"]
STOCK = np.array([1, 1, 0.5, 0.1, 0.1, 0.04])

# Arrays over patches have a row for the night and one for the day. What does not change is worked out once.
Z = (np.arange(M) + 0.5) * H / M
WEIGHT = np.array([[1 - SIGMA], [SIGMA]])
MIGRATION = COST * np.array([1, 5, 2, 20, 2, 0.2])[:, None, None] * np.abs(Z[:, None] - Z)
FOOD = (1 - np.tanh((Z - 50) / 10)) / 2
PACE = 2 ** ((5 + 19 * np.exp(-Z / 250) - 15) / 10)
LIGHT = 100 * np.exp(-0.05 * Z) * np.array([[1e-7], [1]])
DETRITUS = 0.3 * FOOD + 0.1 / (1 + Z / 100)
BREATH = 200 / 240
LANTERN_SEES = 5 * (0.01 + LIGHT / (LIGHT + 1e-4))
SARDINE_SEES = 50 * BREATH * (0.03 + LIGHT / (LIGHT + 1))
TUNA_SEES = 200 * BREATH * (1e-4 + LIGHT / (LIGHT + 0.001))
COPEPOD_GAIN = np.tile(PACE * (0.5 * FOOD / (FOOD + 0.8) - 0.02), (2, 1))
KRILL_GAIN = np.tile(PACE * (0.3 * DETRITUS / (DETRITUS + 0.45) - 0.012), (2, 1))
CROWDED = CROWDING * M * np.array([1, 10, 10, 1, 1, 1])[:, None, None]
BACKGROUND = np.array([0.001, 0.01, 0.01, 0.001, 0.001, 0.001])[:, None, None]


def fitness(frequencies: Array) -> Array:
    """Return gain − V · loss − cost for every species and strategy, given the frequencies of the strategies."""
    shares = np.stack([frequencies.sum(axis=2), frequencies.sum(axis=1)], axis=1)
    lantern, copepod, krill, sardine, jelly, tuna = shares * (STOCK * M / H)[:, None, None]
    lantern_prey, plankton, tuna_prey = copepod + 10 * krill, copepod + krill, sardine + lantern + 0.1 * jelly
    lantern_clears = PACE * LANTERN_SEES / (1 + LANTERN_SEES * lantern_prey / 0.04)
    sardine_clears = PACE * SARDINE_SEES / (1 + SARDINE_SEES * plankton / 0.03)
    tuna_clears = PACE * TUNA_SEES / (1 + TUNA_SEES * tuna_prey / 0.02)
    by_lantern, by_tuna = lantern_clears * lantern, tuna_clears * tuna
    by_others = sardine_clears * sardine + 5 * PACE * jelly
    gain = WEIGHT * np.stack([
        0.65 * lantern_clears * lantern_prey - 0.002 * PACE, COPEPOD_GAIN, KRILL_GAIN,
        0.65 * sardine_clears * plankton - 0.0007 * PACE, PACE * (2 * plankton - 0.003),
        0.65 * tuna_clears * tuna_prey - 0.0002 * PACE,
    ])
    eaten = np.stack([by_tuna, by_others + by_lantern, by_others + 10 * by_lantern, by_tuna, 0.1 * by_tuna, 0 * tuna])
    loss = WEIGHT * (BACKGROUND + CROWDED * shares + eaten)
    cost = np.einsum("sij,sij->s", frequencies, MIGRATION)
    ratio = ((shares * gain).sum(axis=(1, 2)) - cost) / (shares * loss).sum(axis=(1, 2))
    net = gain - ratio[:, None, None] * loss
    result: Array = net[:, 0, :, None] + net[:, 1, None, :] - MIGRATION
    return result


def main() -> None:
    steps = int(sys.argv[1])
    with open(sys.argv[2], encoding="utf-8") as file:
        row = json.load(file)
    ours = fitness(np.array([row[name + "_strategy"] for name in SPECIES]).reshape(-1, M, M)).max()
    if not ours <= 1e-9:
        sys.exit(f"the row has a gap of {ours} in these equations")

    frequencies = np.full((len(SPECIES), M, M), 1 / M**2)
    integral = np.zeros_like(frequencies)
    start = time.perf_counter()
    for step in range(steps):
        rates = fitness(frequencies)
        time_step = LAMBDA / np.abs(rates).max()
        if step >= steps // 2:
            integral += time_step * frequencies
        frequencies *= 1 + time_step * rates
        frequencies /= frequencies.sum(axis=(1, 2), keepdims=True)
        np.maximum(frequencies, FLOOR, out=frequencies)
    seconds = time.perf_counter() - start
    gap = fitness(integral / integral.sum(axis=(1, 2), keepdims=True)).max()
    print(json.dumps({"seconds": seconds, "count": steps, "gap": gap}))


if __name__ == "__main__":
    main()

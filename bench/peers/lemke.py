"""Solve the habitat game (M = 30, b_max = 0.1995) in its published 2M²-strategy form with Siconos' Lemke solver.

    /usr/bin/python3 lemke.py

Prints the time of the solve alone, and the fitness at the equilibrium.
"""

import json
import sys
import time

import numpy as np
import siconos.numerics as sn
from habitat import COST_PER_METRE, ETA, MU, N0, P0, SIGMA, TOLERANCE, Array, column

M = 30
STRATEGIES = M * M


def game() -> tuple[Array, Array]:
    """Return base and payoff such that fitness = base + payoff @ frequency, prey first and night-major."""
    depth, growth, clearance_night, clearance_day = column(M)
    night, day = np.divmod(np.arange(STRATEGIES), M)
    shared_night = (1 - SIGMA) * np.equal.outer(night, night)
    shared_day = SIGMA * np.equal.outer(day, day)
    encounter = shared_night * clearance_night[night] + shared_day * clearance_day[day]
    cost = COST_PER_METRE * np.abs(depth[night] - depth[day])

    base = np.concatenate([(1 - SIGMA) * growth[night] + SIGMA * growth[day] - cost, -cost])
    payoff = np.block([
        [np.zeros_like(encounter), -M * P0 * encounter],
        [ETA * M * N0 * encounter, -MU * M * P0 * (shared_night + shared_day)],
    ])
    return base, payoff


def complementarity(base: Array, payoff: Array) -> tuple[Array, Array]:
    """Return the matrix and vector of 0 ≤ z ⟂ matrix @ z + vector ≥ 0.

    z holds the frequencies and then one level per species. Each strategy's loss (a constant minus its fitness, and
    so positive) is at least its species' level, and equal to it if the strategy is in use. The levels are then
    positive, which makes each species' frequencies sum to 1. Predator fitness is scaled by P0/(η N0), which makes the
    problem monotone, so that Lemke's method is sure to end at a solution.
    """
    scale = np.repeat([1, P0 / (ETA * N0)], STRATEGIES)
    base, payoff = scale * base, scale[:, None] * payoff
    ceiling = 1 + base.max() + payoff.max()
    member = np.repeat(np.eye(2), STRATEGIES, axis=0)
    matrix = np.block([[-payoff, -member], [member.T, np.zeros((2, 2))]])
    return np.asfortranarray(matrix), np.concatenate([ceiling - base, [-1.0, -1.0]])


def main() -> None:
    base, payoff = game()
    matrix, vector = complementarity(base, payoff)
    problem = sn.LCP(matrix, vector)
    options = sn.SolverOptions(sn.SICONOS_LCP_LEMKE)
    options.iparam[sn.SICONOS_IPARAM_MAX_ITER] = 100_000
    z, slack = np.zeros_like(vector), np.zeros_like(vector)

    start = time.perf_counter()
    status = sn.linearComplementarity_driver(problem, z, slack, options)
    seconds = time.perf_counter() - start

    frequency = z[:-2].reshape(2, STRATEGIES)
    fitness = (base + payoff @ z[:-2]).reshape(2, STRATEGIES)
    mean = (frequency * fitness).sum(axis=1)
    gap = ((fitness.max(axis=1) - mean) / np.maximum(1, np.abs(mean))).max()
    if status != 0 or not gap <= TOLERANCE or not np.allclose(frequency.sum(axis=1), 1):
        sys.exit(f"Lemke found no equilibrium: status {status}, Nash gap {gap:g}")
    print(json.dumps({
        "seconds": seconds,
        "count": 1,
        "prey_fitness": mean[0],
        "predator_fitness": mean[1],
        "pivots": int(options.iparam[sn.SICONOS_IPARAM_ITER_DONE]),
    }))


if __name__ == "__main__":
    main()

"""The habitat game that the peers solve: the model's defaults, with b_max = 0.1995."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

H, SIGMA, Z0, ZS = 300.0, 0.65, 50.0, 10.0
KAPPA, L_MAX, L0, RHO = 0.07, 100.0, 1.0, 1e-3
B_MAX, G_MAX, ETA, MU, N0, P0, COST_PER_METRE = 0.1995, 0.1, 0.01, 1e-3, 5000.0, 1.0, 1e-5
TOLERANCE = 1e-9


def column(layers: int) -> tuple[Array, Array, Array, Array]:
    """Return each layer's depth, the prey's growth, and the predators' clearance at night and by day."""
    depth = (np.arange(layers) + 0.5) * H / layers
    light = L_MAX * np.exp(-KAPPA * depth)
    growth = G_MAX / (1 + np.exp(2 * (depth - Z0) / ZS))
    return depth, growth, B_MAX * RHO * light / (L0 + RHO * light), B_MAX * light / (L0 + light)

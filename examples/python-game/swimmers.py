"""The game of Gabriel & Thomas (1988) where algae are scarce, extended by a cost of swimming.

A share x of the zooplankton stays at the surface, and the rest leave it by day. Equation numbers are the paper's.
"""
import math
from collections.abc import Callable

STEPS = 100  # two equilibria that are closer than 1/STEPS can be missed


def model(cost: float, p: float, gamma: float, r_p: float, N: float, A: float, T_n: float,
          beta_s: float, beta_v: float, tau_s: float, tau_v: float) -> dict[str, object]:
    def advantage(x: float) -> float:
        """The payoff of staying minus that of migrating."""
        u = (r_p - gamma * x * N) * (1 - T_n)
        day = gamma * A * (1 - T_n) * (math.expm1(u) / u if u else 1)  # eq. 7
        night = -A * math.exp(u) * math.expm1(-gamma * N * T_n) / N  # eq. 8
        staying = beta_s * (night + (1 - p) * day - 1.5 * p * tau_s * (night + day))  # eq. 12, 13, 15

        births = beta_v * night * (1 - cost)  # the extension: swimming uses up food
        delay = (1 + births * tau_v) / math.pow(1 + births * tau_s, tau_v / tau_s)  # eq. 14
        return staying - births * delay

    shares = [i / STEPS for i in range(STEPS + 1)]
    curve = [advantage(x) for x in shares]

    # A state is stable if the advantage leads back to it (eq. 4).
    mixtures = [bisect(advantage, shares[i], shares[i + 1]) for i in range(STEPS) if curve[i] > 0 >= curve[i + 1]]
    stable = [("mixed", x) for x in mixtures]
    if curve[0] <= 0:
        stable.append(("migrating", 0))
    if curve[-1] > 0:
        stable.append(("stationary", 1))

    regime, share = stable[0] if len(stable) == 1 else ("bistable", None)
    residual = max((abs(advantage(x)) for x in mixtures), default=0)
    return {"regime": regime, "stationary_share": share, "residual": residual, "x": shares, "delta_s": curve}


def bisect(falling: Callable[[float], float], low: float, high: float) -> float:
    for _ in range(50):
        middle = (low + high) / 2
        if falling(middle) > 0:
            low = middle
        else:
            high = middle
    return low

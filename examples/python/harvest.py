"""A population with Ricker growth, of which a share is caught each year."""
import math


def model(r: float, K: float, effort: float, years: int) -> dict[str, object]:
    size, stock, catches = K / 2, [], []
    for _ in range(years):
        size *= math.exp(r * (1 - size / K))
        catches.append(effort * size)
        size -= catches[-1]
        stock.append(size)

    if size < 1e-3 * K:
        regime = "collapsed"
    elif abs(size - stock[-2]) < 1e-3 * size:
        regime = "steady"
    else:
        regime = "fluctuating"
    late = catches[years // 2:]
    return {"mean_catch": sum(late) / len(late), "regime": regime, "year": range(1, years + 1), "stock": stock}

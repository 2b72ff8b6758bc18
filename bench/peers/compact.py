"""Solve the habitat game in dielsweep's own formulation, of 8M unknowns, with Debian's general solvers.

    /usr/bin/python3 compact.py M

Prints, for each solver, the least time of the solve alone, and the fitness at the equilibrium.

The complementarity problem is the optimality condition of a convex quadratic programme. Its unknowns are the predators
x at night and y by day, their flows down and up, and the prey's potentials π and fitness V:

    minimise    V + w (½ μ M P0 ((1−σ) x·x + σ y·y) + s Σ(down + up)),  with w = P0/(η N0)
    subject to  V − π ≥ U(x),  π ≥ W(y),  |π_(i+1) − π_i| ≤ s,  Σx = 1,  and that the flows take x to y

U and W are the prey's payoffs at night and by day, and the multipliers of those two constraints are the prey's shares.
"""

import ctypes
import json
import sys
import time
from collections.abc import Callable

import cvxopt
import numpy as np
import scipy.sparse as sparse
import siconos.numerics as sn
from habitat import COST_PER_METRE, ETA, MU, N0, P0, SIGMA, TOLERANCE, Array, H, column

# The seconds that a solve took, the unknowns, and the multipliers of the inequalities.
Solution = tuple[float, Array, Array]

# Rates are in this many parts of a day's, which suits the solvers' absolute tolerances.
SCALE = 1e3


class Programme:
    """Minimise cost·v + ½ v·(curvature v), with above @ v ≥ floor, equal @ v = total and v[:signed] ≥ 0."""

    def __init__(self, m: int) -> None:
        self.m = m
        _, growth, clearance_night, clearance_day = column(m)
        self.share = np.repeat([1 - SIGMA, SIGMA], m)
        self.food = self.share * np.tile(growth, 2)
        self.meet = self.share * m * np.concatenate([clearance_night, clearance_day])
        self.step = COST_PER_METRE * H / m

        weight, links = SCALE * P0 / (ETA * N0), 2 * (m - 1)
        self.signed = 2 * m + links
        self.cost = np.concatenate([np.zeros(2 * m), np.full(links, weight * self.step), np.zeros(m), [1.0]])
        self.curvature = np.concatenate([weight * MU * m * P0 * self.share, np.zeros(links + m + 1)])

        eye, ones = sparse.identity(m), np.ones((m, 1))
        rise = sparse.diags([-1.0, 1.0], [0, 1], shape=(m - 1, m))
        risk = SCALE * P0 * self.meet
        self.above = sparse.bmat([
            [sparse.diags(risk[:m]), None, sparse.coo_matrix((m, links)), -eye, ones],
            [None, sparse.diags(risk[m:]), None, eye, None],
            [None, None, None, sparse.vstack([rise, -rise]), None],
        ])
        self.floor = SCALE * np.concatenate([self.food, np.full(links, -self.step)])
        self.equal = sparse.bmat([
            [eye, -eye, rise.T, -rise.T, sparse.coo_matrix((m, m + 1))],
            [ones.T, None, None, None, None],
        ])
        self.total = np.concatenate([np.zeros(m), [1.0]])

    def assess(self, unknowns: Array, multipliers: Array) -> dict[str, float]:
        """Return the Nash gap over all M² strategies, and each species' mean fitness."""
        m = self.m
        prey, predators = (np.maximum(v[:2 * m], 0).reshape(2, m) for v in (multipliers, unknowns))
        prey, predators = ((v / v.sum(axis=1, keepdims=True)).ravel() for v in (prey, predators))
        distance = np.abs(np.subtract.outer(np.arange(m), np.arange(m)))
        result = {"gap": 0.0}
        for name, shares, payoff in (
            ("prey", prey, self.food - P0 * self.meet * predators),
            ("predator", predators, ETA * N0 * self.meet * prey - MU * m * P0 * self.share * predators),
        ):
            mean = shares @ payoff - self.step * np.abs(np.cumsum(shares[:m] - shares[m:])).sum()
            best = (np.add.outer(payoff[:m], payoff[m:]) - self.step * distance).max()
            result[name + "_fitness"] = mean
            result["gap"] = max(result["gap"], (best - mean) / max(1, abs(mean)))
        return result


def with_cvxopt(p: Programme) -> Solution:
    def matrix(a: sparse.spmatrix) -> cvxopt.spmatrix:
        a = a.tocoo()
        return cvxopt.spmatrix(a.data.tolist(), a.row.tolist(), a.col.tolist(), a.shape)

    below = -sparse.vstack([p.above, sparse.eye(p.signed, len(p.cost))])
    ceiling = np.concatenate([-p.floor, np.zeros(p.signed)])
    problem = (
        matrix(sparse.diags(p.curvature)), cvxopt.matrix(p.cost),
        matrix(below), cvxopt.matrix(ceiling), matrix(p.equal), cvxopt.matrix(p.total),
    )
    start = time.perf_counter()
    found = cvxopt.solvers.qp(*problem, options={"show_progress": False, "abstol": 1e-9, "reltol": 1e-11})
    return time.perf_counter() - start, np.ravel(found["x"]), np.ravel(found["z"])


def with_clp(p: Programme) -> Solution:
    """Use the primal simplex method. Clp's barrier method is far slower, and misses the optimum at M = 240."""
    clp = ctypes.CDLL("libClp.so.1")
    clp.Clp_newModel.restype = ctypes.c_void_p
    clp.Clp_primalColumnSolution.restype = clp.Clp_dualRowSolution.restype = ctypes.POINTER(ctypes.c_double)
    rows, curvature = sparse.vstack([p.above, p.equal]).tocsc(), sparse.diags(p.curvature).tocsc()
    height, width = rows.shape
    lowest, highest = np.where(np.arange(width) < p.signed, 0, -np.inf), np.full(width, np.inf)
    floor, ceiling = np.concatenate([p.floor, p.total]), np.concatenate([np.full_like(p.floor, np.inf), p.total])

    model = ctypes.c_void_p(clp.Clp_newModel())
    clp.Clp_setLogLevel(model, 0)
    arrays = rows.indptr, rows.indices, rows.data, lowest, highest, p.cost, floor, ceiling
    clp.Clp_loadProblem(model, width, height, *(a.ctypes for a in arrays))
    arrays_of_curvature = curvature.indptr, curvature.indices, curvature.data
    clp.Clp_loadQuadraticObjective(model, width, *(a.ctypes for a in arrays_of_curvature))
    clp.Clp_setPrimalTolerance(model, ctypes.c_double(1e-9))
    clp.Clp_setDualTolerance(model, ctypes.c_double(1e-9))
    start = time.perf_counter()
    clp.Clp_primal(model, 0)
    seconds = time.perf_counter() - start
    unknowns, multipliers = clp.Clp_primalColumnSolution(model)[:width], clp.Clp_dualRowSolution(model)[:height]
    clp.Clp_deleteModel(model)
    return seconds, np.array(unknowns), np.array(multipliers)


def with_lemke(p: Programme) -> Solution:
    """Siconos wants every unknown signed, as π and V are here, and each equality as two inequalities."""
    rows = sparse.vstack([p.above, p.equal, -p.equal])
    matrix = sparse.bmat([[sparse.diags(p.curvature), -rows.T], [rows, None]]).toarray(order="F")
    # Adding a constant to both payoffs keeps π and V positive, and moves no animal.
    lift = SCALE * P0 * p.meet.max() * (np.arange(len(p.floor)) < 2 * p.m)
    vector = np.concatenate([p.cost, -p.floor - lift, -p.total, p.total])
    problem, options = sn.LCP(matrix, vector), sn.SolverOptions(sn.SICONOS_LCP_LEMKE)
    options.iparam[sn.SICONOS_IPARAM_MAX_ITER] = 100 * p.m
    z, slack = np.zeros_like(vector), np.zeros_like(vector)
    start = time.perf_counter()
    sn.linearComplementarity_driver(problem, z, slack, options)
    return time.perf_counter() - start, z[:len(p.cost)], z[len(p.cost):]


SOLVERS: dict[str, Callable[[Programme], Solution]] = {
    "Clp simplex": with_clp,
    "CVXOPT": with_cvxopt,
    "Siconos Lemke": with_lemke,
}


def main() -> None:
    programme = Programme(int(sys.argv[1]))
    runs = []
    for name, solve in SOLVERS.items():
        if solve is with_lemke and programme.m > 60:
            continue  # its matrix is dense, so it takes O(M³) work
        solutions = [solve(programme)]
        while len(solutions) < 50 and sum(s[0] for s in solutions) < 1:
            solutions.append(solve(programme))
        seconds, unknowns, multipliers = min(solutions, key=lambda s: s[0])
        run = programme.assess(unknowns, multipliers)
        if not run.pop("gap") <= TOLERANCE:
            sys.exit(f"{name} found no equilibrium")
        runs.append({"solver": name, "seconds": seconds, "count": 1, **run})
    print(json.dumps(runs))


if __name__ == "__main__":
    main()

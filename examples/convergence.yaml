# How the replicator scheme approaches the equilibrium (Pinti & Visser 2019, Fig. A1)
#
# `coordinator report` draws the figure `convergence`. The scheme settles at the first value of b_max, cycles at
# the second and is merely slow at the third, so the last two rows are not_converged.
model: habitat
grid:
  b_max: [0.005, 0.5, 3]
fixed: {method: replicator}
outputs: [scalars, convergence]

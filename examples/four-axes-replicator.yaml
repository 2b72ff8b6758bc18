# The same four axes, coarser, by the published replicator scheme
#
# Each point takes up to two million steps. The scheme often cycles instead of settling, so expect
# not_converged rows; nash_gap says how far each is from an equilibrium.
model: foodchain
fixed: {variant: A, method: replicator}
grid:
  b_max: {from: 0.01, to: 1, points: 3, scale: log}
  sigma: [0.35, 0.65]
  K0: [1e3, 1e4]
  P_bar: [30, 300]

# Animals that adapt to their predators, beside animals that do not (Thygesen & Patterson 2019, Fig. 5)
#
# The fixed_ outputs are the paper's dashed curves. It does not say at which abundance its strategies
# are fixed; here that is the least.
model: continuous
fixed: {P_bar_fixed: 1e-13}
grid:
  P_bar: {from: 1e-13, to: 1e-3, points: 41, scale: log}   # predators per m²
outputs: [scalars]

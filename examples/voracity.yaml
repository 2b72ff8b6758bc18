# Three regimes as predators grow more voracious (Pinti & Visser 2019, Fig. 2)
#
# Prey stay at the surface, then migrate, then stay deep. `refine` finds the two changes.
model: habitat
grid:
  b_max: {from: 0.01, to: 100, points: 161, scale: log}   # m³/day
refine: {along: b_max, where: regime, tolerance: 1e-4}

# Where the prey's regime changes, over voracity and day length
model: habitat
grid:
  b_max: {from: 0.01, to: 100, points: 65, scale: log}
  sigma: {from: 0.01, to: 0.99, step: 0.01}
refine: {along: b_max, where: regime, tolerance: 1e-4}

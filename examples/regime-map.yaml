# Where the prey's regime changes, over voracity and day length
model: habitat
fixed: {M: 240}   # at the papers' 30 layers the boundaries have teeth
grid:
  b_max: {from: 0.01, to: 100, points: 65, scale: log}
  sigma: {from: 0.01, to: 0.99, step: 0.01}
refine: {along: b_max, where: regime, tolerance: 1e-4}
outputs: [scalars]   # add profiles for figures of the depths: 1,200 more numbers in each row

# Replace this with your sweep.
model: habitat
grid:
  b_max: {from: 0.01, to: 100, points: 41, scale: log}
  sigma: {from: 0.1, to: 0.9, step: 0.1}

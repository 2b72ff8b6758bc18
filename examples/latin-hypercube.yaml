# A Latin hypercube and partial rank correlations, for clear and turbid water
#
# After the run: coordinator sensitivity results/latin-hypercube --output prey_depth_day
model: habitat
fixed: {M: 240}   # at the papers' 30 layers, the error of the layers would enter the indices
grid:
  kappa: [0.05, 0.1]   # one set of correlations for each
sample:
  design: lhs
  n: 500
  seed: 1
  vary:
    b_max: {from: 0.05, to: 1, scale: log}
    sigma: {from: 0.3, to: 0.7}
    g_max: {from: 0.05, to: 0.2}
    N0: {from: 1000, to: 20000, scale: log}
outputs: [scalars]

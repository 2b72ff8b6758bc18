# Morris screening: which of many parameters matter at all, from few points
#
# After the run: coordinator sensitivity results/morris --output prey_fitness
model: habitat
fixed: {M: 240}   # at the papers' 30 layers, the error of the layers would enter the indices
sample:
  design: morris
  n: 100   # n × (parameters + 1) points
  seed: 1
  vary:
    b_max: {from: 0.05, to: 1, scale: log}
    sigma: {from: 0.3, to: 0.7}
    kappa: {from: 0.05, to: 0.12}
    g_max: {from: 0.05, to: 0.2}
    N0: {from: 1000, to: 20000, scale: log}
    z0: {from: 30, to: 80}
    rho: {from: 1e-4, to: 1e-2, scale: log}
    eta: {from: 0.005, to: 0.02}
    c_N: {from: 1e-6, to: 1e-4, scale: log}
outputs: [scalars]

# Sobol indices: how much of an output's variance each parameter explains
#
# After the run: coordinator sensitivity results/sobol --output prey_fitness
model: habitat
fixed: {M: 240}   # at the papers' 30 layers, the error of the layers would enter the indices
sample:
  design: sobol
  n: 1024   # n × (parameters + 2) points; double it and only the new ones are solved
  seed: 1
  vary:
    b_max: {from: 0.05, to: 1, scale: log}
    sigma: {from: 0.3, to: 0.7}
    kappa: {from: 0.05, to: 0.12}
    g_max: {from: 0.05, to: 0.2}
    N0: {from: 1000, to: 20000, scale: log}
outputs: [scalars]

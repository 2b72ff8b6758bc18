# Your own model in Python: what matters to a harvested population
#
# After the run: coordinator sensitivity results/python --output mean_catch
model: python/harvest.yaml
sample:
  design: sobol
  n: 512
  vary:
    r: {from: 1, to: 2.5}
    K: {from: 500, to: 1500}
    effort: {from: 0.1, to: 0.5}
outputs: [scalars]

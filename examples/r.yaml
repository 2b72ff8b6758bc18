# Your own model in R: how much hiding at depth calms a predator-prey cycle
model: r/refuge.yaml
grid:
  hidden: {from: 0, to: 0.8, step: 0.1}
  K: {from: 0.1, to: 30, points: 20, scale: log}
refine: {along: K, where: regime, tolerance: 1e-3}

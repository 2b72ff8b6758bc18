# Your own model in Python: Gabriel & Thomas's game, with a cost of swimming added
#
# At cost 0 it is the built-in model twolayer, where algae are scarce.
model: python-game/swimmers.yaml
grid:
  cost: {from: 0, to: 0.5, step: 0.05}
  p: {from: 0.05, to: 0.15, step: 0.005}
refine: {along: p, where: regime, tolerance: 1e-5}

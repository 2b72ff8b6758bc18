# Change the equations: the published game of prey and visual predators, in a file that you can edit
#
# The equations are in game/pair.yaml. As they stand, they give the same results as the built-in model habitat.
model: game/pair.yaml
fixed: {amplitude_min: 20}   # prey count as migrating if they are this many metres deeper by day
grid:
  b_max: {from: 0.01, to: 10, points: 31, scale: log}   # from slow predators to voracious ones

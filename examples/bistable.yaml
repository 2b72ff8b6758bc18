# Two equilibria in the same water: where prey that migrate and prey that stay up can both persist
#
# A predator that needs time for each prey eats little more in a swarm, so a swarm is safe, and it pays to do
# what the others do. Each point is solved from three starts, and `equilibria` counts the different answers.
# The refinement finds the edge of the region that has more than one. To see two of them:
#   coordinator solve bistable/swarm.yaml handling=0.01 b_max=0.1 start=shallow
#   coordinator solve bistable/swarm.yaml handling=0.01 b_max=0.1 start=deep
model: bistable/swarm.yaml
grid:
  b_max: {from: 0.01, to: 10, points: 19, scale: log}
  handling: {from: 1.0e-5, to: 0.1, points: 13, scale: log}   # days: from about a second to two hours
refine: {along: handling, where: equilibria > 1, tolerance: 0.02}

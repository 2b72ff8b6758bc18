# Three levels: fish drive a predator down by day, and its prey then migrate in reverse
#
# Ohman, Frost & Cohen (1983, Science 220) found the copepod Pseudocalanus deep at night and at the surface
# by day, wherever its invertebrate predators made the usual migration. Here the fish cause both migrations.
model: cascade/levels.yaml
grid:
  fish_stock: {from: 0.001, to: 1, points: 25, scale: log}   # per m³

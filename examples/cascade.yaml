# Three levels: fish drive a predator down by day, and its prey then migrate in reverse
#
# Ohman, Frost & Cohen (1983, Science 220) found the copepod Pseudocalanus deep at night and at the surface
# by day, wherever its invertebrate predators made the usual migration. Here the fish cause both migrations.
model: cascade/levels.yaml
grid:
  fish_stock: [0, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1]   # per m³; the values are illustrative

# From casts to a fit: three synthetic stations, and synthetic net tows at each
#
# Before the run: coordinator water stations/casts.csv -o casts.png
# After it:       coordinator fit results/stations stations/tows.csv
model: habitat
water: stations/casts.csv   # or your own, such as casts/*.cnv
fixed: {H: 600, M: 60}
grid:
  b_max: [0.025, 0.05, 0.1, 0.2, 0.4, 0.6]               # m³/day
  O2_half: [0, 5, 10, 20, 40, 80, 160]                   # µmol/kg at which predators clear half as much
  c_N: [2.5e-6, 5e-6, 1e-5, 2e-5]                        # the prey's cost of migrating

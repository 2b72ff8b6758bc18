# From casts to a fit: three synthetic stations, and synthetic net tows at each
#
# Before the run: coordinator water stations/casts.csv -o casts.png
# After it:       coordinator fit results/stations stations/tows.csv
model: habitat
water: stations/casts.csv   # or your own, such as casts/*.cnv
fixed: {H: 600, M: 60}
grid:
  b_max: {from: 0.025, to: 6.4, points: 9, scale: log}   # m³/day
  O2_half: [0, 5, 10, 20, 40, 80, 160]                   # µmol/kg at which predators clear half as much
  c_N: {from: 1e-6, to: 1e-4, points: 5, scale: log}     # the prey's cost of migrating

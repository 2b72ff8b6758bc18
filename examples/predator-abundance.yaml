# Depth range, mortality and growth as predators multiply (Thygesen & Patterson 2019, Fig. 5)
model: continuous
grid:
  P_bar: {from: 1e-13, to: 1e-3, points: 101, scale: log}   # predators per m²

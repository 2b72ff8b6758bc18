# Voracity × day length × productivity × predator abundance, solved exactly
model: foodchain
fixed: {variant: A}
grid:
  b_max: {from: 0.01, to: 100, points: 41, scale: log}   # m³/day
  sigma: {from: 0.1, to: 0.9, step: 0.1}                 # share of the day that is light
  K0: [1e2, 1e3, 1e4]                                    # resource per m³ at the surface
  P_bar: [30, 300]                                       # predators per m²

# What better hunting does to the predators of a food chain (Pinti et al. 2021, section 2.4)
model: foodchain
grid:
  variant: [A, B, C]                                      # behaviour; population dynamics; both
  b_max: {from: 0.001, to: 100, points: 101, scale: log}  # m³/day

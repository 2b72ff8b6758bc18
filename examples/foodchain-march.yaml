# Two food chains marched in time toward their steady states (Pinti et al. 2021, eq. 10 and 18)
model: foodchain
fixed: {K0: 1000, N0: 1, P0: 1, days: 1000, dt: 0.2}
grid:
  variant: [B, C]   # without and with depth choice

# Enriching a food chain with behaviour, population dynamics or both (Pinti et al. 2021, Fig. 1)
#
# The paper gives no b_max; its thresholds K1 and K2 follow from the default, 0.1.
model: foodchain
grid:
  variant: [A, B, C]                                  # behaviour; population dynamics; both
  K0: {from: 10, to: 1e6, points: 201, scale: log}    # resource per m³ at the surface

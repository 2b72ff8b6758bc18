# Night and day depths chosen in each of the three regimes (Pinti & Visser 2019, Fig. 3)
#
# An equilibrium fixes who is where at night and by day, but not who goes from where to where.
# The matrices reported join night and day layers in depth order, so they differ from the paper's.
model: habitat
grid:
  b_max: [0.0126, 0.1995, 100]   # surface, migrating, deep
outputs: [scalars, profiles, strategies]

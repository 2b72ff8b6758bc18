# From polar night to midnight sun (Pinti & Visser 2019, Fig. 4)
#
# The paper gives no b_max for this figure; 0.2 is in the middle of its migrating regime.
model: habitat
fixed: {b_max: 0.2}
grid:
  sigma: {from: 0, to: 1, step: 0.01}   # share of the day that is light
refine: {along: sigma, where: regime, tolerance: 1e-4}

# From polar night to midnight sun (Pinti & Visser 2019, Fig. 4)
#
# The paper gives no b_max for this figure; 0.2 is in the middle of its migrating regime.
model: habitat
fixed: {b_max: 0.2}
grid:
  sigma: {from: 0.0005, to: 0.9995, step: 0.009}   # share of the day that is light; 0 and 1 have no regime
refine: {along: sigma, where: regime, tolerance: 1e-4}

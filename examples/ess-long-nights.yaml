# Past the best night length, migrants lose ground (Gabriel & Thomas 1988, Fig. 7)
#
# The figure comes out with p = 0.11, not with the paper's stated default of 0.1.
model: twolayer
fixed: {p: 0.11, beta_v: 8}
grid:
  T_n: {from: 0.35, to: 0.65, step: 0.03}   # night's share of the 24 hours

# Longer nights favour migrants, up to a point (Gabriel & Thomas 1988, Fig. 6)
#
# The figure comes out with p = 0.11, not with the paper's stated default of 0.1.
model: twolayer
fixed: {p: 0.11, beta_v: 8}
grid:
  T_n: {from: 0.2, to: 0.35, step: 0.015}   # night's share of the 24 hours

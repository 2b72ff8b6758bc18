# Slower eggs turn migrants into residents (Gabriel & Thomas 1988, Fig. 5)
#
# The figure comes out with p = 0.11, not with the paper's stated default of 0.1.
model: twolayer
fixed: {p: 0.11}
grid:
  tau_v: {from: 9.9, to: 10.7, step: 0.1}   # days that a migrant's eggs take
refine: {along: tau_v, where: regime, tolerance: 1e-5}

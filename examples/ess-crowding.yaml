# Scarce food shared among ever more zooplankton (Gabriel & Thomas 1988, Fig. 3)
#
# The paper has a stable and an unstable mixture side by side at high density, with p = 0.11.
# These equations need a slightly lower risk for that.
model: twolayer
fixed: {A: 0.5}
grid:
  N: {from: 0.5, to: 10.5, step: 1}
  p: [0.107, 0.11]

# Ample food, and a risk that depends on how many stay (Gabriel & Thomas 1988, Fig. 2)
model: twolayer
fixed: {A: 2, p: 0.05}   # p is the risk when all stay
grid:
  p0: {from: 0, to: 0.25, step: 0.025}   # the risk when none stay

# Staying against migrating on scarce food, as the risk rises (Gabriel & Thomas 1988, Fig. 4)
model: twolayer
fixed: {A: 0.5}   # half of A_lim, so the animals compete for food
grid:
  p: {from: 0, to: 0.25, step: 0.025}

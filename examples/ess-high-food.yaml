# Staying against migrating on ample food, as the risk rises (Gabriel & Thomas 1988, Fig. 1)
model: twolayer
fixed: {A: 2}   # above A_lim, so uptake is saturated
grid:
  p: {from: 0, to: 0.25, step: 0.025}   # risk of being eaten in a day at the surface

name: swimmers
title: Zooplankton stay at the surface, or pay to leave it by day
source: after Gabriel & Thomas (1988), The American Naturalist 132(2), 199-216
script: swimmers.py
parameters:
  cost: {default: 0, from: 0, below: 1, doc: share of a migrant's food that is spent on swimming}
  p: {default: 0.1, from: 0, to: 1, doc: risk of being eaten in a day at the surface}
  gamma: {default: 0.55, above: 0, unit: 1/day, doc: greatest grazing rate}
  r_p: {default: 0.35, unit: 1/day, doc: growth rate of ungrazed algae in daylight}
  N: {default: 1, above: 0, doc: density of all zooplankton}
  A: {default: 0.5, above: 0, doc: algal density at sunrise}
  T_n: {default: 0.4, above: 0, below: 1, doc: night's share of the 24 hours}
  beta_s: {default: 10, above: 0, doc: offspring per unit of food for stayers}
  beta_v: {default: 11, above: 0, doc: offspring per unit of food for migrants}
  tau_s: {default: 5, above: 0, unit: day, doc: egg development time of stayers}
  tau_v: {default: 10, above: 0, unit: day, doc: egg development time of migrants}
outputs:
  regime: {choices: [stationary, migrating, mixed, bistable], doc: the stable state}
  stationary_share: {doc: share that stays in the stable state; null unless there is exactly one}
  residual: {unit: 1/day, doc: largest difference of the payoffs in a stable mixture}
  x: {list: true, doc: share that stays}
  delta_s: {along: x, unit: 1/day, doc: payoff of staying minus that of migrating}
certificate: {output: residual, tolerance: 1e-9}

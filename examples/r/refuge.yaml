name: refuge
title: Logistic prey that hide for part of the day, and predators that saturate
script: refuge.R
parameters:
  hidden: {default: 0.3, from: 0, below: 1, doc: share of the day that prey spend out of reach}
  K: {default: 2, above: 0, doc: carrying capacity of the prey}
  r: {default: 1, above: 0, unit: 1/day, doc: growth rate of rare prey}
  attack: {default: 1, above: 0, unit: 1/day, doc: attack rate on prey within reach}
  handling: {default: 1, from: 0, unit: day, doc: time spent on each prey}
  yield: {default: 0.5, above: 0, doc: predators born of each prey}
  death: {default: 0.1, above: 0, unit: 1/day, doc: death rate of predators}
outputs:
  regime: {choices: [prey_only, stable, cycles]}
  prey: {doc: at equilibrium}
  predators: {doc: at equilibrium}
  period: {unit: day, doc: of small oscillations; null if there are none}

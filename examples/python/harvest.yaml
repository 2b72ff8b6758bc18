name: harvest
title: A population with Ricker growth, of which a share is caught each year
script: harvest.py
parameters:
  r: {default: 1.5, from: 0, to: 4, unit: 1/year, doc: growth rate when rare}
  K: {default: 1000, above: 0, doc: carrying capacity}
  effort: {default: 0.2, from: 0, to: 1, doc: share caught each year}
  years: {default: 100, integer: true, from: 4, to: 10000}
outputs:
  mean_catch: {unit: 1/year, doc: over the second half of the years}
  regime: {choices: [collapsed, steady, fluctuating]}
  year: {list: true}
  stock: {along: year, doc: after the catch}

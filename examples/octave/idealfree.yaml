name: idealfree
title: Grazers spread over depth until no layer is better than another
script: idealfree.m
parameters:
  risk: {default: 0.5, from: 0, unit: 1/day, doc: mortality at the surface}
  kappa: {default: 0.07, above: 0, unit: 1/m, doc: attenuation of light and so of risk}
  growth: {default: 0.3, from: 0, unit: 1/day, doc: growth at the surface}
  food_depth: {default: 40, above: 0, unit: m, doc: depth over which food falls by a factor of e}
  crowding: {default: 2, above: 0, unit: m/day, doc: loss of fitness per unit of density}
  H: {default: 200, above: 0, unit: m, doc: depth of the water}
  layers: {default: 50, integer: true, from: 2, to: 10000}
outputs:
  mean_depth: {unit: m}
  fitness: {unit: 1/day, role: fitness, species: grazers}
  residual: {doc: error in the total population}
  depth: {list: true, unit: m, role: depth}
  density: {along: depth, unit: 1/m, role: distribution, species: grazers}
resolution: {counts: layers}
certificate: {output: residual, tolerance: 1e-9}

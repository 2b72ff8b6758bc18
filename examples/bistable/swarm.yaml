# The game of Pinti & Visser (2019), but with Holling's type II response: a predator that is handling
# one prey cannot catch another. All rates are per day.
name: swarm
parameters:
  b_max: {default: 0.2, from: 0, unit: m³/day, doc: Water that a searching predator clears in full light}
  handling: {default: 0.01, from: 0, unit: day, doc: Time that a predator needs for each prey}
  N0: {default: 5000, from: 0, unit: 1/m³, doc: Mean concentration of prey}
  P0: {default: 1, from: 0, unit: 1/m³, doc: Mean concentration of predators}
let:
  light: exp(-0.07 * z)
  food: (1 - tanh((z - 50) / 10)) / 2
  irradiance: 100 * light * (day + 0.001 * night)
  searching: b_max * irradiance / (1 + irradiance)
  clearance: searching / (1 + handling * searching * prey)   # falls where prey are dense, which makes a swarm safe
species:
  prey: {abundance: N0, migration: 1.0e-5, gain: 0.1 * food, loss: clearance * predator}
  predator: {abundance: P0, migration: 1.0e-5, gain: 0.01 * clearance * prey, loss: 0.001 * predator}
headline: [equilibria, prey_depth_day, prey_fitness]

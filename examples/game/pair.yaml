# Zooplankton and the fish that hunt them by sight, after Pinti & Visser (2019).
# Each animal picks a depth for the night and a depth for the day. All rates are per day.
name: pair

parameters:   # a sweep can vary any of these, and H, M and sigma (the column's depth, its layers, the share of daylight)
  b_max: {default: 0.2, from: 0, unit: m³/day, doc: Water that one predator clears in full light}
  N0: {default: 5000, from: 0, unit: 1/m³, doc: Mean concentration of prey}
  P0: {default: 1, from: 0, unit: 1/m³, doc: Mean concentration of predators}
  g_max: {default: 0.1, unit: 1/day, doc: Growth of prey where food is richest}
  eta: {default: 0.01, doc: Predators gained per prey eaten}
  mu: {default: 0.001, unit: m³/day, doc: Deaths of predators from crowding}
  cost: {default: 1.0e-5, from: 0, unit: 1/(m·day), doc: Cost of each metre between the night and day depths}

let:   # worked out at each depth z, by night and by day; a species' name is its concentration there
  light: exp(-0.07 * z)                                 # as a share of the light at the surface
  food: (1 - tanh((z - 50) / 10)) / 2                   # plenty in the top 50 m, and little below
  irradiance: 100 * light * (day + 0.001 * night)       # W/m²
  clearance: b_max * irradiance / (1 + irradiance)      # predators find less in the dark

species:   # each animal maximises its gain, less its loss and its cost of migrating
  prey:
    abundance: N0
    migration: cost
    gain: g_max * food
    loss: clearance * predator
  predator:
    abundance: P0
    migration: cost
    gain: eta * clearance * prey
    loss: mu * predator

outputs:   # columns of your own, besides each species' depths and fitness
  eaten: {integral: clearance * prey * predator, unit: 1/(m²·day), doc: Prey eaten below a square metre}

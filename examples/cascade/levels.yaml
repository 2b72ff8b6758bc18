# Copepods, arrow worms that find them by touch, and fish that find both by sight.
# All rates are per day, and the values are illustrative.
name: levels
parameters:
  fish_stock: {default: 0.5, from: 0, unit: 1/m³, doc: Mean concentration of fish}
  worm_stock: {default: 10, from: 0, unit: 1/m³, doc: Mean concentration of arrow worms}
  touch: {default: 0.002, from: 0, unit: m³/day, doc: Water that an arrow worm clears}
  sight: {default: 1, from: 0, unit: m³/day, doc: Water that a fish clears of arrow worms in full light}
  visibility: {default: 0.01, from: 0, doc: Risk of a copepod from a fish as a share of that of an arrow worm}
let:
  light: exp(-0.07 * z)
  food: (1 - tanh((z - 50) / 10)) / 2
  irradiance: 100 * light * (day + 0.001 * night)
  seen: sight * irradiance / (1 + irradiance)
species:
  copepod:   # the first species is the one that `regime` describes
    abundance: 5000
    migration: 1.0e-5
    gain: 0.1 * food
    loss: touch * worm + visibility * seen * fish
  worm:      # it can hunt in the dark, so it can afford to hide by day
    abundance: worm_stock
    migration: 1.0e-5
    gain: 0.01 * touch * copepod
    loss: seen * fish + 1.0e-4 * worm
  fish:
    abundance: fish_stock
    migration: 1.0e-5
    gain: seen * (0.003 * worm + 1.0e-4 * visibility * copepod)
    loss: 0.01 * fish
headline: [copepod_amplitude, worm_amplitude, copepod_fitness]

# Six groups of the open ocean, in g C/m³, in the manner of Pinti et al. (2023, Biogeosciences 20).
# Each maximises its growth over its mortality. All rates are per day. The values are illustrative, and not theirs.
name: web
parameters:
  H: 600
  M: 50
  sigma: 0.5
  lantern_stock: {default: 1, from: 0, unit: g C/m², doc: Mesopelagic fish}
  sardine_stock: {default: 0.1, from: 0, unit: g C/m², doc: Forage fish}
  tuna_stock: {default: 0.04, from: 0, unit: g C/m², doc: Large pelagic fish}
  lantern_search: {default: 5, from: 0, unit: m³/(g C·day), doc: Water that mesopelagic fish clear in good light}
  sardine_search: {default: 50, from: 0, unit: m³/(g C·day)}
  tuna_search: {default: 200, from: 0, unit: m³/(g C·day)}
  cost: {default: 2.0e-7, from: 0, unit: 1/(m·day), doc: Cost to mesopelagic fish of each metre that they migrate}
  crowding: {default: 5.0e-5, from: 0, unit: 1/day, doc: Mortality of a fish when its group is spread evenly}

let:
  # The water, unless a cast replaces it.
  light: exp(-0.05 * z)
  food: (1 - tanh((z - 50) / 10)) / 2
  temperature: 5 + 19 * exp(-z / 250)
  oxygen: 200
  pace: 2 ^ ((temperature - 15) / 10)       # every rate of an animal doubles with 10 °C
  breath: oxygen / (oxygen + 40)            # fast swimmers hunt badly in water with little oxygen
  irradiance: 100 * light * (day + 1.0e-7 * night)
  detritus: 0.3 * food + 0.1 / (1 + z / 100)

  # What each hunter can see, and what it can eat. Mesopelagic fish see in the dimmest light, and all find some prey in the dark.
  lantern_sees: lantern_search * (0.01 + irradiance / (irradiance + 1.0e-4))
  sardine_sees: sardine_search * breath * (0.03 + irradiance / (irradiance + 1))
  tuna_sees: tuna_search * breath * (1.0e-4 + irradiance / (irradiance + 0.001))
  lantern_prey: copepod + 10 * krill
  sardine_prey: copepod + krill
  tuna_prey: sardine + lantern + 0.1 * jelly

  # The water that each hunter clears. That of the fish falls as they near a full ration of 2% to 4% a day.
  lantern_clears: pace * lantern_sees / (1 + lantern_sees * lantern_prey / 0.04)
  sardine_clears: pace * sardine_sees / (1 + sardine_sees * sardine_prey / 0.03)
  tuna_clears: pace * tuna_sees / (1 + tuna_sees * tuna_prey / 0.02)
  jelly_clears: pace * 5
  plankton_risk: 0.01 + sardine_clears * sardine + jelly_clears * jelly

species:
  lantern:   # mesopelagic fish
    fitness: ratio
    abundance: lantern_stock / H
    migration: cost
    gain: 0.65 * lantern_clears * lantern_prey - 0.002 * pace
    loss: 0.001 + crowding * lantern * H / lantern_stock + tuna_clears * tuna
  copepod:
    fitness: ratio
    abundance: 1 / H
    migration: 5 * cost
    gain: pace * (0.5 * food / (food + 0.8) - 0.02)
    loss: plankton_risk + 10 * crowding * copepod * H + lantern_clears * lantern
  krill:
    fitness: ratio
    abundance: 0.5 / H
    migration: 2 * cost
    gain: pace * (0.3 * detritus / (detritus + 0.45) - 0.012)
    loss: plankton_risk + 20 * crowding * krill * H + 10 * lantern_clears * lantern
  sardine:   # forage fish
    fitness: ratio
    abundance: sardine_stock / H
    migration: 20 * cost
    gain: 0.65 * sardine_clears * sardine_prey - 0.0007 * pace
    loss: 0.001 + crowding * sardine * H / sardine_stock + tuna_clears * tuna
  jelly:     # they hunt by touch, and are never full
    fitness: ratio
    abundance: 0.1 / H
    migration: 2 * cost
    gain: 0.4 * jelly_clears * (copepod + krill) - 0.003 * pace
    loss: 0.001 + 10 * crowding * jelly * H + 0.1 * tuna_clears * tuna
  tuna:
    fitness: ratio
    abundance: tuna_stock / H
    migration: cost / 5
    gain: 0.65 * tuna_clears * tuna_prey - 0.0002 * pace
    loss: 0.001 + crowding * tuna * H / tuna_stock

outputs:
  deep_respiration:
    integral: >-
      (z > 200) * pace * (0.02 * copepod + 0.012 * krill + 0.002 * lantern + 0.0007 * sardine + 0.003 * jelly + 0.0002 * tuna)
    unit: g C/(m²·day)
    doc: Carbon that the six groups respire below 200 m

# One day of a deep scattering layer, under sun and moon (Thygesen & Patterson 2019, Figs. 2-4)
model: continuous
fixed: {date: 2017-05-03, latitude: -20, longitude: 0, P_bar: 1e-6}
outputs: [scalars, profiles, fields]   # fields: both densities over time and depth

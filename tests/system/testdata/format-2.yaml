# The sweep that wrote the directory format-2.
model: habitat
fixed: {M: 6}
grid: {b_max: [0.01, 0.2, 5], sigma: [0, 0.5]}
derive: {c_P: 2 * c_N}
exclude: b_max > 1 and sigma == 0

# The sweep that wrote the directory format-1-habitat.
model: habitat
fixed: {M: 6}
sample: {design: lhs, n: 8, vary: {b_max: {from: 0.01, to: 10, scale: log}, sigma: {from: 0.2, to: 0.8}}}

# The sweep that wrote the directory format-1-foodchain.
model: foodchain
fixed: {M: 6}
grid: {variant: [A, B, C], K0: [20, 1e4]}

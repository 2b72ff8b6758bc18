# The sweep that wrote the directory format-1, which every later release must open.
model: twolayer
fixed: {tau_v: 10.3}
cases:
  labels: [lake]
  table: |
    lake,N
    Plön,1
    Constance,10.5
grid: {p: [0.05, 0.2]}
refine: {along: p, tolerance: 0.1}

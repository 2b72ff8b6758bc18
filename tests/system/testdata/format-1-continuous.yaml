# The sweep that wrote the directory format-1-continuous. Its labels have names that later columns have too.
model: continuous
fixed: {time_steps: 24}
cases:
  labels: [warning, prey_amplitude]
  table: |
    latitude,warning,prey_amplitude
    -20,none,large
    60,ice,small

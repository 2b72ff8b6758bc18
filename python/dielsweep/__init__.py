"""Solve predator-prey games of diel vertical migration at many parameter values.

    import dielsweep as ds

    results = ds.run(model="habitat", grid={"b_max": [0.01, 1, 100]}, out="results/first")
    results.to_pandas()

This package starts the program `coordinator`, which it carries, and reads what that writes. Every rule about sweeps and
results is the program's. docs/python.md is the manual. To follow the code, read _commands.py and then _program.py.
"""

from dielsweep._commands import models, open, read_casts, run, solve
from dielsweep._program import DielsweepWarning, Error, InputError
from dielsweep._results import Report, Results

__all__ = [
    "DielsweepWarning",
    "Error",
    "InputError",
    "Report",
    "Results",
    "models",
    "open",
    "read_casts",
    "run",
    "solve",
]

"""The statistics. `analysis` makes them all; `rules` is what others share, and loads no SciPy."""

"""The SciPy-style door: `dfno` and `mcs`, with workers, history files, progress and plots."""

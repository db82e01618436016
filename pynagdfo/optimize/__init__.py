"""The SciPy-style interface: `dfno` and `mcs`, with workers, history files, progress and plots."""

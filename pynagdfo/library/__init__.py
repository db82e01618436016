"""Stands in for `naginterfaces.library`: the solvers in `glopt` and `opt`, and some utilities."""

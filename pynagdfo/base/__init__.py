"""Stands in for `naginterfaces.base`: the exceptions and helpers in `utils`."""

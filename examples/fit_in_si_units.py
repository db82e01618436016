"""Fit a diode's current-voltage curve in SI units, from a rough start and with the defaults."""

import numpy as np
from numpy.typing import NDArray

from pynagdfo import dfls

THERMAL_VOLTAGE = 0.025852  # kT/q at 300 K, in V
ERROR = 2e-4  # of a measured voltage, in V
Floats = NDArray[np.float64]


def voltage(parameters: Floats, current: Floats) -> Floats:
    """Shockley's law with a resistance in series."""
    saturation, ideality, resistance = parameters
    return ideality * THERMAL_VOLTAGE * np.log1p(current / saturation) + resistance * current


def residuals(parameters: Floats, current: Floats, measured: Floats) -> Floats | float:
    if parameters[0] <= 0:
        return np.nan  # the model has no value here, and the solver will look elsewhere
    return (voltage(parameters, current) - measured) / ERROR


current = np.geomspace(1e-6, 0.2, 40)
measured = voltage(np.array([2.5e-12, 1.45, 0.85]), current)
measured += np.random.default_rng(1).normal(0, ERROR, len(current))

names = "saturation / A", "ideality", "resistance / ohm"
print(dfls(residuals, [1e-12, 1, 2], args=(current, measured), absolute_sigma=True, names=names))

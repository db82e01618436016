"""Fit a damped oscillation, print the parameters with their errors, and draw fit.png."""

import numpy as np
from numpy.typing import NDArray

from pynagdfo import curve_fit, plot_fit

Floats = NDArray[np.float64]
ERROR = 0.12  # of each reading, in V


def ringing(
    t: Floats, amplitude: float, lifetime: float, frequency: float, offset: float
) -> Floats:
    return offset + amplitude * np.exp(-t / lifetime) * np.cos(2 * np.pi * frequency * t)


seconds = np.linspace(0, 4e-3, 45)
volts = np.random.default_rng(3).normal(ringing(seconds, 2.4, 1.5e-3, 870, 0.3), ERROR)

guess = [2, 1e-3, 800, 0]
fit = curve_fit(ringing, seconds, volts, guess, ERROR, absolute_sigma=True, full_output=True)[2]
print(fit)

top, bottom = plot_fit(ringing, seconds, volts, fit, sigma=ERROR)
top.set(ylabel="voltage / V")
bottom.set(xlabel="time / s")
top.figure.set_size_inches(7, 4)
top.figure.savefig("fit.png", dpi=100)

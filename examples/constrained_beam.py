"""The lightest rectangular steel tube that carries a load as a cantilever, in SI units.

One simulation gives the mass together with the responses that have limits.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import LinearConstraint

from pynagdfo import dfno

LENGTH, LOAD = 2.0, 8e3  # m; N at the tip
MODULUS, DENSITY = 210e9, 7850.0  # Pa; kg/m^3


def simulate(x: NDArray[np.float64]) -> tuple[float, float, float, float]:
    """The mass in kg, the stress in Pa, the deflection in m, and the lateral frequency in Hz."""
    width, height, wall = x
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    mass = DENSITY * LENGTH * (width * height - inner_width * inner_height)
    upright = (width * height**3 - inner_width * inner_height**3) / 12
    lateral = (height * width**3 - inner_height * inner_width**3) / 12
    stress = LOAD * LENGTH * height / (2 * upright)
    deflection = LOAD * LENGTH**3 / (3 * MODULUS * upright)
    frequency = 3.516 / (2 * np.pi) * np.sqrt(MODULUS * lateral / (mass * LENGTH**3))
    return mass, stress, deflection, frequency


# Against local buckling, no side may be wider than 40 walls. No evaluated point breaks this.
stocky = LinearConstraint([[1, 0, -40], [0, 1, -40]], ub=0)
result = dfno(
    simulate,
    x0=[0.1, 0.1, 0.005],  # this tube is too weak: the start need not be feasible
    bounds=[(0.04, 0.3), (0.04, 0.3), (0.002, 0.015)],
    response_bounds=[(None, 160e6), (None, 0.01), (25, None)],
    constraints=stocky,
)

width, height, wall = 1e3 * result.x
print(f"success: {result.success}, after {result.nfev} simulations")
print(f"{result.fun:.2f} kg for a tube of {width:.1f} x {height:.1f} x {wall:.2f} mm")
print(f"{'':16}{'value':>10}{'kg for each unit of the limit':>32}")
names = "stress / Pa", "deflection / m", "frequency / Hz"
for name, value, multiplier in zip(names, result.constr, result.multipliers, strict=False):
    print(f"{name:16}{value:10.4g}{multiplier:32.3g}")

"""The two objectives of NAG's documented examples, which several examples here share."""

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def peaks(point: Vector) -> float:
    """Least in [-3, 3] x [-3, 3] at (0.22828, -1.62553), where it is -6.55113."""
    x, y = point
    return float(
        3 * (1 - x) ** 2 * np.exp(-(x**2) - (y + 1) ** 2)
        - 10 * (x / 5 - x**3 - y**5) * np.exp(-(x**2) - y**2)
        - np.exp(-((x + 1) ** 2) - y**2) / 3
    )


def quartic(point: Vector) -> float:
    """Least within LOWER and UPPER at (1, -0.085234, 0.409304, 1), where it is 2.43379."""
    a, b, c, d = point
    return float((a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4)


START = [3.0, -1.0, 0.0, 1.0]
LOWER = [1.0, -2.0, -1e20, 1.0]
UPPER = [3.0, 0.0, 1e20, 3.0]

"""The classic test functions of global optimization, with their usual boxes and minima."""

from collections.abc import Callable
from functools import partial
from math import cos, exp, pi
from typing import NamedTuple

import numpy as np


class Problem(NamedTuple):
    function: Callable[[np.ndarray], float]
    lower: list[float]
    upper: list[float]
    minimum: float


SHEKEL_CENTRES = np.array(
    [
        [4, 4, 4, 4],
        [1, 1, 1, 1],
        [8, 8, 8, 8],
        [6, 6, 6, 6],
        [3, 7, 3, 7],
        [2, 9, 2, 9],
        [5, 5, 3, 3],
        [8, 1, 8, 1],
        [6, 2, 6, 2],
        [7, 3.6, 7, 3.6],
    ]
)
SHEKEL_WIDTHS = np.array([0.1, 0.2, 0.2, 0.4, 0.4, 0.6, 0.3, 0.7, 0.5, 0.5])
HARTMAN_DEPTHS = np.array([1, 1.2, 3, 3.2])
HARTMAN3_WEIGHTS = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
HARTMAN3_CENTRES = np.array(
    [
        [0.3689, 0.1170, 0.2673],
        [0.4699, 0.4387, 0.7470],
        [0.1091, 0.8732, 0.5547],
        [0.03815, 0.5743, 0.8828],
    ]
)
HARTMAN6_WEIGHTS = np.array(
    [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
)
HARTMAN6_CENTRES = np.array(
    [
        [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
        [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
        [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
        [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
    ]
)


def shekel(wells, x):
    distances = ((x - SHEKEL_CENTRES[:wells]) ** 2).sum(axis=1)
    return -float((1 / (distances + SHEKEL_WIDTHS[:wells])).sum())


def hartman(weights, centres, x):
    return -float(HARTMAN_DEPTHS @ np.exp(-(weights * (x - centres) ** 2).sum(axis=1)))


def goldstein_price(point):
    x, y = point
    first = 19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2
    second = 18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2
    return (1 + (x + y + 1) ** 2 * first) * (30 + (2 * x - 3 * y) ** 2 * second)


def branin(point):
    x, y = point
    valley = y - 5.1 / (4 * pi**2) * x**2 + 5 / pi * x - 6
    return valley**2 + 10 * (1 - 1 / (8 * pi)) * cos(x) + 10


def camel6(point):
    x, y = point
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def shubert(point):
    x, y = (sum(j * cos((j + 1) * t + j) for j in range(1, 6)) for t in point)
    return x * y


def peaks(point):
    x, y = point
    return (
        3 * (1 - x) ** 2 * exp(-(x**2) - (y + 1) ** 2)
        - 10 * (x / 5 - x**3 - y**5) * exp(-(x**2) - y**2)
        - exp(-((x + 1) ** 2) - y**2) / 3
    )


hartman3 = partial(hartman, HARTMAN3_WEIGHTS, HARTMAN3_CENTRES)
hartman6 = partial(hartman, HARTMAN6_WEIGHTS, HARTMAN6_CENTRES)

PROBLEMS = {
    "shekel5": Problem(partial(shekel, 5), [0] * 4, [10] * 4, -10.1531996790582),
    "shekel7": Problem(partial(shekel, 7), [0] * 4, [10] * 4, -10.4029405668187),
    "shekel10": Problem(partial(shekel, 10), [0] * 4, [10] * 4, -10.536409816692),
    "hartman3": Problem(hartman3, [0] * 3, [1] * 3, -3.86278214782076),
    "hartman6": Problem(hartman6, [0] * 6, [1] * 6, -3.32236801141551),
    "goldstein_price": Problem(goldstein_price, [-2, -2], [2, 2], 3.0),
    "branin": Problem(branin, [-5, 0], [10, 15], 0.397887357729739),
    "camel6": Problem(camel6, [-3, -2], [3, 2], -1.0316284534898774),
    "shubert": Problem(shubert, [-10, -10], [10, 10], -186.730908831024),
    "peaks": Problem(peaks, [-3, -3], [3, 3], -6.551133332835841),
}

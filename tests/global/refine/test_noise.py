"""The estimate of the noise, against the errors that were put in."""

import numpy as np
import pytest

from pynagdfo._global.testing import noise_level


def smooth(x):
    return 300 + 50 * np.sin(x).sum()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda f: float(f"{f:.5e}"),
        lambda f: round(f, 2),
        lambda f: float(np.float32(f)),
        lambda f: np.pi * round(f, 3),  # rounded, although its digits do not show it
        lambda f: f + 1e-5 * np.sin(1e12 * f),
    ],
    ids=["digits", "decimals", "single", "hidden", "noise"],
)
def test_the_estimate_is_near_the_true_error(problem, spoil):
    points = np.random.default_rng(0).uniform(0.2, 0.9, (200, 3))
    values = [smooth(x) for x in points]
    factor = np.mean([spoil(f) / f for f in values]).round(4)
    residuals = [spoil(f) - f * (np.pi if factor > 2 else 1) for f in values]
    levels = [
        noise_level(problem(lambda x: spoil(smooth(x)), [0] * 3, [1] * 3), points[k : k + 6])
        for k in range(15)
    ]
    assert 0.2 < np.median(levels) / np.std(residuals) < 5


def test_a_smooth_function_has_none(problem):
    points = np.random.default_rng(0).uniform(0.2, 0.9, (6, 3))
    assert noise_level(problem(smooth, [0] * 3, [1] * 3), points) < 1e-12

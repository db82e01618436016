"""Ceilings on the calls of the default method, well above what it needs.

Each problem leans on one part of it. The median of five instances counts, so that one unlucky
path after a change of rounding does not decide the outcome.
"""

import numpy as np
import pytest

from pynagdfo._global.settings import Status


def rosenbrock(z, rotation):
    z = 2 * z + 1
    return (100 * (z[1:] - z[:-1] ** 2) ** 2 + (1 - z[:-1]) ** 2).sum()


def narrow_valley(z, rotation):
    z = np.logspace(0, 3, len(z)) * (rotation @ z)
    return np.log1p(z @ z)


def noisy_bowl(z, rotation):
    y = np.logspace(0, 1, len(z)) * (rotation @ z)
    return y @ y * (1 + 0.01 * np.sin(1e9 * z.sum()))


def separable_ripples(z, rotation):
    return (25 * z**2 + 10 * (1 - np.cos(10 * np.pi * z))).sum()


def rotated_terraces(z, rotation):
    return (np.logspace(0, 2, len(z)) * np.round(10 * rotation @ z) ** 2).sum()


def pit_beside_a_bowl(z, rotation):
    bowl = z - 0.4 * rotation[0] * 2
    pit = max(0, 1 - z @ z / 0.1) ** 2
    return (1 - pit) * (1 + bowl @ bowl)


@pytest.mark.parametrize(
    ("function", "n", "ceiling"),
    [
        (rosenbrock, 4, 280),
        (narrow_valley, 8, 600),
        (noisy_bowl, 4, 400),
        (separable_ripples, 5, 1000),
        (rotated_terraces, 5, 900),
        (pit_beside_a_bowl, 4, 700),
    ],
)
def test_calls_to_the_minimum(solve, function, n, ceiling):
    calls = []
    for seed in range(5):
        rng = np.random.default_rng(seed)
        centre, rotation = rng.uniform(-0.6, 0.6, n), np.linalg.qr(rng.standard_normal((n, n)))[0]
        run = solve(
            lambda x, centre=centre, rotation=rotation: function(x - centre, rotation),
            [-1] * n,
            [1] * n,
            target=0.0,
            target_tolerance=1e-6,
            max_calls=20_000,
        )
        assert run.status == Status.TARGET
        calls.append(run.search.calls)
    assert np.median(calls) <= ceiling, calls

"""Awkward objectives under random settings: every solve ends, in the box and with its best pair."""

import numpy as np
import pytest
from local_runs import drive, new_solver, solve

from pynagdfo._local.settings import Status
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS

SHAPES = [
    lambda z: z @ z,
    lambda z: np.abs(z).max(),
    lambda z: np.round(z @ z),
    lambda z: np.exp(30 * z).sum() - 30 * z.sum(),
    lambda z: np.nan if z[0] < 0.1 else z @ z,
    lambda z: 1e300 if z.sum() < 0.1 else z @ z,
    lambda z: (np.prod(1 + z) - 1) ** 2,
    lambda z: -np.exp(-100 * z @ z),
    lambda z: np.sin(1e9 * z).sum(),
    lambda z: z.sum(),
]


@pytest.mark.parametrize("first_seed", range(0, 300, 50))
def test_every_solve_ends_properly(first_seed):
    for seed in range(first_seed, first_seed + 50):
        rng, shape = np.random.default_rng(seed), SHAPES[seed % len(SHAPES)]
        n = int(rng.integers(1, 6))
        units = 10.0 ** rng.choice([0, 0, -9, 9, -150, 150], n)
        start = units * rng.choice([0, 1e-12, 1, -3], n)
        lower = np.where(rng.random(n) < 0.4, start - rng.choice([0, 1], n), -np.inf)
        upper = np.where(rng.random(n) < 0.3, start + np.maximum(units, 1), np.inf)
        settings = {
            "batch": int(rng.choice([1, 1, 3, 20])),
            "noisy": rng.random() < 0.2,
            "guessed_scale": rng.random() < 0.5,
            "random_start": rng.random() < 0.1,
            "points": int(rng.choice([0, 0, n + 1, 2 * n + 1])),
            "final_radius": rng.choice([1e-2, 1e-6, 1e-15]),
            "max_calls": 400,
        }

        def function(x, shape=shape, units=units):
            return shape(x / units - 0.5)

        with np.errstate(all="ignore"):
            first = solve(function, start, lower, upper, **settings)
            solver, count = new_solver(start, lower, upper, **settings), rng.integers(1, 400)
            solver.recall(first.points[:count], first.values[:count])
            second = drive(solver, function)
        for run in first, second:  # a solve stops within its budget, and blames that only if spent
            assert len(run.values) <= 400 and run.status in LOCAL_ENDINGS, seed
            assert run.status != Status.BUDGET or len(run.values) == 400, seed
        finite = [value for value in first.values[:count] + second.values if np.isfinite(value)]
        assert settings["noisy"] or not finite or second.value == min(finite), seed

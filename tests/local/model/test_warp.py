"""The coordinates between the variables and their logarithms."""

import numpy as np
import pytest
from local_runs import solve

from pynagdfo._local.settings import Mechanism

TIMES = np.linspace(0.01, 0.1, 10)


def median_calls(function, start, limit, disabled):
    settings = {"objective_limit": limit, "disabled": disabled}
    runs = [solve(function, np.multiply(start, 1 + k / 100), **settings) for k in range(5)]
    assert max(run.value for run in runs) < limit
    return np.median([len(run.values) for run in runs])


def test_a_valley_of_constant_product_is_followed_in_half_the_calls():
    def misfit(p):
        return np.sum((p[0] * np.tanh(p[1] * TIMES) - np.tanh(3 * TIMES)) ** 2)

    warped, plain = (median_calls(misfit, [4, 0.5], 1e-12, off) for off in (0, Mechanism.WARP))
    assert warped < plain / 2


@pytest.mark.parametrize("seed", range(30))
def test_a_variable_can_still_cross_zero(seed):
    rng = np.random.default_rng(seed)
    shift = -(10 ** rng.uniform(-3, 0))

    def misfit(p):
        return np.sum((p[0] * np.tanh(p[1] * TIMES) + p[2] - np.tanh(9 * TIMES) - shift) ** 2)

    run = solve(misfit, rng.uniform([2, 1, 0.1], [4, 3, 1]), lower=-5)
    assert run.x == pytest.approx([1, 9, shift], rel=1e-3)

"""Rounds of several evaluations."""

import numpy as np
import pytest
from calls import bowl, noisy, rosenbrock
from local_runs import solve

from pynagdfo._local.settings import Status


def rounds(size, n):
    runs = [
        solve(rosenbrock, np.full(n, 0.1 * k), slice_size=size, batch=size, max_calls=10**5,
              objective_limit=1e-6)
        for k in range(3)
    ]  # fmt: skip
    assert {run.status for run in runs} == {Status.OBJECTIVE_LIMIT}
    return np.median([len(run.batches) for run in runs])


@pytest.mark.parametrize("n", [2, 6, 12])
def test_larger_batches_need_fewer_rounds(n):
    counts = [rounds(size, n) for size in (1, 2, 8, 32)]
    assert counts == sorted(counts, reverse=True) and counts[0] > 2.5 * counts[2]


@pytest.mark.parametrize("size", [2, 5, 8, 100])
@pytest.mark.parametrize("mode", [{}, {"points": 5}, {"lower": 0.5}])
def test_a_solve_in_rounds_converges(size, mode):
    run = solve(bowl, [1, 2, 3], batch=size, max_calls=10**4, **mode)
    assert run.status == Status.SMALL_RADIUS
    assert run.x == pytest.approx([mode.get("lower", 0.3)] * 3, abs=1e-5)


@pytest.mark.parametrize("mode", [{}, {"noisy": True}])
def test_the_path_depends_on_the_batch_alone_and_the_budget_is_hard(mode):
    whole = solve(noisy(rosenbrock, 1e-9), [-1.2, 1], batch=6, max_calls=100, **mode)
    assert len(whole.values) == 100 and np.median(whole.batches) == 6
    for budget, slice_size in (100, 1), (47, 4), (13, None):
        settings = {"slice_size": slice_size, "max_calls": budget, **mode}
        run = solve(noisy(rosenbrock, 1e-9), [-1.2, 1], batch=6, **settings)
        assert run.points == whole.points[:budget]


def test_rounds_survive_failures():
    rng = np.random.default_rng(0)
    run = solve(
        lambda x: np.nan if x[0] != -1 and rng.random() < 0.3 else bowl(x), [-1, 2], batch=8
    )
    assert run.value < 1e-10

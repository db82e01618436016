"""A solve goes on from the evaluations of another, whatever path that took."""

import numpy as np
import pytest
from calls import bowl, noisy, rosenbrock
from local_runs import drive, new_solver, solve

from pynagdfo._local.settings import Status


def resumed(function, start, earlier, count, **settings):
    solver = new_solver(start, **settings)
    solver.recall(earlier.points[:count], earlier.values[:count])
    return drive(solver, function)


@pytest.mark.parametrize("share", [0.3, 0.6, 1])
@pytest.mark.parametrize("n", [2, 4, 8, 20])
def test_stored_points_save_at_least_half_their_number(n, share):
    savings = []
    for k in range(5):
        start = np.full(n, 0.1 * k - 0.2)
        earlier, fresh = solve(rosenbrock, start, start_radius=0.3), solve(rosenbrock, start)
        count = int(share * len(earlier.values))
        run = resumed(rosenbrock, start, earlier, count)
        assert run.status == Status.SMALL_RADIUS and run.value < 1e-8
        savings.append((len(fresh.values) - len(run.values)) / count)
    assert np.median(savings) >= 0.5


@pytest.mark.parametrize("mode", [{}, {"noisy": True}, {"batch": 4}, {"points": 4}])
@pytest.mark.parametrize("count", range(12))
def test_a_few_points_are_no_obstacle(count, mode):
    run = resumed(bowl, [2, 2, 2], solve(bowl, [2, 2, 2]), count, **mode)
    assert run.x == pytest.approx([0.3] * 3, abs=1e-4)


def test_rows_without_a_value_or_outside_the_box_are_passed_over():
    solver = new_solver([1, 5], [0, 5], [2, 5], max_calls=1)
    solver.recall([[0.5, 5], [0.4, 5], [-1, 5], [0.3, 6]], [7, np.nan, 1, 2])
    assert (solver.best_x.tolist(), solver.best_value) == ([0.5, 5], 7)


def test_a_noisy_solve_takes_the_best_rated_row_and_not_the_luckiest():
    earlier = solve(noisy(bowl, 0.01), [2, 2], noisy=True)
    lucky = int(np.argmin(np.abs([bowl(np.array(x)) - 0.05 for x in earlier.points])))
    earlier.values[lucky] = -0.1
    solver = new_solver([2, 2], noisy=True)
    solver.recall(earlier.points, earlier.values)
    assert bowl(solver.best_x) < 0.01

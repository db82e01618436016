"""The local solver as a state machine: its statuses, settings, robustness and thrift."""

import itertools

import numpy as np
import pytest
from local_runs import DEFAULTS, new_solver, solve
from scipy.optimize import lsq_linear

from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Status

both_modes = pytest.mark.parametrize("noisy", [False, True])


def rosenbrock(x):
    return float(np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


def bowl(x):
    return float(np.arange(1, len(x) + 1) @ (x - 0.3) ** 2)


def success(noisy):
    return Status.RESTARTS_SPENT if noisy else Status.SMALL_RADIUS


def with_noise(function, deviation, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: function(x) + deviation * rng.standard_normal()


def failing_after(count):
    calls = itertools.count()
    return lambda x: rosenbrock(x) if next(calls) < count else np.nan


def creeping(x):
    """After one large drop, the value falls by tiny steps along a long curved valley."""
    return 1e6 + 1e3 * x[0] ** 2 + 1e-3 * rosenbrock(x[1:])


SLOW = {"max_slow_steps": 1}
ENDINGS = [
    (Status.SMALL_RADIUS, lambda: bowl, [1, 1], {}),
    (Status.OBJECTIVE_LIMIT, lambda: bowl, [1, 1], {"objective_limit": 0.1}),
    (Status.ALL_FIXED, lambda: bowl, [1, 1], {"lower": 2, "upper": 2}),
    (Status.SLOW_ACCEPTABLE, lambda: creeping, [-1.2] * 6, {**SLOW, "slow_radius": 1}),
    (Status.SLOW_NO_PROGRESS, lambda: creeping, [-1.2] * 6, {**SLOW, "slow_radius": 2e-6}),
    (Status.BUDGET, lambda: rosenbrock, [-1.2, 1], {"max_calls": 30}),
    (Status.UNBOUNDED, lambda: np.sum, [1, 1], {}),
    (Status.UNBOUNDED, lambda: lambda x: x[1] ** 2 - np.exp(x[0]), [0, 0], {}),
    (Status.FIRST_POINTS_FAILED, lambda: failing_after(0), [1, 1], {}),
    (Status.RESCUE_FAILED, lambda: failing_after(12), [-1.2, 1], {}),
    (Status.START_FAILED, lambda: bowl, [1, 1e30], {}),
]


@both_modes
@pytest.mark.parametrize(("status", "make", "start", "settings"), ENDINGS)
def test_each_ending(status, make, start, settings, noisy):
    expected = success(noisy) if status == Status.SMALL_RADIUS else status
    assert solve(make(), start, noisy=noisy, **settings).status == expected


def test_a_radius_below_the_spacing_of_the_numbers_is_no_failure():
    run = solve(lambda x: bowl(x - 1e12), [1e12 + 2] * 2)
    assert run.status == Status.SMALL_RADIUS and run.value < 1e-6


def test_slow_steps_are_marked_and_can_be_ignored():
    marks = [slow for _, slow, _ in solve(creeping, [-1.2] * 6, slow_radius=1, **SLOW).steps]
    assert (False, True, True) in zip(marks, marks[1:], marks[2:], strict=False)
    assert not marks[0]
    run = solve(creeping, [-1.2] * 6, max_slow_steps=0)
    assert run.status == Status.SMALL_RADIUS and not any(slow for _, slow, _ in run.steps)


@both_modes
def test_unboundedness_needs_an_infinite_bound_and_the_setting(noisy):
    assert solve(np.sum, [1, 1], -1e15, noisy=noisy).x == pytest.approx([-1e15, -1e15], abs=1)
    run = solve(np.sum, [1, 1], detect_unbounded=False, max_calls=1500, noisy=noisy)
    assert run.status == Status.BUDGET and run.value < -1e100


@both_modes
def test_every_budget_cuts_the_same_path_short(noisy):
    whole = solve(rosenbrock, [-1.2, 1], noisy=noisy).points
    for budget in range(1, 45):
        assert solve(rosenbrock, [-1.2, 1], noisy=noisy, max_calls=budget).points == whole[:budget]


@both_modes
def test_the_path_depends_on_neither_slices_nor_sign_nor_fixed_variables(noisy):
    common = {"noisy": noisy, "max_calls": 200}
    plain = solve(rosenbrock, [-1.2, 1, 0], **common)
    assert plain.batches[0] == (10 if noisy else 5)
    assert solve(rosenbrock, [-1.2, 1, 0], slice_size=2, **common).points == plain.points
    upwards = {"maximize": True, "objective_limit": np.inf}
    assert solve(lambda x: -rosenbrock(x), [-1.2, 1, 0], **upwards, **common).points == plain.points
    lower, upper = np.array([[-np.inf, 7, -np.inf, -np.inf], [np.inf, 7, np.inf, np.inf]])
    padded = solve(lambda x: rosenbrock(x[[0, 2, 3]]), [-1.2, 0, 1, 0], lower, upper, **common)
    assert np.array(padded.points)[:, [0, 2, 3]].tolist() == plain.points


@pytest.mark.parametrize("mode", [{}, {"random_start": True}, {"noisy": True}])
def test_the_seed_matters_only_where_points_are_random(mode):
    first, again, other = (solve(bowl, [1, 2], seed=seed, **mode).points for seed in (1, 1, 2))
    assert first == again and (first != other) == bool(mode)


@both_modes
@pytest.mark.parametrize("random_start", [False, True])
@pytest.mark.parametrize("points", range(4, 11))
def test_every_size_of_set_from_a_corner(points, random_start, noisy):
    settings = {"points": points, "random_start": random_start, "noisy": noisy}
    run = solve(bowl, [1, 0, 1], 0, 1, **settings)
    assert run.x == pytest.approx([0.3] * 3, abs=1e-4)
    assert {size for *_, size in run.steps} == {points}
    assert len({tuple(x) for x in run.points[:points]}) == points


def test_the_elastic_set_grows_and_shrinks():
    sizes = [size for *_, size in solve(rosenbrock, [-1.2] * 6).steps]
    assert max(sizes) > 20 and min(np.diff(sizes)) < 0


@pytest.mark.parametrize("start", [0, 1e-9, 0.01, 0.07, 0.1, 0.2])
def test_a_start_near_a_bound_is_evaluated_as_given(start):
    run = solve(lambda x: (x[0] - 0.15) ** 2, [start], 0, 0.2)
    assert run.points[0] == [start] and len({x for (x,) in run.points[:3]}) == 3
    assert run.x == pytest.approx([0.15], abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_a_search_that_settles_on_a_face_can_still_leave_it(seed):
    def valley(x):  # the bound on x[0] is active until the others are nearly right
        return rosenbrock(x[1:]) + (x[0] - x[1] + 0.99) ** 2

    start = np.r_[0, np.random.default_rng(seed).normal([-1.2, -1, -1, -1], 0.05)]
    run = solve(valley, start, np.array([0, -9, -9, -9, -9]))
    assert run.x == pytest.approx([0.01, 1, 1, 1, 1], abs=1e-4)


def test_convergence_on_a_face_is_claimed_only_at_the_minimum():
    for seed in range(600):
        rng, n = np.random.default_rng(seed), 3 + seed % 3
        matrix = np.logspace(0, 1.5, n)[:, None] * np.linalg.qr(rng.standard_normal((n, n)))[0]
        target, lower = matrix @ rng.normal(0, 1.5, n), rng.normal(-1, 1, n)
        start = np.maximum(rng.normal(0, 2, n), lower)
        run = solve(lambda x, a=matrix, b=target: np.sum((a @ x - b) ** 2), start, lower)
        truth = lsq_linear(matrix, target, (lower, np.inf), method="bvls")
        assert run.x == pytest.approx(truth.x, abs=1e-2), seed


@both_modes
@pytest.mark.parametrize("factor", [1e-300, 1e-150, 1e150, 1e300])
def test_the_scale_of_the_values_does_not_matter(factor, noisy):
    run = solve(lambda x: factor * rosenbrock(x), [-1.2, 1], noisy=noisy)
    assert run.status == success(noisy) and run.x == pytest.approx([1, 1], abs=1e-3)


@pytest.mark.parametrize(("factor", "origin"), [(1e-9, 0), (1e200, 0), (1, 1e8)])
def test_the_scale_and_origin_of_the_variables_do_not_matter(factor, origin):
    radii = {"start_radius": 0.1 * factor, "final_radius": 1e-6 * factor}
    start = origin + factor * np.array([-1.2, 1])
    run = solve(lambda x: rosenbrock((x - origin) / factor), start, **radii)
    assert run.value < 1e-10 and len(run.values) < 150


@both_modes
@pytest.mark.parametrize("edge", [0.95, 1.05])
@pytest.mark.parametrize("huge", [1e10, 1e150, 1.7e308])
def test_huge_values_at_the_first_points(huge, edge, noisy):
    run = solve(lambda x: huge if x[2] > edge else bowl(x), [1, 1, 1], noisy=noisy)
    assert run.status == success(noisy) and run.value < 1e-8


@both_modes
@pytest.mark.parametrize("failure", [np.nan, np.inf, -np.inf])
def test_scattered_failures_are_survived(failure, noisy):
    calls, rng = itertools.count(), np.random.default_rng(0)

    def unreliable(x):
        return failure if next(calls) > 12 and rng.random() < 0.2 else rosenbrock(x)

    assert solve(unreliable, [-1.2, 1], noisy=noisy).value < 1e-6


@both_modes
def test_flat_stepped_and_kinked_functions_end(noisy):
    flat = solve(lambda x: 1.0, [2, 2, 2], noisy=noisy)
    stepped = solve(lambda x: round(bowl(x), 2), [2, 2, 2], noisy=noisy)
    kinked = solve(lambda x: np.abs(x - 0.3).sum(), [2, 1, 2], noisy=noisy)
    expected = [Status.PLATEAU, Status.SMALL_RADIUS, Status.ROUGH_MINIMUM]
    assert [flat.status, stepped.status, kinked.status] == (
        [success(True)] * 3 if noisy else expected
    )
    assert not flat.steps and stepped.value <= 0.02 and kinked.value < 1e-3


@pytest.mark.parametrize("level", [0, 0.01])
def test_noisy_mode_resolves_the_minimum_below_the_noise(level):
    settings = {"noisy": True, "noise_level": level}
    runs = [solve(with_noise(bowl, 0.01, seed), [2] * 4, **settings) for seed in range(7)]
    assert {run.status for run in runs} == {Status.RESTARTS_SPENT}
    assert np.median([bowl(run.x) for run in runs]) < 1e-3


def test_noisy_mode_follows_noise_that_shrinks_with_the_value():
    rng = np.random.default_rng(0)
    run = solve(lambda x: rosenbrock(x) * (1 + 0.05 * rng.normal()), [-1.2, 1], noisy=True)
    assert rosenbrock(run.x) < 1e-3


@pytest.mark.parametrize("lucky_call", [30, 60, 100])
def test_one_lucky_value_does_not_become_the_answer(lucky_call):
    calls, function = itertools.count(), with_noise(bowl, 0.01)
    run = solve(lambda x: function(x) - 5 * (next(calls) == lucky_call), [2] * 3, noisy=True)
    assert run.value > -1 and bowl(run.x) < 3e-3


def noisy_calls(**settings):
    return len(solve(with_noise(bowl, 0.01), [2, 2], noisy=True, **settings).values)


@pytest.mark.parametrize("limit", ["max_restarts", "max_failed_restarts"])
def test_each_restart_limit_ends_a_noisy_solve(limit):
    endless = {"max_restarts": 10**6, "max_failed_restarts": 10**6}
    few, many = (noisy_calls(**endless | {limit: count}) for count in (1, 4))
    assert few < many < noisy_calls(**endless) == DEFAULTS.max_calls


@pytest.mark.parametrize("count", [1, 4])
def test_values_within_the_noise_level_restart_at_once(count):
    run = solve(bowl, [2, 2], noisy=True, noise_level=1e3, restart_points=count)
    assert (run.status, run.batches) == (Status.RESTARTS_SPENT, [5, count, count, count])


def test_the_python_methods_refuse_misuse():
    solver = new_solver([0, 0], noisy=True)
    with pytest.raises(ValueError, match="1 values were given for 0 points"):
        solver.answer([1.0])
    with pytest.raises(ValueError, match="same length"):
        Solver(np.zeros(2), np.zeros(2), np.ones(1), DEFAULTS)


def powell(x):
    a, b, c, d = x
    return (a + 10 * b) ** 2 + 5 * (c - d) ** 2 + (b - 2 * c) ** 4 + 10 * (a - d) ** 4


def ellipsoid(x):
    return float(np.geomspace(1, 1e6, len(x)) @ np.cumsum(x - 0.3) ** 2)


def arrowhead(x):
    return float(np.sum((x[:-1] ** 2 + x[-1] ** 2) ** 2 - 4 * x[:-1] + 3))


def chain(x):
    return float(np.sum(4 * (x[:-1] - x[1:] ** 2) ** 2 + (1 - x[1:]) ** 2))


@pytest.mark.parametrize(
    ("function", "start", "ceiling"),
    [
        (rosenbrock, [-1.2, 1], 95),
        (powell, [3, -1, 0, 1], 90),
        (ellipsoid, [1] * 8, 150),
        (arrowhead, [1] * 20, 155),
        (chain, [0] * 30, 480),  # from below 0, rounding decides between two true minima
    ],
)
def test_calls_to_gain_seven_digits(function, start, ceiling):
    # Rounding alone can change a count by half, so this takes the median over nearly equal starts.
    limit = 1e-7 * function(np.array(start, float))
    runs = [solve(function, np.add(start, 1e-9 * k), objective_limit=limit) for k in range(5)]
    assert {run.status for run in runs} == {Status.OBJECTIVE_LIMIT}
    assert np.median([len(run.values) for run in runs]) <= ceiling


def test_an_exact_model_is_not_rebuilt_at_every_radius():
    radii = (1e-6, 1e-12)
    coarse, fine = (len(solve(bowl, [1] * 8, final_radius=end).values) for end in radii)
    assert fine - coarse <= 50

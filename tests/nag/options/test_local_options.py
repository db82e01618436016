"""Each option of the local solver: its default, its range and its effect."""

import time

import numpy as np
import pytest
from calls import Local, bowl, creeping, get_option, new_handle, noisy, rosenbrock

import pynagdfo as nag
from pynagdfo._nag.options.local_options import LOCAL_OPTIONS

EPS = 2.0**-53

# Default, values that are allowed, values that are not.
DOCUMENTED = {
    "DFLS Small Residuals Tol": (EPS**0.75, [1e-5], [0.0]),
    "DFNO Detect Unbounded": ("YES", ["NO"], ["OFF"]),
    "DFNO Objective Limit": (-np.inf, [-1e300, 0.0], []),
    "DFO Batch Size": (1, [1, 8], [0]),
    "DFO Initial Interp Points": ("COORDINATE", ["RANDOM"], ["YES"]),
    "DFO Max Objective Calls": (500, [1, 2**53], [0, -1, 2**53 + 1]),
    "DFO Max Soft Restarts": (5, [1], [0]),
    "DFO Max Unsucc Soft Restarts": (3, [1], [0]),
    "DFO Maximum Slow Steps": (20, [0], [-1]),
    "DFO Monitor Frequency": (0, [0, 7], [-1]),
    "DFO Noise Level": (0.0, [0.0, 2.5], [-1e-9, np.inf]),
    "DFO Noisy Problem": ("NO", ["YES"], ["1"]),
    "DFO Number Initial Points": (0, [5], [-1]),
    "DFO Number Interp Points": (0, [0, 5], [-1]),
    "DFO Number Soft Restarts Pts": (3, [1], [0]),
    "DFO Print Frequency": (1, [0], [-1]),
    "DFO Random Seed": (-1, [-1, 0, 12], [-2]),
    "DFO Starting Trust Region": (0.1, [2 * EPS], [EPS, np.inf]),
    "DFO Trust Region Slow Tol": (EPS**0.25, [2 * EPS], [EPS]),
    "DFO Trust Region Tolerance": (EPS**0.37, [2 * EPS], [EPS, -1.0]),
    "DFO Version": ("LATEST", ["26"], ["25"]),
    "Infinite Bound Size": (1e20, [1000.0], [999.0]),
    "MCS Initialization Method": ("SIMPLE BOUNDS", ["SIMPLE OFF-BOUNDS", "RANDOM"], ["OWN"]),
    "MCS Local Searches": ("ON", ["OFF"], ["NO"]),
    "MCS Local Searches Limit": (50, [1], [0]),
    "MCS Local Searches Method": ("QUASI NEWTON", ["TRIPLE SEARCH"], ["NEWTON"]),
    "MCS Local Searches Tolerance": (2 * EPS, [1e-3], [EPS]),
    "MCS Max Objective Calls": (0, [0, 9], [-1]),
    "MCS Monitor Frequency": (0, [3], [-1]),
    "MCS Print Frequency": (1, [0], [-1]),
    "MCS Repeatability": ("OFF", ["ON"], ["YES"]),
    "MCS Splits Limit": (0, [0, 20], [-1]),
    "MCS Static Limit": (0, [0, 5], [-1]),
    "MCS Target Objective Error": (EPS**0.25, [0.1], [EPS]),
    "MCS Target Objective Safeguard": (EPS**0.5, [0.1], [EPS]),
    "MCS Target Objective Value": (-nag.x02alf(), [-np.inf, 2.0], [np.inf]),
    "Monitoring File": (-1, [-1, 6], [-2]),
    "Monitoring Level": (4, [0, 5], [-1, 6]),
    "Print File": (6, [-1, 0], [-2]),
    "Print Level": (2, [0, 5], [-1, 6]),
    "Print Options": ("YES", ["NO"], [""]),
    "Print Solution": ("NO", ["YES", "X"], ["SOME"]),
    "Stats Time": ("NO", ["YES", "CPU", "WALL CLOCK"], ["WALL"]),
    "Task": ("MINIMIZE", ["MAXIMIZE", "FEASIBLE POINT"], ["MAX"]),
    "Time Limit": (1e6, [1e-300], [0.0, -1.0]),
}


def test_no_option_is_left_out_here():
    assert set(DOCUMENTED) == {option.name for option in LOCAL_OPTIONS.options}


@pytest.mark.parametrize("name", DOCUMENTED)
@pytest.mark.parametrize("reset", ["Defaults", "{} = default"])
def test_default_and_range(name, reset):
    default, allowed, refused = DOCUMENTED[name]
    handle, _ = nag.e04raf(None, 2, 0)
    optype = nag.e04znf(handle, name, 0, 0.0, "", 0, 0)[3]
    assert (get_option(handle, name), optype) == (
        default,
        [int, float, str].index(type(default)) + 1,
    )
    for value in allowed:
        nag.e04zmf(handle, f"{name}={value}".lower().replace(" ", ""), 0)
        assert get_option(handle, name.upper()) == value
    for value in refused:
        assert nag.e04zmf(handle, f"{name} = {value}", 1) == 14 + optype
        assert get_option(handle, name) == allowed[-1]
    nag.e04zmf(handle, reset.format(name), 0)
    assert get_option(handle, name) == default


def test_the_old_prefix():
    handle = new_handle(2, "DFLS Trust Region Tolerance = 1D-3")
    assert get_option(handle, "DFO Trust Region Tolerance") == 1e-3


def solve(*options, **arguments):
    return Local(options=options, **arguments).run()


def test_detect_unbounded():
    def slope(x):
        return x[0] + x[1]

    assert solve(function=slope).ifail == 54
    assert (
        solve("DFNO Detect Unbounded = NO", "DFO Max Objective Calls = 150", function=slope).ifail
        == 21
    )
    assert solve(function=slope, bounds=([-1e15, -1e15], [1e15, 1e15])).ifail == 0


@pytest.mark.parametrize(("task", "sign"), [("Minimize", 1), ("Maximize", -1)])
def test_objective_limit_stops_at_the_first_value_beyond_it(task, sign):
    options = f"Task = {task}", f"DFNO Objective Limit = {sign * 0.5}"
    done = solve(*options, function=lambda x: sign * rosenbrock(x))
    beyond = [sign * value < 0.5 for value in done.calls.values]
    assert (done.ifail, beyond.index(True)) == (0, len(beyond) - 1)


def test_maximize():
    up, down = solve("Task = Maximize", function=lambda x: -rosenbrock(x)), solve()
    assert (up.ifail, up.calls.path(), up.f[0]) == (0, down.calls.path(), -down.f[0])


@pytest.mark.parametrize("routine", Local.ROUTINES)
def test_feasible_point_needs_no_objective(routine):
    done = Local()
    done.handle, _ = nag.e04raf(None, 2, 0)
    nag.e04rhf(done.handle, 2, [0, 0], [1, 2], 0)
    nag.e04zmf(done.handle, "Task = Feasible Point", 0)
    done.run(routine, **({"objfun": None} if routine in ("e04jdf", "e04jdc") else {}))
    assert (done.ifail, done.best.tolist(), len(done.calls), done.stats[0]) == (0, [0, 1], 0, 0)


def test_the_two_radii():
    first = solve("DFO Starting Trust Region = 0.5", start=(0, 0)).calls.points[1:3]
    assert np.linalg.norm(first, axis=1) == pytest.approx(0.5)
    coarse, fine = (solve(f"DFO Trust Region Tolerance = {radius}") for radius in (1e-4, 1e-9))
    assert (coarse.rinfo[1], fine.rinfo[1]) == (1e-4, 1e-9) and len(coarse.calls) < len(fine.calls)
    assert np.linalg.norm(coarse.best - 1) < 1e-3 and np.linalg.norm(fine.best - 1) < 1e-8


@pytest.mark.parametrize("points", range(4, 11))
def test_every_legal_number_of_interpolation_points(points):
    options = f"DFO Number Interp Points = {points}", f"DFO Number Initial Points = {points}"
    box = [-5, 1, -5, -5], [5, 1, 5, 5]  # three free variables
    done = solve(*options, "DFO Monitor Frequency = 1", function=bowl, start=[1] * 4, bounds=box)
    assert done.ifail == 0 and done.best == pytest.approx([0.3, 1, 0.3, 0.3], abs=1e-4)
    assert {rinfo[3] for _, rinfo, _ in done.monitored} == {points}


def test_slow_step_detection_can_be_turned_off():
    def ifail(steps):
        options = f"DFO Maximum Slow Steps = {steps}", "DFO Max Objective Calls = 5000"
        return solve(*options, function=creeping, start=[-1.2] * 6).ifail

    assert ifail(2) in (24, 50) and ifail(0) == ifail(2**53) == 0


def noisy_solve(*options):
    common = "DFO Noisy Problem = YES", "DFO Random Seed = 1", "DFO Max Objective Calls = 20000"
    return solve(*common, "DFO Maximum Slow Steps = 0", *options, function=noisy(bowl, 1e-3))


def test_noisy_mode_gets_nearer_to_the_true_minimum():
    def error(mode):
        options = f"DFO Noisy Problem = {mode}", "DFO Random Seed = 1"
        runs = [solve(*options, function=noisy(rosenbrock, 1e-2, seed)) for seed in range(5)]
        assert all(
            (done.f[0], done.best.tolist())
            in zip(done.calls.values, done.calls.path(), strict=True)
            for done in runs
        )
        return np.median([rosenbrock(done.best) for done in runs])

    assert error("YES") < error("NO") / 10


@pytest.mark.parametrize(
    ("limit", "other"),
    [
        ("DFO Max Soft Restarts", "DFO Max Unsucc Soft Restarts"),
        ("DFO Max Unsucc Soft Restarts", "DFO Max Soft Restarts"),
    ],
)
def test_each_restart_limit_ends_a_noisy_solve(limit, other):
    few, many = (noisy_solve(f"{other} = 1000", f"{limit} = {count}") for count in (1, 4))
    assert (few.ifail, many.ifail) == (0, 0) and len(few.calls) < len(many.calls)


@pytest.mark.parametrize(
    "option", ["DFO Number Soft Restarts Pts = 1", "DFO Noise Level = 0.01", "DFO Random Seed = 2"]
)
def test_options_that_change_the_path_of_a_noisy_solve(option):
    assert noisy_solve().calls.path() == noisy_solve().calls.path()
    assert noisy_solve(option).calls.path() != noisy_solve().calls.path()


def test_random_first_points_follow_the_seed():
    def path(seed, kind="Random"):
        return solve(
            f"DFO Initial Interp Points = {kind}", f"DFO Random Seed = {seed}"
        ).calls.path()

    assert path(1) == path(1) != path(2)
    assert path(-1) != path(-1)
    assert path(-1, "Coordinate") == path(1, "Coordinate")


def test_infinite_bound_size_acts_on_later_bounds_only():
    def answer(done):
        return done.run().best[0]

    def far(x):
        return (x[0] - 3000) ** 2

    early = Local(far, [0], ["Infinite Bound Size = 1000"], bounds=([0], [2000]))
    late = Local(far, [0], ["Infinite Bound Size = 1000"])
    nag.e04rhf(late.handle, 1, [0], [2000], 0)
    assert (answer(early), answer(late)) == pytest.approx((2000, 3000))


def sleepy(x):
    time.sleep(0.02)
    return rosenbrock(x)


@pytest.mark.parametrize("routine", ["e04jef", "e04jdf"])
def test_time_limit_counts_the_time_in_the_objective(routine):
    done = Local(sleepy, options=["Time Limit = 0.05", "Stats Time = CPU"]).run(routine)
    assert done.ifail == 23 and 1 <= len(done.calls) <= 3


def test_stats_time_chooses_the_clock():
    wall, cpu = (
        solve(f"Stats Time = {clock}", "DFO Max Objective Calls = 5", function=sleepy).stats[2]
        for clock in ("Wall Clock", "CPU")
    )
    assert wall > 0.09 and cpu < wall

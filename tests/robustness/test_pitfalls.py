"""Failures that users of such solvers have reported, through every interface that they apply to."""

import gc
import itertools
import sys
import tracemalloc

import numpy as np
import pytest
from any_interface import ALL, GLOBAL, LOCAL, Refused, Stop, budget, solve
from calls import Global, Local, Recorder, bowl, noisy, rosenbrock, run_python

import pynagdfo as nag
from pynagdfo.library import opt

every_interface = pytest.mark.parametrize("interface", ALL)
local_interfaces = pytest.mark.parametrize("interface", LOCAL)
global_interfaces = pytest.mark.parametrize("interface", GLOBAL)
WITH_CALLBACKS = ("e04jdf", "e04jdc", "handle_solve_dfno", "dfno", *GLOBAL)
ONE_FIXED = (-2, 0.5, -2), (2, 0.5, 2)
NOISY = "DFO Noisy Problem = YES", "DFO Random Seed = 1"


def checked(interface, function, lower, upper, start=None, options=(), monitor=None):
    """Solve, and check what must hold however the solve ends."""
    calls = Recorder(function)
    answer = solve(interface, calls, lower, upper, start, options, monitor)
    points = np.array([*calls.points, answer.x])
    assert (np.isfinite(points) & (points >= lower) & (points <= upper)).all()
    assert answer.calls == len(calls)
    if not np.isfinite(calls.values).any():
        assert answer.status != 0
    elif NOISY[0] not in options:
        calls.assert_best(answer.x, answer.value)
    return answer, calls


@every_interface
def test_a_minimum_on_a_small_bound(interface):
    box = [1e-4] * 2, [1.7] * 2
    for start in np.random.default_rng(0).uniform(1e-4, 1.7, (12 if interface in LOCAL else 1, 2)):
        first, _ = checked(interface, lambda x: bowl(x + 1), *box, start)
        second, _ = checked(interface, lambda x: bowl(x + 1), *box, first.x)
        assert first.x.tolist() == second.x.tolist() == [1e-4] * 2


@global_interfaces
@pytest.mark.parametrize(
    ("status", "options", "stop"),
    [
        (0, ["Static Limit = 1"], False),
        (0, ["Target Objective Value = 1"], False),
        (4, ["Target Objective Value = 0", "Splits Limit = 4"], False),
        (5, ["Function Evaluations Limit = 4"], False),
        (6, [], True),
    ],
)
def test_every_exit_is_in_user_coordinates(interface, status, options, stop):
    seen = []

    def monitor(x):
        seen.append(x[0])
        return stop

    answer, _ = checked(
        interface, lambda x: 1 + 1e-9 * bowl(x), [0.2], [0.9], None, options, monitor
    )
    assert answer.status == status and all(0.2 <= value <= 0.9 for value in seen)


@local_interfaces
@pytest.mark.parametrize("start", [0.1, 0.7, np.nextafter(0.1, 0), np.nextafter(0.7, 1)])
def test_a_start_on_or_just_beyond_a_bound(interface, start):
    answer, calls = checked(interface, bowl, [0.1], [0.7], [start])
    assert (answer.status, calls.path()[0]) == (0, [np.clip(start, 0.1, 0.7)])


@local_interfaces
def test_a_start_near_a_bound_is_evaluated_as_given(interface):
    answer, _ = checked(interface, lambda x: np.abs(x - 0.01).sum(), [0, 0], [1, 1], [0.01, 0.01])
    assert answer.x.tolist() == [0.01, 0.01]


@local_interfaces
def test_a_range_too_narrow_for_the_radius(interface):
    words = r"bounds\[0\] = \(0.0, 0.001\)" if interface == "dfno" else r"bu\(1\) = 0.001"
    with pytest.raises(Refused, match=f"{words}.* 0.0005 at most"):
        solve(interface, bowl, [0, 0], [1e-3, 1e3])
    result = nag.dfno(lambda x: bowl(x / [1e-3, 1e3]), [0, 0], bounds=[(0, 1e-3), (0, 1e3)])
    assert result.x == pytest.approx([3e-4, 300], rel=1e-4)


@every_interface
def test_all_variables_fixed_or_all_but_one(interface):
    answer, calls = checked(interface, bowl, [1, 2, 3], [1, 2, 3])
    assert (answer.status, calls.path()) == (0, [[1, 2, 3]])
    answer, _ = checked(interface, bowl, [1, -2, 3], [1, 2, 3])
    assert answer.status == 0 and answer.x == pytest.approx([1, 0.3, 3], abs=1e-5)


@every_interface
@pytest.mark.parametrize("lower", [(-np.inf, -np.inf), (0, -np.inf)])
def test_infinite_bounds(interface, lower):
    answer, _ = checked(interface, bowl, lower, (np.inf, np.inf))
    assert answer.status == 0 and answer.x == pytest.approx(0.3, abs=1e-5)
    with pytest.raises(Refused, match=r"(bl\(2\)|bounds\[1\]) = .*inf"):
        solve(interface, bowl, (0, np.inf), (1, np.inf), (0, 0))


@every_interface
def test_a_parabola(interface):
    answer, _ = checked(interface, bowl, [-10], [10])
    assert answer.status == 0 and answer.x == pytest.approx(0.3, abs=1e-6)


@local_interfaces
@pytest.mark.parametrize("height", [1e150, 1e300])
def test_a_patch_of_huge_values(interface, height):
    answer, calls = checked(
        interface, lambda x: height if x[0] > 1.05 else bowl(x), [-5] * 2, [5] * 2
    )
    assert height in calls.values and answer.status == 0 and answer.value < 1e-10


@every_interface
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
def test_values_that_are_not_finite(interface, bad):
    box, start = ([-3] * 2, [3] * 2), [0, 0] if interface in GLOBAL else [1, 1]
    half, _ = checked(interface, lambda x: bad if x[0] < 0.2 else bowl(x), *box)
    assert half.value < 1e-8
    first, _ = checked(interface, lambda x: bad if x.tolist() == start else bowl(x), *box)
    assert first.status == 17 if interface in LOCAL else first.value < 1e-8
    assert checked(interface, lambda x: bad, *box)[0].status == (17 if interface in LOCAL else 7)


@global_interfaces
def test_overflow_on_most_of_the_box(interface):
    with np.errstate(over="ignore"):
        answer, calls = checked(interface, lambda x: np.exp(bowl(x)), [-1000] * 2, [1000] * 2)
    assert np.inf in calls.values and answer.value == pytest.approx(1, abs=1e-6)


@local_interfaces
def test_a_long_noisy_solve_from_a_bound(interface):
    limits = "DFO Max Soft Restarts = 1000", "DFO Max Unsucc Soft Restarts = 1000"
    options = *NOISY, *limits, budget(interface, 10000), "DFO Maximum Slow Steps = 0"
    function = noisy(lambda x: 10 + 1e4 * bowl(x), 1)
    answer, _ = checked(interface, function, [0, 0], [1, 1], [1, 0.5], options)
    assert answer.status in (0, 21) and bowl(answer.x) < 1e-4


@local_interfaces
@pytest.mark.parametrize("mode", [(), NOISY])
def test_a_final_radius_near_the_first_one(interface, mode):
    radii = "DFO Trust Region Tolerance = 0.05", "DFO Trust Region Slow Tol = 0.06"
    options = *radii, *mode, budget(interface, 30000)
    answer, _ = checked(
        interface, lambda x: x @ (np.eye(3) + 5) @ x, [-9] * 3, [9] * 3, None, options
    )
    assert answer.status == 0 and answer.calls < 2000


@every_interface
@pytest.mark.parametrize("value", [0, -1])
def test_limits_of_zero_and_below(interface, value):
    names = "Function Evaluations Limit", "Static Limit", "Splits Limit", "Local Searches Limit"
    if interface in LOCAL:
        names = "DFO Max Objective Calls", "DFO Max Soft Restarts", "Time Limit"
    calls = Recorder(bowl)
    for name in names:
        with pytest.raises(Refused, match=f"{name} = {value}"):
            solve(interface, calls, *ONE_FIXED, options=[f"{name} = {value}"])
    with pytest.raises(Refused):
        solve(interface, calls, [], [])
    assert not calls


@every_interface
def test_every_budget(interface):
    _, whole = checked(interface, rosenbrock, *ONE_FIXED)
    for count in range(1, 201, 1 if interface in ("e04jef", "e05jbf") else 13):
        _, calls = checked(interface, rosenbrock, *ONE_FIXED, options=[budget(interface, count)])
        assert calls.path() == whole.path()[:count]


@pytest.mark.parametrize(
    "interface", [interface for interface in ALL if interface not in ("dfno", "mcs")]
)
def test_a_stop_at_every_evaluation(interface):
    def stopping(x):
        if next(counter) == stop_at:
            raise Stop
        return calls(x)

    total = solve(interface, rosenbrock, *ONE_FIXED).calls
    for stop_at in range(2, total + 1, 1 if interface in ("e04jef", "e05jbf") else 3):
        calls, counter = Recorder(rosenbrock), itertools.count(1)
        answer = solve(interface, stopping, *ONE_FIXED)
        assert answer.status == (20 if interface in LOCAL else 6) and next(counter) == stop_at + 1
        assert all(len(x) == 3 for x in calls.points)
        calls.assert_best(answer.x, answer.value)


@every_interface
def test_a_start_that_meets_the_target(interface):
    option = "DFNO Objective Limit = 1e-300" if interface in LOCAL else "Target Objective Value = 0"
    answer, _ = checked(interface, lambda x: x @ x, [-1, -1], [1, 1], [0, 0], [option])
    assert (answer.status, answer.value, answer.x.tolist()) == (0, 0, [0, 0])


@every_interface
@pytest.mark.parametrize("stop_at", [None, 3])
def test_a_recording_monitor(interface, stop_at):
    seen = []

    def monitor(x):
        seen.append(rosenbrock(x))
        return len(seen) == stop_at

    answer, _ = checked(interface, rosenbrock, *ONE_FIXED, monitor=monitor)
    assert seen == sorted(seen, reverse=True)
    assert answer.status == (0 if stop_at is None else 20 if interface in LOCAL else 6)
    # E05JBF's monitor has one last call, after the one that stops the search.
    assert stop_at is None or len(seen) == stop_at + (interface in ("e05jbf", "bnd_mcs_solve"))


@every_interface
def test_an_objective_that_keeps_or_changes_x(interface):
    kept = []

    def keeping(x):
        kept.append(x)
        return rosenbrock(x)

    def zeroing(x):
        value = calls(x)
        x[:] = 0
        return value

    calls, start = Recorder(rosenbrock), np.array([1, 0.5, 1])
    solve(interface, keeping, *ONE_FIXED, start)
    solve(interface, zeroing, *ONE_FIXED, start)
    assert np.array(kept).tolist() == calls.path() and start.tolist() == [1, 0.5, 1]


def test_forms_of_the_start():
    read_only = np.broadcast_to(2.0, 2)
    starts = [2, 2], (2.0, 2), np.array([2, 2]), np.float32([2, 2]), np.full(4, 2.0)[::2], read_only
    for solver in (
        lambda start: nag.dfno(bowl, start).x,
        lambda start: opt.handle_solve_dfno(Local().handle, start, lambda x, _: bowl(x)).x,
    ):
        assert len({solver(start).tobytes() for start in starts}) == 1


@pytest.mark.parametrize("interface", WITH_CALLBACKS)
def test_forms_of_the_value(interface):
    def stepped(x):
        return round(1000 * bowl(x))

    expected = solve(interface, stepped, *ONE_FIXED)
    for form in (float, np.int64, np.float32, np.array, np.atleast_1d):
        answer = solve(interface, lambda x, form=form: form(stepped(x)), *ONE_FIXED)
        assert answer[1:] == expected[1:]
    for bad in (None, np.ones(2), [1.0, 0], "1", 1j):
        with pytest.raises(TypeError, match=r"fun returned .*one real number"):
            solve(interface, lambda x, bad=bad: bad, *ONE_FIXED)


@pytest.mark.parametrize("interface", WITH_CALLBACKS)
@pytest.mark.parametrize("kind", [ValueError, KeyboardInterrupt, MemoryError, StopIteration])
@pytest.mark.parametrize("at", [1, 25])
def test_an_exception_passes_through_at_once(interface, kind, at):
    error, counter = kind("mine"), itertools.count(1)

    def raising(x):
        if next(counter) == at:
            raise error
        return rosenbrock(x)

    with pytest.raises(kind) as caught:
        solve(interface, raising, [-2, -2], [2, 3], [-1, 1])
    assert caught.value is error and next(counter) == at + 1
    assert solve(interface, bowl, *ONE_FIXED).status == 0


@pytest.mark.parametrize("raising", [False, True])
def test_memory_and_references_stay_flat(raising):
    def objfun(*_):
        if raising:
            raise ZeroDivisionError
        return 1.0

    def run(count):
        for _ in range(count):
            for call in (search.run, lambda: local.run("e04jdf", objfun=objfun, iuser=token)):
                try:
                    call()
                except ZeroDivisionError:
                    assert raising
        gc.collect()
        return tracemalloc.get_traced_memory()[0], sys.getrefcount(token), sys.getrefcount(objfun)

    token, local = object(), Local(start=[0] * 10, options=[budget("dfno", 30)])
    search = Global(sum, [0] * 10, [1] * 10, [budget("mcs", 60)], objfun=objfun, iuser=token)
    tracemalloc.start()
    try:
        (before, *references), (after, *later_references) = run(100), run(1000)
    finally:
        tracemalloc.stop()
    assert after - before < 30_000 and later_references == references


def test_the_global_generators_are_neither_read_nor_changed():
    def paths(global_seed):
        np.random.seed(global_seed)
        local = Local(noisy(bowl, 1e-3), options=NOISY).run()
        search = Global(options=["Repeatability ON"], iinit=4).run()
        seeded = nag.mcs(bowl, [(0, 1)], init="random", rng=1).x_history.tolist()
        nag.mcs(bowl, [(0, 1)], init="random")
        assert np.random.random() == np.random.RandomState(global_seed).random()
        return local.calls.path(), search.calls.path(), seeded

    assert paths(1) == paths(2)


def test_the_thread_settings_are_left_alone():
    # How the time grows with n, and with threads, is measured in benchmarks/.
    pytest.importorskip("threadpoolctl")
    source = """
        import os, scipy.linalg, threadpoolctl

        def settings():
            pools = threadpoolctl.threadpool_info()
            return {pool["filepath"]: pool["num_threads"] for pool in pools}, dict(os.environ)

        before = settings()
        from calls import Local, bowl
        for n in (10, 50, 100):
            assert Local(bowl, [1] * n, ["DFO Max Objective Calls = 3000"]).run().f[0] < 1e-8
        print(before == settings())
    """
    assert run_python(source).strip() == "True"

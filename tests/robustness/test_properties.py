"""What holds for every box, objective and legal setting."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
from calls import Global, Local, Watcher, noisy, peaks, rosenbrock
from hypothesis import given
from hypothesis import strategies as st

from pynagdfo._nag.options.global_options import GLOBAL_OPTIONS
from pynagdfo._nag.options.local_options import LOCAL_OPTIONS
from pynagdfo._nag.options.table import MAX_INTEGER

LOCAL_CODES = {0, 17, 18, 19, 21, 24, 50, 54}
GLOBAL_CODES = {0, 4, 5, 7}

SHAPES = {
    "bowl": lambda z: np.sum((z - 0.3) ** 2),
    "valley": lambda z: rosenbrock(np.append(z, 1)),
    "slope": np.sum,
    "flat": lambda z: 1.0,
    "stepped": lambda z: np.floor(7 * np.abs(z - 0.3)).sum(),
    "kinked": lambda z: np.abs(z - 0.3).max(),
    "wavy": lambda z: np.sum(np.cos(20 * z) + z**2),
}


class Problem(NamedTuple):
    lower: np.ndarray
    upper: np.ndarray
    origin: np.ndarray
    widths: np.ndarray
    start: np.ndarray
    shape: str
    factor: float
    noise: float
    hole: float | None  # the value on part of the box

    def function(self, sign=1):
        def smooth(x):
            with np.errstate(all="ignore"):
                z = (x - self.origin) / self.widths
                if self.hole is not None and 0.55 < z[0] < 0.9:
                    return self.hole
                return float(SHAPES[self.shape](z))

        rough = noisy(smooth, self.noise)
        return lambda x: sign * self.factor * rough(x)


@st.composite
def problems(draw):
    n = draw(st.integers(1, 5))

    def vector(*choices):
        return np.array(draw(st.lists(st.sampled_from(choices), min_size=n, max_size=n)))

    origin = vector(0.0, -0.5, 3.0, 1e6, -1e12)
    widths = vector(1.0, 10.0, 1e-3, 1e-12, 1e9, 1e18)
    kinds = vector("finite", "finite", "finite", "fixed", "above", "below", "free")
    lower = np.where(np.isin(kinds, ["below", "free"]), -np.inf, origin)
    upper = np.where(np.isin(kinds, ["above", "free"]), np.inf, origin + widths)
    upper = np.where(kinds == "fixed", lower, upper)
    return Problem(
        lower,
        upper,
        origin,
        widths,
        origin + widths * vector(0.5, 0.0, 1.0, 0.01, -1.0),
        draw(st.sampled_from(list(SHAPES))),
        draw(st.sampled_from([1.0, -1.0, 1e150, 1e-150])),
        draw(st.sampled_from([0.0, 0.0, 1e-3])),
        draw(st.sampled_from([None, None, math.nan, math.inf, -math.inf, 1e150])),
    )


def legal_values(option):
    if option.words:
        return st.sampled_from(option.words)
    if option.kind is int:
        least = int(max(option.least, -MAX_INTEGER))
        most = int(min(option.most, MAX_INTEGER))
        return st.integers(least, min(least + 6, most)) | st.integers(least, most)
    return st.floats(option.least, option.most, exclude_min=option.exclusive)


def some_options(table, *names):
    optional = {name: legal_values(table.find(name)) for name in names}
    return st.fixed_dictionaries({}, optional=optional)


def as_strings(options):
    return [f"{name} = {value}" for name, value in options.items()]


@st.composite
def local_cases(draw):
    problem = draw(problems())
    free = problem.lower < problem.upper
    count = int(free.sum())
    options = draw(
        some_options(
            LOCAL_OPTIONS,
            *("DFO Max Soft Restarts", "DFO Max Unsucc Soft Restarts", "DFO Noise Level"),
            *("DFO Number Soft Restarts Pts", "DFO Noisy Problem", "DFO Maximum Slow Steps"),
            *("DFO Initial Interp Points", "DFNO Detect Unbounded", "DFO Monitor Frequency"),
        )
    )
    room = float(np.min(problem.upper / 2 - problem.lower / 2, where=free, initial=1e300))
    first = max(min(room, draw(st.sampled_from([0.1, 1e-9, 1e6, 1e300]))), 1e-15)
    last = max(first * draw(st.sampled_from([1e-5, 0.9, 1e-300])), 2e-16)
    options |= {
        "DFO Starting Trust Region": first,
        "DFO Trust Region Tolerance": last,
        "DFO Trust Region Slow Tol": last * draw(st.sampled_from([2, 1e3])),
        "DFO Max Objective Calls": draw(st.integers(1, 30) | st.just(300)),
        "DFO Random Seed": draw(st.integers(0, MAX_INTEGER)),
        "DFO Number Interp Points": draw(
            st.just(0) | st.integers(count + 1, (count + 1) * (count + 2) // 2)
        ),
    }
    return problem, options, draw(st.none() | st.floats(allow_nan=False, allow_infinity=False))


def solve_locally(case, sign=1, maxeval=1):
    problem, options, limit = case
    options = options | {"Task": "Minimize" if sign > 0 else "Maximize"}
    if limit is not None:
        options["DFNO Objective Limit"] = sign * limit
    bounds = problem.lower, problem.upper
    return Local(problem.function(sign), problem.start, as_strings(options), bounds, maxeval).run()


def assert_sound(problem, calls, x, value, ifail, budget, *, fitted=False):
    points = np.array([*calls.points, x])
    assert (np.isfinite(points) & (points >= problem.lower) & (points <= problem.upper)).all()
    assert len(calls) <= budget
    if not np.isfinite(calls.values).any():
        assert ifail != 0 and np.isnan(value)
    elif fitted:
        assert np.isfinite(value)
        assert (x.tolist(), value) in zip(calls.path(), calls.values, strict=True)
    else:
        calls.assert_best(x, value)


@given(local_cases())
def test_any_local_solve(case):
    problem, options, _ = case
    solve = solve_locally(case)
    assert solve.ifail in LOCAL_CODES and solve.stats[0] == len(solve.calls)
    budget, fitted = options["DFO Max Objective Calls"], options.get("DFO Noisy Problem") == "YES"
    assert_sound(problem, solve.calls, solve.best, solve.f[0], solve.ifail, budget, fitted=fitted)
    for twin in (solve_locally(case), solve_locally(case, sign=-1)):
        assert (twin.calls.path(), twin.ifail) == (solve.calls.path(), solve.ifail)
        assert np.array_equal(twin.best, solve.best)
    # A wider batch may add points to a solve that ends inside it, and changes nothing else.
    assert solve_locally(case, maxeval=4).calls.path()[: len(solve.calls)] == solve.calls.path()


@st.composite
def global_cases(draw):
    problem = draw(problems())
    options = draw(
        some_options(
            GLOBAL_OPTIONS,
            *("Local Searches", "Local Searches Method", "Local Searches Limit", "Static Limit"),
            *("Local Searches Tolerance", "Target Objective Error", "Target Objective Safeguard"),
            "Infinite Bound Size",
        )
    )
    least = int(np.sum(problem.lower < problem.upper)) + 3
    options |= {
        "Splits Limit": draw(st.integers(least, least + 30) | st.just(2000)),
        "Function Evaluations Limit": draw(st.integers(1, 30) | st.just(400)),
        "Repeatability": "ON",
    }
    target = draw(st.none() | st.floats(allow_nan=False, allow_infinity=False))
    return problem, options, target, draw(st.sampled_from([0, 1, 2, 4]))


def search(case, sign=1, **arguments):
    problem, options, target, iinit = case
    lines = [*as_strings(options), "Minimize" if sign > 0 else "Maximize"]
    if target is not None:
        lines.append(f"Target Objective Value = {sign * target}")
    arguments |= {"iinit": iinit, "sdlist": 192 if iinit == 2 else 7}
    return Global(problem.function(sign), problem.lower, problem.upper, lines, **arguments).run()


@given(global_cases())
def test_any_global_search(case):
    problem, options, *_ = case
    counts = [None]
    call = search(case, monit=lambda n, ncall, *_: counts.__setitem__(0, ncall))
    assert call.ifail in GLOBAL_CODES and counts[0] == len(call.calls)
    budget = options["Function Evaluations Limit"]
    assert_sound(problem, call.calls, call.x, call.obj, call.ifail, budget)
    assert len({point.tobytes() for point in call.calls.points}) == len(call.calls)
    for twin in (search(case), search(case, sign=-1)):
        assert (twin.calls.path(), twin.ifail) == (call.calls.path(), call.ifail)


def test_interleaved_solves_share_nothing():
    starts = [(-1.2, 1), (2, 2, 2), (-1.2, 1)]
    solves = [Local(start=start) for start in starts]
    active = list(solves)
    while active := [solve for solve in active if solve.call()]:
        for solve in active:
            solve.answer()
    assert [s.calls.path() for s in solves] == [Local(start=x).run().calls.path() for x in starts]


def one_of_each(_=None):
    return Local().run("e04jdf").calls.path(), Global(monit=Watcher()).run().calls.path()


def test_nested_solves_share_nothing():
    expected, inner = one_of_each(), []

    def nesting(function, outer):
        def objective(x):
            if len(outer().calls) % 40 == 7:
                inner.append(one_of_each())
            return function(x)

        return objective

    local, call = Local(nesting(rosenbrock, lambda: local)), Global(nesting(peaks, lambda: call))
    assert (local.run("e04jdf").calls.path(), call.run().calls.path()) == expected
    assert inner and all(paths == expected for paths in inner)


def test_concurrent_solves_share_nothing():
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(one_of_each, range(12))) == [one_of_each()] * 12

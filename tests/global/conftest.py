"""Runs the compiled search directly, and checks what must hold of every run."""

from typing import NamedTuple

import numpy as np
import pytest

from pynagdfo._core.objective import PlainObjective
from pynagdfo._core.random import Generator
from pynagdfo._global.driver import Search
from pynagdfo._global.evaluations import Evaluations
from pynagdfo._global.settings import Initialization, Settings, Status


class Run(NamedTuple):
    search: Search
    status: Status
    points: np.ndarray
    values: np.ndarray
    batches: list[tuple[int, np.ndarray]]  # the calls made before each, and its points


def make_settings(n, **changes):
    return Settings(
        initialization=Initialization.BOUNDARY,
        max_list_size=3,
        max_calls=100 * n * n,
        max_level=5 * (n + 2),
        static_limit=3 * n,
        infinity=1e77,
        maximize=False,
        target=None,
        target_tolerance=0.0,
        local_searches=True,
        classic_local_search=False,
        local_limit=50,
        local_tolerance=2.0**-52,
    )._replace(**changes)


def run_search(function, lower, upper, lists=None, start=None, seed=0, recall=None, **changes):
    lower, upper = np.array(lower, float), np.array(upper, float)
    settings = make_settings(max(1, int((lower < upper).sum())), **changes)
    points, values, batches = [], [], []

    def recorded(x):
        points.append(x.copy())
        values.append(function(x))
        return values[-1]

    objective = PlainObjective(len(lower), recorded, lambda xs: batches.append((len(points), xs)))
    search = Search(lower, upper, settings, objective, None, Generator(seed), lists, start)
    if recall is not None:
        search.recall(*recall)
    with np.errstate(all="ignore"):
        status = search.run()
    points, values = np.reshape(points, (-1, len(lower))), np.array(values, float)

    assert search.calls == len(points) <= settings.max_calls
    assert ((lower <= points) & (points <= upper) & (abs(points) < settings.infinity)).all()
    assert len({x.tobytes() for x in points}) == len(points)
    if recall is None and np.isfinite(values).any():
        merits = np.where(np.isfinite(values), -values if settings.maximize else values, np.inf)
        assert search.best_value == values[merits.argmin()]
        assert np.array_equal(search.best_point, points[merits.argmin()])
    return Run(search, status, points, values, batches)


@pytest.fixture
def problem():
    """Makes what a single step needs of a problem."""

    def make(function, lower, upper):
        objective = PlainObjective(len(lower), function)
        return Evaluations(lower, upper, make_settings(len(lower), max_calls=10**6), objective)

    return make


@pytest.fixture
def quadratic():
    """Makes a convex quadratic with a random rotation: (function, Hessian, minimizer)."""

    def make(n, condition, seed=0):
        rng = np.random.default_rng(seed)
        rotation = np.linalg.qr(rng.standard_normal((n, n)))[0]
        hessian = rotation * np.geomspace(1, condition, n) @ rotation.T
        hessian, centre = (hessian + hessian.T) / 2, rng.uniform(-0.5, 0.5, n)
        return lambda x: (x - centre) @ hessian @ (x - centre) / 2, hessian, centre

    return make


@pytest.fixture
def solve():
    return run_search


@pytest.fixture(params=[False, True], ids=["default", "classic"])
def solve_each_way(request):
    def solve(*arguments, **changes):
        return run_search(*arguments, classic_local_search=request.param, **changes)

    return solve

"""e04cbf, e04cbc, e04ccf and e04cca."""

import numpy as np
import pytest
from calls import Recorder, bowl, noisy, rosenbrock
from published import EPS, valley

import pynagdfo as nag


def solve(function, start, tolf=EPS**0.5, tolx=EPS**0.25, maxcal=2000, watched=True):
    x, calls, seen = np.array(start, float), Recorder(function), []
    monit = (lambda *arguments: seen.append(arguments)) if watched else nag.e04cbk
    f, ifail = nag.e04cbf(
        len(x), x, 0, tolf, tolx, lambda n, xc, *_: calls(xc), monit, maxcal, 7, 8, 1
    )
    return x, f, ifail, calls, seen


def test_the_published_example_in_every_form():
    x, f, ifail, calls, _ = solve(valley, [-1, 1], maxcal=100, watched=False)
    assert ifail == 0 and x == pytest.approx([0.5, -1], abs=5e-5) and f < 1e-8
    calls.assert_best(x, f)
    twin, seen = [-1, 1], []
    funct, monit = lambda n, xc, *_: valley(xc), lambda *arguments: seen.append(arguments)
    assert nag.e04cbc(2, twin, 0, EPS**0.5, EPS**0.25, funct, monit, 100, "comm", None) == f
    assert twin == x.tolist() == seen[-1][2][:2].tolist() and seen[-1][-1] == "comm"
    for routine, data in (nag.e04ccf, ()), (nag.e04cca, (7, 8)):
        twin = [-1, 1]
        routine(2, twin, 0, EPS**0.5, 3, *[None] * 6, funct, monit, 100, *data, 0)
        assert twin == pytest.approx([0.5, -1], abs=5e-5)
        assert seen[-1][2].shape == (3, 2) and seen[-1][3:5] == (2, 3) and seen[-1][6:] == data


def test_the_monitor_sees_a_true_simplex_of_evaluated_points():
    x, _, _, calls, seen = solve(rosenbrock, [-1.2, 1, 0.5])
    first = abs(np.linalg.det(seen[0][2][1:] - seen[0][2][0]))
    for fmin, fmax, sim, n, ncall, serror, vratio, *data in seen:
        values = [rosenbrock(vertex) for vertex in sim]
        assert all(vertex in calls.path()[:ncall] for vertex in sim.tolist())
        assert (fmin, fmax, n, data) == (min(calls.values[:ncall]), max(values), 3, [7, 8])
        assert serror == pytest.approx(np.std(values), rel=1e-6)
        volume = abs(np.linalg.det(sim[1:] - sim[0]))
        assert 0 < vratio == pytest.approx((volume / first) ** (1 / 3), rel=1e-3)
    assert seen[-1][4] == len(calls) and seen[-1][2][0].tolist() == x.tolist()
    assert calls.path() == solve(rosenbrock, [-1.2, 1, 0.5], watched=False)[3].path()


@pytest.mark.parametrize("factor", [1e-6, 1, 1e8])
@pytest.mark.parametrize(("tolf", "tolx"), [(1e-3, 0), (1e-9, 0), (0, 1e-2), (0, 1e-7)])
def test_the_tolerances_govern_the_stop(factor, tolf, tolx):
    x, f, ifail, _, seen = solve(lambda x: factor * valley(x), [-1, 1], tolf * factor, tolx)
    assert ifail == 0 and (seen[-1][5] < tolf * factor or seen[-1][6] < tolx)
    assert f < tolf * factor or np.abs(x - [0.5, -1]).max() < tolx


def test_a_looser_tolerance_costs_less():
    assert len(solve(valley, [-1, 1], 1e-3, 0)[3]) < len(solve(valley, [-1, 1], 1e-15, 0)[3])


def test_a_simplex_that_collapses_on_a_kink_is_no_minimum():
    x, _, ifail, _, _ = solve(
        lambda x: abs(x[0] - 1) + 3 * abs(x[1] - x[0] ** 2), [-1.2, 1], 1e-3, 0
    )
    assert ifail == 0 and x == pytest.approx([1, 1], abs=0.01)


@pytest.mark.parametrize("tolf", [1e-8, 0])
def test_a_minimum_at_a_penalty_wall_is_a_success_but_noise_is_not(tolf):
    x, _, ifail, _, _ = solve(lambda x: bowl(x + 1) if x[0] >= 0 else 1e20, [1, 1], tolf)
    assert ifail == 0 and x == pytest.approx([0, -0.7], abs=1e-3)
    assert solve(noisy(bowl, 1e-3), [1, 1], tolf)[2] == 3


def test_every_budget_is_kept_and_a_success_is_sound():
    for maxcal in range(1, 60):
        x, f, ifail, calls, _ = solve(valley, [-1, 1], maxcal=maxcal)
        calls.assert_best(x, f)
        assert (ifail, len(calls)) == (2, maxcal) or (
            ifail == 0 and f < 1e-8 and len(calls) <= maxcal
        )
    assert ifail == 0


def test_functions_without_a_minimum():
    assert solve(lambda x: np.nan, [1, 1])[2] == solve(lambda x: x.sum(), [1, 1])[2] == 3
    assert solve(lambda x: 2.0, [1, 1])[1:3] == (2, 0)  # the documented test holds


@pytest.mark.parametrize(
    "change",
    [{"tolf": 0, "tolx": 0}, {"tolf": 1e-17}, {"tolx": -1}, {"maxcal": 0}, {"start": []}],
    ids=str,
)
def test_bad_input(change):
    _, _, ifail, calls, _ = solve(**{"function": bowl, "start": [1, 1]} | change)
    assert (ifail, len(calls)) == (1, 0)


def test_e04ccf_checks_iw_and_forgives_a_tiny_tolerance():
    funct = lambda n, xc, fc: bowl(xc)  # noqa: E731
    assert nag.e04ccf(2, [1, 1], 0, 1e-8, 2, *[None] * 6, funct, None, 99, 1)[1] == 1
    assert nag.e04ccf(2, [1, 1], 0, 2.0**-56, 3, *[None] * 6, funct, None, 200, 1)[1] == 0


def test_the_results_ride_on_a_failure():
    with pytest.raises(nag.NagFailure) as failure:
        nag.e04cbc(1, [1.3], 0, 1e-8, 0, lambda n, xc, *_: bowl(xc), None, 1, None, None)
    assert (failure.value.code, failure.value.results) == (nag.NW_TOO_MANY_FEVALS, 1)

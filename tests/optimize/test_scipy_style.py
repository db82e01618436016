"""`dfno` and `mcs` against SciPy's conventions."""

import numpy as np
import pytest
from calls import PEAKS_ANSWER, Global, Recorder, bowl, noisy, peaks, rosenbrock
from scipy.optimize import Bounds, OptimizeResult, OptimizeWarning, basinhopping, minimize

from pynagdfo import dfno, mcs

BOX = [(-3, 3), (-3, 3)]
both = pytest.mark.parametrize(
    "solve",
    [
        pytest.param(
            lambda fun, **keywords: dfno(fun, [0.5, -1], **{"bounds": BOX} | keywords), id="dfno"
        ),
        pytest.param(lambda fun, **keywords: mcs(fun, **{"bounds": BOX} | keywords), id="mcs"),
    ],
)


@both
def test_the_result_and_silence(solve, capsys):
    calls = Recorder(peaks)
    result = solve(calls)
    assert isinstance(result, OptimizeResult) and capsys.readouterr() == ("", "")
    assert (result.success, result.status, result.nfev) == (True, 0, len(calls))
    assert result.x == pytest.approx(PEAKS_ANSWER, abs=1e-5) and result.nit > 0 and result.message
    calls.assert_best(result.x, result.fun)
    assert (result.x_history.tolist(), result.fun_history.tolist()) == (calls.path(), calls.values)
    assert "nfev" in repr(result)
    solve(peaks, disp=True)
    assert "-6.55113" in capsys.readouterr().out


def test_mcs_lists_its_local_minima_best_first():
    result = mcs(peaks, BOX)
    assert result.xl == pytest.approx(np.array([PEAKS_ANSWER, [-1.3474, 0.20452]]), abs=1e-4)
    assert result.funl.tolist() == [peaks(x) for x in result.xl]
    assert mcs(lambda x: -peaks(x), BOX, maximize=True).funl.tolist() == (-result.funl).tolist()
    assert np.prod(result.boxes[:, 1] - result.boxes[:, 0], axis=1).sum() == pytest.approx(36)


@both
def test_forms_of_bounds_and_args(solve):
    def shifted(x, shift):
        return bowl(x - shift)

    forms = (
        [(1, None), (None, None)],
        Bounds([1, -np.inf], np.inf),
        np.array([[1, np.inf], [-np.inf, np.inf]]),
    )
    results = [solve(shifted, bounds=bounds, args=args) for bounds in forms for args in ((-1,), -1)]
    assert results[0].x == pytest.approx([1, -0.7], abs=1e-5)
    assert all(np.array_equal(result.x_history, results[0].x_history) for result in results)


@both
def test_both_kinds_of_callback(solve):
    results, points = [], []
    result = solve(peaks, callback=lambda intermediate_result: results.append(intermediate_result))
    solve(peaks, callback=points.append)
    assert [seen.nit for seen in results] == list(range(1, result.nit + 1))
    assert all(
        seen.fun == peaks(seen.x) == result.fun_history[: seen.nfev].min() for seen in results
    )
    assert np.array_equal(points, [seen.x for seen in results])


@both
def test_stop_iteration(solve):
    seen = []

    def callback(xk):
        seen.append(xk)
        if len(seen) == 2:
            raise StopIteration

    result = solve(peaks, callback=callback)
    assert (result.success, result.status, len(seen)) == (False, 99, 2)
    assert "StopIteration" in result.message and np.array_equal(result.x, seen[-1])


def test_true_from_the_callback_stops_mcs_only():
    assert mcs(peaks, BOX, callback=lambda xk: True).status == 99
    assert dfno(peaks, [0, 0], callback=lambda xk: True).status == 0


@both
def test_maxfev_target_and_maximize(solve):
    spent = solve(peaks, maxfev=1e1)
    assert (spent.nfev, spent.success) == (10, False)
    reached = solve(peaks, target=-6)
    assert reached.success and reached.fun < -5.99 and reached.nfev < solve(peaks).nfev
    up = solve(lambda x: -peaks(x), maximize=True, target=6, maxfev=np.inf)
    assert np.array_equal(up.x_history, reached.x_history) and up.fun == -reached.fun


def test_the_default_budget_grows_with_n():
    for n in (2, 3):
        assert mcs(bowl, [(0, 1)] * n, target=-1, splits_limit=200).nfev == 1000 * n
        endless = {"dfo_max_soft_restarts": 10**6, "dfo_max_unsucc_soft_restarts": 10**6}
        local = dfno(
            noisy(bowl, 0.1), [1] * n, noisy=True, rng=1, dfo_maximum_slow_steps=0, **endless
        )
        assert local.nfev == 500 * n


def test_maxiter():
    result = minimize(rosenbrock, [-1.2, 1], method=dfno, options={"maxiter": 4})
    assert (result.nit, result.success, result.status) == (4, False, 21)
    seen = []
    result = dfno(rosenbrock, [-1.2, 1], callback=seen.append, maxiter=7, dfo_monitor_frequency=3)
    assert (result.nit, len(seen)) == (7, 2)


def test_nag_options_in_every_spelling():
    name = "DFO Max Objective Calls"
    spellings = {"options": {name: 7}}, {"options": [f"{name} = 7"]}, {name: 7}
    spellings += {"dfo_max_objective_calls": np.int64(7)}, {"options": {"maxfev": "7"}}
    assert [dfno(bowl, [1, 1], **keywords).nfev for keywords in spellings] == [7] * 5
    expected = Global(options=["Local Searches OFF", "Splits Limit 9", "Static Limit 3"]).run()
    result = mcs(peaks, BOX, local_searches=False, splits_limit=9, static_limit=3)
    assert result.x_history.tolist() == expected.calls.path()


@both
def test_an_unknown_option_warns(solve):
    with pytest.warns(OptimizeWarning, match="Unknown solver options: nonsense"):
        assert solve(peaks, nonsense=1).success


@both
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": [(0, 1), (2, 1)]}, r"bounds\[1\] = \(2.0, 1.0\)"),
        ({"bounds": [(0, 1), (np.nan, 1)]}, r"bounds\[1\] = \(nan, 1.0\)"),
        ({"bounds": [0, 1]}, r"bounds = \[0, 1\]"),
        ({"bounds": []}, "bounds"),
        ({"maxfev": 0}, "maxfev = 0"),
        ({"maxfev": 2.5}, "maxfev = 2.5"),
        ({"rng": -1}, "rng = -1"),
        ({"workers": 0}, "workers = 0"),
        ({"workers": 2.5}, "workers = 2.5"),
    ],
)
def test_bad_input_is_named(solve, keywords, message):
    calls = Recorder(bowl)
    with pytest.raises(ValueError, match=message):
        solve(calls, **keywords)
    assert not calls


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"x0": [[1, 2]]}, "x0 = "),
        ({"x0": [1, np.inf]}, "x0 = .*finite"),
        ({"x0": ["1", "2"]}, "x0 = "),
        ({"bounds": [(0, 1)] * 3}, "bounds = .*2 real numbers"),
        ({"scale": [1, 0]}, r"scale = \[1, 0\]"),
        ({"scale": 1e-300, "x0": [1e300, 0]}, "scale = 1e-300"),
        ({"maxiter": 0}, "maxiter = 0"),
        ({"tol": -1}, "tol = -1"),
    ],
)
def test_bad_input_to_dfno(keywords, message):
    with pytest.raises(ValueError, match=message):
        dfno(bowl, **{"x0": [1, 2]} | keywords)


def test_as_a_method_of_minimize():
    results = [
        minimize(rosenbrock, [-1.2, 1], method=dfno, bounds=[(-2, 0.5), (None, 2)], tol=tol)
        for tol in (1, 1e-2, None, 1e-12)
    ]
    assert all(result.success for result in results)
    assert sorted(result.nfev for result in results) == [result.nfev for result in results]
    assert results[-1].x == pytest.approx([0.5, 0.25], abs=1e-7)
    with pytest.warns(RuntimeWarning, match="jac"):
        minimize(bowl, [1], method=dfno, jac=lambda x: 2 * x)


def test_as_the_local_method_of_basinhopping():
    local = {"method": dfno, "bounds": BOX}
    result = basinhopping(peaks, [-1, 0], niter=25, stepsize=2, minimizer_kwargs=local, seed=1)
    assert result.fun == pytest.approx(-6.55113, abs=1e-5)


@pytest.mark.parametrize("scale", [None, [1e-3, 1e3]])
def test_variables_of_very_different_size(scale):
    calls, widths = Recorder(lambda x: rosenbrock(2 * x / widths + 0.2)), np.array([1e-3, 1e3])
    result = dfno(calls, [1e-4, 700], bounds=[(0, 1e-3), (0, 1e3)], scale=scale)
    assert result.success and result.x / widths == pytest.approx(0.4, abs=1e-4)
    assert calls.path()[0] == [1e-4, 700]
    assert all(((x >= 0) & (x <= widths)).all() for x in calls.points)
    calls.assert_best(result.x, result.fun)


def test_rng():
    def local(rng):
        return dfno(noisy(bowl, 1e-3), [1, 1], noise_level=1e-3, rng=rng).x_history.tolist()

    def random_list(rng):
        return mcs(peaks, BOX, init="random", rng=rng, maxfev=9).x_history.tolist()

    for path in (local, random_list):
        for make in (int, np.random.default_rng, np.random.RandomState):
            assert path(make(1)) == path(make(1)) != path(make(2))
        assert path(None) != path(None)


def test_init():
    for name, iinit in (("interior", 1), ("linesearch", 2)):
        expected = Global(iinit=iinit).run().calls.path()
        assert mcs(peaks, BOX, init=name, maxfev=400).x_history.tolist() == expected
    assert mcs(peaks, BOX, init=[[-3, 0.2, 3], [-3, -2, -1.6, 0, 3]]).x_history[0].tolist() == [
        0.2,
        -1.6,
    ]
    for init in ("best", [[0, 1, 2]], [[0, 1], [0, 1, 2]], [[0, 2, 1], [0, 1, 2]]):
        with pytest.raises(ValueError, match="init"):
            mcs(peaks, BOX, init=init)

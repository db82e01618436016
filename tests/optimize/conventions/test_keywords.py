"""The keywords of SciPy's own optimizers are obeyed or refused."""

import numpy as np
import pytest
from calls import Recorder, bowl, peaks, rosenbrock
from scipy.optimize import OptimizeWarning, minimize

from pynagdfo import dfno, mcs
from pynagdfo._nag.keywords import GLOBAL, LOCAL
from pynagdfo._outcomes.global_endings import GLOBAL_ENDINGS, TARGET_MISSED
from pynagdfo._outcomes.local_endings import LOCAL_ENDINGS
from pynagdfo.optimize.conventions.wording import reworded

BOX = [(-3, 3), (-3, 3)]
SOLVES = {
    "dfno": lambda fun, **keywords: dfno(fun, [0.5, -1], **{"bounds": BOX} | keywords),
    "mcs": lambda fun, **keywords: mcs(fun, **{"bounds": BOX} | keywords),
}
each_solve = pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)


@each_solve
@pytest.mark.parametrize("name", ["maxfev", "maxfun", "maxev", "max_nfev"])
def test_every_name_of_the_budget_holds_and_is_named_in_the_message(solve, name):
    for keywords in ({name: 12}, {"options": {name: 12.0}}, {"maxfev": 50, name: np.array([12])}):
        result = solve(peaks, **keywords)
        assert (result.nfev, result.success) == (12, False) and name in result.message


@each_solve
def test_maxiter(solve):
    seen = []
    result = solve(peaks, maxiter=2, callback=seen.append)
    assert (result.nit, len(seen), result.success) == (2, 2, False) and "maxiter" in result.message
    assert solve(peaks, maxiter=2).nfev == result.nfev < solve(peaks).nfev
    assert solve(peaks, maxiter=np.inf, maxfun=np.inf).nfev == solve(peaks).nfev


@each_solve
def test_targets(solve):
    assert solve(lambda x: max(bowl(x), 1.0), f_target=1).nfev < 30  # equality is enough
    for keywords in ({"f_min_rtol": 0.1}, {"f_tol": 0.1}):
        near = solve(peaks, f_min=-6.6, **keywords)
        assert near.success and near.fun <= -5.94 and near.nfev < solve(peaks).nfev
    up = solve(lambda x: -peaks(x), f_min=6.6, f_min_rtol=0.1, maximize=True)
    assert np.array_equal(up.x_history, near.x_history)
    assert solve(bowl, f_min=0).fun <= 1e-4
    assert solve(peaks, f_min=-np.inf, f_target=-np.inf).nfev == solve(peaks).nfev


def test_seed_is_rng():
    for solve, keywords in (("dfno", {"noisy": True}), ("mcs", {"init": "random"})):
        seeds = {"rng": 3}, {"seed": 3}, {"seed": 4}
        paths = [SOLVES[solve](peaks, **keywords, **seed).x_history.tolist() for seed in seeds]
        assert paths[0] == paths[1] != paths[2]


@pytest.mark.parametrize(
    ("first", "last"),
    [("initial_tr_radius", "final_tr_radius"), ("rhobeg", "rhoend"), ("radius", "xatol")],
)
def test_the_radii(first, last):
    expected = dfno(peaks, [0.5, -1], radius=0.3, tol=1e-3).x_history
    result = minimize(peaks, [0.5, -1], method=dfno, tol=1e-9, options={first: 0.3, last: 1e-3})
    assert np.array_equal(result.x_history, expected)


def test_scipys_first_radius_is_fitted_into_the_box():
    result = dfno(bowl, [0.25], bounds=[(0.2, 0.4)], initial_tr_radius=1, final_tr_radius=1e-7)
    assert result.success and result.x == pytest.approx([0.3])


@pytest.mark.parametrize("more", [{}, {"initial_tr_radius": 1.0}])
def test_scale_true_scales_by_the_box(more):
    units, options = np.array([1e-9, 1e3]), {"scale": True, **more}
    bounds = [(0, 2 * unit) for unit in units]
    result = minimize(
        lambda x: rosenbrock(x / units), [0, 0], method=dfno, bounds=bounds, options=options
    )
    assert result.success and result.x / units == pytest.approx([1, 1], abs=1e-4)


def test_scale_without_a_box_or_false_leaves_the_default():
    for scale in (True, False, np.False_):
        result = dfno(rosenbrock, [-1.2, 40], scale=scale)
        assert np.array_equal(result.x_history, dfno(rosenbrock, [-1.2, 40]).x_history)


@pytest.mark.parametrize("tol", [0, 1e-16, 1e-300])
@pytest.mark.parametrize("options", [{}, {"radius": 0.5}, {"scale": 2}])
def test_a_tolerance_below_rounding(tol, options):
    assert minimize(rosenbrock, [0, 0], method=dfno, tol=tol, options=options).fun < 1e-12


def test_maxtime_and_return_all():
    result = dfno(rosenbrock, [-1.2, 1], maxtime=1e-9)
    assert result.status == 23 and "maxtime" in result.message
    seen = []
    result = dfno(rosenbrock, [-1.2, 1], return_all=True, callback=seen.append)
    assert np.array_equal(result.allvecs, [[-1.2, 1], *seen])


def test_other_names_for_no_local_searches():
    expected = mcs(peaks, BOX, local_searches=False).nfev
    assert mcs(peaks, BOX, polish=False).nfev == expected != mcs(peaks, BOX, polish=True).nfev
    assert mcs(peaks, BOX, no_local_search=True).nfev == expected


@each_solve
@pytest.mark.parametrize(
    "keywords",
    [
        {"integrality": [True, False]},
        {"integrality": 1},
        {"constraint": {"type": "eq", "fun": sum}},
        {"minimizer_kwargs": {"constraints": [{"type": "eq", "fun": sum}]}},
        {"A_ub": [[1, 1]]},
        {"lb": [0, 0]},
        {"initial_simplex": np.eye(3, 2)},
        {"maxfevals": 10},
        {"max_iter": 10},
        {"iters": 3},
        {"timeout": 5},
        {"maxfun": -1},
        {"maxiter": np.nan},
        {"batch": 0},
        {"batch": 2.5},
        {"batch": 10**9},
        {"f_min": "low"},
        {"f_target": 1, "target": 2},
        {"seed": 1, "rng": 1},
        {"maximize": "perhaps"},
        {"options": 3},
    ],
    ids=str,
)
def test_what_cannot_be_obeyed_is_refused_by_name(solve, keywords):
    calls = Recorder(bowl)
    with pytest.raises(ValueError, match=next(iter(keywords))):
        solve(calls, **keywords)
    assert not calls


@each_solve
def test_what_changes_nothing_is_accepted_and_tuning_warns(solve):
    assert solve(peaks, integrality=[False, False], constraints=[], maxfun=None).success
    with pytest.warns(OptimizeWarning, match="popsize, maxcor") as caught:
        assert solve(peaks, popsize=5, maxcor=3).success
    assert caught[0].filename == __file__


@each_solve
def test_a_value_and_bounds_that_are_alone_in_a_list_or_an_array(solve):
    expected = solve(peaks).x_history
    for form in (lambda v: [v], lambda v: ([v],), lambda v: np.array([[v]])):
        result = solve(lambda x, form=form: form(peaks(x)), bounds=[(form(-3), form(3))] * 2)
        assert np.array_equal(result.x_history, expected)
    for wrong in ([1, 2], [], [None], "1", None):
        with pytest.raises(TypeError, match="one real number"):
            solve(lambda x, wrong=wrong: wrong)


def test_mcs_spreads_args_where_the_function_takes_them_so():
    cases = [
        (lambda x, a, b: bowl(x - [a, b]), [1, 2]),
        (lambda x, a, b: bowl(x - [a, b]), np.array([1, 2])),
        (lambda x, pair: bowl(x - pair), [1, 2]),
        (lambda x, pair: bowl(x - pair), np.array([1, 2])),
        (lambda x: bowl(x - [1, 2]), None),
    ]
    for fun, args in cases:
        assert mcs(fun, BOX, args).x == pytest.approx([1.3, 2.3])


@each_solve
def test_a_callback_with_more_arguments_is_refused_before_any_evaluation(solve):
    with pytest.raises(TypeError, match=r"callback = .*one argument"):
        solve(lambda x: 1 / 0, callback=lambda x, f, context: None)


def test_no_message_names_a_nag_option():
    names = [*LOCAL.phrases(), *GLOBAL.phrases(), "objfun", "e04", "e05", "IFAIL"]
    for ending in (*LOCAL_ENDINGS.values(), *GLOBAL_ENDINGS.values(), TARGET_MISSED):
        assert not [name for name in names if name in reworded(ending.message, {})]
    text = "Set DFO Noisy Problem = YES, or raise DFO Trust Region Tolerance."
    assert reworded(text, {"tol": "xatol"}) == "Set noisy=True, or raise xatol."
    result = dfno(bowl, [1, 1], options=["DFO Max Objective Calls = 3"])
    assert "DFO Max Objective Calls" in result.message

"""Both solvers inside the functions that take a SciPy optimizer."""

import pickle

import numpy as np
import pytest
from calls import PEAKS_ANSWER, bowl, peaks
from scipy import optimize, stats

from pynagdfo import dfno, mcs

BOX = [(-3, 3), (-3, 3)]
each_method = pytest.mark.parametrize("method", [dfno, mcs])


@each_method
@pytest.mark.parametrize(
    ("keywords", "answer"),
    [
        ({}, 2),
        ({"bounds": (0, 5)}, 2),
        ({"bounds": (3, None)}, 3),
        ({"bounds": np.array([-1.0, 1.0]), "tol": 1e-9}, 1),
        ({"bracket": (10, 11)}, 2),
        ({"bracket": (5, 1, 0), "options": {"maxiter": 500, "disp": False}}, 2),
    ],
)
def test_minimize_scalar(method, keywords, answer):
    def fun(t, centre):
        assert isinstance(t, float)
        return (t - centre) ** 2

    result = optimize.minimize_scalar(fun, args=(2,), method=method, **keywords)
    assert result.success and np.shape(result.x) == () and result.x == pytest.approx(answer, 1e-4)


def test_a_bracket_of_three_keeps_its_minimum():
    result = optimize.minimize_scalar(lambda t: np.cos(t) - t / 9, (2, 3, 5), method=mcs)
    assert result.x == pytest.approx(np.pi + np.arcsin(1 / 9))
    with pytest.raises(ValueError, match="bracket"):
        optimize.minimize_scalar(np.cos, (1,), method=dfno)


@pytest.mark.parametrize("x0", [[1, 1], [-3, 3], [9, 0]])
@pytest.mark.parametrize("bounds", [BOX, optimize.Bounds(-3, 3)])
def test_mcs_as_a_method_of_minimize(x0, bounds):
    result = optimize.minimize(peaks, x0, method=mcs, bounds=bounds, tol=1e-6)
    assert result.x == pytest.approx(PEAKS_ANSWER, abs=1e-4)
    assert result.x_history[0].tolist() == np.clip(x0, -3, 3).tolist()


def test_mcs_from_a_start_without_bounds_or_with_a_fixed_variable():
    assert optimize.minimize(bowl, [5, -7], method=mcs).x == pytest.approx([0.3, 0.3])
    assert mcs(bowl, [(1, 1), (0, None)], x0=[0, 0]).x == pytest.approx([1, 0.3])
    with pytest.warns(optimize.OptimizeWarning, match="x0 is not used"):
        mcs(bowl, BOX, x0=[0, 0], init="interior")


@each_method
def test_global_optimizers_that_take_a_local_method(method):
    local = {"method": method, "bounds": BOX}
    results = (
        optimize.basinhopping(peaks, [0, -1], niter=2, minimizer_kwargs=local, seed=1),
        optimize.dual_annealing(peaks, BOX, maxiter=20, minimizer_kwargs=local, seed=1),
    )
    assert [result.fun for result in results] == pytest.approx([-6.55113] * 2, abs=1e-5)
    assert pickle.loads(pickle.dumps(method)) is method


def test_dfno_finishes_brute():
    assert optimize.brute(peaks, BOX, finish=dfno) == pytest.approx(PEAKS_ANSWER, abs=1e-4)


@each_method
def test_fitting_a_distribution(method):
    data = stats.norm.rvs(3, 2, size=200, random_state=0)
    fit = stats.fit(stats.norm, data, [(0, 9), (0.1, 9)], guess=[1, 1], optimizer=method)
    assert fit.success and fit.params == pytest.approx((data.mean(), data.std()), rel=1e-5)
    with pytest.raises(ValueError, match="integrality"):
        stats.fit(stats.nbinom, [3, 4, 5], [(1, 30), (0, 1)], guess=[5, 0.5], optimizer=method)


@each_method
def test_an_integer_that_equal_bounds_fix(method):
    """`stats.fit` marks the location of every discrete law as an integer."""
    counts = np.random.default_rng(0).poisson(4, 50)
    fit = stats.fit(stats.poisson, counts, {"mu": (0, 30)}, guess={"mu": 3}, optimizer=method)
    assert fit.params.mu == pytest.approx(counts.mean(), rel=1e-4)
    with pytest.raises(ValueError, match="integrality"):
        method(bowl, x0=[0, 0], bounds=[(0.5, 0.5), (0, 1)], integrality=[True, False])


@each_method
def test_lmfit(method):
    lmfit = pytest.importorskip("lmfit")
    t = np.linspace(0, 4, 30)
    parameters = lmfit.Parameters()
    parameters.add_many(("height", 1, True, 0, 9), ("rate", 0.5, True, 0, 5))
    fitter = lmfit.Minimizer(
        lambda p: p["height"] * np.exp(-p["rate"] * t) - 3 * np.exp(-1.5 * t), parameters
    )
    fitted = fitter.scalar_minimize(method=method).params
    assert (fitted["height"].value, fitted["rate"].value) == pytest.approx((3, 1.5), rel=1e-4)

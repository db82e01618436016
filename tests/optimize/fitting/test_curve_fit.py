"""`curve_fit` beside SciPy's, and `plot_fit`."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import optimize

from pynagdfo import curve_fit, plot_fit

X = np.linspace(0.2, 4, 14)
Y = 3 * X / (0.9 + X) + np.sin(50 * X) / 20
SIGMA = 0.03 + X / 50
CORRELATED = np.outer(SIGMA, SIGMA) * 0.6 ** abs(np.subtract.outer(range(14), range(14)))
GAPPY = np.where(np.arange(14) == 3, np.nan, Y)


def saturation(x, top, half):
    return top * x / (half + x)


def straight(x, a, b):
    return a + b * x


def assert_same(ours, theirs):
    np.testing.assert_allclose(ours[0], theirs[0], rtol=2e-4)
    np.testing.assert_allclose(ours[1], theirs[1], rtol=0.01)


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"p0": [5, 0.3], "maxfev": 0},
        {"sigma": 0.1, "absolute_sigma": True},
        {"sigma": SIGMA},
        {"sigma": np.r_[SIGMA[:-1], np.inf], "absolute_sigma": True},
        {"sigma": CORRELATED},
        {"sigma": CORRELATED, "absolute_sigma": True},
        {"bounds": (0, [10, np.inf])},
        {"bounds": optimize.Bounds([0, 0], [10, 5]), "loss": "soft_l1", "f_scale": 0.05},
        {"xdata": X.tolist(), "ydata": tuple(Y)},
        {"xdata": pd.Series(X, index=range(5, 19)), "ydata": pd.Series(Y)},
        {"ydata": GAPPY, "nan_policy": "omit", "sigma": SIGMA},
        {"xdata": X + 0 * GAPPY, "nan_policy": "omit", "sigma": CORRELATED},
        {"f": lambda x, *p: saturation(x[0] * x[1], *p), "xdata": (X / 2, 2 + 0 * X), "p0": [1, 1]},
        {"f": lambda x, a, b: saturation(x["t"], a, b), "xdata": {"t": X}},
        {"f": lambda x, level: level},
    ],
)
def test_as_scipy(keywords):
    keywords = {"f": saturation, "xdata": X, "ydata": Y} | keywords
    assert_same(curve_fit(**keywords), optimize.curve_fit(**keywords))


def test_small_data_from_a_start_at_zero():
    arguments = straight, X, 1e-7 * Y, [0, 0], 1e-7 * SIGMA, True
    popt, pcov = np.polyfit(X, 1e-7 * Y, 1, w=1e7 / SIGMA, cov="unscaled")
    assert_same(curve_fit(*arguments), (popt[::-1], pcov[::-1, ::-1]))


def test_data_that_scipy_does_not_take():
    plain = optimize.curve_fit(saturation, X, Y, sigma=SIGMA)
    assert_same(curve_fit(saturation, *(a.reshape(2, 7) for a in (X, Y)), sigma=SIGMA), plain)
    for sigma in SIGMA, CORRELATED:
        together = curve_fit(saturation, X, Y, sigma=sigma, vectorized=True, batch=3)
        assert_same(together, optimize.curve_fit(saturation, X, Y, sigma=sigma))
    omitted = optimize.curve_fit(saturation, X, GAPPY, nan_policy="omit")
    assert_same(curve_fit(saturation, X, np.ma.array(Y, mask=np.isnan(GAPPY))), omitted)
    popt, _ = curve_fit(lambda x, a, b: a * np.exp(1j * b * x), X, 2 * np.exp(0.8j * X))
    assert popt == pytest.approx([2, 0.8])


def test_full_output():
    popt, pcov, info, message, flag = curve_fit(saturation, X, Y, sigma=SIGMA, full_output=True)
    np.testing.assert_allclose(info["fvec"], (saturation(X, *popt) - Y) / SIGMA)
    assert flag == 1 and message == info.message and info["nfev"] == len(info.x_history)
    assert info.cov is pcov and [row.split()[0] for row in str(info).split("\n")[1:3]] == [
        "top",
        "half",
    ]


def test_no_success_is_an_error_that_keeps_the_best_point():
    with pytest.raises(RuntimeError, match=r"Optimal parameters not found.*maxfev") as caught:
        curve_fit(saturation, X, Y, maxfev=4)
    assert caught.value.partial_result.nfev == 4


def test_as_many_points_as_parameters():
    with pytest.warns(optimize.OptimizeWarning, match="could not be estimated"):
        popt, pcov = curve_fit(straight, [0, 1], [2, 5])
    assert popt == pytest.approx([2, 3]) and np.isinf(pcov).all()


def test_a_history_belongs_to_its_data(tmp_path):
    keywords = {"history": tmp_path / "fit.csv", "full_output": True}
    first, again = (curve_fit(saturation, X, Y, **keywords)[2] for _ in range(2))
    assert again.replayed == again.nfev == first.nfev
    for other in (saturation, X, 2 * Y), (straight, X, Y):
        with pytest.raises(ValueError, match="another problem"):
            curve_fit(*other, **keywords)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"ydata": GAPPY}, "ydata must not contain"),
        ({"ydata": GAPPY, "nan_policy": "raise"}, "ydata must not contain"),
        ({"xdata": X + np.inf}, "xdata must not contain"),
        ({"nan_policy": "propagate"}, "nan_policy = 'propagate'"),
        ({"xdata": [], "ydata": []}, "empty"),
        ({"ydata": ["a"]}, "ydata = "),
        ({"ydata": Y[:, None]}, r"shape \(14,\).*\(14, 1\)"),
        ({"ydata": Y[1:]}, r"shape \(14,\).*\(13,\)"),
        ({"sigma": SIGMA[1:]}, "sigma = "),
        ({"sigma": SIGMA * (X > 1)}, "sigma is 0.0 for point 0"),
        ({"sigma": -CORRELATED}, "positive definite"),
        ({"p0": [1, np.nan]}, "p0 = "),
        ({"f": lambda x, *p: x}, "p0 is needed"),
        ({"f": lambda x, a: None}, "f returned None"),
        ({"args": (1,)}, "args is not"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        curve_fit(**{"f": saturation, "xdata": X, "ydata": Y} | keywords)


def test_the_plot_shows_model_band_and_residuals():
    popt, pcov = optimize.curve_fit(straight, X, Y)
    top, bottom = plot_fit(straight, X, Y, popt, pcov, sigma=SIGMA, axes=Figure().subplots(2))
    grid, curve = top.lines[-1].get_data()
    np.testing.assert_allclose(curve, straight(grid, *popt))
    np.testing.assert_allclose(bottom.lines[-1].get_ydata().astype(float), Y - straight(X, *popt))
    x, edge = top.collections[-1].get_paths()[0].vertices.T
    variance = pcov[0, 0] + 2 * x * pcov[0, 1] + x * x * pcov[1, 1]
    np.testing.assert_allclose(abs(edge - straight(x, *popt)), 1.96 * np.sqrt(variance))


@pytest.mark.parametrize(("xdata", "points"), [(X, None), (np.array([X, X]), 400), (None, 400)])
def test_a_model_that_knows_only_its_own_points(xdata, points):
    def model(_, top, half):
        return saturation(X, top, half)

    fit = curve_fit(model, xdata, Y, bounds=(0, [2.9, 9]), full_output=True)[2]
    top, _ = plot_fit(model, xdata, Y, fit, points=points, axes=Figure().subplots(2))
    np.testing.assert_allclose(top.lines[-1].get_ydata(), saturation(X, *fit.x))
    assert np.isfinite(top.collections[-1].get_paths()[0].vertices).all()

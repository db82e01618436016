"""`dfls` against linear algebra and SciPy's `least_squares`."""

import pickle

import numpy as np
import pytest
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    least_squares,
)

from pynagdfo import dfls

TIME = np.linspace(0, 3, 12)
WOBBLE = np.cos(40 * TIME) / 10
LINE = 0.7 + 1.8 * TIME + WOBBLE
DESIGN = np.vander(TIME, 2, increasing=True)


def line(p, data=LINE):
    return DESIGN @ p - data


def decay(p):
    return p[0] * np.exp(-p[1] * TIME) - 5 * np.exp(-0.8 * TIME) - WOBBLE


def regression(design, data):
    """The coefficients and their covariance."""
    inverse = np.linalg.inv(design.T @ design)
    x = inverse @ design.T @ data
    return x, inverse * np.sum((design @ x - data) ** 2) / (len(data) - len(x))


def test_the_fields_are_those_of_least_squares():
    ours, theirs = dfls(decay, [1, 2]), least_squares(decay, [1, 2])
    assert ours.success and ours.keys() >= theirs.keys()
    assert (ours.fun == decay(ours.x)).all() and ours.cost == ours.fun_history.min()
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-6)
    np.testing.assert_allclose(ours.jac, theirs.jac, atol=5e-3)
    np.testing.assert_allclose(ours.grad, ours.fun @ ours.jac)
    assert (ours.rank, ours.dof, ours.nfev) == (2, 10, len(ours.x_history))


@pytest.mark.parametrize("units", [(1, 1, 1), (1e-12, 1e7, 1e-20), (1e9, 1e-3, 1e15)])
def test_the_covariance_in_any_units(units):
    x, cov = regression(DESIGN, LINE)
    sizes = np.array(units[:2])
    fit = dfls(lambda p: units[2] * line(p / sizes), sizes)
    np.testing.assert_allclose(fit.x, x * sizes, rtol=1e-5)
    np.testing.assert_allclose(fit.cov, cov * np.outer(sizes, sizes), rtol=1e-3)
    np.testing.assert_allclose(fit.stderr**2, fit.cov.diagonal())


def test_known_errors_of_the_data():
    fit = dfls(line, [1, 1], absolute_sigma=True)
    np.testing.assert_allclose(fit.cov, np.linalg.inv(DESIGN.T @ DESIGN), rtol=1e-3)


def test_a_parameter_whose_best_value_is_zero():
    x, cov = regression(DESIGN, LINE)
    fit = dfls(line, [1, 1], args=(LINE - x[1] * TIME,))
    assert fit.success and fit.stderr == pytest.approx(np.sqrt(cov.diagonal()), rel=1e-3)


@pytest.mark.parametrize("unit", [1, 1e4, 1e-10])
@pytest.mark.parametrize("join", [np.add, np.multiply])
def test_parameters_that_only_act_together(unit, join):
    with pytest.warns(OptimizeWarning, match="do not determine b, c") as caught:
        fit = dfls(
            lambda p: line([p[0], join(p[1], unit * p[2])]), [1, 2, 1 / unit], names=["a", "b", "c"]
        )
    assert caught[0].filename == __file__ and fit.success and fit.rank == 2
    error = regression(DESIGN, LINE)[1][0, 0] ** 0.5
    assert fit.stderr == pytest.approx([error, np.inf, np.inf], rel=0.01)
    assert str(fit).count("not determined") == 2


def test_an_idle_parameter():
    with pytest.warns(OptimizeWarning, match=r"determine x\[2\]:"):
        fit = dfls(lambda p: decay(p[:2]), [1, 2, 3])
    assert fit.stderr == pytest.approx([*dfls(decay, [1, 2]).stderr, np.inf], rel=0.01)


def test_no_data_to_spare():
    with pytest.warns(OptimizeWarning, match="rank 1"):
        fit = dfls(lambda p: p @ p - 4, [1, 2, 3])
    assert fit.cost < 1e-12 and np.isinf(fit.stderr).all()
    fit = dfls(lambda p: [p[0] * p[1] - 6, p[0] - 2], [1, 1])
    assert fit.x == pytest.approx([2, 3]) and fit.rank == 2 and np.isinf(fit.stderr).all()


@pytest.mark.parametrize("upper", [0, np.inf])
def test_a_parameter_on_a_bound_is_held(upper):
    slope, variance = regression(DESIGN[:, 1:], LINE - 1)
    fit = dfls(line, [0, 0], bounds=(0, [upper, np.inf]), kwargs={"data": LINE - 1})
    assert fit.x[0] == 0 and fit.active_mask.tolist() == [-1, 0] and np.isnan(fit.stderr[0])
    assert (fit.x[1], fit.cov[1, 1]) == pytest.approx((slope[0], variance[0, 0]), rel=1e-3)
    assert "held at its lower bound" in str(fit)


@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([1, 1], 2, 2),
        LinearConstraint([[1, 1], [1, -1]], [-np.inf, -9], [2, 9]),
        NonlinearConstraint(lambda p: np.exp(p.sum()), 0, np.exp(2)),
    ],
)
def test_the_covariance_lies_along_an_active_constraint(constraint):
    slope, variance = regression(TIME[:, None] - 1, LINE - 2)
    fit = dfls(line, [0.5, 1], constraints=constraint)
    assert fit.success and fit.x == pytest.approx([2 - slope[0], slope[0]], rel=1e-4)
    assert fit.rank == 1 and len(fit.fun) == len(fit.jac) == len(TIME)
    np.testing.assert_allclose(fit.cov, variance * [[1, -1], [-1, 1]], rtol=0.01)


def test_responses_follow_the_residuals():
    apart = dfls(line, [0.5, 1], constraints=NonlinearConstraint(np.prod, 0, 0.8))
    joined = dfls(lambda p: [*line(p), p.prod()], [0.5, 1], response_bounds=[(0, 0.8)], nres=12)
    for name in "x_history", "maxcv_history", "fun", "cov", "constr", "multipliers":
        np.testing.assert_array_equal(joined[name], apart[name])
    with pytest.raises(ValueError, match="the residuals and then"):
        dfls(abs, [1, 1], response_bounds=[(0, 1)] * 2)


@pytest.mark.parametrize("loss", ["huber", "soft_l1", "cauchy", "arctan"])
def test_robust_losses(loss):
    keywords = {"args": (LINE + 6 * (np.arange(12) == 4),), "loss": loss, "f_scale": 0.25}
    ours, theirs = dfls(line, [0.8, 1.7], **keywords), least_squares(line, [0.8, 1.7], **keywords)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-6)
    np.testing.assert_allclose(ours.fun, theirs.fun, atol=1e-3)
    np.testing.assert_allclose(ours.jac, theirs.jac, atol=0.01)


def test_a_model_in_single_precision():
    x, cov = regression(DESIGN, LINE)
    fit = dfls(lambda p: DESIGN.astype("f") @ p.astype("f") - LINE, [-1, -1])
    assert fit.success and fit.x == pytest.approx(x, rel=1e-3)
    np.testing.assert_allclose(fit.cov, cov, rtol=0.02)


def test_complex_residuals_of_any_shape():
    s = 1j * np.geomspace(1, 1e3, 8).reshape(2, 4)
    fit = dfls(lambda p: p[0] / (1 + s * p[1]) - 30 / (1 + s * 0.02), [10, 0.1])
    assert fit.x == pytest.approx([30, 0.02], rel=1e-6) and fit.fun.shape == (16,)


def test_one_nan_fails_a_point():
    fit = dfls(lambda p: np.r_[decay(p), np.nan if p[1] < 0.78 else 0], [1, 2])
    assert fit.success and fit.x == pytest.approx(least_squares(decay, [1, 2]).x, rel=1e-3)


def test_a_model_that_always_fails():
    fit = dfls(lambda p: np.nan, [1, 2])
    assert not fit.success and np.isnan(fit.stderr).all() and "NO SUCCESS" in str(fit)


def test_a_change_of_length_keeps_the_best_point():
    lengths = iter([12] * 4 + [7])
    with pytest.raises(ValueError, match=r"7 numbers, but 12") as caught:
        dfls(lambda p: decay(p)[: next(lengths)], [1, 2])
    partial = caught.value.partial_result
    assert partial.nfev == 4 and partial.cost == pytest.approx(np.sum(decay(partial.x) ** 2) / 2)


def test_every_budget_holds():
    for budget in range(1, dfls(decay, [1, 2]).nfev):
        calls = []
        fit = dfls(
            lambda p, calls: calls.append(0) or decay(p), [1, 2], args=[calls], max_nfev=budget
        )
        assert len(calls) == fit.nfev <= budget and fit.cost == fit.fun_history.min()
        assert fit.cov.shape == (2, 2) and fit.message.split()[0] in str(fit)


def test_the_callback_sees_residuals_and_cost():
    seen = []

    def callback(intermediate_result):
        seen.append(intermediate_result)
        if len(seen) == 2:
            raise StopIteration

    assert dfls(decay, [1, 2], callback=callback).status == 99
    for step in seen:
        assert (step.fun == decay(step.x)).all()
        assert step.cost == pytest.approx(step.fun @ step.fun / 2)


def test_a_target_is_a_cost():
    fit = dfls(decay, [1, 2], target=1)
    assert not fit.undetermined and not np.isinf(fit.stderr).any()
    assert fit.success and fit.cost < 1 <= fit.fun_history[:-1].min()
    assert dfls(decay, [1, 2], dfls_small_residuals_tol=2).nfev == fit.nfev


def test_noise():
    rng, exact = np.random.default_rng(0), dfls(decay, [1, 2])
    fit = dfls(lambda p: rng.normal(decay(p), 0.01), [1, 2], noisy=True, rng=0, maxfev=300)
    assert (abs(fit.x - exact.x) < exact.stderr / 2).all()
    assert fit.stderr == pytest.approx(exact.stderr, rel=0.2)


def test_batches_workers_and_a_history_change_nothing(tmp_path):
    keywords = {"fun": decay, "x0": [1, 2], "batch": 3}
    whole = dfls(**keywords)
    dfls(**keywords, maxfev=7, history=tmp_path / "fit.csv")
    resumed = dfls(**keywords, workers=map, history=tmp_path / "fit.csv")
    columns = dfls(
        lambda p: np.transpose([decay(x) for x in p.T]), [1, 2], batch=3, vectorized=True
    )
    assert resumed.replayed == 7
    for fit in resumed, columns:
        assert (fit.x_history == whole.x_history).all() and (fit.cov == whole.cov).all()


@pytest.mark.parametrize(
    ("bounds", "start", "lower", "upper"),
    [
        ((0, 3), [1, 1], [0, 0], [3, 3]),
        ((None, [2, 3]), [1, 1], [-9, -9], [2, 3]),
        (([0, 1], [2, 3]), [1, 1], [0, 1], [2, 3]),
        (np.array([[0, 1], [2, 3]]), [1, 2], [0, 1], [2, 3]),
        (([0, 1], [0, 3]), [0, 2], [0, 1], [0, 3]),
        ([(0, 1), (0, 3)], [0, 2], [0, 0], [1, 3]),
        (((0, 1), (0, 1)), [0, 0.5], [0, 0], [1, 1]),
        ([(0, 5), (2, 3)], [1, 2], [0, 2], [5, 3]),
        ([(0, 1), (1, 2)], [1, 1], [0, 1], [1, 2]),
        ([(0, None), (None, 3)], [1, 1], [0, -9], [9, 3]),
        ([(0, 1), (2, 3), (4, 5)], [1, 2, 4], [0, 2, 4], [1, 3, 5]),
        ([(0, 1)], [1], [0], [1]),
        (Bounds([0, 2], [1, 3]), [1, 2], [0, 2], [1, 3]),
    ],
)
def test_forms_of_bounds(bounds, start, lower, upper):
    for aim, corner in (-9, lower), (9, upper):
        assert dfls(np.subtract, start, args=(aim,), bounds=bounds).x == pytest.approx(corner)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"bounds": [(0, 1), (2, 3)]}, "Bounds"),
        ({"bounds": ([1, 2], [1, 2])}, "Bounds"),
        ({"loss": "l1"}, "loss = 'l1'"),
        ({"names": "ab"}, "names = 'ab'"),
        ({"bounds": (3, 1)}, r"bounds\[0\] = \(3.0, 1.0\)"),
        ({"bounds": ([0, 0, 0], 1)}, "lb = .* 2 real"),
        ({"bounds": 5}, "bounds = 5"),
        ({"loss": abs}, "of your own"),
        ({"f_scale": 0}, "f_scale = 0"),
        ({"maximize": True}, "maximize"),
        ({"options": ["Task = Maximize"]}, "maximize"),
        ({"verbose": 3}, "verbose = 3"),
        ({"sigma": 2}, "sigma = 2"),
        ({"nres": 10**9}, "1,000,000,000 residuals"),
    ],
)
def test_bad_input_costs_no_evaluation(keywords, message):
    with pytest.raises(ValueError, match=message):
        dfls(pytest.fail, **{"x0": [1, 2]} | keywords)


def test_a_fit_too_large_is_refused_after_one_evaluation():
    calls = []
    with pytest.raises(ValueError, match="500,000 residuals and 100 parameters"):
        dfls(lambda p: calls.append(0) or np.ones(500_000), np.ones(100))
    assert len(calls) == 1


def test_scipys_keywords(capsys):
    plain = dfls(decay, [1, 2])
    same = dfls(
        decay, [1, 2], jac="3-point", x_scale="jac", diff_step=None, workers=None, verbose=1
    )
    assert capsys.readouterr().out == f"{plain}\n" and (same.x == plain.x).all()
    scaled = dfls(decay, [1, 2], x_scale=[4, 0.5])
    assert (scaled.x_history == dfls(decay, [1, 2], scale=[4, 0.5]).x_history).all()
    with pytest.warns(OptimizeWarning, match="method, gtol"):
        dfls(decay, [1, 2], method="lm", gtol=1e-9)
    with pytest.warns(RuntimeWarning, match="jac"):
        dfls(line, [1, 2], jac=lambda p: DESIGN)


def test_the_table():
    fit = dfls(lambda p: line([p[0] * 1e9 + 50 * p[1], p[1]]), [-1e-7, 1], names=["lag", "gain"])
    lines = str(pickle.loads(pickle.dumps(fit))).splitlines()
    assert lines[:6] == [
        "parameter      value  std. error",
        "lag        -8.90e-08     1.3e-09  1.4%",
        "gain           1.795       0.024  1.4%",
        "",
        f"cost 0.0314401, residuals 12, rank 2, evaluations {fit.nfev}",
        "correlation of lag and gain: -0.9998",
    ]
    assert " ".join(lines[6:]) == fit.message
    fit.update(x=np.array([2.0, 123456.7]), stderr=np.array([3e-15, 996]))
    rows = [line.split()[1:3] for line in str(fit).splitlines()[1:3]]
    assert rows == [["2.00000000000", "3.0e-15"], ["123457", "1000"]]

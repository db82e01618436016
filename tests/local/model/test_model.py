"""The set, the model, the metric and the steps against dense NumPy."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pynagdfo._local.testing import Bench
from scipy.optimize import lsq_linear


def new_bench(function, n, capacity, rng, bound=np.inf, noise=0.0, spread=1.0, **changes):
    """With the constants that the solver uses, unless they are changed."""
    bench = Bench(np.full(n, -bound), np.full(n, bound), capacity, noise)
    bench.change_constants(**changes)
    points = np.clip(spread * rng.standard_normal((2 * n + 1, n)), -bound, bound)
    bench.reset(points[0], function(points[0]), 1)
    for k, x in enumerate(points):
        bench.put(k, x, function(x))
    bench.update(1)
    return bench, bench.constants()


def state(bench):
    return SimpleNamespace(**bench.state())


def shuffle(bench, function, capacity, rng, count, bound=np.inf, postpone_renewal=False):
    """Add, drop and replace points at random, sparing the centre."""
    s = state(bench)
    n, values = len(s.base), list(s.values)
    for _ in range(count):
        size, action = len(values), rng.integers(3)
        k = rng.choice([k for k in range(size) if values[k] != min(values)])
        x = np.clip(rng.standard_normal(n), -bound, bound)
        if action == 0 and size > 2 * n + 1:
            bench.drop(k)
            values[k] = values[-1]
            values.pop()
        else:
            k = size if action == 1 and size < capacity else k
            values[k : k + 1] = [function(x)]
            bench.put(k, x, values[k], postpone_renewal)
        bench.update(1)
    assert state(bench).values.tolist() == values


def kernel_matrix(kernel, s, xs, ys):
    d, e = (xs - s.base) / s.unit, (ys - s.base) / s.unit
    t = d @ s.metric @ e.T
    d_norms, e_norms = (np.einsum("ki,ij,kj->k", v, s.metric, v) for v in (d, e))
    powers = [kernel["constant"], kernel["linear"], 0.5, kernel["cubic"], kernel["quartic"]]
    return (
        np.polynomial.polynomial.polyval(t, powers)
        + kernel["isotropic"] * np.outer(d_norms, e_norms)
        + kernel["diagonal"] * (d**2 * np.diag(s.metric) ** 2) @ (e**2).T
    )


def dense_fit(kernel, s, freedom):
    """The function of the offset from the centre that the model should expand."""
    offsets = (s.points - s.base) / s.unit
    inverse = np.linalg.pinv(kernel_matrix(kernel, s, s.points, s.points) + np.diag(s.variances))

    def bend(d):
        return np.einsum("ki,ij,kj->k", d, s.prior_hessian, d) / 2

    bends = bend(offsets)
    misfit = (s.values - s.base_value) / s.value_unit - offsets @ s.prior_gradient - bends
    excess = 0
    if freedom:
        spread = bends @ inverse @ bends + misfit @ inverse @ misfit / len(misfit) / freedom
        excess = np.clip(bends @ inverse @ misfit / spread, -1, 1.2)
    weights = inverse @ (misfit - excess * bends)

    def fitted(steps):
        xs = s.centre + s.unit * steps
        d = (xs - s.base) / s.unit
        change = kernel_matrix(kernel, s, xs, s.points) @ weights
        return d @ s.prior_gradient + (1 + excess) * bend(d) + change

    return fitted


def wavy(x):
    return float(np.arange(1, len(x) + 1) @ x**2 + np.sin(x @ np.cos(np.arange(len(x)))))


def quadratic(n, rng, condition=100.0, shift=0.0):
    rotation = np.linalg.qr(rng.standard_normal((n, n)))[0]
    hessian = rotation * (np.geomspace(1, condition, n) + shift) @ rotation.T
    gradient = 3 * np.sqrt(condition) * rng.standard_normal(n)
    return (lambda x: float(gradient @ x + x @ hessian @ x / 2)), gradient, hessian


@pytest.mark.parametrize("regress", [False, True])
@pytest.mark.parametrize("postpone_renewal", [False, True])
@pytest.mark.parametrize("n", [2, 6, 35])
def test_factor_and_model_after_hundreds_of_updates(n, postpone_renewal, regress):
    rng, capacity = np.random.default_rng(n), 4 * n
    bench, kernel = new_bench(wavy, n, capacity, rng, noise=0.1 * regress, logarithms=False)
    shuffle(bench, wavy, capacity, rng, 20)
    shuffle(bench, wavy, capacity, rng, 400, postpone_renewal=postpone_renewal)
    s = state(bench)

    live = np.isfinite(np.diag(s.factor))  # all but the base, if that is one of the points
    factor, order = np.triu(s.factor)[np.ix_(live, live)], s.order[live]
    expected = kernel_matrix(kernel, s, s.points, s.points) + np.diag(s.variances)
    assert sorted(s.order) == list(range(len(s.points))) and live.sum() >= len(live) - 1
    assert_allclose(factor.T @ factor, expected[np.ix_(order, order)], atol=1e-11 * expected.max())

    fitted, h = dense_fit(kernel, s, kernel["prior_freedom"]), 1e-3
    directions = rng.standard_normal((20, n)) / np.sqrt(n)
    ahead, here, behind = (fitted(t * directions) for t in (h, 0, -h))
    assert_allclose(directions @ s.gradient, (ahead - behind) / (2 * h), atol=1e-4)
    curvatures = np.einsum("ki,ij,kj->k", directions, s.hessian, directions)
    assert_allclose(curvatures, (ahead - 2 * here + behind) / h**2, atol=1e-4)
    assert s.centre_value == pytest.approx(s.base_value + s.value_unit * here[0], abs=1e-7)


@pytest.mark.parametrize("n", [3, 30])
def test_without_higher_terms_the_model_interpolates(n):
    rng = np.random.default_rng(n)
    bench, _ = new_bench(wavy, n, 3 * n, rng, cubic=0, quartic=0)
    shuffle(bench, wavy, 3 * n, rng, 200)
    s = state(bench)
    d = (s.points - s.centre) / s.unit
    model = d @ s.gradient + np.einsum("ki,ij,kj->k", d, s.hessian, d) / 2
    assert_allclose(s.centre_value + s.value_unit * model, s.values, rtol=1e-7)
    assert s.centre_value == s.values.min()


def test_the_first_model_has_the_hessian_of_least_frobenius_norm():
    n, rng = 4, np.random.default_rng(0)
    plain = {"linear": 1e8, "cubic": 0, "quartic": 0, "isotropic": 0, "diagonal": 0}
    s = state(new_bench(wavy, n, 2 * n + 1, rng, **plain)[0])
    d = s.points - s.centre
    linear = np.c_[np.ones(len(d)), d]
    system = np.block([[(d @ d.T) ** 2 / 2, linear], [linear.T, np.zeros((n + 1, n + 1))]])
    multipliers = np.linalg.solve(system, np.r_[s.values, np.zeros(n + 1)])[: len(d)]
    assert_allclose(s.hessian * s.value_unit / s.unit**2, d.T * multipliers @ d, atol=1e-4)


def test_least_changes_learn_a_hessian_from_fewer_points_than_it_has_entries():
    n, rng = 5, np.random.default_rng(1)
    function, _, hessian = quadratic(n, rng, 1e4)
    plain = {"prior_freedom": 0, "cubic": 0, "quartic": 0, "metric_period": 10**6}
    bench, _ = new_bench(function, n, 2 * n + 1, rng, **plain)
    shuffle(bench, function, 2 * n + 1, rng, 1000)
    s = state(bench)
    assert_allclose(s.hessian * s.value_unit / s.unit**2, hessian, atol=1e-3)


def test_the_metric_makes_a_narrow_valley_round():
    n, rng = 5, np.random.default_rng(1)
    function, _, hessian = quadratic(n, rng, 1e4)
    bench, _ = new_bench(function, n, 25, rng, cubic=0, quartic=0)
    for k in range(2 * n + 1, 200):
        s = state(bench)
        x = s.centre + np.linalg.solve(s.root, rng.standard_normal(n))
        bench.put(k if k < 25 else np.argmax(s.values), x, function(x))
        bench.update(1)
    assert_allclose(s.root.T @ s.root, s.metric, atol=1e-10)
    assert_allclose(s.inverse @ s.metric, np.eye(n), atol=1e-10)
    assert np.linalg.det(s.metric) == pytest.approx(1)
    assert np.linalg.cond(np.linalg.inv(s.root).T @ hessian @ np.linalg.inv(s.root)) < 3


def test_the_metric_does_not_stretch_along_a_variable_on_its_bound():
    def ramp(x):  # flat along x[0], which the slope holds at -1
        return 0.5 * x[0] + 100 * x[1:] @ x[1:]

    rng = np.random.default_rng(1)
    bench, _ = new_bench(ramp, 3, 10, rng, bound=1.0, cubic=0, quartic=0, metric_period=1)
    bench.put(7, np.array([-1.0, 0, 0]), -0.5)
    shuffle(bench, ramp, 10, rng, 15, bound=1.0)
    assert state(bench).metric[0, 0] > 1e-3


def learnt(n, seed, bound, shift=0.0):
    """A bench with its model in the user's units, after it has seen much of a quadratic."""
    rng = np.random.default_rng(seed)
    function, *_ = quadratic(n, rng, shift=shift)
    bench, _ = new_bench(function, n, 5 * n, rng, bound, cubic=0, quartic=0)
    shuffle(bench, function, 5 * n, rng, 60, bound)
    for k in range(len(state(bench).values), 5 * n):
        x = rng.uniform(-0.7, 0.7, n)
        bench.put(k, x, function(x))
        bench.update(1)
    s = state(bench)
    return bench, s, s.gradient * s.value_unit / s.unit, s.hessian * s.value_unit / s.unit**2


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("bound", [0.7, 1.5, np.inf])
def test_a_step_in_a_large_region_nearly_solves_the_box_problem(seed, bound):
    bench, s, gradient, hessian = learnt(6, seed, bound)
    root = np.linalg.cholesky(hessian).T
    box = -bound - s.centre, bound - s.centre
    exact = lsq_linear(root, -np.linalg.solve(root.T, gradient), box, method="bvls").x
    trial, _, predicted = bench.step(1e3)
    assert predicted >= -0.97 * (gradient @ exact + exact @ hessian @ exact / 2)
    near_bound = np.abs(trial) > bound - 1e-9
    assert (np.abs(trial[near_bound]) == bound).all()


@pytest.mark.parametrize("n", [2, 7, 30])
@pytest.mark.parametrize("shift", [0, -30])
@pytest.mark.parametrize("bound", [1.0, np.inf])
def test_a_step_is_feasible_and_gives_at_least_the_cauchy_decrease(n, shift, bound):
    bench, s, gradient, hessian = learnt(n, n, bound, shift)
    free = np.abs(s.centre) < bound
    free |= s.centre * gradient > 0
    direction = np.zeros(n)
    direction[free] = -np.linalg.solve(s.metric[np.ix_(free, free)], gradient[free])
    for radius in (1e-3, 0.3, 3):
        trial, length, predicted = bench.step(radius)
        step = trial - s.centre
        assert (np.abs(trial) <= bound).all() and length <= radius * (1 + 1e-7)
        assert length == pytest.approx(np.sqrt(step @ s.metric @ step))
        assert predicted == pytest.approx(-gradient @ step - step @ hessian @ step / 2)
        longest = radius / max(np.sqrt(direction @ s.metric @ direction), 1e-300)
        line = np.outer(np.linspace(0, 1, 200), longest * direction)
        line = line[(np.abs(s.centre + line) <= bound).all(axis=1)]
        cauchy = -(line @ gradient + np.einsum("ki,ij,kj->k", line, hessian, line) / 2).min()
        assert predicted >= cauchy * (1 - 1e-9)


def test_a_replacement_for_a_distant_point_is_as_good_as_any_random_one():
    n, rng = 4, np.random.default_rng(2)
    bench, kernel = new_bench(wavy, n, 12, rng)
    s = state(bench)
    k = np.argmax(np.linalg.norm(s.points - s.centre, axis=1))
    weights = np.linalg.pinv(kernel_matrix(kernel, s, s.points, s.points))[k]
    directions = rng.standard_normal((500, n))
    rivals = s.centre + 0.05 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    chosen = bench.find_spread_point(k, 0.05)
    lagrange = np.abs(kernel_matrix(kernel, s, np.vstack([chosen, rivals]), s.points) @ weights)
    assert np.linalg.norm(chosen - s.centre) == pytest.approx(0.05)
    assert lagrange[0] >= 0.95 * lagrange[1:].max()


def test_a_new_point_is_added_but_a_near_copy_replaces_its_original():
    n, rng = 3, np.random.default_rng(3)
    bench, _ = new_bench(wavy, n, 12, rng)
    s = state(bench)
    worst = np.argmax(s.values)
    assert bench.choose_place(rng.standard_normal(n), 1e3, 10) == 2 * n + 1
    assert bench.choose_place(s.points[worst] + 1e-7, 1e3, 10) == worst


def test_a_flat_set_names_the_axes_that_would_mend_it():
    rng = np.random.default_rng(4)
    bench, _ = new_bench(wavy, 5, 11, rng, spread=np.array([1, 1e-3, 1, 1, 0]))
    assert bench.find_unspanned(0.05).tolist() == [1, 4]
    assert bench.find_unspanned(1e-5).tolist() == [4]

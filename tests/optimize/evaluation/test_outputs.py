"""Residuals and responses reach the solver unchanged, by whichever way they are evaluated."""

import ctypes
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

from pynagdfo import dfls, dfno, mcs

T = np.linspace(0, 1, 6)
REALS = ctypes.POINTER(ctypes.c_double)
WAYS = {"directly": {}, "in batches": {"workers": map}}
each_way = pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)


def line(p):
    return p[0] + np.multiply.outer(T, p[1]) - np.multiply.outer(2 + 3 * T, np.ones_like(p[0]))


def fit(fun, **keywords):
    return dfls(fun, [1.0, 1.0], **{"maxfev": 9, "batch": 2} | keywords)


def assert_same(result, expected):
    for field in ("x", "fun", "x_history", "fun_history"):
        np.testing.assert_array_equal(result[field], expected[field])


BUFFER = np.empty(6)
SHAPES = {
    "list": list,
    "matrix": lambda r: r.reshape(2, 3),
    "by columns": lambda r: np.asfortranarray(r.reshape(2, 3)),
    "strided": lambda r: np.repeat(r, 2)[::2],
    "swapped bytes": lambda r: r.astype(">f8"),
    "several data sets": lambda r: [r[:1], r[1:5].reshape(2, 2), r[5]],
    "complex": lambda r: r[::2] + 1j * r[1::2],
    "nothing masked": np.ma.array,
    "one buffer": lambda r: np.add(r, 0, out=BUFFER),
}


@each_way
@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
def test_residuals_of_any_shape_are_flattened(shape, way):
    result = fit(lambda p: shape(line(p)), **way)
    assert_same(result, fit(line))
    assert result.fun_history == pytest.approx([line(p) @ line(p) / 2 for p in result.x_history])


def test_every_way_of_evaluating_gives_the_same_points():
    serial = fit(line)
    with ThreadPoolExecutor(2) as pool:
        for way in ({"workers": pool}, {"vectorized": True}, {"vectorized": True, "workers": map}):
            assert_same(fit(line, **way), serial)
    assert_same(fit(lambda p, a, *, b: line(p) * a * b, args=(2,), kwargs={"b": 0.5}), serial)


@each_way
@pytest.mark.parametrize(
    "failure", [np.nan, np.inf, [0, 0, np.nan, 0, 0, 0], np.ma.masked_equal(np.arange(6), 3)]
)
def test_one_nan_fails_the_point(failure, way):
    bad = fit(line).x_history[1].tolist()
    result = fit(lambda p: failure if p.tolist() == bad else line(p), **way)
    assert np.flatnonzero(np.isnan(result.fun_history)).tolist() == [1]
    assert np.array_equal(result.fun, line(result.x))


@each_way
def test_a_failure_before_the_length_is_known(way):
    result = fit(lambda p: np.nan, **way)
    assert not result.success and np.isnan(result.fun_history).all()

    def discs(x):  # the middle of the box is evaluated first
        return np.nan if not x.any() else [x @ x, x[0]]

    inside = NonlinearConstraint(discs, -np.inf, 1)
    result = mcs(np.sum, [(-1, 1)] * 2, constraints=inside, maxfev=40, **way)
    assert np.isnan(result.maxcv_history[0]) and np.array_equal(result.constr, discs(result.x))


@each_way
@pytest.mark.parametrize("after", [1, 5])
def test_a_changed_length_is_named_and_loses_nothing(after, way):
    lengths = iter([6] * after + [4] * 9)
    with pytest.raises(ValueError, match="fun returned 4 numbers, but 6 at first") as caught:
        fit(lambda p: line(p)[: next(lengths)], **way)
    partial = caught.value.partial_result
    assert (partial.nfev, partial.cost) == (after, partial.fun_history.min())
    assert np.array_equal(partial.fun, line(partial.x))


@pytest.mark.parametrize(
    ("reply", "error"),
    [(None, TypeError), ("12", TypeError), ({1: 2}, TypeError), ([], ValueError)],
)
def test_a_reply_without_numbers_is_named(reply, error):
    with pytest.raises(error, match="fun returned"):
        fit(lambda p: reply)


@each_way
def test_the_objective_and_then_each_constraint_is_called_once_with_its_own_x(way):
    calls = []

    def function(name, reply):
        def call(x, *args):
            calls.append((name, x.tolist(), *args))
            result, x[:] = reply(x), 99
            return result

        return call

    first = NonlinearConstraint(function("a", lambda x: x.copy()), -1, 0.5)
    second = {"type": "ineq", "fun": function("b", np.sum), "args": (7,)}
    result = dfno(function("f", np.prod), [1, 2], constraints=[first, second], maxfev=7, **way)
    points = result.x_history.tolist()
    assert calls == [call for x in points for call in (("f", x), ("a", x), ("b", x, 7))]
    excess = [max(*(abs(x - np.clip(x, -1, 0.5))), -x.sum()) for x in result.x_history]
    assert result.maxcv_history == pytest.approx(excess)


def test_responses_must_match_their_bounds():
    with pytest.raises(ValueError, match=r"returned 3 numbers, but it must return 2.*response_b"):
        dfno(lambda x: [1, 2, 3], [0], response_bounds=[(0, 1)])


@each_way
def test_the_residuals_of_past_points_are_not_kept(way):
    t, sizes = np.linspace(0, 1, 20_000), []

    def residuals(p):
        sizes.append(tracemalloc.get_traced_memory()[0])
        return np.exp(p[0] * t) * np.cos(p[1] * t) - rng.random(len(t))

    rng = np.random.default_rng(0)
    tracemalloc.start()
    try:
        fit(residuals, maxfev=70, noisy=True, rng=0, **way)
    finally:
        tracemalloc.stop()
    assert len(sizes) > 50 and sizes[-1] - sizes[-21] < 10 * t.nbytes


@each_way
@pytest.mark.parametrize("count", [ctypes.c_int, ctypes.c_ssize_t])
@pytest.mark.parametrize("data", [(), (np.array([1.0]),)])
def test_a_compiled_function_fills_the_residuals(count, data, way):
    @ctypes.CFUNCTYPE(None, count, REALS, count, REALS, *[REALS] * len(data))
    def fill(n, x, m, out, *factor):
        np.ctypeslib.as_array(out, (m,))[:] = line(x[:n]) * (factor[0][0] if factor else 1)

    assert_same(fit(fill, args=data, nres=6, **way), fit(line))
    with pytest.raises(ValueError, match="nres"):
        fit(fill, args=data)


def test_a_compiled_function_that_leaves_an_output_unset_has_failed():
    @ctypes.CFUNCTYPE(None, ctypes.c_int, REALS, ctypes.c_int, REALS)
    def fill(n, x, m, out):
        out[0] = x[0]

    assert np.isnan(dfno(fill, [1], response_bounds=[(0, 1)]).fun_history).all()

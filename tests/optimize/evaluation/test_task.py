"""Vectorized and compiled objectives, and the Python that runs between evaluations."""

import ctypes
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from calls import bowl
from scipy import LowLevelCallable
from scipy.optimize import rosen

from pynagdfo import dfno, mcs

SOLVES = {
    "dfno": lambda fun, **keywords: dfno(fun, [-1.2, 1, 0.5], **keywords),
    "mcs": lambda fun, **keywords: mcs(fun, [(-2, 3)] * 3, **keywords),
}
each_solve = pytest.mark.parametrize("solve", SOLVES.values(), ids=SOLVES)
REALS = ctypes.POINTER(ctypes.c_double)
SOURCE = """
#include <stdint.h>
int PyGILState_Check(void);
double shifted(int n, double *x, void *data) {
    double sum = 0, centre = data ? *(double *)data : 0.3;
    for (int i = 0; i < n; i++) { sum += (x[i] - centre) * (x[i] - centre); x[i] = 99; }
    return sum;
}
double plain(int n, double *x) { return shifted(n, x, 0); }
double wide(intptr_t n, double *x) { return shifted(n, x, 0); }
double wide_shifted(intptr_t n, double *x, void *data) { return shifted(n, x, data); }
double holds_gil(int n, double *x) { return PyGILState_Check(); }
"""


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("gcc"):
        pytest.skip("needs gcc on Linux")
    folder = tmp_path_factory.mktemp("compiled")
    (folder / "f.c").write_text(SOURCE)
    subprocess.run(["gcc", "-shared", "-fPIC", "f.c", "-o", "f.so"], cwd=folder, check=True)

    def symbol(name, count=ctypes.c_int, *more, library=ctypes.CDLL):
        function = library(folder / "f.so")[name]
        function.restype, function.argtypes = ctypes.c_double, [count, REALS, *more]
        return function

    return symbol


@each_solve
@pytest.mark.parametrize("batch", [None, 6])
def test_a_vectorized_function_gets_a_column_for_each_point(solve, batch):
    shapes = []

    def fun(x, factor):
        shapes.append(x.shape)
        values, x[:] = factor * rosen(x), 0
        return values

    serial = solve(rosen, batch=batch, maxfev=90)
    result = solve(fun, args=(1,), batch=batch, maxfev=90, vectorized=True)
    assert np.array_equal(result.x_history, serial.x_history)
    assert {rows for rows, _ in shapes} == {3} and len(shapes) < 90 == sum(s[1] for s in shapes)
    shapes.clear()
    result = solve(fun, args=(1,), batch=batch, maxfev=90, vectorized=True, workers=map)
    assert result.fun == serial.fun and set(shapes) == {(3, 1)}


def test_what_a_vectorized_function_may_return():
    call = {"bounds": [(-2, 3)] * 2, "maxfev": 20, "vectorized": True}
    expected = mcs(rosen, **call).fun_history
    for form in (list, lambda values: values[:, None], np.ma.array):
        assert np.array_equal(mcs(lambda x, f=form: f(rosen(x)), **call).fun_history, expected)
    masked = mcs(lambda x: np.ma.masked_where(x[0] == 3, rosen(x)), **call)
    assert np.isnan(masked.fun_history).tolist() == (masked.x_history[:, 0] == 3).tolist()
    with pytest.raises(ValueError, match="one value for each column"):
        mcs(lambda x: np.sum(x**2), **call)
    with pytest.raises(TypeError, match="real number"):
        mcs(lambda x: 1j * rosen(x), **call)


@each_solve
def test_no_python_of_ours_runs_between_evaluations(solve):
    names = []
    sys.setprofile(lambda frame, event, _: event == "call" and names.append(frame.f_code))
    try:
        result = solve(objective := lambda x: x @ x + x[0] ** 4, maxfev=200)
    finally:
        sys.setprofile(None)
    calls = [i for i, code in enumerate(names) if code is objective.__code__]
    between = {code.co_filename for code in names[calls[0] : calls[-1]]}
    assert len(calls) == result.nfev
    assert not [file for file in between if "pynagdfo/optimize" in file]


@each_solve
def test_each_form_of_a_compiled_function(solve, compiled):
    expected = solve(lambda x: sum((value - 0.3) * (value - 0.3) for value in x.tolist()))
    forms = compiled("plain"), compiled("wide", ctypes.c_ssize_t)
    forms += LowLevelCallable(forms[0]), compiled("shifted", ctypes.c_int, ctypes.c_void_p)
    for fun in forms:
        result = solve(fun)
        assert np.array_equal(result.x_history[:4], expected.x_history[:4])
        assert result.fun_history == pytest.approx([bowl(x) for x in result.x_history])
        assert result.x == pytest.approx([0.3] * 3, abs=1e-5)


@each_solve
def test_data_reach_a_compiled_function(solve, compiled, tmp_path):
    centre, history = np.array([0.7]), tmp_path / "h.csv"
    narrow = compiled("shifted", ctypes.c_int, ctypes.c_void_p)
    with_data = LowLevelCallable(narrow, ctypes.c_void_p(centre.ctypes.data))
    wide = compiled("wide_shifted", ctypes.c_ssize_t, REALS)
    with ThreadPoolExecutor(2) as pool:
        shared = solve(wide, args=(centre,), workers=pool, history=history)
    for result in (shared, solve(with_data), solve(narrow, args=(centre,))):
        assert result.x == pytest.approx([0.7] * 3, abs=1e-5)
    with pytest.raises(ValueError, match="another problem"):
        solve(wide, args=(centre + 1,), history=history)
    with pytest.raises(ValueError, match="history_label"):
        solve(with_data, history=tmp_path / "other.csv")


@each_solve
def test_a_compiled_function_runs_without_the_gil_unless_it_needs_it(solve, compiled):
    for keywords in ({}, {"callback": lambda xk: None}, {"workers": map}):
        for library, held in ((ctypes.CDLL, 0), (ctypes.PyDLL, 1)):
            result = solve(compiled("holds_gil", library=library), maxfev=9, **keywords)
            assert set(result.fun_history) == {held}


@pytest.mark.parametrize(
    ("types", "keywords", "message"),
    [
        ((ctypes.c_double, ctypes.c_double), {}, r"declared as double \(double\)"),
        ((ctypes.c_float, ctypes.c_int, REALS), {}, "signature must be"),
        ((ctypes.c_double, ctypes.c_short, REALS), {}, "signature must be"),
        ((ctypes.c_double, ctypes.c_int, REALS), {"args": (np.ones(1),)}, "args = "),
        ((ctypes.c_double, ctypes.c_int, REALS, REALS), {"args": (1.0,)}, "args = "),
        ((ctypes.c_double, ctypes.c_int, REALS, REALS), {}, "args = "),
        ((ctypes.c_double, ctypes.c_int, REALS), {"vectorized": True}, "vectorized"),
    ],
)
def test_a_compiled_function_that_does_not_fit_is_refused(types, keywords, message):
    with pytest.raises(ValueError, match=message):
        dfno(ctypes.CFUNCTYPE(*types)(lambda *_: 0), [1], **keywords)

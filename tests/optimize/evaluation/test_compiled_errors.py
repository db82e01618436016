"""An exception in a compiled callback, or data of another type, never passes for a value."""

import contextlib
import ctypes
import gc
import sys
from concurrent.futures import ThreadPoolExecutor
from ctypes import CFUNCTYPE, POINTER, c_double, c_float, c_int, c_int32, c_void_p

import numpy as np
import pytest
from calls import Global

from pynagdfo import dfno, mcs

INT, REAL = POINTER(c_int32), POINTER(c_double)
PLAIN = CFUNCTYPE(c_double, c_int, REAL)


@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
@pytest.mark.parametrize("threads", [0, 2])
def test_an_exception_in_a_ctypes_callback_passes_through(kind, threads):
    error = kind()

    @PLAIN
    def fun(n, x):
        if x[0] == 4:
            raise error
        return 1 + x[0]

    with ThreadPoolExecutor(2) as pool, pytest.raises(kind) as caught:
        mcs(fun, [(0, 4)], workers=pool if threads else 1)
    assert caught.value is error and 4 not in error.partial_result.x_history
    assert error.partial_result.fun >= 1


def test_a_ctypes_callback_that_returns_nothing_is_an_error():
    with pytest.raises(TypeError):
        dfno(PLAIN(lambda n, x: None), [1])


def test_an_exception_in_a_cfunc_passes_through():
    numba = pytest.importorskip("numba")

    @numba.cfunc(numba.float64(numba.intc, numba.types.CPointer(numba.float64)))
    def fun(n, x):
        return x[0] + 1 / x[0]

    with pytest.raises(ZeroDivisionError):
        mcs(fun, [(0, 4)])


def test_it_passes_through_a_fortran_style_call_too():
    @CFUNCTYPE(None, INT, REAL, REAL, INT, INT, REAL, INT)
    def objfun(n, x, f, *_):
        f[0] = 0  # the start of a sum
        raise OverflowError

    with pytest.raises(OverflowError):
        Global(objfun=objfun, iuser=np.zeros(1, np.int32), ruser=np.zeros(1)).run()


def test_other_reports_reach_the_hook_before_ours_which_is_restored(monkeypatch):
    class Untidy:
        def __del__(self):
            raise RuntimeError

    gc.collect()
    reports = []
    monkeypatch.setattr(
        sys, "unraisablehook", hook := lambda report: reports.append(report.exc_type)
    )
    result = dfno(PLAIN(lambda n, x: Untidy() and x[0] ** 2), [1], maxfev=3)
    assert reports == [RuntimeError] * result.nfev and sys.unraisablehook is hook


@pytest.mark.parametrize("target", [c_double, c_float, c_int32, ctypes.c_int64])
@pytest.mark.parametrize("dtype", ["f8", "f4", "i4", "i8", ">f8"])
def test_an_array_must_have_the_declared_type(target, dtype):
    fun = CFUNCTYPE(c_double, c_int, REAL, POINTER(target))(lambda n, x, p: (x[0] - p[0]) ** 2)
    refusal = pytest.raises(ValueError, match=f"args holds an array of {np.dtype(dtype)}")
    with contextlib.nullcontext() if np.dtype(target) == dtype else refusal:
        assert dfno(fun, [1], args=(np.array([3, 4], dtype),), maxfev=1).fun == 4


def test_a_void_pointer_takes_any_plain_array():
    fun = CFUNCTYPE(c_double, c_int, REAL, c_void_p)(lambda n, x, p: ctypes.cast(p, INT)[0])
    assert dfno(fun, [1], args=(np.array([3], np.int32),), maxfev=1).fun == 3
    with pytest.raises(ValueError, match="masked"):
        dfno(fun, [1], args=(np.ma.array([3, 4], mask=[1, 0]),))

"""Any one argument may be nonsense: the result is a code, or a clear exception."""

import ctypes
import io

import numpy as np
import pytest
from calls import bowl, new_handle
from published import HS71, Sqp

import pynagdfo as nag

NONSENSE = None, -1, 2**70, 0.5, np.nan, "text", [], [[1.0], [1.0, 2.0]], np.zeros((2, 2, 2)), {}


def value(n, xc, *_):
    return bowl(xc)


def residuals(*arguments):
    xc, fvec = [item for item in arguments if isinstance(item, np.ndarray)][:2]
    fvec[:] = np.sum(xc) - np.arange(len(fvec)) + xc[0] * np.arange(len(fvec))


def calls():
    x, z, sqp, handle = np.ones(2), np.zeros, Sqp(**HS71, options=["Iters 1"]), new_handle(2)
    nag.e04rmf(handle, 3, 0, 0, None, None, 0)
    return {
        "e04jyf": [2, 0, value, z(2), x + 1, x, 0, z(4, int), 4, z(25), 25, 0, 0, 1],
        "e04cbf": [2, x, 0, 1e-3, 1e-3, value, nag.e04cbk, 9, 0, 0, 1],
        "e04ccf": [2, x, 0, 1e-3, 3, *[0] * 6, value, None, 9, 1],
        "e04abf": [lambda xc, fc: xc, 0, 0, -2, 1, 9, 0, 0, 1],
        "e04fyf": [3, 2, residuals, x, 0, z(40), 40, 0, 0, 1],
        "e04fcf": [
            *(3, 2, residuals, lambda *_: None, 1, 9, 0, 0, 9, x, 0, z(3), z(6), 3, z(2), z(4), 2),
            *(0, 0, 0, 1, 0, 25, 1),
        ],
        "e04ycf": [0, 3, 2, 1, [2, 1], np.eye(2), 2, z(2), 0, 1],
        "e04uca": [*list(sqp.arguments.values())[:-1], 0, 0, sqp.rwsav, 1],
        "e04uea": ["Iters 1", 0, 0, sqp.rwsav, 0],
        "e04uda": [io.StringIO("Begin\nEnd"), 0, 0, sqp.rwsav, 0],
        "e04wbf": ["E04UCA", 0, 1, 0, 120, 0, 610, sqp.rwsav, 475, 1],
        "e04rmf": [handle, 3, 1, 1, [1], [1], 1],
        "e04fff": [handle, residuals, None, 2, x, 3, z(3), z(100), z(100), 0, 0, 0, 1],
        "e04fgf": [handle, 0, 0, 1, 2, x, 3, z(3), z(100), z(100), 1],
        "x04caf": ["L", "N", 2, 2, z(4), 2, "", 1],
    }


@pytest.mark.parametrize("name", calls())
def test_nonsense_in_any_one_argument(name):
    for position in range(len(calls()[name]) - 1):
        for nonsense in NONSENSE:
            arguments = calls()[name]
            arguments[position] = nonsense
            try:
                results = getattr(nag, name)(*arguments)
            except ValueError as error:  # the routines that have no code for a wrong type
                assert name in ("e04rmf", "e04fff", "e04fgf", "x04caf")
                assert str(error).startswith(f"{name}: ")
            else:
                assert 0 <= (results[-1] if isinstance(results, tuple) else results) <= 10


def test_an_exception_in_a_compiled_callback_passes_through():
    real = ctypes.POINTER(ctypes.c_double)
    with pytest.raises(ZeroDivisionError):
        nag.e04abf(ctypes.CFUNCTYPE(None, real, real)(lambda xc, fc: 1 / 0), 0, 0, 0, 1, 9, 0, 0, 1)
    with pytest.raises(nag.NagFailure, match=r"must be void \(double \*, double \*\)"):
        nag.e04abf(ctypes.CFUNCTYPE(None, real)(print), 0, 0, 0, 1, 9, 0, 0, 0)

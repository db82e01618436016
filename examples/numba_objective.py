"""Objectives compiled by Numba: dfno and e04jdf then run without Python and without the GIL."""

from typing import Any

import numpy as np
from numba import carray, cfunc, types

import pynagdfo as nag

INTEGER, REAL = types.CPointer(types.int32), types.CPointer(types.float64)


@cfunc(types.float64(types.intc, REAL, REAL))
def valley(n: Any, x: Any, data: Any) -> Any:
    point = carray(x, n)
    return np.sum(data[0] * (point[1:] - point[:-1] ** 2) ** 2 + (1 - point[:-1]) ** 2)


result = nag.dfno(valley, [-1.2, 1], args=(np.array([100.0]),))
print(f"dfno: {result.fun:.5f} at {result.x.round(4)}")


@cfunc(types.void(INTEGER, REAL, REAL, INTEGER, INTEGER, REAL, types.voidptr))
def objfun(nvar: Any, x: Any, fx: Any, inform: Any, iuser: Any, ruser: Any, cpuser: Any) -> None:
    fx[0] = valley(nvar[0], x, ruser)


x, rinfo, stats = np.array([-1.2, 1.0]), np.zeros(100), np.zeros(100)
iuser, ruser = np.zeros(1, np.int32), np.array([100.0])
handle, _ = nag.e04raf(None, 2, 0)
nag.e04rgf(handle, 2, [1, 2], 0)
nag.e04zmf(handle, "Print Level = 0", 0)
ifail = nag.e04jdf(handle, objfun, nag.e04jdu, 2, x, rinfo, stats, iuser, ruser, None, 0)
print(f"ifail = {ifail}: {rinfo[0]:.5f} at {x.round(4)}")

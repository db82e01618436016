"""An objective compiled by Numba: e04jdf then runs without Python and without the GIL."""

from typing import Any

import numpy as np
from numba import carray, cfunc, types

import pynagdfo as nag

INTEGER, REAL = types.CPointer(types.int32), types.CPointer(types.float64)


@cfunc(types.void(INTEGER, REAL, REAL, INTEGER, INTEGER, REAL, types.voidptr))
def objfun(nvar: Any, x: Any, fx: Any, inform: Any, iuser: Any, ruser: Any, cpuser: Any) -> None:
    point = carray(x, nvar[0])
    fx[0] = np.sum(ruser[0] * (point[1:] - point[:-1] ** 2) ** 2 + (1 - point[:-1]) ** 2)


x, rinfo, stats = np.array([-1.2, 1.0]), np.zeros(100), np.zeros(100)
iuser, ruser = np.zeros(1, np.int32), np.array([100.0])
handle, _ = nag.e04raf(None, 2, 0)
nag.e04rgf(handle, 2, [1, 2], 0)
nag.e04zmf(handle, "Print Level = 0", 0)
ifail = nag.e04jdf(handle, objfun, nag.e04jdu, 2, x, rinfo, stats, iuser, ruser, None, 0)
print(f"ifail = {ifail}: {rinfo[0]:.5f} at {x.round(4)}")

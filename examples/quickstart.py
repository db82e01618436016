"""Solve NAG's example for each of the two solvers, with the documented argument lists."""

import numpy as np
from functions import LOWER, START, UPPER, Vector, peaks, quartic

import pynagdfo as nag


def objfun(
    n: int, x: Vector, f: float, nstate: int, iuser: object, ruser: object, inform: int
) -> tuple[float, int]:
    return peaks(x), inform


# Global: multilevel coordinate search.
n, x, comm = 2, np.zeros(2), np.zeros(100)
init_list, numpts, initpt = np.zeros((n, 3)), np.zeros(n, int), np.zeros(n, int)
nag.e05jaf(n, comm, 100, 0)
obj, ifail = nag.e05jbf(
    n, objfun, 0, 0, [-3, -3], [3, 3], 3, init_list, numpts, initpt, nag.e05jbk,
    x, 0.0, comm, 100, None, None, 0,
)  # fmt: skip
print(f"e05jbf: {obj:.5f} at {x.round(5)}, ifail = {ifail}")

# Local: the solver asks for one value at a time.
n, x, f, rinfo, stats = 4, np.array(START), np.zeros(1), np.zeros(100), np.zeros(100)
handle, _ = nag.e04raf(None, n, 0)
nag.e04rgf(handle, n, [1, 2, 3, 4], 0)
nag.e04rhf(handle, n, LOWER, UPPER, 0)
nag.e04zmf(handle, "Print Level = 0", 0)
irevcm = neval = 0
while True:
    irevcm, neval, ifail = nag.e04jef(handle, irevcm, neval, 1, n, x, f, rinfo, stats, 0)
    if irevcm == 0:
        break
    f[0] = quartic(x)
nag.e04rzf(handle, 0)
print(f"e04jef: {f[0]:.5f} at {x.round(5)}, ifail = {ifail}")

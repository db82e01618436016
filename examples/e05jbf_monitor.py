"""NAG's example for E05JBF: peaks with the default options, and a monitor that sums up."""

from typing import Any

import numpy as np
from functions import Vector, peaks

import pynagdfo as nag

COUNTERS = "boxes", "local evaluations", "local starts", "sweeps", "list splits", "lowest level"


def objfun(n: int, x: Vector, *unused: object) -> float:
    return peaks(x)


def monit(
    n: int, ncall: int, xbest: Vector, icount: Any, ninit: int, list: Vector, numpts: Any,
    initpt: Any, nbaskt: int, xbaskt: Vector, boxl: Vector, boxu: Vector, nstate: int,
    iuser: object, ruser: object, inform: int,
) -> int:  # fmt: skip
    if nstate <= 0:  # the last call
        print(f"evaluations: {ncall}")
        for name, count in zip(COUNTERS, icount, strict=True):
            print(f"{name}: {count}")
        for j in range(nbaskt):
            print(f"candidate minimum: {xbaskt[:, j].round(3)}")
    return inform


n, ibound, iinit, sdlist, lcomm = 2, 0, 0, 3, 100
bl, bu = np.array([-3.0, -3.0]), np.array([3.0, 3.0])
init_list, numpts, initpt = np.zeros((n, sdlist)), np.zeros(n, int), np.zeros(n, int)
x, comm = np.zeros(n), np.zeros(lcomm)

ifail = nag.e05jaf(n, comm, lcomm, 0)
obj, ifail = nag.e05jbf(
    n, objfun, ibound, iinit, bl, bu, sdlist, init_list, numpts, initpt, monit,
    x, 0.0, comm, lcomm, None, None, -1,
)  # fmt: skip
print(f"ifail = {ifail}: {obj:.5f} at {x.round(5)}")

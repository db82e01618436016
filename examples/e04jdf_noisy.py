"""A noisy objective, solved with and without DFO Noisy Problem."""

import numpy as np
from functions import Vector

import pynagdfo as nag


def valley(x: Vector) -> float:
    return float(100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2)


def objfun(
    nvar: int, x: Vector, fx: float, inform: int, iuser: None, ruser: None, rng: np.random.Generator
) -> float:
    return valley(x) + 0.01 * rng.normal()


handle, _ = nag.e04raf(None, 2, 0)
nag.e04rgf(handle, 2, [1, 2], 0)
nag.e04zmf(handle, "Print Level = 0", 0)
nag.e04zmf(handle, "DFO Random Seed = 1", 0)
for mode in ("NO", "YES"):
    nag.e04zmf(handle, f"DFO Noisy Problem = {mode}", 0)
    x, rinfo, stats, rng = (
        np.array([-1.2, 1]),
        np.zeros(100),
        np.zeros(100),
        np.random.default_rng(0),
    )
    ifail = nag.e04jdf(handle, objfun, nag.e04jdu, 2, x, rinfo, stats, None, None, rng, 1)
    print(f"noisy mode {mode}: true value {valley(x):.4f}, {stats[0]:.0f} calls, ifail = {ifail}")

"""An objective that cannot be computed everywhere: irevcm = -1 asks for another point."""

import math

import numpy as np

import pynagdfo as nag

x, f, rinfo, stats = np.array([4.0, 3.0]), np.zeros(1), np.zeros(100), np.zeros(100)
handle, _ = nag.e04raf(None, 2, 0)
nag.e04rgf(handle, 2, [1, 2], 0)
nag.e04zmf(handle, "Print Level = 0", 0)

irevcm = neval = failures = 0
while True:
    irevcm, neval, ifail = nag.e04jef(handle, irevcm, neval, 1, 2, x, f, rinfo, stats, -1)
    if irevcm == 0:
        break
    try:
        f[0] = sum(5 * value - math.log(value) for value in x)
    except ValueError:  # a step has left the logarithm's domain
        irevcm, failures = -1, failures + 1
print(f"ifail = {ifail}: {f[0]:.5f} at {x.round(4)}; failed evaluations: {failures}")

"""NAG's example for e04jec: reverse communication in the C style, two points at a time."""

import numpy as np
from functions import LOWER, START, UPPER, quartic

import pynagdfo as nag

nvar, maxeval, fail = 4, 2, nag.NagError()
x, f, rinfo, stats = np.zeros(nvar * maxeval), np.zeros(maxeval), np.zeros(100), np.zeros(100)
x[:nvar] = START

handle = nag.e04rac(None, nvar, nag.NAGERR_DEFAULT)
nag.e04rgc(handle, nvar, [1, 2, 3, 4], nag.NAGERR_DEFAULT)
nag.e04rhc(handle, nvar, LOWER, UPPER, nag.NAGERR_DEFAULT)
nag.e04zmc(handle, "DFO Starting Trust Region = 0.2", nag.NAGERR_DEFAULT)
nag.e04zmc(handle, "DFO Trust Region Tolerance = 5e-6", nag.NAGERR_DEFAULT)
nag.e04zmc(handle, "Print Solution = YES", nag.NAGERR_DEFAULT)

irevcm, neval = 1, 0
while irevcm != 0:
    irevcm, neval = nag.e04jec(handle, irevcm, neval, maxeval, nvar, x, f, rinfo, stats, fail)
    if irevcm == 1:
        for k in range(neval):
            f[k] = quartic(x[k * nvar : (k + 1) * nvar])
if fail.code != nag.NE_NOERROR:
    print(fail.message)
handle = nag.e04rzc(handle, nag.NAGERR_DEFAULT)

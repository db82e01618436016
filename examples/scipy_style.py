"""Both solvers in SciPy's style, with a history file that makes the second search free."""

import tempfile
from pathlib import Path

from functions import LOWER, START, UPPER, peaks, quartic
from scipy.optimize import Bounds, minimize

from pynagdfo import dfno, mcs

local = minimize(quartic, START, method=dfno, bounds=Bounds(LOWER, UPPER), tol=1e-6)
print(f"dfno: {local.fun:.5f} after {local.nfev} evaluations. {local.message}")

with tempfile.TemporaryDirectory() as folder:
    for _ in range(2):
        result = mcs(peaks, [(-3, 3), (-3, 3)], history=Path(folder, "peaks.csv"))
        print(f"mcs: {result.fun:.5f}, with {result.nfev - result.replayed} new evaluations")
for point, value in zip(result.xl, result.funl, strict=True):
    print(f"local minimum {value:.3f} at {point.round(3)}")

"""Compile an unchanged Fortran 77 OBJFUN with gfortran, and solve with it."""

import ctypes
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import pynagdfo as nag

with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
    source, library = Path(__file__).with_name("peaks.f"), Path(folder, "peaks.so")
    subprocess.run(["gfortran", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
    objfun = ctypes.CDLL(str(library)).objfun_  # gfortran appends an underscore

n, x, comm = 2, np.zeros(2), np.zeros(100)
init_list, numpts, initpt = np.zeros((n, 3)), np.zeros(n, int), np.zeros(n, int)
iuser, ruser = np.zeros(1, np.int32), np.zeros(1)  # passed by address
nag.e05jaf(n, comm, 100, 0)
obj, ifail = nag.e05jbf(
    n, objfun, 0, 0, [-3, -3], [3, 3], 3, init_list, numpts, initpt, nag.e05jbk,
    x, 0.0, comm, 100, iuser, ruser, 0,
)  # fmt: skip
print(f"ifail = {ifail}: {obj:.5f} at {x.round(5)}, after {iuser[0]} calls")

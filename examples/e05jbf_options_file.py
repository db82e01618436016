"""E05JBF with options from a file and an initialization list of one's own."""

from pathlib import Path

import numpy as np
from functions import peaks

import pynagdfo as nag

n, lcomm, unit = 2, 100, 7
x, comm = np.zeros(n), np.zeros(lcomm)
nag.e05jaf(n, comm, lcomm, 0)

nag.x04acf(unit, Path(__file__).with_name("e05jbf.opt"), 0, 0)
nag.e05jcf(unit, comm, lcomm, 0)
nag.x04adf(unit, 0)
nag.e05jff("Static Limit", 4 * n, comm, lcomm, 0)

limit, _ = nag.e05jkf("Local Searches Limit", 0, comm, lcomm, 0)
was_set, _ = nag.e05jhf("Infinite Bound Size", comm, lcomm, 0)
print(f"Local Searches Limit is {limit}; Infinite Bound Size was {'' if was_set else 'not '}set")

# A row for each variable. The second value of each row makes the initial point, (-1, 0).
init_list, numpts, initpt = [[-3, -1, 3], [-3, 0, 3]], [3, 3], [2, 2]
obj, ifail = nag.e05jbf(
    n, lambda n, x, *_: peaks(x), 0, 3, [-3, -3], [3, 3], 3, init_list, numpts, initpt,
    nag.e05jbk, x, 0.0, comm, lcomm, None, None, 0,
)  # fmt: skip
print(f"ifail = {ifail}: {obj:.5f} at {x.round(5)}")

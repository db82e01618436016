"""restarts.f90, translated: searches from random lists on one comm, then a polish with e04jcf."""

import numpy as np

from pynagdfo import e04jcf, e04jcp, e05jaf, e05jbf, e05jbk, e05jdf


def camel(n, x, *_):
    a, b = x**2
    return (4 - 2.1 * a + a * a / 3) * a + x[0] * x[1] + (4 * b - 4) * b + x[0] / 8


n, sdlist, lcomm, bl, bu = 2, 10, 200, [-3, -2], [3, 2]
comm, x, init_list = np.zeros(lcomm), np.zeros(n), np.zeros((n, sdlist))
numpts, initpt = np.zeros(n, int), np.zeros(n, int)

e05jaf(0, comm, lcomm, 0)
e05jdf("Local Searches = Off", comm, lcomm, 0)
least, best = np.inf, x
for _ in range(8):
    obj, ifail = e05jbf(
        n, camel, 0, 4, bl, bu, sdlist, init_list, numpts, initpt,
        e05jbk, x, 0.0, comm, lcomm, None, None, 1,
    )  # fmt: skip
    print(f"The list starts at{init_list[0, 0]:16.12f} and gives{obj:10.6f}")
    if obj < least:
        least, best = obj, x.copy()

obj, nf, ifail = e04jcf(
    camel, n, 2 * n + 1, best, bl, bu, 0.1, 1e-8, e04jcp, 500, 0.0, 0, None, None, -1
)
print(f"Polished:{obj:10.6f} at{best[0]:8.4f}{best[1]:8.4f}")

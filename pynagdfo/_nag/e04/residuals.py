"""The callback form of the least-squares solver on a handle: e04fff and e04ffc."""

import numpy as np

from pynagdfo._checks.arrays import Floats, Output
from pynagdfo._core.objective import Objective
from pynagdfo._nag import callbacks, relay
from pynagdfo._nag.e04.handle import Handle, idle
from pynagdfo._nag.e04.local_arguments import solve_in_place


def objective(handle: Handle, objfun: object, *user_data: object) -> Objective:
    if objfun is None:
        return callbacks.local_objective(handle, None)
    size, count = handle.size, handle.residuals
    function = relay.bind("e04ff objfun", objfun, *user_data)
    unset = np.full(count, np.nan)

    def evaluate(point: Floats) -> Floats | bool | None:
        (inform,) = function(size, point, count, residuals := unset.copy(), 0)
        return residuals if inform >= 0 else False if inform == -1 else None

    return relay.Outputs(size, count, evaluate)


def solve(
    handle: object, objfun: object, monit: object, nvar: object, x: object, nres: object,
    rx: object, rinfo: object, stats: object, *user_data: object,
) -> None:  # fmt: skip
    problem = idle(handle)
    problem.check_size(nvar)
    residuals = Output("rx", rx, (problem.check_residuals(nres),))
    residuals.view()  # before anything of that length is allocated
    function = objective(problem, objfun, *user_data)
    monitor = callbacks.local_monitor(problem, monit, *user_data)
    solve_in_place(problem, function, monitor, x, rinfo, stats, residuals)

"""A program for NAG's Python package, in which only the two imports have changed."""

import warnings

from functions import LOWER, START, UPPER, Vector, peaks, quartic

from pynagdfo.base import utils  # was naginterfaces.base
from pynagdfo.library import glopt, opt  # was naginterfaces.library

comm = glopt.bnd_mcs_init()
glopt.bnd_mcs_optset_int("Function Evaluations Limit", 100000, comm)
found = glopt.bnd_mcs_solve(lambda x, nstate: peaks(x), 0, [-3, -3], [3, 3], comm)
print(f"bnd_mcs_solve: {found.obj:.5f} at {found.x.round(5)}")


def monit(x: Vector, rinfo: Vector, stats: Vector) -> None:
    if rinfo[1] < 1e-3:  # accurate enough
        raise utils.UserCallbackTerminate


handle = opt.handle_init(nvar=4)
opt.handle_set_nlnobj(handle, idxfd=[1, 2, 3, 4])
opt.handle_set_simplebounds(handle, bl=LOWER, bu=UPPER)
for option in ("DFO Monitor Frequency = 1", "Print Level = 1"):
    opt.handle_opt_set(handle, option)
warnings.simplefilter("ignore", utils.NagCallbackTerminateWarning)
x, rinfo, stats = opt.handle_solve_dfno(
    handle,
    START,
    objfun=lambda x, inform: (quartic(x), inform),
    monit=monit,
    io_manager=utils.FileObjManager(locus_in_output=False),
)
opt.handle_free(handle)
print(f"handle_solve_dfno: {rinfo[0]:.3f}")

"""Programs written for NAG's Python package."""

import io
import pickle
import warnings

import numpy as np
import pytest
from calls import PEAKS_ANSWER, QUARTIC_BOUNDS, QUARTIC_START, creeping, peaks, quartic

from pynagdfo.base import utils
from pynagdfo.library import glopt, opt

LOWER, UPPER = [-3, -3], [3, 3]


def objfun(x, nstate):
    return peaks(x)


def terminate(*_):
    raise utils.UserCallbackTerminate


def test_mcs_returns_a_named_tuple_and_passes_data_only_when_given():
    seen = []
    results = glopt.bnd_mcs_solve(objfun, 3, [-3, 0], [3, 0], glopt.bnd_mcs_init(), sdlist=4)
    assert type(results).__name__ == "BndMcsSolveReturnData"
    bl, bu, inlist, numpts, initpt, x, obj = results
    assert [part.tolist() for part in (bl, bu, numpts, initpt)] == [LOWER, UPPER, [3, 3], [2, 2]]
    assert inlist.tolist() == [[-3, 0, 3, 0]] * 2
    assert x == pytest.approx(PEAKS_ANSWER, abs=1e-5) and obj == results.obj == peaks(results.x)

    def monit(ncall, xbest, icount, inlist, numpts, initpt, xbaskt, boxl, boxu, nstate, data):
        data.append((nstate, icount[0], xbaskt.shape, inlist.shape))

    own = {"iinit": 3, "inlist": inlist, "numpts": numpts, "initpt": initpt}
    again = glopt.bnd_mcs_solve(
        lambda x, nstate, data: peaks(x),
        0,
        bl,
        bu,
        glopt.bnd_mcs_init(),
        monit=monit,
        data=seen,
        **own,
    )
    assert again.obj == obj and seen[-1] == (-1, 228, (2, 2), (2, 3))


def test_mcs_options(capsys):
    comm, manager = glopt.bnd_mcs_init(), utils.FileObjManager(locus_in_output=False)
    assert glopt.bnd_mcs_option_check("Static Limit", comm) is False
    glopt.bnd_mcs_optset_int("Static Limit", 8, comm)
    glopt.bnd_mcs_optset_real("Local Searches Tolerance", 1e-10, comm)
    glopt.bnd_mcs_optset_char("Repeatability", "on", comm)
    unit = manager.unit_from_fileobj(io.StringIO("Begin\nSplits Limit 20\nList\nEnd"))
    glopt.bnd_mcs_optset_file(unit, comm, io_manager=manager)
    glopt.bnd_mcs_optset_string("Maximize", comm)
    assert (
        capsys.readouterr().out == " List\npynagdfo.base.glopt.bnd_mcs_optset_string:  Maximize\n"
    )
    comm = pickle.loads(pickle.dumps(comm))
    assert glopt.bnd_mcs_option_check("Static Limit", comm) is True
    assert glopt.bnd_mcs_optget_int("Splits Limit", comm) == 20
    assert glopt.bnd_mcs_optget_real("Local Searches Tolerance", comm) == 1e-10
    assert glopt.bnd_mcs_optget_char("Repeatability", comm) == "ON"


def example(*options):
    handle = opt.handle_init(nvar=4)
    opt.handle_set_nlnobj(handle, idxfd=[1, 2, 3, 4])
    opt.handle_set_simplebounds(handle, *QUARTIC_BOUNDS)
    for option in ("Print file = -1", *options):
        opt.handle_opt_set(handle, option)
    return handle


def evaluate(x, inform):
    return quartic(x), inform


@pytest.mark.parametrize(
    ("kind", "errno", "call"),
    [
        (utils.NagValueError, 1, lambda: glopt.bnd_mcs_optset_string("List", {})),
        (utils.NagValueError, 2, lambda: glopt.bnd_mcs_optget_int("Nothing", glopt.bnd_mcs_init())),
        (
            utils.NagValueError,
            2,
            lambda: glopt.bnd_mcs_solve(objfun, 0, UPPER, LOWER, glopt.bnd_mcs_init()),
        ),
        (
            utils.NagValueError,
            3,
            lambda: glopt.bnd_mcs_solve(objfun, 0, [1e77], [np.inf], glopt.bnd_mcs_init()),
        ),
        (
            utils.NagShapeError,
            None,
            lambda: glopt.bnd_mcs_solve(objfun, 0, LOWER, [3], glopt.bnd_mcs_init()),
        ),
        (utils.NagShapeError, None, lambda: opt.handle_set_simplebounds(example(), [[0]], [1])),
        (utils.NagValueError, 1, lambda: opt.handle_opt_get(None, "Task")),
        (utils.NagValueError, 4, lambda: opt.handle_solve_dfno(example(), [0, 0], evaluate)),
        (utils.NagValueError, 7, lambda: opt.handle_solve_dfno(example(), QUARTIC_START)),
        (utils.NagValueError, 11, lambda: example("Nothing = 1")),
    ],
)
def test_bad_input_raises(kind, errno, call):
    with pytest.raises(kind) as caught:
        call()
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, utils.NagException) and (error.errno, error.msg) == (errno, str(error))
    first, second = error.msg.splitlines()[:2]
    assert first.startswith("(") and second.startswith("** ")
    assert errno is None or f"code {errno}:" in first


def limited_search(**keywords):
    comm = glopt.bnd_mcs_init()
    glopt.bnd_mcs_optset_int("Function Evaluations Limit", 20, comm)
    return glopt.bnd_mcs_solve(
        **{"objfun": objfun} | keywords, ibound=0, bl=LOWER, bu=UPPER, comm=comm
    )


def local_solve(*options, **keywords):
    handle = example("DFO Monitor Frequency = 1", *options)
    return opt.handle_solve_dfno(handle, QUARTIC_START, **{"objfun": evaluate} | keywords)


def slow_solve():
    handle = example("DFO Maximum Slow Steps = 1", "DFO Trust Region Slow Tol = 1")
    opt.handle_set_simplebounds(handle, [-9] * 4, [9] * 4)
    return opt.handle_solve_dfno(handle, [-1.2] * 4, lambda x, inform: (creeping(x), inform))


@pytest.mark.parametrize(
    ("kind", "errno", "call"),
    [
        (utils.NagAlgorithmicMajorWarning, 5, limited_search),
        (utils.NagCallbackTerminateWarning, 6, lambda: limited_search(monit=terminate)),
        (utils.NagCallbackTerminateWarning, 6, lambda: limited_search(objfun=terminate)),
        (utils.NagAlgorithmicMajorWarning, 20, lambda: local_solve(objfun=lambda *_: (0, -2))),
        (utils.NagCallbackTerminateWarning, 20, lambda: local_solve(objfun=terminate)),
        (utils.NagCallbackTerminateWarning, 20, lambda: local_solve(monit=terminate)),
        (utils.NagAlgorithmicMajorWarning, 21, lambda: local_solve("DFO Max Objective Calls = 9")),
        (utils.NagAlgorithmicWarning, 50, slow_solve),
    ],
)
def test_an_early_end_warns_and_the_results_ride_on_the_warning(kind, errno, call):
    with pytest.warns(kind) as warned:
        results = call()
    assert [(item.category, item.filename) for item in warned] == [(kind, __file__)]
    with warnings.catch_warnings(), pytest.raises(kind) as caught:
        warnings.simplefilter("error", kind)
        call()
    assert caught.value.errno == errno and np.array_equal(caught.value.return_data.x, results.x)


def test_dfno_with_data_and_a_monitor_that_stops_it():
    def monit(x, rinfo, stats, data):
        data["rho"] = rinfo[1]
        if rinfo[1] < 1e-3:
            raise utils.UserCallbackTerminate

    data = {}
    with pytest.warns(utils.NagCallbackTerminateWarning):
        results = local_solve(
            objfun=lambda x, inform, data: evaluate(x, inform), monit=monit, data=data
        )
    assert type(results).__name__ == "HandleSolveDfnoReturnData" and data["rho"] < 1e-3
    assert results.rinfo[0] == quartic(results.x) == pytest.approx(2.4338, abs=1e-3)


def test_handle_options_and_freeing():
    handle, file = example(), io.StringIO("Begin\nTime Limit = 9\nEnd")
    manager = utils.FileObjManager([file])
    opt.handle_opt_set_file(handle, manager.unit_from_fileobj(file), io_manager=manager)
    assert isinstance(handle, utils.Handle)
    assert opt.handle_opt_get(handle, "Time Limit") == {"value": 9.0, "annotation": None}
    opt.handle_free(handle)
    with pytest.raises(utils.NagValueError, match="freed"):
        opt.handle_opt_get(handle, "Time Limit")


def test_the_file_manager_routes_and_prefixes_output(capsys):
    options = "Print File = DEFAULT", "Print Level = 1"
    local_solve(*options)
    lines = capsys.readouterr().out.splitlines()
    assert {line.partition(": ")[0] for line in lines} == {"pynagdfo.base.opt.handle_solve_dfno"}
    manager, log, errors = utils.FileObjManager(locus_in_output=False), io.StringIO(), io.StringIO()
    manager.register_to_advunit(log)
    manager.register_to_errunit(errors)
    local_solve(*options, io_manager=manager)
    assert log.getvalue().splitlines() == [line.partition(": ")[2] for line in lines]
    with pytest.raises(utils.NagValueError) as caught:
        local_solve(objfun=None, io_manager=manager)
    assert errors.getvalue() == caught.value.msg + "\n" and capsys.readouterr() == ("", "")

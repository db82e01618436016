"""e05kbf, e05kbc and handle_solve_mcs."""

import io

import numpy as np
import pytest
from calls import PEAKS_ANSWER, Global, Recorder, peaks

import pynagdfo as nag
from pynagdfo.base import utils
from pynagdfo.library import glopt, opt


def peaks_handle(*options):
    handle = opt.handle_init(2)
    opt.handle_set_nlnobj(handle)
    opt.handle_set_simplebounds(handle, [-3, -3], [3, 3])
    for option in ("Print Level = 0", *options):
        opt.handle_opt_set(handle, option)
    return handle


class Solve:
    def __init__(self, *options, objfun=None, monit=nag.e05kbu, nvar=2, handle=None):
        self.calls, self.handle = Recorder(peaks), handle or peaks_handle(*options)
        self.x, self.rinfo, self.stats = np.full(2, np.nan), np.ones(100), np.ones(100)
        objfun = objfun or (lambda nvar, x, fx, inform, *_: (self.calls(x), 0))
        self.ifail = nag.e05kbf(
            self.handle, objfun, monit, nvar, self.x, self.rinfo, self.stats, None, None, None, 1
        )


def test_the_example():
    run = Solve()
    assert run.ifail == 0 and run.x == pytest.approx(PEAKS_ANSWER, abs=1e-4)
    run.calls.assert_best(run.x, run.rinfo[0])
    assert run.stats[0] == len(run.calls) and not run.stats[8:].any()


@pytest.mark.parametrize(
    ("ours", "theirs", "arguments"),
    [
        ([], [], {}),
        (["MCS Static Limit = 0", "MCS Target Objective Value = -1.7977E+308"], [], {}),
        (["Task = Maximize"], ["Maximize"], {}),
        (["MCS Max Objective Calls = 30"], ["Function Evaluations Limit = 30"], {}),
        (["MCS Initialization Method = Simple Off-Bounds"], [], {"iinit": 1}),
        (["MCS Initialization Method = Linesearch"], [], {"iinit": 2}),
        (
            ["MCS Initialization Method = Random", "MCS Repeatability = On"],
            ["Repeatability ON"],
            {"iinit": 4, "sdlist": 10},
        ),
        *(
            ([f"MCS {option}"], [option], {})
            for option in (
                "Local Searches = Off",
                "Local Searches Limit = 1",
                "Local Searches Method = Triple Search",
                "Splits Limit = 6",
                "Static Limit = 1",
                "Target Objective Value = -3",
            )
        ),
    ],
)
def test_each_option_acts_as_its_twin(ours, theirs, arguments):
    assert Solve(*ours).calls.path() == Global(options=theirs, **arguments).run().calls.path()


def test_the_monitor_is_called_after_every_second_sweep_and_can_stop():
    seen = []

    def monit(nvar, x, inform, rinfo, stats, iuser, ruser, cpuser):
        seen.append((stats[5], peaks(x) - rinfo[0]))
        return -(len(seen) == 2)

    assert Solve(monit=monit).ifail == 0 and not seen
    run = Solve("MCS Monitor Frequency = 2", "MCS Static Limit = 9", monit=monit)
    assert run.ifail == 20 and seen == [(2, 0), (4, 0)]
    run.calls.assert_best(run.x, run.rinfo[0])


def test_codes():
    assert Solve(nvar=3).ifail == 4
    assert Solve(handle=opt.handle_init(2)).ifail == 2
    assert Solve("MCS Splits Limit = 3").ifail == 6
    assert Solve(objfun=lambda *_: (0.0, -2)).ifail == 20
    assert Solve("MCS Max Objective Calls = 5").ifail == 21
    assert Solve("Time Limit = 1e-9").ifail == 23
    assert Solve(objfun=lambda *_: (0.0, -1)).ifail == 24
    missed = "MCS Target Objective Value = -9", "MCS Splits Limit = 5", "MCS Local Searches = Off"
    assert Solve(*missed).ifail == 50
    feasible = Solve("Task = Feasible Point")
    assert (feasible.ifail, feasible.x.tolist(), len(feasible.calls)) == (0, [0, 0], 0)


def test_the_handle_is_busy_during_the_search_and_free_after_an_exception():
    handle = peaks_handle()

    def objfun(*_):
        assert nag.e04zmf(handle, "Print Level = 1", 1) == nag.e04rzf(handle, 1)[1] == 2
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        Solve(handle=handle, objfun=objfun)
    assert Solve(handle=handle).ifail == 0


def test_level_1_lists_the_options_in_a_form_that_reads_back(capsys):
    first = Solve("Print Level = 1")
    printed = capsys.readouterr().out
    lines = printed.splitlines()
    assert lines[0].startswith(" pynagdfo E05KB,") and "Dfo" not in printed
    assert "     Mcs Target Objective Safeguard=         1.05367E-08     * d" in lines
    assert "     Mcs Target Objective Value    =        -1.7977E+308     * d" in lines
    assert lines[-2].split()[-1] == "-6.55113E+00"
    handle = peaks_handle()
    nag.e04zpf(handle, io.StringIO(printed), 0)
    assert Solve(handle=handle).calls.path() == first.calls.path()


def test_level_2_has_a_row_for_each_sweep(capsys):
    run = Solve("Print Level = 2", "Print Solution = Yes", "Stats Time = Yes")
    printed = capsys.readouterr().out
    rows = [line.split("|") for line in printed.splitlines() if line.endswith("|")][1:]
    assert [int(row[0]) for row in rows] == list(range(1, int(run.stats[5]) + 1))
    assert int(rows[-1][2]) == len(run.calls) and "Primal variables" in printed


def test_the_three_interfaces_agree():
    run, x, rinfo, stats = Solve(), np.zeros(2), np.zeros(100), np.zeros(100)
    objfun = lambda nvar, x, fx, inform, comm: comm(x)  # noqa: E731
    nag.e05kbc(peaks_handle(), objfun, None, 2, x, rinfo, stats, peaks, None)
    found = glopt.handle_solve_mcs(peaks_handle(), lambda x, inform: (peaks(x), inform))
    assert x.tolist() == found.x.tolist() == run.x.tolist()
    assert stats[0] == found.stats[0] == run.stats[0]
    with pytest.warns(utils.NagAlgorithmicMajorWarning, match="MCS Max Objective Calls"):
        glopt.handle_solve_mcs(peaks_handle("MCS Max Objective Calls = 5"), lambda x, _: (1.0, 0))

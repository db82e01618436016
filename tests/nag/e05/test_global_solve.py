"""E05JBF through its documented argument list."""

import numpy as np
import pytest
from calls import PEAKS_ANSWER, Global, Watcher, bowl, new_comm, peaks

import pynagdfo as nag

INFINITY = np.finfo(float).max ** 0.25
OWN_LIST = {"iinit": 3, "list": [[-3, -1, 3], [-3, 0, 3]], "numpts": [3, 3], "initpt": [2, 2]}


def test_peaks_gives_the_published_answer_and_counters():
    call = Global(monit=Watcher(), comm=new_comm(2)).run()
    assert (call.ifail, round(call.obj, 5)) == (0, -6.55113)
    assert call.x == pytest.approx(PEAKS_ANSWER, abs=1e-5)
    call.calls.assert_best(call.x, call.obj)
    last = call.monit.seen[-1]
    boxes, _, _, sweeps, list_splits, level = last["icount"]
    assert (boxes, sweeps, list_splits, level, last["nbaskt"]) == (228, 12, 5, 7, 2)
    assert pytest.approx(np.array([[-1.3474, 0.20452], PEAKS_ANSWER]), abs=1e-4) == last["xbaskt"].T
    assert last["ncall"] == len(call.calls) <= 190


def test_every_argument_of_monit_is_true():
    calls_then, iuser, ruser = [], object(), object()

    def monit(*arguments):
        calls_then.append(len(call.calls))
        return watcher(*arguments)

    watcher = Watcher()
    call = Global(monit=monit, iuser=iuser, ruser=ruser)
    call.run()
    stages = [seen["nstate"] for seen in watcher.seen]
    assert stages == [1, *[2] * (len(stages) - 2), -1]
    for seen, count in zip(watcher.seen, calls_then, strict=True):
        assert (seen["n"], seen["ncall"], seen["ninit"], seen["inform"]) == (2, count, 3, 0)
        assert peaks(seen["xbest"]) == min(call.calls.values[:count])
        assert seen["list"].tolist() == [[-3, 0, 3]] * 2
        assert (seen["numpts"].tolist(), seen["initpt"].tolist()) == ([3, 3], [2, 2])
        assert seen["xbaskt"].shape == (2, seen["nbaskt"])
        assert np.all((seen["boxl"] >= -3) & (seen["boxl"] < seen["boxu"]) & (seen["boxu"] <= 3))
        assert seen["icount"][1] < count
        assert seen["iuser"] is iuser and seen["ruser"] is ruser
    cumulative = np.array([seen["icount"][:5] for seen in watcher.seen])
    assert (np.diff(cumulative, axis=0) >= 0).all()


def test_a_monitor_that_is_called_once_sees_stage_zero():
    call = Global(options=["Function Evaluations Limit = 2"], monit=Watcher()).run()
    assert [seen["nstate"] for seen in call.monit.seen] == [0]


def test_objfun_sees_its_first_call_and_the_user_data():
    seen = []

    def objfun(n, x, f, nstate, iuser, ruser, inform):
        seen.append((n, nstate, iuser, ruser, inform))
        return peaks(x), 3  # only a negative inform stops

    assert Global(objfun=objfun, iuser="i", ruser="r").run().ifail == 0
    assert seen == [(2, 1, "i", "r", 0)] + [(2, 0, "i", "r", 0)] * (len(seen) - 1)


def test_the_value_that_comes_with_a_stop_is_not_used():
    def objfun(n, x, f, nstate, iuser, ruser, inform):
        return (call.calls(x), 0) if len(call.calls) < 9 else (-1e9, -1)

    call = Global(objfun=objfun, monit=Watcher())
    call.run()
    assert (call.ifail, call.monit.seen[-1]["ncall"]) == (6, 10)
    call.calls.assert_best(call.x, call.obj)


@pytest.mark.parametrize(
    ("ibound", "lower", "upper"), [(1, -INFINITY, INFINITY), (2, 0, INFINITY), (3, -1, 2)]
)
def test_special_forms_of_bounds_are_filled_in(ibound, lower, upper):
    call = Global(bowl, (-1, np.nan), (2, np.nan), ibound=ibound).run()
    assert (call.bl.tolist(), call.bu.tolist()) == ([lower] * 2, [upper] * 2)
    assert call.ifail == 0 and call.x == pytest.approx(0.3, abs=1e-5)
    assert call.calls.path() == Global(bowl, call.bl, call.bu).run().calls.path()


@pytest.mark.parametrize("iinit", range(5))
def test_the_list_that_comes_back_is_the_one_that_was_used(iinit):
    arguments = OWN_LIST if iinit == 3 else {"iinit": iinit, "sdlist": 192 if iinit == 2 else 6}
    call = Global(options=["Repeatability ON"], monit=Watcher(), **arguments).run()
    last = call.monit.seen[-1]
    assert np.array_equal(call.numpts, last["numpts"])
    assert np.array_equal(call.initpt, last["initpt"])
    for i, count in enumerate(call.numpts):
        row = np.asarray(call.list)[i, :count]
        assert count >= 3 and (np.diff(row) > 0).all() and 1 <= call.initpt[i] <= count
        assert row.tolist() == last["list"][i, :count].tolist()
        assert set(row) <= {point[i] for point in call.calls.points}
    if iinit < 2:
        assert call.list[0, :3].tolist() == [[-3, 0, 3], [-2, 0, 2]][iinit]


def test_the_size_given_to_e05jaf_sets_the_contract():
    def solve(declared, upper):
        return Global(bowl, (0, 0, 0), upper, comm=new_comm(declared)).run().ifail

    assert [solve(declared, (1, 1, 1)) for declared in (0, 2, 3, 4)] == [0, 1, 0, 1]
    assert [solve(declared, (1, 0, 1)) for declared in (0, 1, 2, 3)] == [0, 1, 0, 2]


def test_one_comm_serves_problems_of_any_size():
    comm = new_comm(0)
    for n in (1, 4, 2):
        assert Global(bowl, [0] * n, [1] * n, comm=comm).run().obj < 1e-10
        assert nag.e05jkf("Static Limit", 0, comm, 100, 0) == (3 * n, 0)


def test_fixed_variables_leave_the_path_of_the_others_alone():
    call = Global(lambda x: peaks(x[::2]), (-3, 5, -3), (3, 5, 3)).run()
    assert [[x, 5, y] for x, y in Global().run().calls.path()] == call.calls.path()


def own(**changes):
    return OWN_LIST | changes


FAILURES = [
    (1, "e05jaf", {"comm": np.zeros(100)}),
    (1, "lcomm = 99", {"lcomm": 99}),
    (1, "comm has shape", {"lcomm": 101}),
    (1, "n = 2, but e05jaf was called with 3", {"comm": new_comm(3)}),
    (2, "n = 0", {"n": 0}),
    (2, "n = 1.5", {"n": 1.5}),
    (2, "bl has shape", {"n": 3}),
    (2, "ibound = 4", {"ibound": 4}),
    (2, "iinit = -1", {"iinit": -1}),
    (2, r"bl\(2\) = 4.0 and bu\(2\) = 3.0", {"bl": [-3, 4]}),
    (2, r"bl\(1\) = nan", {"bl": [np.nan, 0]}),
    (2, r"bl\(1\) = inf.*Infinite Bound Size", {"bl": [np.inf, 0], "bu": [np.inf, 1]}),
    (2, r"bl\(1\) = 3.0", {"bl": [3, 0], "ibound": 3, "comm": new_comm(2)}),
    (2, "sdlist = 2", {"sdlist": 2}),
    (2, "sdlist = 191", {"sdlist": 191, "iinit": 2}),
    (2, "list has shape", {"sdlist": 4, "list": np.zeros((2, 3))}),
    (2, r"numpts\(2\) = 2", own(numpts=[3, 2])),
    (2, r"numpts\(1\) = 4", own(numpts=[4, 3])),
    (2, r"initpt\(1\) = 0", own(initpt=[0, 1])),
    (2, r"initpt\(2\) = 4", own(initpt=[1, 4])),
    (2, r"list\(1,2\) = 1.0 and list\(1,3\) = 1.0", own(list=[[0, 1, 1], [0, 1, 2]])),
    (2, r"list\(2,3\) = 4.0", own(list=[[0, 1, 2], [0, 1, 4]])),
    (2, "objfun = None", {"objfun": None}),
    (2, "monit = 3", {"monit": 3}),
    (2, "Splits Limit = 4", {"options": ["Splits Limit = 4"]}),
    (3, r"list\(1,3\) = 1e\+80", own(list=[[0, 1, 1e80], [0, 1, 2]], bu=[np.inf, 3])),
    (3, "initialization list", {"lower": (1e77, 0), "upper": (np.inf, 1)}),
    (4, "Splits Limit", {"options": ["Splits Limit = 5", "Target Objective Value = -7"]}),
    (5, "Function Evaluations Limit", {"options": ["Function Evaluations Limit = 9"]}),
    (6, "in objfun", {"objfun": lambda *_: (None, -1)}),
    (6, "in monit", {"monit": lambda *_: -1}),
    (7, "no finite value", {"function": lambda x: np.nan}),
]


@pytest.mark.parametrize(("ifail", "message", "arguments"), FAILURES)
def test_each_failure_in_each_mode(ifail, message, arguments, capsys):
    call = Global(**arguments).run()
    assert (call.ifail, capsys.readouterr()) == (ifail, ("", ""))
    assert ifail > 3 or not call.calls

    assert Global(**arguments, ifail=-1).run().ifail == ifail
    *reason, exit_line, mode_line = capsys.readouterr().err.splitlines()
    assert exit_line == f" ** ABNORMAL EXIT from pynagdfo routine E05JBF: IFAIL ={ifail:6d}"
    assert mode_line.startswith(" ** soft failure")

    with pytest.raises(nag.NagFailure, match=message) as caught:
        Global(**arguments, ifail=0).run()
    assert (caught.value.routine, caught.value.ifail) == ("e05jbf", ifail)
    assert reason == [" ** " + caught.value.message]


def test_a_hard_failure_fills_the_outputs_and_carries_the_scalars():
    call = Global(options=["Function Evaluations Limit = 30"], ifail=0)
    with pytest.raises(nag.NagFailure) as caught:
        call.run()
    value, ifail = caught.value.results
    call.calls.assert_best(call.x, value)
    assert (ifail, call.numpts.tolist()) == (5, [3, 3])


def test_exhausting_the_boxes_without_a_target_is_a_success():
    call = Global(options=["Splits Limit = 5", "Static Limit = 100000"], monit=Watcher()).run()
    assert call.ifail == 0 and call.monit.seen[-1]["icount"][3] < 1000


def test_arguments_can_be_passed_by_their_documented_names():
    assert nag.e05jbf(**Global().arguments) == (Global().run().obj, 0)

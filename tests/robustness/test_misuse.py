"""Wrong use gets a documented code or a clear exception, and loses nothing."""

import copy
import threading

import numpy as np
import pytest
from calls import Global, Local, peaks, rosenbrock

import pynagdfo as nag


@pytest.mark.parametrize("routine", ["e04jef", "e04jdf"])
def test_a_freed_or_foreign_handle(routine):
    freed = Local().advance(3).handle
    assert nag.e04rzf(freed, 0) == (None, 0)
    for handle in (freed, 12345, "handle", np.zeros(100), nag.NagError()):
        assert Local().run(routine, handle=handle).ifail == nag.e04rzf(handle, 1)[1] == 1


@pytest.mark.parametrize("size", [3, 10**6, 2**31, 2**70])
def test_sizes_larger_than_the_arrays(size):
    for name, ifail in (("n", 2), ("sdlist", 2), ("lcomm", 1)):
        call = Global(**{name: size + {"n": 0, "sdlist": 200, "lcomm": 100}[name]}).run()
        assert (call.ifail, len(call.calls)) == (ifail, 0)
    with pytest.raises(ValueError, match="x has shape"):
        Local().run(maxeval=size)
    with pytest.raises(ValueError, match="idxfd has shape"):
        nag.e04rgf(Local().handle, size, [1, 2], 1)


def test_arrays_may_be_swapped_between_calls():
    solve = Local(maxeval=2)
    while solve.call():
        solve.answer()
        solve.x, solve.f = np.full((2, 2), np.nan, order="F"), solve.f.copy()
        solve.rinfo, solve.stats = np.zeros(100), np.zeros(100)
    assert solve.calls.path() == Local().run().calls.path()
    solve.calls.assert_best(solve.best, solve.rinfo[0])


@pytest.mark.parametrize("name", ["x", "f"])
def test_a_call_with_an_unfit_array_changes_nothing_and_can_be_repeated(name):
    solve = Local(maxeval=2).advance(9)
    shrunk = getattr(solve, name).copy()
    shrunk.resize(1, refcheck=False)
    for unfit in (shrunk, getattr(solve, name).astype(np.float32), None):
        with pytest.raises(ValueError, match=rf"e04jef: {name}\b"):
            solve.call(**{name: unfit})
    assert solve.run().calls.path() == Local().run().calls.path()


def test_the_best_pair_survives_outputs_that_no_longer_fit():
    solve = Local().advance(20)
    with pytest.raises(ValueError, match="x has shape") as caught:
        solve.call(-2, x=np.zeros(1))
    best = int(np.argmin(solve.calls.values[:-1]))
    assert solve.f[0] == solve.calls.values[best]
    assert str(solve.calls.path()[best]) in str(caught.value)


def test_arrays_resized_inside_a_callback():
    def shrinking(x):
        for array in (call.bl, call.list, call.comm):
            array.resize(1, refcheck=False)
        return peaks(x)

    call = Global(shrinking, ibound=3)
    assert call.run().ifail == 2 and call.calls.path() == Global().run().calls.path()
    call.calls.assert_best(call.x, call.obj)

    def growing(x):
        point.resize(10 * len(solve.calls) + 2, refcheck=False)
        return rosenbrock(x)

    point, solve = np.array([-1.2, 1]), Local(growing)
    solve.run("e04jdf", x=point).calls.assert_best(point[:2], solve.rinfo[0])


def test_a_handle_cannot_be_freed_changed_or_entered_from_its_own_callback():
    codes = set()

    def meddling(x):
        codes.add(nag.e04rzf(solve.handle, 1)[1])
        codes.add(nag.e04zmf(solve.handle, "Defaults", 1))
        for routine in ("e04jef", "e04jdf"):
            inner = Local()
            inner.irevcm = 1
            codes.add(inner.run(routine, handle=solve.handle).ifail)
        return rosenbrock(x)

    solve = Local(meddling)
    assert solve.run("e04jdf").calls.path() == Local().run().calls.path() and codes == {2}


def test_comm_may_be_changed_from_a_callback_for_the_next_solve():
    def meddling(x):
        nag.e05jdf("Function Evaluations Limit = 3", call.comm, 100, 0)
        return peaks(x)

    call = Global(meddling)
    assert call.run().calls.path() == Global().run().calls.path()
    assert len(Global(comm=call.comm).run().calls) == 3


def test_a_second_thread_is_refused_while_the_first_is_inside_a_call():
    inside, leave = threading.Event(), threading.Event()

    class Gate:
        def write(self, text):
            if "|" in text and "step" not in text:  # a row of the log
                inside.set()
                assert leave.wait(60)

    nag.x04acf(21, Gate(), 1, 0)
    first, second = Local(options=["Print File = 21"]), Local()
    thread = threading.Thread(target=first.run)
    thread.start()
    assert inside.wait(60)
    second.call(1, handle=first.handle)
    codes = second.ifail, nag.e04rzf(first.handle, 1)[1]
    leave.set()
    thread.join()
    nag.x04adf(21, 0)
    assert codes == (2, 2) and first.calls.path() == Local().run().calls.path()


def test_an_abandoned_solve_must_be_stopped_before_the_next():
    solve = Local().advance(9)
    with pytest.raises(nag.NagFailure, match="irevcm = -2"):
        solve.call(0, ifail=0)
    with pytest.raises(TypeError):
        copy.deepcopy(solve.handle)
    assert (solve.call(-2), solve.ifail, solve.run().ifail) == (0, 20, 0)


def test_an_exception_leaves_the_best_point_and_a_usable_handle_or_comm():
    def raising(calls):
        def objfun(n, x, *_):
            return calls(x) if len(calls) < 30 else 1 / 0

        return objfun

    solve, call = Local(), Global()
    with pytest.raises(ZeroDivisionError):
        solve.run("e04jdf", objfun=raising(solve.calls))
    solve.calls.assert_best(solve.best, solve.rinfo[0])
    assert solve.stats[0] == 31 and solve.run("e04jdf").ifail == 0
    with pytest.raises(ZeroDivisionError):
        nag.e05jbf(**call.arguments | {"objfun": raising(call.calls)})
    assert peaks(call.x) == min(call.calls.values) and call.run().ifail == 0

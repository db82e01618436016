"""The local solver through e04jef, e04jec, e04jdf and e04jdc: answers and protocol."""

import numpy as np
import pytest
from calls import QUARTIC_ANSWER, QUARTIC_BOUNDS, QUARTIC_START, Local, bowl, get_option, quartic

import pynagdfo as nag


def example(*options, maxeval=1):
    settings = "DFO Trust Region Tolerance = 5e-6", "DFO Starting Trust Region = 0.2", *options
    return Local(quartic, QUARTIC_START, settings, QUARTIC_BOUNDS, maxeval)


@pytest.mark.parametrize("maxeval", [1, 2, 20])
@pytest.mark.parametrize("routine", Local.ROUTINES)
def test_the_documented_example(routine, maxeval):
    solve = example(maxeval=maxeval).run(routine)
    assert (solve.ifail, solve.fail.code, round(solve.rinfo[0], 5)) == (0, nag.NE_NOERROR, 2.43379)
    assert solve.best == pytest.approx(QUARTIC_ANSWER, abs=5e-5)
    solve.calls.assert_best(solve.best, solve.rinfo[0])
    assert solve.calls.path() == example().run().calls.path()
    lower, upper = QUARTIC_BOUNDS
    assert all(((lower <= x) & (x <= upper)).all() for x in solve.calls.points)


def test_rosenbrock_with_the_defaults():
    solve = Local().run()
    assert solve.ifail == 0 and solve.f[0] < 1e-10


def test_rinfo_and_stats():
    solve = example().run()
    value, rho, delta, points = solve.rinfo[:4]
    assert value == solve.f[0] and rho == 5e-6 and delta >= rho and 5 <= points <= 15
    calls, total_time, objective_time, steps = solve.stats[:4]
    assert calls == len(solve.calls) and 0 < objective_time < total_time and 0 < steps < calls
    assert not solve.rinfo[4:].any() and not solve.stats[4:].any()


@pytest.mark.parametrize(("maxeval", "first"), [(1, [1] * 9), (4, [4, 4, 1]), (12, [9])])
def test_the_first_points_come_in_batches(maxeval, first):
    solve = example("DFO Number Interp Points = 9", maxeval=maxeval).run()
    assert solve.batches[: len(first) + 1] == [*first, 1]
    assert solve.calls.path()[0] == QUARTIC_START


def test_the_c_routine_with_a_flat_array_and_its_long_name():
    solve, fail = example(maxeval=2), nag.NagError(code=nag.NE_INT)
    x, f = [*QUARTIC_START, 0, 0, 0, 0], [None, None]
    irevcm = neval = 77  # neither has to be set
    while irevcm:
        irevcm, neval = nag.nag_opt_handle_solve_dfno_rcomm(
            solve.handle, irevcm, neval, 2, 4, x, f, solve.rinfo, solve.stats, fail
        )
        for k in range(neval):
            f[k] = solve.calls(x[4 * k : 4 * k + 4])
    assert fail.code == nag.NE_NOERROR
    assert solve.calls.path() == example().run().calls.path()
    solve.calls.assert_best(x[:4], f[0])


@pytest.mark.parametrize("routine", Local.ROUTINES)
def test_monitoring_steps_show_the_best_pair_and_change_nothing(routine):
    solve = example("DFO Monitor Frequency = 3").run(routine)
    assert [stats[3] for *_, stats in solve.monitored] == list(range(3, int(solve.stats[3]) + 1, 3))
    for x, rinfo, stats in solve.monitored:
        assert quartic(x) == rinfo[0] == min(solve.calls.values[: int(stats[0])])
    plain = example().run(routine)
    assert solve.monitored and not plain.monitored and solve.calls.path() == plain.calls.path()


@pytest.mark.parametrize("irevcm", [-1, -2, -99])
def test_any_negative_flag_stops_at_a_monitoring_step(irevcm, capsys):
    solve = example("DFO Monitor Frequency = 2")
    while solve.call(ifail=-1) == 1:
        solve.answer()
    assert (solve.neval, solve.f[0]) == (0, min(solve.calls.values))
    assert (solve.call(irevcm), solve.ifail, solve.stats[3]) == (0, 20, 2)
    assert "monitoring step" in capsys.readouterr().err


@pytest.mark.parametrize("maxeval", [1, 4])
@pytest.mark.parametrize("exchanges", [1, 2, 15])
def test_a_stop_reads_no_values(maxeval, exchanges):
    solve = example("DFO Number Interp Points = 9", maxeval=maxeval).advance(exchanges)
    solve.call()
    solve.f[:] = -1e9
    assert (solve.call(-2), solve.ifail, solve.stats[0]) == (0, 20, len(solve.calls))
    solve.calls.assert_best(solve.best, solve.f[0])


def test_a_stop_before_any_value_returns_the_start():
    solve = example()
    solve.call()
    assert (solve.call(-2), solve.ifail, solve.stats[0]) == (0, 20, 0)
    assert solve.best.tolist() == QUARTIC_START and np.isnan(solve.f[0])


def test_a_rescue_gets_round_failed_evaluations():
    failed = []
    solve = Local(bowl, (2, 2))
    while solve.call():
        solve.answer()
        if len(solve.calls) in (7, 8, 10):
            failed.append(solve.calls.path()[-1])
            solve.f[0], solve.irevcm = -1e9, -1
    assert (solve.ifail, len(failed), solve.stats[0]) == (0, 3, len(solve.calls))
    assert solve.f[0] == pytest.approx(0, abs=1e-10)
    assert all(solve.calls.path().count(point) == 1 for point in failed)

    def objfun(nvar, x, fx, inform, *_):
        value = twin.calls(x)
        return (-1e9, -1) if len(twin.calls) in (7, 8, 10) else value

    twin = Local(bowl, (2, 2))
    assert twin.run("e04jdf", objfun=objfun).calls.path() == solve.calls.path()


def test_callbacks_get_the_user_data():
    seen = set()

    def objfun(nvar, x, fx, inform, *user):
        seen.add(("objfun", nvar, inform, user))
        return bowl(x)

    def monit(nvar, x, inform, rinfo, stats, *user):
        seen.add(("monit", nvar, inform, user))

    for routine, user in (
        ("e04jdf", {"iuser": 1, "ruser": 2, "cpuser": 3}),
        ("e04jdc", {"comm": 4}),
    ):
        seen.clear()
        Local(options=["DFO Monitor Frequency = 1"]).run(
            routine, objfun=objfun, monit=monit, **user
        )
        assert seen == {(name, 2, 0, tuple(user.values())) for name in ("objfun", "monit")}


def test_the_dummy_monitor():
    assert Local(options=["DFO Monitor Frequency = 1"]).run("e04jdf", monit=nag.e04jdu).ifail == 0


@pytest.mark.parametrize("routine", ["e04jef", "e04jdf"])
def test_one_handle_serves_solves_with_other_options_bounds_and_starts(routine):
    solve = Local(bowl, (2, 2), ["DFO Max Objective Calls = 3"]).run(routine)
    assert (solve.ifail, solve.stats[0]) == (21, 3)
    nag.e04zmf(solve.handle, "DFO Max Objective Calls = DEFAULT", 0)
    nag.e04rhf(solve.handle, 2, [1, -5], [5, 5], 0)
    solve.x[:, 0], solve.calls.points, solve.calls.values = (4, 4), [], []
    solve.run(routine)
    fresh = Local(bowl, (4, 4), bounds=([1, -5], [5, 5])).run(routine)
    assert (solve.ifail, solve.calls.path()) == (0, fresh.calls.path())
    assert solve.best == pytest.approx([1, 0.3], abs=1e-5)


def test_nothing_can_be_changed_while_a_solve_is_under_way():
    solve, fail = Local().advance(6), nag.NagError()
    handle = solve.handle
    assert nag.e04zmf(handle, "Task = Maximize", 1) == nag.e04zpf(handle, 5, 1) == 2
    assert nag.e04rgf(handle, 1, [1], 1) == nag.e04rhf(handle, 2, [0, 0], [1, 1], 1) == 2
    nag.e04zmc(handle, "Defaults", fail)
    assert fail.code == nag.NE_PHASE
    other = Local()
    assert other.run("e04jdf", handle=handle).ifail == other.run(handle=handle).ifail == 2
    assert get_option(handle, "Task") == "MINIMIZE"
    assert solve.run().calls.path() == Local().run().calls.path()


def test_the_first_call_sets_the_ifail_mode_of_the_solve(capsys):
    options = ["DFO Max Objective Calls = 9"]
    assert Local(options=options).run(ifail=1).ifail == 21  # the loop passes 0 from then on
    assert capsys.readouterr().err == ""
    solve = Local(options=options)
    with pytest.raises(nag.NagFailure) as caught:
        solve.run(ifail=0)
    assert caught.value.results == (0, 0, 21)
    solve.calls.assert_best(solve.best, solve.f[0])


@pytest.mark.parametrize("change", [{"maxeval": 1}, {"maxeval": 3}, {"nvar": 3}])
def test_a_changed_size_ends_the_solve_with_its_best_pair(change):
    solve = Local(maxeval=2).advance(12)
    assert (solve.call(**change), solve.ifail, solve.stats[0]) == (0, 4, len(solve.calls))
    solve.calls.assert_best(solve.best, solve.f[0])
    assert solve.run().ifail == 0


def test_a_start_outside_the_bounds_is_projected():
    solve = Local(bowl, (9, -9), bounds=([0, 0], [1, 1])).run()
    assert (solve.ifail, solve.calls.path()[0]) == (0, [1, 0])


def test_a_sparse_declaration_has_no_effect():
    solve = Local()
    nag.e04rgf(solve.handle, 1, [2], 0)
    assert solve.run().calls.path() == Local().run().calls.path()

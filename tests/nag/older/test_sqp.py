"""e04ucf and e04uca."""

import numpy as np
import pytest
from calls import bowl, rosenbrock
from published import HS71, HS71_ANSWER, Sqp, derivatives, hs71, hs71_constraints, waves

import pynagdfo as nag

FREE = {"bl": [-1e20] * 2, "bu": [1e20] * 2}


def square(x):
    return ((x - [1, 2, 3]) ** 2 * [1, 2, 3]).sum() + x[0] * x[1]


@pytest.mark.parametrize("level", range(4))
def test_the_published_example_at_each_derivative_level(level):
    run = Sqp(**HS71, options=[f"Derivative Level = {level}"]).run()
    assert (run.ifail, run.istate.tolist()) == (0, [1, 0, 0, 0, 0, 2, 1]) and 0 < run.iter < 50
    assert run.x == pytest.approx(HS71_ANSWER, abs=3e-6) and run.objf == hs71(run.x)
    assert run.objf == pytest.approx(17.0140173, abs=1e-5 if level < 2 else 1e-7)
    assert run.clamda.round(4).tolist() == [1.0879, 0, 0, 0, 0, -0.1615, 0.5523]
    assert np.array_equal(run.c, hs71_constraints(run.x))
    assert max(run.c[0] - 40, 25 - run.c[1]) <= (5.5e-6 if level < 2 else 1.1e-8)
    assert run.objgrd == pytest.approx(derivatives(hs71, run.x), rel=1e-7)
    assert run.cjac == pytest.approx(derivatives(hs71_constraints, run.x), rel=1e-7)
    modes = ("confun", 2 * (level >= 2)), ("objfun", 2 * (level % 2))
    assert run.seen == [(*pair, int(k == 0)) for k in range(len(run.calls)) for pair in modes]
    points = np.array(run.calls.points)
    assert points.min() >= 1 and points.max() <= 5


def test_the_published_run_without_derivatives():
    run = Sqp(
        waves, [-1, -0.5], [-2, -1], [1, 1], options=["Derivative Level 0"], c=None, cjac=None
    ).run()
    assert run.ifail == 0 and run.x == pytest.approx([-1.56951417, -0.0358072], abs=2e-6)


@pytest.mark.parametrize("level", [0, 3])
def test_linear_constraints_hold_at_every_point_and_have_true_multipliers(level):
    rows, bl, bu = [[1, 1, 1], [1, -1, 0], [0, 0, 1]], [-9, -9, -9, 2, 0.5, -5], [9, 9, 9, 2, 7, 5]
    run = Sqp(square, [5, 5, 5], bl, bu, rows, options=[f"Derivative Level {level}"]).run()
    hessian, normals = np.array([[2, 1, 0], [1, 4, 0], [0, 0, 6]]), np.array(rows[:2])
    system = np.block([[hessian, -normals.T], [normals, np.zeros((2, 2))]])
    *x, first, second = np.linalg.solve(system, [2, 8, 18, 2, 0.5])
    assert (run.ifail, run.istate.tolist()) == (0, [0, 0, 0, 3, 1, 0])
    assert run.x == pytest.approx(x, abs=2e-6)
    assert run.clamda == pytest.approx([0, 0, 0, first, second, 0], rel=1e-5)
    values = np.array(run.calls.points) @ normals.T
    assert np.abs(values[:, 0] - 2).max() < 1.1e-8 and values[:, 1].min() > 0.5 - 1.1e-8


def test_missing_derivatives_are_found_and_constant_ones_persist():
    def objfun(mode, n, x, objf, objgrd, nstate, iuser, ruser):
        objgrd[0] = 2 * (x[0] - 0.3)
        return bowl(x)

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser):
        c[0], cjac[0, 0] = x[0] ** 2 + 3 * x[1] + 5 * x[2], 2 * x[0]
        if nstate == 1:
            cjac[0, 1] = 3

    cjac = np.array([0, 9, 0, 9, 5.0])  # flat, with a row to spare
    run = Sqp(
        bowl,
        [1, 1, 1],
        [-9, -9, -9, 6],
        [9, 9, 9, 6],
        objfun=objfun,
        confun=confun,
        cjac=cjac,
        ldcj=2,
    ).run()
    assert run.ifail == 0 and cjac.tolist() == [2 * run.x[0], 9, 3, 9, 5]
    assert run.objgrd == pytest.approx(2 * (run.x - 0.3), abs=1e-8)
    assert run.objgrd == pytest.approx(run.clamda[3] * cjac[::2], abs=1e-5)


@pytest.mark.parametrize("level", [0, 3])
def test_r_is_the_factor_of_the_hessian_of_the_lagrangian(level):
    options = f"Derivative Level {level}", "Hessian Yes"
    limits = [-9, -9, -9, -1e20], [9, 9, 9, 1]
    run = Sqp(square, [0.5] * 3, *limits, (), lambda x: np.array([x @ x]), options).run()
    expected = np.array([[2, 1, 0], [1, 4, 0], [0, 0, 6]]) - 2 * run.clamda[3] * np.eye(3)
    assert run.ifail == 0 and run.clamda[3] < 0 and np.array_equal(run.r, np.triu(run.r))
    assert run.r.T @ run.r == pytest.approx(expected, abs=1e-3)


def test_wrong_derivatives_do_not_reach_the_results():
    def objfun(mode, n, x, objf, objgrd, nstate, iuser, ruser):
        objgrd[:] = derivatives(hs71, x) * [1, 1, -1, 1]
        return hs71(x)

    def confun(mode, ncnln, n, ldcj, needc, x, c, cjac, nstate, iuser, ruser):
        c[:], cjac[0] = hs71_constraints(x), 2 * x

    run = Sqp(**HS71, objfun=objfun, confun=confun).run()
    assert run.clamda.round(4).tolist() == [1.0879, 0, 0, 0, 0, -0.1615, 0.5523]
    assert np.array_equal(run.cjac[0], 2 * run.x)


def test_values_of_six_digits_still_give_usable_multipliers():
    def printed(function):
        return lambda x: np.char.mod("%.5e", function(x)).astype(float)

    changes = {"function": printed(hs71), "constraints": printed(hs71_constraints)}
    run = Sqp(**HS71 | changes, options=["Der 0"]).run()
    assert (run.ifail, run.istate.tolist()) == (0, [1, 0, 0, 0, 0, 2, 1])
    assert run.clamda == pytest.approx([1.0879, 0, 0, 0, 0, -0.1615, 0.5523], abs=0.02)
    options = "Der 0", "Function Precision 1e-6"
    run = Sqp(
        printed(square), [1, 1, 1], [-9] * 3 + [2], [9] * 3 + [2], [[1, 1, 0]], None, options
    ).run()
    assert run.ifail == 0 and np.isnan([*run.objgrd, run.clamda[3]]).tolist() == [1, 1, 0, 1]


def test_an_unbounded_problem_is_no_success():
    limits = [-1e20] * 3, [1e20, 1e20, 1]
    assert Sqp(lambda x: -x.sum(), [1, 1], *limits, [[1, -1]], options=["Der 0"]).run().ifail in (
        4,
        6,
    )


def test_a_fixed_variable_never_moves():
    run = Sqp(square, [1, 1, 1], [-9, 5, -9], [9, 5, 9], options=["Der 0", "Hessian Yes"]).run()
    assert (run.ifail, run.istate.tolist(), run.objgrd[1]) == (0, [0, 3, 0], 0)
    assert {point[1] for point in run.calls.points} == {5}
    assert (run.r.T @ run.r)[::2, ::2] == pytest.approx(np.diag([2, 6]), abs=1e-3)
    run = Sqp(square, [1, 1, 1], [-9, 5, -9], [9, 5, 9]).run()
    assert run.clamda == pytest.approx([0, 10.5, 0], abs=1e-5)


def test_infeasible_problems():
    run = Sqp(bowl, [0, 0], [0, 0, 3], [1, 1, 4], [[1, 1]]).run()
    assert (run.ifail, len(run.calls), run.istate[2]) == (2, 0, -2)
    run = Sqp(
        bowl, [1, 1], [-5, -5, -1e20], [5, 5, 0.5], (), lambda x: np.array([1 + x @ x]), ["Der 0"]
    ).run()
    assert (run.ifail, run.istate[2]) == (3, -1) and run.c == pytest.approx([1], abs=1e-4)


@pytest.mark.parametrize("limit", [0, 2])
def test_the_iteration_limit(limit):
    run = Sqp(rosenbrock, [-1.2, 1], **FREE, options=[f"Iters {limit}", "Der 0"]).run()
    assert (run.ifail, run.iter, len(run.calls)) == (4, limit, 1 + 9 * limit + 4)
    assert run.objf == rosenbrock(run.x)


def test_a_looser_tolerance_costs_less():
    options = [], ["Optimality Tolerance 1e-5"]
    tight, loose = (
        Sqp(rosenbrock, [-1.2, 1], **FREE, options=[*x, "Der 0"]).run() for x in options
    )
    assert tight.ifail == loose.ifail == 0 and len(loose.calls) < len(tight.calls)
    assert tight.x == pytest.approx(1, abs=2e-6) and loose.x == pytest.approx(1, abs=3e-3)


@pytest.mark.parametrize("name", ["objfun", "confun"])
@pytest.mark.parametrize("when", [1, 7])
def test_a_negative_mode_stops_at_once(name, when):
    run = Sqp(**HS71)
    usual, calls = getattr(run, name), []

    def stopping(*arguments):
        calls.append(None)
        return usual(*arguments) if len(calls) < when else (-4, None) if name == "objfun" else -4

    run.arguments[name] = stopping
    assert (run.run().ifail, len(calls), len(run.calls)) == (-4, when, when - 1)
    assert when == 1 or run.objf == hs71(run.x)


BAD = {
    "n": 0,
    "nclin": -1,
    "ncnln": -1,
    "lda": 0,
    "ldcj": 1,
    "ldr": 3,
    "liwork": 16,
    "lwork": 184,
    "bl": [6] * 7,
    "bu": [-1e25] * 7,
    "a": [[1, np.nan, 1, 1]],
    "x": [1, 1, 1, np.inf],
    "clamda": np.zeros(6),
    "confun": None,
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input(name):
    run = Sqp(**HS71)
    run.arguments[name] = BAD[name]
    assert (run.run().ifail, len(run.calls)) == (9, 0)


def test_a_warm_start_checks_istate_and_options_need_e04wbf():
    assert Sqp(**HS71, options=["Warm Start"]).run().ifail == 9
    run = Sqp(**HS71)
    run.rwsav[:] = 0
    assert run.run().ifail == 9


def test_e04ucf_prints_its_table_and_keeps_its_options(capsys, request):
    request.addfinalizer(lambda: nag.e04uef("Defaults"))
    Sqp(**HS71).run()
    assert capsys.readouterr().out == ""
    Sqp(**HS71).run(nag.e04ucf)
    lines = capsys.readouterr().out.splitlines()
    assert "  Maj  Nfun    Step      Objective  Violtn" in lines
    table = [
        line.split()[:7]
        for line in lines
        if line[:3] in (" V ", " L ", " N ") and "Con" not in line
    ]
    assert table[0] == ["V", "1", "LL", "1.00000", "1.00000", "5.00000", "1.088"]
    assert table[4] == ["L", "1", "FR", "10.9436", "None", "20.0000", "."]
    assert table[5] == ["N", "1", "UL", "40.0000", "None", "40.0000", "-0.1615"]
    assert lines[-3::2] == [
        " Exit E04UCF - Optimal solution found.",
        " Final objective value =    17.01402",
    ]
    for option in "Nolist", "Print Level 0", "Major Iterations 1":
        nag.e04uef(option)
    assert [Sqp(**HS71).run(nag.e04ucf).ifail for _ in range(2)] == [4, 4]
    assert capsys.readouterr().out == ""
    nag.e04uef("Nonsense 3")
    assert capsys.readouterr().out.split("\n")[1:6:4] == [
        " Calls to E04UEF",
        " XXX  The option 'Nonsense 3' is not valid, and is ignored.",
    ]

"""e04fff, e04fgf, their C twins, and e04rmf."""

import ctypes

import numpy as np
import pytest
from calls import Local, Recorder, new_handle
from published import kowalik

import pynagdfo as nag

ROUTINES = "e04fff", "e04ffc", "e04fgf", "e04fgc"
TOLERANCE = "DFO Trust Region Tolerance = 5e-6"
KOWALIK = kowalik, [0.25, 0.39, 0.415, 0.39], ([-1e20, 0.2, -1e20, 0.3], [1e20, 1, 1e20, 1e20])


def rosenbrock(x):
    return np.array([1 - x[0], 10 * (x[1] - x[0] ** 2)])


class Fit:
    """A solve through any of the four routines. The C style gets flat arrays."""

    def __init__(self, function=rosenbrock, start=(-1.2, 1), bounds=None, options=(), maxeval=2):
        self.n, self.m, self.maxeval = len(start), len(function(np.array(start))), maxeval
        self.handle, self.calls = new_handle(self.n, *options, bounds=bounds), Recorder(function)
        nag.e04rmf(self.handle, self.m, 0, 1, None, None, 0)
        self.x, self.rx = (
            np.zeros((self.n, maxeval), order="F"),
            np.zeros((self.m, maxeval), order="F"),
        )
        self.x[:, 0], self.rinfo, self.stats = start, np.zeros(100), np.zeros(100)
        self.best, self.residuals, self.monitored = self.x[:, 0], self.rx[:, 0], []

    def run(self, routine="e04fgf", inform=lambda calls: 0, **changes):
        in_c, fail = routine[-1] == "c", nag.NagError()
        arguments = {"handle": self.handle, "nvar": self.n, "nres": self.m}
        arguments |= {"rinfo": self.rinfo, "stats": self.stats}
        arguments |= {"fail": fail} if in_c else {"ifail": 1}
        if routine[4] == "f":

            def objfun(nvar, x, nres, rx, *_):
                rx[:] = self.calls(x)
                return inform(len(self.calls))

            arguments |= dict.fromkeys(["comm"] if in_c else ["iuser", "ruser", "cpuser"])
            arguments |= {"objfun": objfun, "x": self.best, "rx": self.residuals}
            arguments["monit"] = lambda nvar, x, *_: self.monitored.append(x.tolist())
            ifail = getattr(nag, routine)(**arguments | changes)
        else:
            x, rx = (self.x.ravel("F"), self.rx.ravel("F")) if in_c else (self.x, self.rx)
            arguments |= {"neval": 0, "maxeval": self.maxeval, "x": x, "rx": rx} | changes
            ifail = self.communicate(getattr(nag, routine), arguments, inform)
        self.ifail = fail.code if in_c else ifail
        return self

    def communicate(self, routine, arguments, inform):
        irevcm = 1  # as in NAG's example
        while True:
            irevcm, neval, *ifail = routine(irevcm=irevcm, **arguments)
            if irevcm == 0:
                return sum(ifail)
            self.monitored += [self.best.tolist()] * (irevcm == 2)
            for k in range(neval):
                self.rx[:, k] = self.calls(self.x[:, k])
            irevcm = inform(len(self.calls)) or irevcm


@pytest.mark.parametrize("routine", ROUTINES)
def test_the_published_runs_need_no_more_evaluations(routine):
    run = Fit(*KOWALIK, [TOLERANCE]).run(routine)
    assert run.best == pytest.approx([0.181300, 0.590128, 0.256927, 0.3], abs=1e-5)
    assert (run.ifail, f"{run.rinfo[0]:.5e}") == (0, "4.02423e-04")
    assert np.array_equal(run.residuals, kowalik(run.best)) and run.stats[0] == len(run.calls) <= 27
    run = Fit(bounds=([-1.5, -2], [2, 1e20]), options=[TOLERANCE]).run(routine)
    assert run.ifail == 0 and run.rinfo[0] < 1.1e-12 and len(run.calls) <= 32


def test_the_published_example_with_a_pattern():
    run = Fit(lambda x: np.array([1, 2, 3]) * x[0] + x[1] - [1.1, 1.9, 3], [2, 2])
    nag.e04rmf(run.handle, 3, 1, 6, [1, 1, 1, 2, 2, 2], [1, 2, 3, 3, 2, 1], 0)
    assert run.run("e04fff").ifail == 0
    assert [*run.best, run.rinfo[0]] == pytest.approx([0.95, 0.1, 0.015], abs=2e-6)


def test_all_four_take_the_same_path():
    runs = [Fit(*KOWALIK, ["DFO Monitor Frequency = 2"]).run(routine) for routine in ROUTINES]
    assert runs[0].monitored
    for run in runs[1:]:
        assert (run.calls.path(), run.monitored) == (runs[0].calls.path(), runs[0].monitored)


def test_lists_and_batches():
    run, x, rx, irevcm, sizes = Fit(options=["DFO Batch Size = 3"]), [-1.2, 1] * 3, [0] * 6, 0, []
    while not sizes or irevcm:
        irevcm, neval, _ = nag.e04fgf(
            run.handle, irevcm, 0, 3, 2, x, 2, rx, [0] * 100, [0] * 100, 0
        )
        sizes.append(neval)
        for k in range(0, 2 * neval, 2):
            rx[k : k + 2] = rosenbrock(x[k : k + 2])
    assert x[:2] == pytest.approx([1, 1], abs=1e-5) and rx[:2] == rosenbrock(x).tolist()
    assert max(sizes) == 3


@pytest.mark.parametrize("routine", ["e04fff", "e04fgf"])
def test_stops_and_rescues(routine):
    run = Fit(maxeval=1).run(routine, lambda calls: -2 * (calls == 9))
    assert (run.ifail, len(run.calls)) == (20, 9)
    assert run.rinfo[0] == pytest.approx(min(r @ r for r in run.calls.values[:8]))
    assert np.array_equal(run.residuals, rosenbrock(run.best))
    assert Fit(maxeval=1).run(routine, lambda calls: -(calls == 9)).ifail == 0
    assert Fit(maxeval=1).run(routine, lambda calls: -(calls == 2)).ifail == 17
    run = Fit(options=["DFLS Max Objective Calls = 7"]).run(routine)
    assert (run.ifail, len(run.calls)) == (21, 7)


def test_the_tolerance_on_small_residuals():
    run = Fit(options=["DFLS Small Residuals Tol = 0.5"], maxeval=1).run()
    sums = [r @ r for r in run.calls.values]
    assert run.ifail == 0 and sums[-1] < 0.5 <= min(sums[:-1])


@pytest.mark.parametrize("routine", ["e04fff", "e04fgf"])
@pytest.mark.parametrize(
    ("options", "changes", "ifail"),
    [
        ([], {"handle": None}, 1),
        ([], {"nres": 3}, 4),
        ([], {"nvar": 3}, 4),
        (["DFO Starting Trust Region = 1e-9"], {}, 5),
        (["DFO Number Interp Points = 7"], {}, 6),
        (["DFO Number Initial Points = 4"], {}, 6),
        (["DFO Number Interp Points = 5", "DFO Number Initial Points = 2"], {}, 6),
        (["Task = Maximize"], {}, 8),
        (["DFO Number Initial Points = 2"], {}, 0),
        *(([f"DFO Number Interp Points = {points}"], {}, 0) for points in (3, 6)),
    ],
)
def test_input_is_checked(routine, options, changes, ifail):
    run = Fit(options=options).run(routine, **changes)
    assert run.ifail == ifail and (len(run.calls) == 0) == (ifail > 0)


def test_each_solver_takes_only_its_own_kind_of_objective():
    scalar, fit = Local(), Fit()
    assert fit.run(handle=scalar.handle).ifail == scalar.run(handle=fit.handle).ifail == 2
    nag.e04rgf(fit.handle, 2, [1, 2], 0)
    nag.e04rmf(scalar.handle, 2, 0, 0, None, None, 0)
    assert fit.run(handle=scalar.handle).ifail == scalar.run(handle=fit.handle).ifail == 0
    nag.e04rmf(scalar.handle, 0, 0, 0, None, None, 0)
    assert fit.run(handle=scalar.handle).ifail == scalar.run().ifail == 2
    scalar = Local().advance(2)
    assert Fit(maxeval=1).run(handle=scalar.handle).ifail == 2 and scalar.run().ifail == 0


@pytest.mark.parametrize("routine", ["e04fff", "e04fgf"])
def test_solves_with_nothing_to_search(routine):
    run = Fit(bounds=([0, 0], [1, 2]), options=["Task = Feasible Point"]).run(routine)
    assert (run.ifail, len(run.calls), run.best.tolist()) == (0, 0, [0, 1])
    run = Fit(bounds=([0, 2], [0, 2])).run(routine)
    assert (run.ifail, len(run.calls), run.residuals.tolist()) == (0, 1, [1, 20])


def test_a_problem_beyond_the_limit_of_size_is_refused():
    handle, x, rx = new_handle(1000), np.ones(1000), np.zeros(20_001)
    nag.e04rmf(handle, len(rx), 0, 0, None, None, 0)
    assert nag.e04fgf(handle, 0, 0, 1, 1000, x, len(rx), rx, [0] * 100, [0] * 100, 1) == (0, 0, 6)


def test_a_changed_nres_ends_the_solve():
    run = Fit()
    for nres, results in (2, (1, 2, 0)), (1, (0, 0, 4)):
        assert (
            nag.e04fgf(run.handle, 1, 0, 2, 2, run.x, nres, run.rx, run.rinfo, run.stats, 1)
            == results
        )


@pytest.mark.parametrize(
    ("arguments", "ifail"),
    [
        ((-1, 0, 0, None, None), 6),
        ((2, 2, 1, [1], [1]), 6),
        ((2, 1, 0, [], []), 6),
        ((3, 1, 1, [3], [1]), 8),
        ((3, 1, 1, [1], [4]), 8),
        ((3, 1, 2, [1, 1], [2, 2]), 8),
        ((3, 1, 2, [2, 1], [3, 3]), 0),
    ],
)
def test_e04rmf(arguments, ifail):
    fail = nag.NagError()
    nag.e04rmc(new_handle(2), *arguments, fail)
    assert nag.e04rmf(new_handle(2), *arguments, 1) == ifail
    assert fail.code == {0: nag.NE_NOERROR, 6: nag.NE_INT, 8: nag.NE_INTARR}[ifail]


def test_the_print_out(capsys):
    Fit(options=["Print File = 6"]).run()
    text = capsys.readouterr().out
    assert "E04F(F|G)" in text and "Status: Converged, small residuals" in text
    assert "Dfls Small Residuals Tol      =         1.08158E-12" in text
    assert "Task" not in text and "Dfno" not in text and "No of residuals                2" in text


def test_a_compiled_objfun():
    integer, real = ctypes.POINTER(ctypes.c_int32), ctypes.POINTER(ctypes.c_double)
    kinds = integer, real, integer, real, integer, integer, real, ctypes.POINTER(ctypes.c_void_p)

    @ctypes.CFUNCTYPE(None, *kinds)
    def objfun(nvar, x, nres, rx, inform, iuser, ruser, cpuser):
        rx[0], rx[1] = rosenbrock(x[: nvar[0]])
        iuser[0], ruser[0] = iuser[0] + 1, cpuser[0]

    data = {"iuser": np.zeros(1, np.int32), "ruser": np.zeros(1), "cpuser": 64}
    run, twin = Fit().run("e04fff", objfun=objfun, monit=nag.e04ffu, **data), Fit().run()
    assert (run.best.tolist(), *data["iuser"], *data["ruser"]) == (
        twin.best.tolist(),
        len(twin.calls),
        64,
    )

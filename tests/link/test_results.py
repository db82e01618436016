"""Linked programs get the numbers that the Python calls get, bit for bit."""

import os
import shutil
import sys

import numpy as np
import pytest
from calls import QUARTIC_BOUNDS, QUARTIC_START, ROOT, Global, Local, Watcher, new_comm, new_handle
from scipy.optimize import minimize

import pynagdfo as nag

BOUNDS = [-3, -2], [3, 2]


def valley(x):
    bend = x[1] - x[0] * x[0]
    return 100 * (bend * bend) + (1 - x[0]) * (1 - x[0])


def camel(x):
    a, b = x * x
    return ((4 - 2.1 * a) + a * a / 3) * a + x[0] * x[1] + (4 * b - 4) * b + 0.125 * x[0]


def local(routine, **arguments):
    run = Local(valley, bounds=BOUNDS, **arguments).run(routine)
    return [run.rinfo[0], *run.best, len(run.calls)]


@pytest.fixture(scope="module")
def search():
    return Global(valley, *BOUNDS, sdlist=4, monit=Watcher()).run()


@pytest.fixture(scope="module")
def expected(search):
    x, rinfo, stats, reports = np.zeros(2), np.zeros(100), np.zeros(100), []
    objfun, handle = (lambda n, x, *_: valley(x)), new_handle(2, bounds=BOUNDS)
    ifail = nag.e05kbf(handle, objfun, None, 2, x, rinfo, stats, None, None, None, 1)
    on_handle = [rinfo[0], *x, stats[0], ifail]
    x[:] = -1.2, 1
    f, nf, _ = nag.e04jcf(
        objfun, 2, 6, x, *BOUNDS, 0.1, 1e-6,
        lambda n, nf, x, f, rho, *_: reports.extend([rho, nf, f, *x]), 900, 0, 0, None, None, 0,
    )  # fmt: skip
    return {
        "constants": [nag.x02ajf(), nag.x02alf(), nag.x02amf(), nag.x02bef()],
        "e04jdf": local("e04jdf"),
        "e05kbf": on_handle,
        "e05jbf": [search.obj, *search.x, len(search.calls), search.ifail],
        "e04jcf": [f, *x, nf],
        "rho": reports,
    }


def test_modern_fortran_with_traps_on(tools, fortran, expected, search):
    found, last = tools.results(fortran, "solvers"), search.monit.seen[-1]
    assert {label: found[label] for label in expected} == expected
    assert found["e04jef"] == local("e04jef", maxeval=3)
    assert found["monitored"][0] == found["monitored"][1] > 0
    assert found["list"] == [*search.list[:, :3].ravel("F"), *search.numpts, *search.initpt]
    columns = [*last["list"].ravel("F"), *last["xbaskt"].ravel("F")]
    assert found["basket"] == [last["ncall"], *last["icount"], *columns]
    assert found["nested"] == pytest.approx([0.5, 0.5], abs=1e-2)


def test_c(tools, c, expected, search):
    found, last = tools.results(c, "solvers"), search.monit.seen[-1]
    assert {label: found[label] for label in expected} == expected
    assert found["monitored"][0] == found["monitored"][1] > 0
    assert found["list"] == search.list.ravel().tolist()
    assert found["shown"] == last["list"].ravel().tolist()
    assert found["basket"] == last["xbaskt"].ravel().tolist()


def test_solves_on_openmp_threads_equal_those_on_one(tools, fortran):
    found = tools.results(fortran, "threads")
    assert found["together"] == found["alone"]
    assert found["alone"][1::8] == pytest.approx(np.arange(1, 13) / 10, abs=1e-4)


@pytest.fixture(scope="module")
def examples(tools, tmp_path_factory):
    tools.need("make", "gfortran", "cc")
    folder = shutil.copytree(ROOT / "examples" / "linked", tmp_path_factory.mktemp("make") / "here")
    exact = [f"{name}FLAGS=-O2 -ffp-contract=off" for name in "FC"]
    tools.run("make", *exact, folder=folder, env=os.environ | {"PATH": tools.path})
    return folder


def numbers_in(line):
    return [float(word) for word in line.split() if not word.isalpha()]


def test_the_fixed_form_example(tools, examples):
    run = Global(camel, *BOUNDS, comm=new_comm(2, "Function Evaluations Limit = 2000")).run()
    found = numbers_in(tools.run(examples / "camel").stdout)
    assert found == pytest.approx([run.obj, *run.x, len(run.calls)], rel=1e-15, abs=1e-16)


def test_the_c_example(tools, examples):
    def quartic(x):
        a, b, c, d = x[0] + 10 * x[1], x[2] - x[3], x[1] - 2 * x[2], x[0] - x[3]
        return a * a + 5 * (b * b) + (c * c) * (c * c) + 10 * ((d * d) * (d * d))

    run = Local(quartic, QUARTIC_START, bounds=QUARTIC_BOUNDS, maxeval=2).run("e04jec")
    printed = tools.run(examples / "quartic").stdout
    assert "Status: Converged" in printed
    assert numbers_in(printed.splitlines()[-1]) == [run.f[0], *run.best, len(run.calls)]


@pytest.mark.parametrize(
    "command", [["restarts"], [sys.executable, "restarts.py"]], ids=["f90", "py"]
)
def test_each_restart_draws_a_new_list(tools, examples, command):
    *searches, last = tools.run(*command[:-1], examples / command[-1]).stdout.splitlines()
    assert len({numbers_in(line)[0] for line in searches}) == 8
    # The lists are random by design, so either of the two deep minima is right.
    minima = (minimize(camel, [0, side], method="Nelder-Mead", tol=1e-10) for side in (0.7, -0.7))
    assert numbers_in(last[9:]) in [pytest.approx([m.fun, *m.x], abs=1e-4) for m in minima]

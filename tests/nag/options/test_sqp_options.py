"""The option routines of e04ucf and e04uca."""

import io

import numpy as np
import pytest

import pynagdfo as nag
from pynagdfo._nag.options.sqp_options import Options

FEASIBILITY = dict.fromkeys(
    ["Linear Feasibility Tolerance", "Nonlinear Feasibility Tolerance"], 1e-6
)


@pytest.fixture
def rwsav():
    rwsav = np.full(475, np.nan)
    nag.e04wbf("E04UCA", None, 1, None, 120, None, 610, rwsav, 475, 0)
    return rwsav


@pytest.mark.parametrize(
    ("lines", "chosen"),
    [
        ("Derivative Level = 0|der lev 0|DERIVATIVE=0 * none", {"Derivative Level": 0}),
        (
            "Major Iteration Limit 7|Major Iterations = 7|Iteration Limit 7|Iters 7|Itns=7",
            {"Major Iteration Limit": 7},
        ),
        ("Major Print Level 1|Major Print 1|Print Level = 1|print 1", {"Major Print Level": 1}),
        ("Feasibility Tolerance 1.0D-6|feas 1e-6", FEASIBILITY),
        ("Optimality Tolerance = 1.D-6|Opt .000001", {"Optimality Tolerance": 1e-6}),
        ("Infinite Bound Size = 1.0D+25|Infinite Bound 1e25", {"Infinite Bound Size": 1e25}),
        ("Hessian = Yes|Hess y", {"Hessian": 1}),
        ("Warm Start|warm", {"Warm Start": 1}),
        (
            "Verify|Verify No|Verify = Yes|Verify Level = -1|Verify -1|Verify Objective Gradients",
            {},
        ),
        (
            "Minor Print Level 0|Minor Iterations 9|Step Limit 5|Line Search .5|Linesearch .5",
            {},
        ),
        ("Stop Objective Check At Variable 2|Start Con 1|Crash 0.1|Infinite Step Size 1e25| ", {}),
        ("Optimality Tolerance 2|Derivative Level 4|Iters -1", {}),
    ],
)
def test_spellings(lines, chosen, rwsav):
    for line in lines.split("|"):
        assert (
            nag.e04uea("Defaults", None, None, rwsav, 9)
            == nag.e04uea(line, None, None, rwsav, 9)
            == 0
        )
        assert Options.load(rwsav).chosen == chosen, line


@pytest.mark.parametrize(
    "line", ["Major 5", "Infinite 1e9", "Derivative Level", "Hessian Maybe", "Iters x", "3"]
)
def test_an_invalid_option_changes_nothing(line, rwsav):
    before = rwsav.copy()
    assert nag.e04uea(line, None, None, rwsav, 0) == 5
    assert np.array_equal(rwsav, before, equal_nan=True)


def test_defaults_follow_the_sizes_and_other_options():
    options = Options()
    values = options.values(20, 3, 2)
    assert values["Major Iteration Limit"] == 89
    assert values["Optimality Tolerance"] == pytest.approx(3.26e-12, rel=1e-2, abs=0)
    options.chosen["Derivative Level"] = 1
    assert options.values(1, 0, 0)["Nonlinear Feasibility Tolerance"] == pytest.approx(
        5.43e-6, rel=1e-2
    )


@pytest.mark.parametrize(
    ("text", "inform", "limit"),
    [
        ("Begin example\n Iters 7 * few\nEnd\n", 0, 7),
        ("Begin\n Nonsense\n Iters 7\nEnd\n", 5, 7),
        ("Begin\n Iters 7\n", 2, None),
        ("Iters 7\nEnd\n", 3, None),
    ],
)
def test_files(text, inform, limit, rwsav):
    assert nag.e04uda(io.StringIO(text), None, None, rwsav, 0) == inform
    assert Options.load(rwsav).chosen.get("Major Iteration Limit") == limit


def test_e04udf_echoes_its_file(capsys):
    assert nag.e04udf(100, 0) == 1
    assert nag.e04udf(io.StringIO("Begin\nList\nDefaults\nEnd"), 0) == 0
    assert capsys.readouterr().out.split() == ["OPTIONS", "file", "-" * 12, "List", "Defaults"]


def test_e04wbf(rwsav):
    for name, lrwsav, ifail in [
        *((name, 475, 0) for name in ("e04uc", "nlp1_solve", "nagf_opt_nlp1_solve  ")),
        *(("E04ABA", 1, 0), ("E04UCA", 474, 1), ("E04UGA", 475, 1)),
    ]:
        assert nag.e04wbf(name, None, 1, None, 120, None, 610, rwsav, lrwsav, 1) == ifail
    assert nag.e04uea("Iters 7", None, None, np.zeros(475), 0) == 5

"""The option DFO Batch Size."""

import numpy as np
import pytest
from calls import Local, new_handle, rosenbrock

import pynagdfo as nag
from pynagdfo.library import opt

STARTS = -1 + 0.2 * np.random.default_rng(0).standard_normal((5, 4))


def solve(size, maxeval, routine="e04jef", start=STARTS[0], calls=5000):
    options = f"DFO Batch Size = {size}", f"DFO Max Objective Calls = {calls}"
    return Local(start=start, options=options, maxeval=maxeval).run(routine)


def test_batches_of_eight_need_under_half_the_rounds():
    single, batched = ([solve(size, 8, start=start) for start in STARTS] for size in (1, 8))
    assert 2 * sum(len(run.batches) for run in batched) < sum(len(run.batches) for run in single)
    for run in batched:
        assert run.ifail == 0 and max(run.batches) == 8
        run.calls.assert_best(run.best, run.f[0])


def test_the_batch_is_the_lesser_of_the_option_and_maxeval():
    path = solve(3, 3).calls.path()
    assert path == solve(50, 3).calls.path() == solve(3, 50).calls.path()
    assert path == solve(3, 3, "e04jec").calls.path() != solve(1, 3).calls.path()


@pytest.mark.parametrize("routine", ["e04jdf", "e04jdc"])
def test_callbacks_evaluate_one_by_one_whatever_the_option(routine):
    assert solve(8, 1, routine).calls.path() == solve(1, 1, routine).calls.path()


def test_the_budget_stays_hard():
    run = solve(8, 8, calls=43)
    assert (run.ifail, len(run.calls)) == (21, 43)


def test_the_python_name_takes_maxeval_from_its_arrays():
    handle = new_handle(4, "DFO Batch Size = 8", "DFO Max Objective Calls = 5000")
    x, f, irevcm, path = np.zeros((4, 3)), np.zeros(3), 0, []
    x[:, 0] = STARTS[0]
    while (step := opt.handle_solve_dfno_rcomm(handle, irevcm, x, f)).irevcm:
        irevcm, points = step.irevcm, x.T[: step.neval]
        f[: step.neval] = [rosenbrock(point) for point in points]
        path += points.tolist()
    assert path == solve(3, 3).calls.path()


def test_it_is_listed_only_once_it_is_set(capsys):
    handle = new_handle(2)
    nag.e04ryf(handle, 6, "Options", 0)
    assert "Batch" not in capsys.readouterr().out
    Local(options=["Print File = 6", "DFO Batch Size = 2"]).run()
    assert (
        "     Dfo Batch Size                =                   2     * U"
        in capsys.readouterr().out
    )

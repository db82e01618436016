"""Drives the local solver without an interface, and checks what must hold in every solve."""

from types import SimpleNamespace

import numpy as np

from pynagdfo._local.driver import Solver
from pynagdfo._local.settings import Settings

FINISHED, EVALUATE, STEPPED = range(3)
DEFAULTS = Settings(
    max_calls=3000,
    start_radius=0.1,
    final_radius=1e-6,
    points=0,
    random_start=False,
    seed=0,
    maximize=False,
    objective_limit=-np.inf,
    detect_unbounded=True,
    max_slow_steps=20,
    slow_radius=1e-4,
    noisy=False,
    noise_level=0,
    max_restarts=5,
    max_failed_restarts=3,
    restart_points=3,
)


def new_solver(start, lower=-np.inf, upper=np.inf, **settings):
    arrays = np.broadcast_arrays(start, lower, upper)
    return Solver(*(np.array(a, float) for a in arrays), DEFAULTS._replace(**settings))


def drive(solver, function, slice_size=None):
    run = SimpleNamespace(solver=solver, points=[], values=[], batches=[], steps=[])
    while event := solver.step():
        if event == STEPPED:
            run.steps.append((solver.best_value, solver.slow, solver.points))
            continue
        batch = solver.requested()[:slice_size]
        values = [function(x) for x in batch]
        solver.answer(values)
        run.points += batch.tolist()
        run.values += values
        run.batches.append(len(batch))
    run.status, run.x, run.value = solver.status, solver.best_x, solver.best_value
    assert (solver.step(), solver.pending, solver.calls) == (FINISHED, 0, len(run.values))
    assert solver.steps == len(run.steps)
    return run


def solve(function, start, lower=-np.inf, upper=np.inf, slice_size=None, **settings):
    run = drive(new_solver(start, lower, upper, **settings), function, slice_size)
    points = np.array(run.points)
    assert np.isfinite(points).all() and ((lower <= points) & (points <= upper)).all()
    finite = [value for value in run.values if np.isfinite(value)]
    if finite:
        assert (run.x.tolist(), run.value) in zip(run.points, run.values, strict=True)
        best = max(finite) if settings.get("maximize") else min(finite)
        assert run.value == best or settings.get("noisy")
    return run

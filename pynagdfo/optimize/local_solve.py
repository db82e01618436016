"""Runs the local solver for `dfno` and `dfls`: evaluations, log, callback and result."""

import contextlib
from functools import partial
from typing import Any

from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._local.driver import Solver
from pynagdfo._local.loop import Loop
from pynagdfo._local.settings import Status
from pynagdfo._nag.keywords import asks_for_log, logged_run
from pynagdfo.optimize.conventions import results
from pynagdfo.optimize.conventions.callback import Callback
from pynagdfo.optimize.conventions.keywords import Keywords
from pynagdfo.optimize.conventions.wording import reworded
from pynagdfo.optimize.evaluation.rounds import Rounds, Services
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.local_problem import LocalProblem


def solve(
    task: Task, problem: LocalProblem, keys: Keywords, services: Services, report: Callback
) -> OptimizeResult:
    with contextlib.ExitStack() as stack:
        return _solve(problem, keys, Rounds(task, problem.outline, services, stack), report)


def _make_loop(solver: Solver, problem: LocalProblem, keys: Keywords) -> Loop:
    limits: dict[str, Any] = {
        "time_limit": problem.time_limit,
        "monitor_frequency": problem.monitor_frequency,
    }
    if (disp := bool(keys.flag("disp"))) or asks_for_log(keys.nag_options):
        return logged_run(solver, problem.box, problem.settings, limits, keys.nag_options, disp)
    return Loop(solver, len(problem.start), **limits)


def _solve(
    problem: LocalProblem, keys: Keywords, rounds: Rounds, report: Callback
) -> OptimizeResult:
    def keep_and_report(point: Floats, value: float, steps: int, calls: int) -> bool:
        path["allvecs"].append(point.copy())
        return report(point, value, steps, calls)

    def result(verdict: dict[str, Any]) -> OptimizeResult:
        fields = rounds.fields(
            (loop.best_point, loop.best_value, solver.best_outputs), merit=solver.merit
        )
        return problem.result(solver, verdict, fields | path)

    solver = problem.solver(rounds.seed, rounds.resume(partial(problem.rehearse, rounds.seed)))
    loop = _make_loop(solver, problem, keys)
    path = {"allvecs": [problem.start.copy()]} if keys.flag("return_all") else {}
    on_step = keep_and_report if path else None if report.function is None else report
    report.more_fields = partial(problem.step_fields, solver)
    if problem.feasible_only:
        loop.stop(Status.FEASIBLE)
    try:
        loop.run(rounds.trace, on_step, problem.max_steps)
    except BaseException as error:
        results.attach_partial(error, result)
        raise
    ending = problem.ending(Status.OUT_OF_MEMORY if rounds.trace.out_of_memory else loop.status)
    if (log := loop.log) is not None:
        log.end(report.reason or reworded(ending.summary, keys.spellings), loop)
    return result(results.verdict(ending, keys.spellings, report.reason))

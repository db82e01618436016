"""The two solvers, each stopped wherever it needs values."""

import math
import os
import threading
import weakref
from functools import partial
from queue import SimpleQueue
from typing import Any, Protocol

import numpy as np
from scipy.optimize import OptimizeResult

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.merit import Merit
from pynagdfo._global.driver import Search
from pynagdfo._global.settings import Status as GlobalStatus
from pynagdfo._local.loop import Loop
from pynagdfo._local.settings import Status
from pynagdfo._outcomes.codes import Ending
from pynagdfo.optimize.evaluation.outline import Answer
from pynagdfo.optimize.evaluation.outputs import Outputs, Shape
from pynagdfo.optimize.evaluation.trace import BatchTrace
from pynagdfo.optimize.global_problem import GlobalProblem
from pynagdfo.optimize.history.resume import Recalled
from pynagdfo.optimize.local_problem import LocalProblem
from pynagdfo.optimize.sweeps import SweepWatch


class Engine(Protocol):
    def request(self) -> Floats:
        """The points of the next round, as rows. There are none once the solve has ended."""

    def take(self, outputs: list[Outputs]) -> None:
        """The outputs of that round."""

    def ending(self) -> Ending: ...

    def best(self) -> tuple[Answer, Merit | None]: ...

    def result(self, verdict: dict[str, Any], fields: dict[str, Any]) -> OptimizeResult: ...


class LocalEngine:
    def __init__(self, problem: LocalProblem, shape: Shape, seed: int, recalled: Recalled | None):
        self._problem, self._shape, self._solver = problem, shape, problem.solver(seed, recalled)
        self._loop = Loop(self._solver, len(problem.start))
        if problem.feasible_only:
            self._loop.stop(Status.FEASIBLE)

    def request(self) -> Floats:
        solver, max_steps = self._solver, self._problem.max_steps or math.inf
        while not solver.pending and solver.step():
            if solver.steps >= max_steps:
                self._loop.stop(Status.STOPPED_IN_MONITOR)
        return solver.requested() if solver.pending else np.empty((0, len(self._problem.start)))

    def take(self, outputs: list[Outputs]) -> None:
        table = np.empty((len(outputs), max(self._shape.width, 1)))
        for row, given in zip(table, outputs, strict=True):
            row[:] = given
        self._solver.answer(table)

    def ending(self) -> Ending:
        return self._problem.ending(self._solver.status)

    def best(self) -> tuple[Answer, Merit | None]:
        solver = self._solver
        return (self._loop.best_point, self._loop.best_value, solver.best_outputs), solver.merit

    def result(self, verdict: dict[str, Any], fields: dict[str, Any]) -> OptimizeResult:
        return self._problem.result(self._solver, verdict, fields)


_Message = Floats | GlobalStatus | BaseException


def _exchange(
    requests: SimpleQueue[_Message], answers: SimpleQueue[list[Outputs]], points: Floats
) -> list[Outputs]:
    requests.put(points)
    return answers.get()


def _run(search: Search, requests: SimpleQueue[_Message]) -> None:
    try:
        requests.put(search.run())
    except BaseException as error:
        requests.put(error)


class GlobalEngine:
    """The search cannot return in the middle, so it waits on a thread of its own.

    That thread runs only while `request` waits for it, and ends when this object is dropped.
    """

    def __init__(self, problem: GlobalProblem, shape: Shape, seed: int, recalled: Recalled | None):
        self._problem, self._size, self._process = problem, len(problem.box[0]), os.getpid()
        self._requests: SimpleQueue[_Message] = SimpleQueue()
        self._answers: SimpleQueue[list[Outputs]] = SimpleQueue()
        self._message: _Message | None = None
        trace = BatchTrace(self._size, shape, partial(_exchange, self._requests, self._answers))
        self._watch = SweepWatch(self._size, None, problem.max_sweeps)
        self._search = problem.search(seed, trace, recalled, self._watch)
        weakref.finalize(self, self._answers.put, []).atexit = False  # no outputs halt the search
        threading.Thread(target=_run, args=(self._search, self._requests), daemon=True).start()

    def request(self) -> Floats:
        if self._message is None:
            if os.getpid() != self._process:
                raise RuntimeError(
                    "An AskTell with method='mcs' cannot go on in a forked process. Pickle it, or "
                    "make a new one there from a history file."
                )
            self._message = self._requests.get()
        if isinstance(self._message, BaseException):
            raise self._message
        return self._message if isinstance(self._message, np.ndarray) else np.empty((0, self._size))

    def take(self, outputs: list[Outputs]) -> None:
        self._message = None
        self._answers.put(outputs)

    def ending(self) -> Ending:
        assert not isinstance(self._message, np.ndarray | BaseException | None)
        return self._problem.ending(self._message)

    def best(self) -> tuple[Answer, Merit | None]:
        search, constraints = self._search, self._problem.constraints
        if constraints is None:
            return (search.best_point, search.best_value), None
        return (search.best_point, search.best_value, search.best_outputs), constraints.merit

    def result(self, verdict: dict[str, Any], fields: dict[str, Any]) -> OptimizeResult:
        sweeps = {"nit": self._watch.sweeps} if self._watch.halted else {}
        return self._problem.result(self._search, verdict, fields | sweeps)

"""Passes each round of points through the history file, the workers and the progress bar."""

import contextlib
import math
import time
from typing import Any, NamedTuple

from pynagdfo._checks.arrays import Floats
from pynagdfo.optimize.conventions.arguments import fresh_seed
from pynagdfo.optimize.conventions.results import Pair, best_pair
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.evaluation.trace import BatchTrace
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.identity import identify
from pynagdfo.optimize.history.resume import Recalled, Rehearsal, Replay, resume
from pynagdfo.optimize.workers.runner import Workers, is_serial, open_runner


class Services(NamedTuple):
    """The keywords that decide where points are evaluated and who hears of it."""

    workers: Workers
    history: object
    history_label: object
    progress: bool


class Outline(NamedTuple):
    """What the evaluations need to know of a problem."""

    lower: Floats
    upper: Floats
    start: Floats | None
    maximize: bool
    noisy: bool
    budget: int
    seed: int | None  # None: the history file's, or a new one
    batched: bool  # the caller has chosen the size of a batch

    def history(self, path: object, args: object, label: object, seed: int) -> History:
        identity = identify(self.lower, self.upper, self.start, args, label, self.maximize)
        return History(path, len(self.lower), identity, seed)

    def fields(
        self, answer: Pair, trace: tuple[Floats, Floats], replay: Replay | None, whole: bool
    ) -> dict[str, Any]:
        """The result's fields that both solvers share.

        `whole` says that the solver has seen all of `trace`. With noise its answer always stands,
        as the least value is only the luckiest.
        """
        if not self.noisy or math.isnan(answer[1]):
            others = ([] if whole else [trace]) + ([] if replay is None else replay.off_path())
            answer = best_pair(answer, others, self.maximize)
        return {
            "x": answer[0],
            "fun": answer[1],
            "nfev": len(trace[1]),
            "replayed": 0 if replay is None else replay.answered,
            "recalled": 0 if replay is None or not replay.recalled else len(replay.recalled.values),
            "maximize": self.maximize,
            "x_history": trace[0],
            "fun_history": trace[1],
        }


class Rounds:
    """`trace` is the objective for the solver. The services last until `stack` closes."""

    def __init__(
        self, task: Task, outline: Outline, services: Services, stack: contextlib.ExitStack
    ) -> None:
        workers, path, label, progress = services
        self._outline, self._best = outline, math.nan
        self._history: History | None = None
        self._replay: Replay | None = None
        self._bar: Any = None
        self.seed = fresh_seed() if outline.seed is None else outline.seed
        if is_serial(workers) and path is None and not (progress or task.vectorized):
            self.trace = task.direct_trace(len(outline.lower))
            return
        bars = require("tqdm.auto", "progress", "progress=True") if progress else None
        patient, hint = path is not None, not outline.batched
        self._run = open_runner(workers, task, stack, patient=patient, hint=hint)
        if path is not None:
            self._history = outline.history(path, task.data(), label, self.seed)
            stack.enter_context(self._history.opened())
            self.seed = self._history.seed if outline.seed is None else outline.seed
        if bars is not None:
            self._bar = stack.enter_context(bars.tqdm(total=outline.budget, unit="eval"))
        self.trace = BatchTrace(len(outline.lower), self._evaluate)
        stack.callback(delattr, self, "trace")  # it refers back to this object

    def resume(self, rehearse: Rehearsal) -> Recalled | None:
        """The rows of the history file that the solver must be given before it starts."""
        if self._history is None:
            return None
        self._replay = resume(
            self._history, len(self._outline.lower), self._outline.noisy, rehearse
        )
        return self._replay.recalled

    def _evaluate(self, points: Floats) -> list[float]:
        """The values in the solver's order, whatever order they complete in."""
        values: dict[int, float] = {}
        missing: list[int] = []
        began = time.monotonic()

        def done(index: int, value: float, *, evaluated: bool = True) -> None:
            values[missing[index]] = value
            if self._history is not None and evaluated:
                self._history.append(points[missing[index]], value, time.monotonic() - began)
            self._show(value)

        try:
            for row, point in enumerate(points):
                if self._replay is None or (stored := self._replay.answer(point)) is None:
                    missing.append(row)
                else:
                    values[row] = stored
                    self._show(stored)
            if missing:
                self._run([points[row] for row in missing], done)
        except BaseException:
            for row in sorted(values):
                self.trace.add(points[row], values[row])
            raise
        return [values[row] for row in range(len(points))]

    def _show(self, value: float) -> None:
        if self._bar is not None:
            sign = -1 if self._outline.maximize else 1
            if math.isfinite(value) and not sign * value >= sign * self._best:
                self._best = value
                self._bar.set_postfix_str(f"best={value:.8g}", refresh=False)
            self._bar.update()

    def fields(self, answer: Pair, whole: bool) -> dict[str, Any]:
        return self._outline.fields(answer, self.trace.take(), self._replay, whole)

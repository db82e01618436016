"""Passes each round of points through the history file, the workers and the progress bar."""

import contextlib
import math
import time
from typing import Any, NamedTuple

from pynagdfo._checks.arrays import Floats
from pynagdfo._core.merit import Merit
from pynagdfo.optimize.conventions.arguments import fresh_seed
from pynagdfo.optimize.evaluation.outline import Answer, Outline, Record
from pynagdfo.optimize.evaluation.outputs import Outputs, Reading
from pynagdfo.optimize.evaluation.task import Task
from pynagdfo.optimize.evaluation.trace import BatchTrace, Trace
from pynagdfo.optimize.extras import require
from pynagdfo.optimize.history.file import History
from pynagdfo.optimize.history.resume import Recalled, Rehearsal, Replay
from pynagdfo.optimize.workers.runner import Workers, is_serial, open_runner


class Services(NamedTuple):
    """The keywords that decide where points are evaluated and who hears of it."""

    workers: Workers
    history: object
    history_label: object
    progress: bool


class Rounds:
    """`trace` is the objective for the solver. The services last until `stack` closes."""

    trace: Trace

    def __init__(
        self, task: Task, outline: Outline, services: Services, stack: contextlib.ExitStack
    ) -> None:
        workers, path, label, progress = services
        self._outline, self._shape = outline, outline.shape()
        self._history: History | None = None
        self._replay: Replay | None = None
        self._bar: Any = None
        self._best = math.inf, math.inf
        self.seed = fresh_seed() if outline.seed is None else outline.seed
        if is_serial(workers) and path is None and not (progress or task.vectorized):
            self.trace = task.direct_trace(len(outline.lower), self._shape)
            return
        bars = require("tqdm.auto", "progress", "progress=True") if progress else None
        patient, hint = path is not None, not outline.batched
        self._run = open_runner(workers, task, stack, patient=patient, hint=hint)
        if path is not None:
            self._history = outline.history(path, task.data(), label, self._shape, self.seed)
            stack.enter_context(self._history.opened())
            self.seed = self._history.seed if outline.seed is None else outline.seed
        if bars is not None:
            self._bar = stack.enter_context(bars.tqdm(total=outline.budget, unit="eval"))
        self.trace = BatchTrace(len(outline.lower), self._shape, self._evaluate)
        stack.callback(delattr, self, "trace")  # it refers back to this object

    def resume(self, rehearse: Rehearsal) -> Recalled | None:
        """The rows of the history file that the solver must be given before it starts."""
        if self._history is None:
            return None
        self._replay = self._outline.replay(self._history, rehearse)
        return self._replay.recalled(self._shape)

    def _evaluate(self, points: Floats) -> list[Outputs]:
        """The outputs in the solver's order, whatever order they complete in."""
        known: dict[int, Outputs] = {}
        missing: list[int] = []
        began = time.monotonic()

        def done(index: int, reading: Reading) -> None:
            row = missing[index]
            outputs = known[row] = self._shape.join(reading)
            if self._history is not None:
                self._history.append([(points[row], outputs)], time.monotonic() - began)
            self._show(outputs)

        try:
            for row, point in enumerate(points):
                if self._replay is None or (stored := self._replay.answer(point)) is None:
                    missing.append(row)
                else:
                    known[row] = stored
                    self._show(stored)
            if missing:
                self._run([points[row] for row in missing], done)
        except BaseException:
            for row in sorted(known):
                self.trace.add(points[row], known[row])
            raise
        return [known[row] for row in range(len(points))]

    def _show(self, outputs: Outputs) -> None:
        if self._bar is None:
            return
        value, violation = self._shape.rate(outputs)
        merit = self._shape.merit
        broken = 0 if merit is None or isinstance(outputs, float) else merit.rate(outputs)[1]
        rank = broken, -value if self._outline.maximize else value
        if math.isfinite(value) and rank < self._best:
            self._best, more = rank, f" violation={violation:.3g}" if broken else ""
            self._bar.set_postfix_str(f"best={value:.8g}{more}", refresh=False)
        self._bar.update()

    def fields(self, answer: Answer, merit: Merit | None = None) -> dict[str, Any]:
        record = Record(self._shape, *self.trace.take(), self.trace.unseen)
        return self._outline.fields(answer, record, self._replay, merit)
